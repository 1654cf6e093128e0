"""Notices when the region may not be what was meant: a page margin, part of a floor, or tiny."""

import math

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.wording import counted, square_metres
from landmark_cover.geometry import mesh as meshes
from landmark_cover.geometry.mesh import Mesh, Triangles
from landmark_cover.geometry.sight import clearances

from .frame import Origin
from .grid import Grid

_MUCH_OF_THE_EDGE = 0.3  # a building may run off the page on two sides
_NEARLY_ALL_THE_EDGE = 0.9
_USUAL_SIZES = 2.0, 1500.0  # metres
_MUCH_LEFT_OUT = 0.05  # as a share of the region
# Shares of the region's area. Smaller pieces are the insides of hollow obstacles.
_LEAST_ROOM, _LEAST_ROOMS = 0.02, 0.15


def margin_warning(grid: Grid, triangles: Triangles, region: Mesh) -> list[str]:
    """`region` is the largest piece of `triangles`, which are in the grid's own frame."""
    if _shares_of_edge(grid, meshes.walls(region)).sum() < _MUCH_OF_THE_EDGE:
        return []
    labels, areas = pieces_by_area(triangles)
    largest, *others = np.argsort(-areas)
    shares = areas[others] / areas[largest]
    if shares.max(initial=0) < _LEAST_ROOM and shares.sum() < _LEAST_ROOMS:
        return []
    x, y = grid.origin.to_map(_most_open_point(triangles, labels == others[0], areas[others[0]]))
    return [
        'the region runs along the edge of the map, so it may be the margin outside a building; '
        f'to plan the inside ({areas[others[0]]:,.0f} m²), set start to {x:.2f} {y:.2f}'
    ]


def size_warning(size: float, advice: str) -> list[str]:
    if _USUAL_SIZES[0] <= size <= _USUAL_SIZES[1]:
        return []
    return [f'the map is {size:,.2f} m across, which is odd for a building; {advice}']


def unreachable_warning(triangles: Triangles, origin: Origin, explanation: str) -> list[str]:
    labels, areas = pieces_by_area(triangles)
    largest, *others = np.argsort(-areas)
    if areas[others].sum() < _MUCH_LEFT_OUT * areas[largest]:
        return []
    x, y = origin.to_map(_most_open_point(triangles, labels == others[0], areas[others[0]]))
    return [
        f'{counted(len(others), "room")} ({square_metres(areas[others].sum())}) cannot be reached '
        f'from the rest: {explanation}; or, to plan the largest of them, '
        f'set start to {x:.2f} {y:.2f}'
    ]


def is_margin(grid: Grid, triangles: Triangles, labels: Array) -> Array:
    """Which triangles are in a piece that runs nearly all round the edge of the grid."""
    edges = np.flatnonzero(np.repeat(triangles.free, 3) & ~triangles.free[triangles.twin // 3])
    on_edge = _shares_of_edge(grid, meshes.segments_of(triangles.xy, edges))
    return np.bincount(labels[edges // 3] + 1, on_edge)[labels + 1] > _NEARLY_ALL_THE_EDGE


def _most_open_point(triangles: Triangles, piece: Array, area: float) -> Array:
    """A point far from the walls of the piece that these triangles make up."""
    inside = meshes.arrange(triangles._replace(free=piece))
    spots = meshes.centroids(meshes.corners(inside))
    return spots[clearances(inside, spots, math.sqrt(area)).argmax()]


def pieces_by_area(triangles: Triangles) -> tuple[Array, Array]:
    """The piece of free space that each triangle is in, and the area of each piece."""
    labels = meshes.pieces(triangles.twin, triangles.free, np.ones(len(triangles.twin), bool))
    return labels, np.bincount(labels + 1, meshes.areas(triangles.xy.reshape(-1, 3, 2)))[1:]


def _shares_of_edge(grid: Grid, segments: Array) -> Array:
    """The share of the grid's edge that each segment runs along."""
    size = np.array(grid.values.shape[::-1])
    ends = np.rint(segments / grid.resolution)
    on_edge = ((ends == 0).all(1) | (ends == size).all(1)).any(1)
    return on_edge * np.abs(ends[:, 1] - ends[:, 0]).sum(1) / (2 * size.sum())
