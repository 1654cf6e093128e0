"""Runs a solver on a problem: the one that the settings name, with the margins that they ask."""

import dataclasses
import itertools
import math
from collections.abc import Iterator

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import Progress
from landmark_cover.model.problem import Margins, Problem
from landmark_cover.model.scene import Scene, random_stream
from landmark_cover.settings import Settings
from landmark_cover.solvers.refine.solver import adjust, plan_afresh
from landmark_cover.solvers.solution import Solution
from landmark_cover.visibility.assessment import Assessment
from landmark_cover.visibility.requirements import Requirements

from .paper_plan import by_the_paper, with_robust_relays
from .starts import start_for_margins, start_of, with_pins_fixed

_WITHIN_LUCK = 1.5  # times epsilon, of what is estimated to be out of reach


def solve(
    scene: Scene, progress: Progress, deadline: float = math.inf, most_nodes: float = math.inf
) -> Iterator[Solution]:
    """Yield a solution and, if a deadline leaves time, a better one. The last is the best.

    Margins must never cost what a plan without them achieves, so these are tried in order. In
    adjusting, any number of robots may move to come down to `most_nodes`.
    """
    settings, wanted = scene.settings, wanted_margins(scene)
    margins_rng = random_stream(settings, 'margins')

    def solutions(problem: Problem, rng: np.random.Generator) -> Iterator[Solution]:
        # A search without the margins must not give back the robots that buy them.
        given = start_of(scene, problem, may_save=problem.margins.any or not wanted.any)
        if given is not None:
            if most_nodes < math.inf:
                given = dataclasses.replace(given, may_save=True, most_nodes=most_nodes)
            yield adjust(problem, given, settings.connect, rng, progress)
        elif settings.solver == 'refine':
            afresh = with_pins_fixed(scene, problem)
            yield from plan_afresh(afresh, settings.connect, rng, progress, deadline)
        else:
            yield by_the_paper(with_pins_fixed(scene, problem), settings, rng, progress)

    # 1. Without margins, if none is wanted. Nothing is solved until a solution is asked for.
    problem = dataclasses.replace(scene.problem, margins=Margins())
    plain = solutions(problem, random_stream(settings, 'solver'))
    if not wanted.any:
        return plain

    # 2. With all the margins. The paper's solvers cannot search for them.
    problem = dataclasses.replace(scene.problem, margins=wanted)
    is_paper = settings.solver != 'refine' and scene.inputs.is_fresh
    if not is_paper:
        first = next(better := solutions(problem, margins_rng))
        # 3. Without the coverage margin, if pose errors cost more than it may be.
        if first.margin_ran_out and len(first.nodes) < problem.budget:
            problem = dataclasses.replace(problem, margins=wanted._replace(coverage=False))
            first = next(better := solutions(problem, margins_rng))
        short, (plain, preview) = shortfall(scene, first), itertools.tee(plain)
        if not short.any() or _does_no_better(scene, next(preview), short):
            no_worse = (one for one in better if (shortfall(scene, one) <= short).all())
            return itertools.chain([first], no_worse)

    # 4. Without margins, and then spend any robots that are left over on them.
    return (
        _with_spare_robots(problem, solution, settings, is_paper, margins_rng, progress)
        for solution in plain
    )


def _with_spare_robots(
    problem: Problem,
    plain: Solution,
    settings: Settings,
    relays_only: bool,
    rng: np.random.Generator,
    progress: Progress,
) -> Solution:
    """Robust links come first, then the survival of a loss, then coverage."""
    if len(plain.nodes) >= problem.budget or (relays_only and not settings.connect):
        return plain
    if relays_only:
        return with_robust_relays(problem, plain, rng, progress)
    return adjust(problem, start_for_margins(problem, plain), settings.connect, rng, progress)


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
    """By how much it misses the target, the budget, places, one network and the base station."""
    problem = scene.problem
    found = Assessment(problem, solution.sensors, solution.relays, exact=solution.exact)
    asked = Requirements.asked_in(problem, scene.settings.connect).shortfall(found)
    short = [found.gap - problem.allowed, asked.nodes]
    if problem.unseen < _WITHIN_LUCK * problem.epsilon:  # a plan may be met without aiming to be
        short.append(float(asked.overall > 0))
    missed = int((found.place_gaps > problem.places.allowed).sum()) + bool(len(asked.blind_spots))
    is_spent = len(found.nodes) >= problem.budget  # else margins have cost the places nothing
    return np.maximum([*short, missed * is_spent, asked.pieces, asked.base_link], 0)
