"""Independent random landmarks, and how many of them a plan may miss."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, kernel
from landmark_cover.common.progress import pulse
from landmark_cover.geometry.mesh import areas, locate_all, point_at
from landmark_cover.model.demand import Demand
from landmark_cover.model.problem import Problem
from landmark_cover.model.weight_map import weight_at
from landmark_cover.visibility.landmarks.views import depth_at

RISK = 1e-3  # the chance that a bound is wrong

_MAX_DRAWS = 2**24
_DRAWS_AT_ONCE = 2**15
_HALVINGS = 24
_SINGLE_ROUNDING = 4 * float(np.finfo(np.float32).eps)
_NUDGES = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])


class Sample(NamedTuple):
    """The landmarks that the fixed sensors leave uncovered, in the order of their triangles."""

    points: Array  # (landmark, 2)
    need: Array  # (landmark,): how many more sensors must see it
    misses: int  # a plan that meets the target misses more with a probability of at most RISK


def draw_sample(problem: Problem, gap: float, count: int, rng: np.random.Generator) -> Sample:
    """About `count` landmarks: one from each of as many equal shares of the demand.

    With a weight map, the shares are cut as if all of it had its peak weight, and a draw is kept
    with the probability weight / peak.
    """
    demand = problem.demand
    peak = np.where(demand.mapped, demand.weight_map.peak, 1.0)
    totals = np.append(0, np.cumsum(areas(demand.cells) * demand.weight * peak * (demand.mass > 0)))
    draws = min(math.ceil(count * totals[-1]), _MAX_DRAWS)
    kept_points, kept_need = [], []
    for first in range(0, draws, _DRAWS_AT_ONCE):
        pulse()
        shares = np.arange(first, min(first + _DRAWS_AT_ONCE, draws))
        positions = (shares + rng.random(len(shares))) * (totals[-1] / draws)
        positions = np.minimum(positions, np.nextafter(totals[-1], 0))
        cells = np.searchsorted(totals, positions, 'right') - 1
        along = (positions - totals[cells]) / (totals[cells + 1] - totals[cells])
        points, kept = np.empty((len(positions), 2)), np.empty(len(positions), bool)
        _place(demand, cells, along, rng.random((len(positions), 3)), points, kept)
        kept_points.append(points[kept])
        kept_need.append(demand.need[cells[kept]].astype(np.int64))
    points, need = np.concatenate(kept_points), np.concatenate(kept_need)
    triangle = np.empty(len(points), np.int64)
    for first in range(0, len(points), _DRAWS_AT_ONCE):
        pulse()
        some = slice(first, first + _DRAWS_AT_ONCE)
        triangle[some] = locate_all(problem.world.mesh, points[some])
        need[some] -= _fixed_depth(problem, points[some])
    order = np.argsort(triangle, kind='stable')
    order = order[(need[order] > 0) & (triangle[order] >= 0)]
    return Sample(points[order], need[order], most_misses(draws, gap / totals[-1]))


def most_misses(draws: int, chance: float) -> int:
    """How many misses to allow, if independent draws miss with this probability on average.

    It is the binomial quantile that is exceeded with a probability of at most RISK. From the mean
    upwards, no such draws have a heavier tail than binomial ones (Hoeffding, 1956).
    """
    low, high = min(math.ceil(draws * chance), draws), draws
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if bdtrc(middle, draws, chance) <= RISK else (middle + 1, high)
    return low


def _fixed_depth(problem: Problem, points: Array) -> Array:
    """How many fixed sensors see each point. Views are in single precision, so this errs high."""
    depth = depth_at(problem.world, problem.fixed, points)
    if len(problem.fixed):
        rounding = _SINGLE_ROUNDING * max(np.abs(points).max(), np.abs(problem.fixed[:, :2]).max())
        for nudge in rounding * _NUDGES:
            pulse()
            depth = np.maximum(depth, depth_at(problem.world, problem.fixed, points + nudge))
    return depth


@inner
def squared(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@inner
def longest_first(a: complex, b: complex, c: complex) -> tuple[complex, complex, complex]:
    """The corners of a triangle, turned so that the first two span its longest edge."""
    ab, bc, ca = squared(b - a), squared(c - b), squared(a - c)
    if ab >= max(bc, ca):
        return a, b, c
    return (b, c, a) if bc >= ca else (c, a, b)


@kernel
def _place(
    demand: Demand, cells: Array, along: Array, uniform: Array, points: Array, kept: Array
) -> None:
    """Turn each `along`, from 0 to 1, into a point of its cell.

    Each binary digit picks one half of what is left of the cell, so close values give close points.
    """
    for i in range(len(cells)):
        xy, rest = demand.cells[cells[i]], along[i]
        a, b, c = point_at(xy, 0), point_at(xy, 1), point_at(xy, 2)
        for _ in range(_HALVINGS):
            a, b, c = longest_first(a, b, c)
            if rest < 0.5:
                a, b, c, rest = a, c, (a + b) * 0.5, 2 * rest
            else:
                a, b, c, rest = c, b, (a + b) * 0.5, 2 * rest - 1
        point = a + math.sqrt(uniform[i, 0]) * (b - a + uniform[i, 1] * (c - b))
        points[i, 0], points[i, 1] = point.real, point.imag
        weight = weight_at(demand.weight_map, point.real, point.imag)
        kept[i] = not demand.mapped[cells[i]] or uniform[i, 2] * demand.weight_map.peak < weight
