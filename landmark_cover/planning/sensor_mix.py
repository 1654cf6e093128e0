"""Plans for a mix of sensor types, and for the one type that is likely to be cheapest alone."""

import dataclasses
import math
from collections.abc import Iterator

from landmark_cover.common.progress import Progress
from landmark_cover.model.scene import Scene, random_stream
from landmark_cover.solvers.refine.anneal import part_way
from landmark_cover.solvers.refine.cover import covers_of_one_type
from landmark_cover.solvers.refine.simpler_problems import one_type
from landmark_cover.solvers.solution import Solution

from .solve import shortfall, solve


def cheapest_mix(
    scene: Scene, progress: Progress, deadline: float = math.inf
) -> Iterator[Solution]:
    """As `solve`. With several types, a second plan keeps a mix from being dearer than one type."""
    problem = scene.problem
    if len(problem.catalogue.offered) == 1:
        yield from solve(scene, progress, deadline)
        return
    for mixed in solve(scene, progress, part_way(deadline, 0.6)):
        yield mixed
    rng = random_stream(scene.settings, 'solver')
    kind = covers_of_one_type(problem, rng, progress)[0].problem.catalogue.offered[0]
    *_, alone = solve(
        dataclasses.replace(scene, problem=one_type(problem, kind)), progress, deadline
    )
    if _rank(scene, alone) < _rank(scene, mixed):
        yield alone


def _rank(scene: Scene, solution: Solution) -> tuple[float, ...]:
    """Smaller is better: within the budget, one network, the target, then cheap and few."""
    gap, *rest = shortfall(scene, solution).tolist()
    return *rest, gap, scene.problem.cost_of(solution.sensors), len(solution.nodes)
