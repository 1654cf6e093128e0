"""Runs a solver on a problem: the one that the settings name, with the margins that they ask."""

from __future__ import annotations

import dataclasses
import itertools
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
from landmark_cover.solvers.refine.refiner import Refiner
from landmark_cover.solvers.refine.repair import repair
from landmark_cover.solvers.refine.solver import refine, solution_of
from landmark_cover.solvers.refine.top_up import top_up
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


def solve(
    scene: Scene, progress: Progress, deadline: float = math.inf, start: Array | None = None
) -> Iterator[Solution]:
    """Yield a solution and, if a deadline leaves time, a better one. The last is the best.

    Margins never cost what the plain plan achieves. Where a search for them falls short of it,
    the plain plan stands, and is topped up with any robots that are left over.
    """
    problem, settings = scene.problem, scene.settings
    plain = _run(scene, problem, random_stream(settings, 'solver'), progress, deadline, start)
    margins = wanted_margins(scene)
    if not margins.any:
        yield from plain
        return
    rng, careful = random_stream(settings, 'margins'), dataclasses.replace(problem, margins=margins)
    by_the_paper = settings.solver != 'refine' and scene.inputs.standing is None
    if not by_the_paper:
        solutions = _run(scene, careful, rng, progress, deadline, start)
        first = next(solutions)
        if first.margin_ran_out and len(first.nodes) < problem.budget:
            careful = dataclasses.replace(problem, margins=margins._replace(coverage=False))
            solutions = _run(scene, careful, rng, progress, deadline, start)
            first = next(solutions)
        worst = shortfall(scene, first)
        if worst.any():
            plain = itertools.chain([usual := next(plain)], plain)
        if not worst.any() or (
            len(usual.nodes) < problem.budget and (worst <= shortfall(scene, usual)).all()
        ):
            yield first
            yield from (better for better in solutions if (shortfall(scene, better) <= worst).all())
            return
    for solution in plain:
        yield top_up(careful, solution, settings.connect, by_the_paper, rng, progress)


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


def _run(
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
