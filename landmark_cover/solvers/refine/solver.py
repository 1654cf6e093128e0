"""The default solver from start to end: cover, connect, and improve for as long as is allowed."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import Progress
from landmark_cover.model.problem import Problem
from landmark_cover.settings import Settings
from landmark_cover.solvers.adjust.adjust import finish_fresh_plan
from landmark_cover.solvers.search.add_relays import reinforce
from landmark_cover.solvers.search.refiner import MANY, Refiner
from landmark_cover.solvers.search.verifier import Placement
from landmark_cover.solvers.solution import Solution
from landmark_cover.visibility.network.links import is_connected

from .redundant_start import single_layer, stacked

_DRAFT_EFFORT = 0.4  # of the first plan, when a time limit leaves room for better ones
_LINKED_EFFORT = 0.35  # of the search that keeps the network whole, beside the one before it
_ROUGH_EFFORT = 0.3  # of the first search, when one with margins follows
_MARGIN_EFFORT, _FEW_SENSORS = 0.52, 7  # of that one; it adds this number over the count of sensors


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
    finishing = time.perf_counter()
    yield (first := _solution(refiner, best, settings.connect, had_to_join))
    deadline -= time.perf_counter() - finishing  # to finish in
    deadline -= 0.5 * (finishing - began) + 0.01 * settings.time_limit
    refiner.sampler.sharpness, before = 3.0, best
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
    if best is not before:
        better = _solution(refiner, best, settings.connect, had_to_join)
        if problem.cost_of(better.nodes) <= problem.cost_of(first.nodes) or len(first.nodes) == len(
            before.poses
        ):
            yield better


def _solution(refiner: Refiner, best: Placement, connect: bool, has_relays: bool) -> Solution:
    if not np.array_equal(refiner.search.poses, best.poses):
        refiner.restart(best.poses)
    return finish_fresh_plan(refiner, connect, has_relays)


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
    refiner.sampler.allow_for_errors(refiner.verifier.mean_loss(search.poses))
    refiner.anneal(
        effort * (_MARGIN_EFFORT + _FEW_SENSORS / max(len(search), _FEW_SENSORS)), deadline
    )
    if problem.margins.links:
        reinforce(problem, search, refiner.progress, refiner.price())
    return refiner.remove_spare_sensors(refiner.settle())
