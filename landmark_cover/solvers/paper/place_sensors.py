"""The paper's PlaceSensors: cover more and more landmarks, until the region is covered."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import Progress, in_background
from landmark_cover.errors import InputError
from landmark_cover.geometry.mesh import areas, locate_all, pieces
from landmark_cover.model.problem import Problem
from landmark_cover.settings import Settings
from landmark_cover.visibility.coverage.exact import verify
from landmark_cover.visibility.landmarks.lattice import even_landmarks

from .greedy_cover import GreedyCover, Pixels, index_pixels
from .pixels import pixel_sites

MOST_LANDMARKS = 2**20
_MOST_PIXELS = 2**18  # not counting the smaller ones along walls


@dataclass(frozen=True)
class PaperRun:
    poses: Array  # in the order in which they were placed
    landmarks: Array  # of the last round
    tests: int  # over all rounds


def place_sensors(
    problem: Problem, settings: Settings, rng: np.random.Generator, progress: Progress
) -> PaperRun:
    side = math.sqrt(areas(problem.demand.cells).sum())
    finest = side / math.sqrt(_MOST_PIXELS)
    size = max(min(side / 32, problem.world.reach / 4), finest)
    pixels = _pixels(problem, size)
    spare_gap, tests = problem.allowed - problem.unseen, 0
    for count, most_sensors in _schedule(problem, settings):
        points, need = in_background(partial(_drawn_landmarks, problem, count, rng))
        cover = in_background(partial(GreedyCover, problem, pixels, points, need, rng))
        poses = cover.run(settings.solver == 'monte_carlo', progress)
        tests += cover.tests
        if len(poses) <= most_sensors and verify(problem, poses).gap <= problem.allowed:
            break
        if count > 100 * max(len(poses), 1) / (1 if len(poses) == problem.budget else spare_gap):
            break  # more landmarks would not help
        missed = np.mean(cover.missing > 0) - problem.unseen
        if (
            len(poses) < problem.budget
            and count * spare_gap > 20
            and missed > spare_gap / 2
            and size > finest
        ):
            size /= 2  # too many landmarks are seen by no pixel
            pixels = _pixels(problem, size)
    return PaperRun(poses, points, tests)


def _pixels(problem: Problem, size: float) -> Pixels:
    return in_background(lambda: index_pixels(problem, pixel_sites(problem.world, size)))


def _schedule(problem: Problem, settings: Settings) -> Iterator[tuple[int, float]]:
    """The landmarks of each round, and the most sensors that it may use."""
    if settings.schedule == 'doubling':  # Figure 4
        yield from ((2**i, math.inf) for i in range(4, MOST_LANDMARKS.bit_length()))
        return
    mesh, epsilon = problem.world.mesh, problem.epsilon  # Figure 2
    blocked = np.arange(len(mesh.twin) // 3) >= mesh.free
    holes = pieces(mesh.twin, blocked, np.ones(len(mesh.twin), bool)).max()
    c1, c2 = settings.theorem_c1, settings.theorem_c2
    d = c2 * (1 + math.log2(max(holes, 1)))
    for i in itertools.count(1):
        k = c2 * 2**i * math.log(d * 2**i / epsilon)
        count = math.ceil(c1 * d * k / epsilon * math.log(1 / epsilon))
        if count > MOST_LANDMARKS:
            raise InputError(
                f'the sampling theorem asks for {count:,} landmarks, over the limit '
                f'of {MOST_LANDMARKS:,}; set schedule to doubling, or raise epsilon'
            )
        yield count, k


def _drawn_landmarks(problem: Problem, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Points drawn by weight from a much finer lattice, and how many sensors each needs."""
    marks = even_landmarks(problem, max(8 * count, 2**14), rng)
    points = marks.xy()
    drawn = rng.choice(len(points), min(count, len(points)), replace=False)
    drawn = drawn[locate_all(problem.world.mesh, points[drawn]) >= 0]
    return points[drawn], marks.need[drawn]
