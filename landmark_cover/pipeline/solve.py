"""Runs a solver on a problem: cover, connect, and improve for as long as is allowed."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..landmarks.order import best_first
from ..network.links import is_connected
from ..paper.place_sensors import place_sensors
from ..problem.inputs import Standing
from ..problem.model import Problem
from ..progress import Progress
from ..refine.refiner import MANY, Placement, Refiner
from ..refine.repair import repair
from ..refine.stacking import single_layer, stacked
from ..scene.model import Scene, random_stream
from ..settings import Settings
from ..verification.coverage import verify

_DRAFT_EFFORT = 0.4  # of the first plan, when a time limit leaves room for better ones
_LINKED_EFFORT = 0.35  # of the search that keeps the network whole, beside the one before it


@dataclass(frozen=True)
class Solution:
    sensors: Array  # best first, after the fixed ones
    relays: Array
    landmarks: Array
    tests: int = 0


def solve(scene: Scene, progress: Progress, deadline: float = math.inf) -> Iterator[Solution]:
    """Yield a solution and, if a deadline leaves time, a better one. The last is the best."""
    problem, settings, standing = scene.problem, scene.settings, scene.inputs.standing
    rng = random_stream(settings, 'solver')
    if standing is None and settings.solver != 'refine':
        yield _by_the_paper(problem, settings, rng, progress)
        return
    if standing is not None:
        standing = Standing(*map(scene.region.origin.to_local, standing))
        refiner = Refiner(problem, rng, progress)
        yield _solution(refiner, repair(refiner, standing, settings.connect), settings.connect)
        return
    began, effort = time.perf_counter(), 1.0 if deadline == math.inf else _DRAFT_EFFORT
    refiner = _cover(problem, rng, progress, effort, _part_way(deadline, 0.5))
    best, had_to_join = _finish(refiner, settings.connect, effort, _part_way(deadline, 0.5))
    yield _solution(refiner, best, had_to_join)
    deadline -= 0.5 * (time.perf_counter() - began) + 0.01 * settings.time_limit  # to finish in
    refiner.sampler.sharpness, first = 3.0, best
    for share in (0.3, 1.0):  # a second, longer cooling often finds what the first missed
        if (
            not time.perf_counter() < deadline < math.inf
            or len(best.poses) <= problem.least_sensors
        ):
            break
        end = _part_way(deadline, share)
        refiner.restart(best.poses)
        refiner.anneal(math.inf, _part_way(end, 0.5 if had_to_join else 0.97))
        placement, joined = _finish(refiner, settings.connect, math.inf, end)
        if placement.rank(refiner.allowed) < best.rank(refiner.allowed):
            best, had_to_join = placement, had_to_join or joined
    if best is not first:
        yield _solution(refiner, best, had_to_join)


def _part_way(deadline: float, share: float) -> float:
    now = time.perf_counter()
    return now + share * (deadline - now)


def _cover(
    problem: Problem, rng: np.random.Generator, progress: Progress, effort: float, deadline: float
) -> Refiner:
    """A refiner that stands on the best cover that is found, linked or not."""
    layers, options = int(problem.demand.need[problem.demand.mass > 0].min()), []
    if layers > 1 and problem.budget // layers > len(problem.fixed):
        single = _cover(
            single_layer(problem, layers), rng, progress, effort, _part_way(deadline, 0.5)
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


def _solution(refiner: Refiner, placement: Placement, has_relays: bool) -> Solution:
    """Order the nodes. Those at the end that coverage can do without are the relays."""
    marks = refiner.sampler.coarse()
    poses = best_first(refiner.problem, marks, placement.poses)
    sensors = len(poses)
    if has_relays and placement.gap <= refiner.allowed:
        enough = verify(refiner.problem, poses, thorough=True).curve >= 1 - refiner.allowed
        sensors = max(min(int((~enough).sum()) + 1, sensors), len(refiner.problem.fixed))
    return Solution(poses[:sensors], poses[sensors:], refiner.search.counts.marks.xy())


def _by_the_paper(
    problem: Problem, settings: Settings, rng: np.random.Generator, progress: Progress
) -> Solution:
    """The paper's sensors stay where it put them; relays are only added."""
    run = place_sensors(problem, settings, rng, progress)
    nodes = run.poses
    if settings.connect and not is_connected(problem, nodes):
        refiner = Refiner(problem, rng, progress)
        refiner.restart(nodes)
        refiner.stay_connected()
        refiner.join()
        search = refiner.search
        if len(search) > problem.budget:  # coverage is short, so every robot's sensor counts
            search.trim(problem.budget)
            return Solution(
                best_first(problem, search.counts.marks, search.poses),
                nodes[:0],
                run.landmarks,
                run.tests,
            )
        nodes = search.poses
    return Solution(run.poses, nodes[len(run.poses) :], run.landmarks, run.tests)
