"""Where no access point reaches, and where one more would help most."""

import math

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.mesh import areas, corners, locate_all, scatter
from landmark_cover.model.problem import Problem, World
from landmark_cover.model.radio import are_reached
from landmark_cover.visibility.coverage.exact import ExactCoverage

from .links import likely_links

_CELLS = 40_000  # in the free space
_UNSEEN_POINTS, _SITES_TRIED = 600, 400


def dead_zones(world: World) -> Array:
    """The free space that no access point reaches, as the triangles of small squares."""
    free = corners(world.mesh)
    low, high = free.min((0, 1)), free.max((0, 1))
    side = math.sqrt(max(areas(free).sum(), (high - low).prod() / 25) / _CELLS)
    x, y = np.meshgrid(*map(np.arange, low + side / 2, high, (side, side)))
    points = np.column_stack([x.ravel(), y.ravel()])
    is_dead = locate_all(world.mesh, points) >= 0
    is_dead[is_dead] = ~are_reached(world, points[is_dead], world.radio.access_points)
    steps = np.diff(np.pad(is_dead.reshape(x.shape), ((0, 0), (1, 1))).astype(int))
    (row, first), last = np.nonzero(steps == 1), np.nonzero(steps == -1)[1]
    runs = np.array([(first, row), (last, row), (last, row + 1), (first, row + 1)])
    return low + side * runs.transpose(2, 0, 1)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 2)


def best_new_access_point(
    problem: Problem, exact: ExactCoverage, rng: np.random.Generator
) -> tuple[Array, float] | None:
    """The point that reaches most of what is unseen and in a dead zone, and about how much."""
    world, demand, holes = problem.world, problem.demand, exact.holes.astype(float)
    mass = areas(holes).clip(0) * (demand.mass / areas(demand.cells).clip(1e-12))[exact.hole_cells]
    if not mass.sum():
        return None
    order = np.lexsort(holes.reshape(-1, 6).T)  # as threads find them in any order
    unseen = scatter(holes[order], mass[order], _UNSEEN_POINTS, rng)
    unseen = unseen[~are_reached(world, unseen, world.radio.access_points)]
    free = corners(world.mesh)
    sites = np.vstack([unseen[::3], scatter(free, areas(free), _SITES_TRIED, rng)])
    any_pair = world._replace(radio=world.radio._replace(multi_hop=True))
    site, _ = likely_links(any_pair, sites, unseen, world.comm_range).T if len(unseen) else ((), ())
    if not len(site):
        return None
    reached = np.bincount(site)
    return sites[reached.argmax()], exact.gap * float(reached.max()) / _UNSEEN_POINTS
