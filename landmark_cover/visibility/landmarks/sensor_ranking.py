"""Orders sensors by their use, so that every prefix is a good smaller plan."""

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, kernel
from landmark_cover.model.problem import KIND, Problem, with_kinds

from .counts import (
    JUST_ENOUGH,
    ONE_SHORT,
    SHORT,
    Counts,
    count,
    count_all,
    fill_masses,
    mass_in,
    new_counts,
)
from .lattice import Landmarks
from .views import Views, views_from

_NEXT_TO_NOTHING, _OF_A_FAIR_SHARE = 0.002, 0.05  # of the mass; of an equal share of it


def best_first(problem: Problem, marks: Landmarks, poses: Array) -> Array:
    """The poses in greedy order, after the fixed sensors."""
    world = problem.world
    views = views_from(world, marks, poses)
    order = np.arange(len(poses))
    _sort(
        new_counts(marks),
        views,
        len(problem.fixed),
        int(problem.demand.need.max()) > 1,
        problem.catalogue.costs[with_kinds(poses)[:, KIND].astype(int)],
        order,
        np.empty(len(poses)),
    )
    return poses[order]


@inner
def _gain(counts: Counts, views: Views, sensor: int) -> float:
    """What the sensor would cover now, and a little for the steps that it takes towards more."""
    view, size = views.entries[sensor], views.sizes[sensor]
    return mass_in(counts, view, size, ONE_SHORT) + mass_in(counts, view, size, SHORT) / 2


@kernel
def _sort(
    counts: Counts,
    views: Views,
    fixed: int,
    gains_can_rise: bool,
    costs: Array,
    order: Array,
    gains: Array,
) -> None:
    """Lazy greedy. With redundancy a gain can rise, so all are taken afresh now and then."""
    for place in range(len(order)):
        if place == 0 or (gains_can_rise and place % (len(order) // 100 + 1) == 0):
            for sensor in order[place:]:
                gains[sensor] = _gain(counts, views, sensor) / costs[sensor]
        best = place
        while place >= fixed:
            for i in range(place, len(order)):
                best = i if gains[order[i]] > gains[order[best]] else best
            stale, gains[order[best]] = (
                gains[order[best]],
                _gain(counts, views, order[best]) / costs[order[best]],
            )
            if gains[order[best]] >= stale:
                break
        order[place], order[best] = order[best], order[place]
        count(counts, views.entries[order[place]], views.sizes[order[place]], 1)


def idle_among(problem: Problem, marks: Landmarks, poses: Array, given: int) -> list[int]:
    """Those of the first `given` sensors that add next to nothing, even if all of them go."""
    counts, views = new_counts(marks), views_from(problem.world, marks, poses)
    count_all(counts, views)
    least, losses, idle = (
        min(_NEXT_TO_NOTHING, _OF_A_FAIR_SHARE / len(poses)),
        np.empty(len(poses)),
        [],
    )
    fill_masses(counts, views, JUST_ENOUGH, losses)
    for sensor in np.lexsort((-np.arange(given), losses[:given])).tolist():
        view, size = views.entries[sensor], views.sizes[sensor]
        if mass_in(counts, view, size, JUST_ENOUGH) < least:
            count(counts, view, size, -1)
            idle.append(sensor)
    return sorted(idle)
