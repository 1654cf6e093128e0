"""Orders sensors by their use, so that every prefix is a good smaller plan."""

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.model.problem import KIND, Problem, with_kinds

from .counts import JUST_ENOUGH, ONE_SHORT, SHORT, count, count_all, mass_in, masses_in, new_counts
from .lattice import Landmarks
from .views import views_from

_NEXT_TO_NOTHING, _OF_A_FAIR_SHARE = 0.002, 0.05  # of the mass; of an equal share of it


def best_first(problem: Problem, marks: Landmarks, poses: Array) -> Array:
    """The poses in greedy order, after the fixed sensors. A gain is renewed when it is the best.

    With redundancy a gain can also rise, so all are then taken afresh now and then.
    """
    counts, views = new_counts(marks), views_from(problem.world, marks, poses)
    costs = problem.catalogue.costs[with_kinds(poses)[:, KIND].astype(int)]
    renew_every = len(poses) // 100 + 1 if problem.demand.need.max() > 1 else len(poses)

    def gain_of(sensor: int) -> float:
        """What it would cover now, and a little for the steps that it takes towards more."""
        covered, helped = (mass_in(counts, views, sensor, plane) for plane in (ONE_SHORT, SHORT))
        return (covered + helped / 2) / costs[sensor]

    order = np.arange(len(poses))
    for place in range(len(poses)):
        if place % renew_every == 0:
            covered, helped = (masses_in(counts, views, plane) for plane in (ONE_SHORT, SHORT))
            gains = (covered + helped / 2) / costs
        best = place
        while place >= len(problem.fixed):
            best = place + int(gains[order[place:]].argmax())
            stale, gains[order[best]] = gains[order[best]], gain_of(order[best])
            if gains[order[best]] >= stale:
                break
        order[place], order[best] = order[best], order[place]
        count(counts, views, order[place], 1)
    return poses[order]


def idle_among(problem: Problem, marks: Landmarks, poses: Array, given: int) -> list[int]:
    """Those of the first `given` sensors that add next to nothing, even if all of them go."""
    counts, views = new_counts(marks), views_from(problem.world, marks, poses)
    count_all(counts, views)
    least, idle = min(_NEXT_TO_NOTHING, _OF_A_FAIR_SHARE / len(poses)), []
    losses = masses_in(counts, views, JUST_ENOUGH)
    for sensor in np.lexsort((-np.arange(given), losses[:given])).tolist():
        if mass_in(counts, views, sensor, JUST_ENOUGH) < least:
            count(counts, views, sensor, -1)
            idle.append(sensor)
    return sorted(idle)
