"""Runs a solver on a problem: the one that the settings name, with the margins that they ask."""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Iterator

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import Progress
from landmark_cover.model.inputs import Standing
from landmark_cover.model.problem import Margins, Problem
from landmark_cover.model.scene import Scene, random_stream
from landmark_cover.settings import Settings
from landmark_cover.solvers.paper.place_sensors import place_sensors
from landmark_cover.solvers.refine.repair import repair
from landmark_cover.solvers.refine.solver import refine, solution_of
from landmark_cover.solvers.refine.top_up import top_up
from landmark_cover.solvers.search.refiner import Refiner
from landmark_cover.solvers.solution import Solution
from landmark_cover.visibility.coverage.exact import verify
from landmark_cover.visibility.landmarks.sensor_ranking import best_first
from landmark_cover.visibility.network.graph import pieces_of
from landmark_cover.visibility.network.links import (
    base_links,
    find_links,
    is_connected,
    working_range,
)

_WITHIN_LUCK = 1.5  # times epsilon, of what is estimated to be out of reach


class _Run:
    """One run of a solver. It starts when its first solution is asked for."""

    def __init__(self, problem: Problem, solutions: Iterator[Solution]) -> None:
        self.problem, self._solutions = problem, solutions

    @functools.cached_property
    def first(self) -> Solution:
        return next(self._solutions)

    def __iter__(self) -> Iterator[Solution]:
        yield self.first
        yield from self._solutions


def solve(
    scene: Scene, progress: Progress, deadline: float = math.inf, start: Array | None = None
) -> Iterator[Solution]:
    """Yield a solution and, if a deadline leaves time, a better one. The last is the best.

    Margins must never cost what a plan without them achieves, so these are tried in order.
    """
    settings, wanted = scene.settings, wanted_margins(scene)
    margins_rng = random_stream(settings, 'margins')

    def run(margins: Margins, rng: np.random.Generator) -> _Run:
        problem = dataclasses.replace(scene.problem, margins=margins)
        return _Run(problem, _solutions(scene, problem, rng, progress, deadline, start))

    # 1. Without margins, if none is wanted.
    plain = run(Margins(), random_stream(settings, 'solver'))
    if not wanted.any:
        return iter(plain)

    # 2. With all the margins. The paper's solvers cannot search for them.
    careful = run(wanted, margins_rng)
    by_the_paper = settings.solver != 'refine' and scene.inputs.standing is None
    if not by_the_paper:
        # 3. Without the coverage margin, if pose errors cost more than it may be.
        if careful.first.margin_ran_out and len(careful.first.nodes) < scene.problem.budget:
            careful = run(wanted._replace(coverage=False), margins_rng)
        short = shortfall(scene, careful.first)
        if not short.any() or _does_no_better(scene, plain.first, short):
            return (
                solution
                for solution in careful
                if solution is careful.first or (shortfall(scene, solution) <= short).all()
            )

    # 4. Without margins, and then spend any robots that are left over on them.
    return (
        top_up(careful.problem, solution, settings.connect, by_the_paper, margins_rng, progress)
        for solution in plain
    )


def _does_no_better(scene: Scene, plain: Solution, short: Array) -> bool:
    """Whether a plan without margins falls as far short, although it had robots to spare."""
    has_spares = len(plain.nodes) < scene.problem.budget
    return has_spares and bool((short <= shortfall(scene, plain)).all())


def wanted_margins(scene: Scene) -> Margins:
    problem, settings = scene.problem, scene.settings
    return Margins(
        links=settings.connect and problem.world.pose_error > 0,
        coverage=problem.world.has_errors and problem.allowed <= problem.epsilon,
        chokepoints=scene.chokepoints,
        survive_loss=settings.survive_loss,
    )


def shortfall(scene: Scene, solution: Solution) -> Array:
    """By how much it misses the target, the budget, one network and the base station."""
    problem, nodes = scene.problem, solution.nodes
    gap = (solution.exact or verify(problem, solution.sensors)).gap
    short = [gap - problem.allowed, len(nodes) - problem.budget]
    if problem.unseen < _WITHIN_LUCK * problem.epsilon:  # a plan may be met without aiming to be
        short.append(float(gap > problem.epsilon))
    if scene.settings.connect:
        links = find_links(problem.world, nodes, working_range(problem, len(nodes)))
        short.append(len(np.unique(pieces_of(len(nodes), links))) - 1)
        if problem.base is not None:
            short.append(1 - len(base_links(problem.world, nodes, problem.base)))
    return np.maximum(short, 0)


def _solutions(
    scene: Scene,
    problem: Problem,
    rng: np.random.Generator,
    progress: Progress,
    deadline: float,
    start: Array | None,
) -> Iterator[Solution]:
    settings, standing = scene.settings, scene.inputs.standing
    if standing is not None:
        poses = scene.region.origin.to_local(np.vstack([standing.held, standing.vacated]))
        types = (*standing.types, *[''] * len(poses))[: len(poses)]
        placed = np.column_stack([poses, [scene.kinds.named(name) for name in types]])
        standing = Standing(placed[: len(standing.held)], placed[len(standing.held) :])
        refiner = Refiner(problem, rng, progress)
        yield solution_of(refiner, repair(refiner, standing, settings.connect), settings.connect)
    elif settings.solver == 'refine':
        yield from refine(problem, settings, rng, progress, deadline, start)
    else:
        yield _by_the_paper(problem, settings, rng, progress)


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
