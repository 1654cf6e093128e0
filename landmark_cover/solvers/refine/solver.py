"""The default solver from start to end: cover, connect, and improve for as long as is allowed."""

from __future__ import annotations

import bisect
import math
import time
from collections.abc import Iterator

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import Progress
from landmark_cover.model.problem import KIND, NO_SENSOR, Problem
from landmark_cover.settings import Settings
from landmark_cover.solvers.search.add_relays import reinforce
from landmark_cover.solvers.search.refiner import MANY, Refiner
from landmark_cover.solvers.search.verifier import Placement
from landmark_cover.solvers.solution import Solution
from landmark_cover.visibility.coverage.exact import verify
from landmark_cover.visibility.landmarks.sensor_ranking import best_first
from landmark_cover.visibility.network.links import is_connected

from .redundant_start import single_layer, stacked

_DRAFT_EFFORT = 0.4  # of the first plan, when a time limit leaves room for better ones
_LINKED_EFFORT = 0.35  # of the search that keeps the network whole, beside the one before it
_ROUGH_EFFORT = 0.3  # of the first search, when one with margins follows
_MARGIN_EFFORT, _FEW_SENSORS = 0.52, 7  # of that one; it adds this number over the count of sensors
_COUNTS_TRIED = 7  # of the sensors that would do, the rest being relays
_TRIALS = 5  # ways of missing their goals that sensors are fitted to at once


def refine(
    problem: Problem,
    settings: Settings,
    rng: np.random.Generator,
    progress: Progress,
    deadline: float,
    start: Array | None = None,
) -> Iterator[Solution]:
    """Yield a solution and, if time is left, a better one. It may `start` from a cover."""
    began, effort = time.perf_counter(), 1.0 if deadline == math.inf else _DRAFT_EFFORT
    rough = effort * _ROUGH_EFFORT if problem.margins.any else effort
    if start is None:
        refiner = _cover(problem, rng, progress, rough, part_way(deadline, 0.5))
    else:
        refiner = Refiner(problem, rng, progress)
        refiner.restart(start)
        refiner.anneal(rough, part_way(deadline, 0.5))
    best, had_to_join = _finish(refiner, settings.connect, effort, part_way(deadline, 0.5))
    yield solution_of(refiner, best, had_to_join)
    deadline -= 0.5 * (time.perf_counter() - began) + 0.01 * settings.time_limit  # to finish in
    refiner.sampler.sharpness, first = 3.0, best
    for share in (0.3, 1.0):  # a second, longer cooling often finds what the first missed
        if (
            not time.perf_counter() < deadline < math.inf
            or len(best.poses) <= problem.least_sensors
        ):
            break
        end = part_way(deadline, share)
        refiner.restart(best.poses)
        refiner.anneal(math.inf, part_way(end, 0.5 if had_to_join else 0.97))
        placement, joined = _finish(refiner, settings.connect, math.inf, end)
        if placement.rank(refiner.allowed) < best.rank(refiner.allowed):
            best, had_to_join = placement, had_to_join or joined
    if best is not first:
        yield solution_of(refiner, best, had_to_join)


def part_way(deadline: float, share: float) -> float:
    """The time by which this share of what is left has passed."""
    now = time.perf_counter()
    return now + share * (deadline - now)


def _cover(
    problem: Problem, rng: np.random.Generator, progress: Progress, effort: float, deadline: float
) -> Refiner:
    """A refiner that stands on the best cover that is found, linked or not."""
    layers, options = int(problem.demand.need[problem.demand.mass > 0].min()), []
    if layers > 1 and problem.budget // layers > len(problem.fixed):
        single = _cover(
            single_layer(problem, layers), rng, progress, effort, part_way(deadline, 0.5)
        )
        options.append(Refiner(problem, rng, progress))
        options[0].restart(stacked(problem, single.settle().poses, layers, rng))
        options[0].polish()
    refiner = Refiner(problem, rng, progress)
    refiner.fill()
    refiner.anneal(effort, deadline)
    if not options:
        return refiner
    return min(*options, refiner, key=lambda option: option.settle().rank(problem.allowed))


def _finish(
    refiner: Refiner, connect: bool, effort: float, deadline: float
) -> tuple[Placement, bool]:
    """Settle the cover. If it is no network, join it, and anneal away what relays make spare."""
    problem, search = refiner.problem, refiner.search
    if problem.margins.any:
        return _finish_with_margins(refiner, connect, effort, deadline), connect
    if not connect or len(search) <= MANY or is_connected(problem, search.poses):
        placement = refiner.settle()
        if not connect or is_connected(problem, placement.poses):
            return placement, False
    refiner.stay_connected()
    refiner.join(1.5 * refiner.price())
    search.trim(problem.budget)
    joined = refiner.verified()
    refiner.anneal(effort * _LINKED_EFFORT, deadline)
    # Between equally many robots, the joined one is the one whose relays need no sensor.
    return min(joined, refiner.settle(), key=lambda option: option.rank(refiner.allowed)[:2]), True


def _finish_with_margins(
    refiner: Refiner, connect: bool, effort: float, deadline: float
) -> Placement:
    """Join the cover with robust links, and anneal again for its coverage under errors."""
    problem, search = refiner.problem, refiner.search
    if connect:
        refiner.stay_connected()
        refiner.join(1.5 * refiner.price())
        search.trim(problem.budget)
    if problem.margins.coverage:
        refiner.sampler.trials = _TRIALS
    refiner.anneal(
        effort * (_MARGIN_EFFORT + _FEW_SENSORS / max(len(search), _FEW_SENSORS)), deadline
    )
    if problem.margins.links:
        reinforce(problem, search, refiner.progress, refiner.price())
    return refiner.remove_spare_sensors(refiner.settle())


def solution_of(refiner: Refiner, placement: Placement, has_relays: bool) -> Solution:
    """Order the nodes. Those at the end that coverage can do without are the relays."""
    problem, allowed = refiner.problem, refiner.allowed
    poses = best_first(problem, refiner.sampler.coarse(), placement.poses)
    poses = poses[np.argsort(poses[:, KIND] == NO_SENSOR, kind='stable')]
    sensors = equipped = int((poses[:, KIND] != NO_SENSOR).sum())
    exact = None
    if has_relays and placement.gap <= allowed:
        exact = verify(problem, poses, thorough=True)
        curve = exact.curve
        enough = curve >= 1 - allowed + placement.margin
        sensors = max(min(int((~enough).sum()) + 1, sensors), len(problem.fixed))
        if problem.margins.coverage:  # fewer sensors need a wider margin

            def will_do(count: int) -> bool:
                return bool(
                    curve[count - 1] >= 1 - allowed + refiner.verifier.margin(poses[:count])
                )

            counts = [
                *range(sensors, equipped, (equipped - sensors) // _COUNTS_TRIED + 1),
                equipped,
            ]
            sensors = counts[bisect.bisect_left(counts, True, hi=len(counts) - 1, key=will_do)]
    return Solution(
        poses[:sensors],
        poses[sensors:],
        refiner.search.counts.marks.xy(),
        exact=exact if sensors == len(poses) else None,
        margin_ran_out=placement.margin >= refiner.verifier.most_margin,
    )
