"""Runs a solver on a problem: cover, connect, and improve for as long as is allowed."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .cover.order import best_first
from .cover.paper import place_sensors
from .cover.problem import Problem
from .cover.refine import Placement, Refiner
from .cover.verify import verify
from .geometry.jit import Array
from .progress import Progress
from .settings import Settings
from .swarm.network import LinkedSearch, is_connected
from .swarm.repair import Standing, repair

_LINKED_EFFORT = 0.5  # of the search that keeps the network whole, beside the one before it


@dataclass(frozen=True)
class Solution:
    sensors: Array  # best first, after the fixed ones
    relays: Array
    landmarks: Array
    tests: int = 0


def solve(
    problem: Problem,
    settings: Settings,
    standing: Standing | None,
    rng: np.random.Generator,
    progress: Progress,
    deadline: float,
) -> Iterator[Solution]:
    """Yield a solution and, if a deadline leaves time, a better one. The last is the best."""
    if standing is None and settings.solver != 'refine':
        yield _by_the_paper(problem, settings, rng, progress)
        return
    refiner = Refiner(problem, rng, progress)
    if standing is not None:
        yield _solution(refiner, repair(refiner, standing, settings.connect), settings.connect)
        return
    began = time.perf_counter()
    refiner.fill()
    first_effort = 1.0 if deadline == math.inf else 0.4
    best, had_to_join = _improve(refiner, settings.connect, first_effort, deadline, deadline)
    yield _solution(refiner, best, had_to_join)
    deadline -= 0.6 * (time.perf_counter() - began) + 0.01 * settings.time_limit  # to finish in
    refiner.sampler.sharpness = 3.0
    first = best
    for share in (0.3, 1.0):  # a second, longer cooling often finds what the first missed
        now = time.perf_counter()
        if not now < deadline < math.inf or len(best.poses) <= problem.least_sensors:
            break
        end = now + share * (deadline - now)
        refiner.restart(best.poses)
        placement, joined = _improve(
            refiner,
            settings.connect,
            math.inf,
            now + (0.5 if had_to_join else 0.95) * (end - now),
            end,
        )
        if placement.rank(refiner.allowed) < best.rank(refiner.allowed):
            best, had_to_join = placement, had_to_join or joined
    if best is not first:
        yield _solution(refiner, best, had_to_join)


def _improve(
    refiner: Refiner, connect: bool, effort: float, free_until: float, linked_until: float
) -> tuple[Placement, bool]:
    """Anneal freely; then, if that is no network, join it and anneal what the relays made spare."""
    problem, placement = refiner.problem, refiner.anneal(effort, free_until)
    if not connect or is_connected(problem, placement.poses):
        return placement, False
    refiner.search = search = LinkedSearch(problem, refiner.search, refiner.progress)
    search.join(refiner.price() / 2)
    search.trim(problem.budget)
    joined = refiner.verified()
    placement = refiner.anneal(effort * _LINKED_EFFORT, linked_until)
    return min(placement, joined, key=lambda option: option.rank(refiner.allowed)), True


def _solution(refiner: Refiner, placement: Placement, has_relays: bool) -> Solution:
    """Order the nodes. Those at the end that coverage can do without are the relays."""
    marks = refiner.sampler.coarse()
    poses = best_first(refiner.problem, marks, placement.poses)
    sensors = len(poses)
    if has_relays and placement.gap <= refiner.allowed:
        enough = verify(refiner.problem, poses, thorough=True).curve >= 1 - refiner.allowed
        sensors = (
            max(int(enough.argmax()) + 1, len(refiner.problem.fixed)) if enough.any() else sensors
        )
    return Solution(poses[:sensors], poses[sensors:], refiner.search.tally.marks.xy())


def _by_the_paper(
    problem: Problem, settings: Settings, rng: np.random.Generator, progress: Progress
) -> Solution:
    """The paper's sensors stay where it put them; relays are only added."""
    run = place_sensors(problem, settings, rng, progress)
    nodes = run.poses
    if settings.connect and not is_connected(problem, nodes):
        refiner = Refiner(problem, rng, progress)
        refiner.restart(nodes)
        search = LinkedSearch(problem, refiner.search, progress)
        search.join()
        if len(search) > problem.budget:  # coverage is short, so every robot's sensor counts
            search.trim(problem.budget)
            return Solution(
                best_first(problem, search.tally.marks, search.poses),
                nodes[:0],
                run.landmarks,
                run.tests,
            )
        nodes = search.poses
    return Solution(run.poses, nodes[len(run.poses) :], run.landmarks, run.tests)
