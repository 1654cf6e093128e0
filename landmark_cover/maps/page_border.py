"""Notices when the region is the page margin round a building, rather than its inside."""

from __future__ import annotations

import math

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.geometry import mesh as meshes
from landmark_cover.geometry.mesh import Mesh, Triangles
from landmark_cover.geometry.sight import clearances

from .grid import Grid

_MUCH_OF_THE_EDGE = 0.3  # a building may run off the page on two sides
# Shares of the region's area. Smaller pieces are the insides of hollow obstacles.
_LEAST_ROOM, _LEAST_ROOMS = 0.02, 0.15


def margin_warning(grid: Grid, triangles: Triangles, region: Mesh, is_picture: bool) -> list[str]:
    """`region` is the largest piece of `triangles`, which are in the grid's own frame."""
    if _share_of_edge(grid, region) < _MUCH_OF_THE_EDGE:
        return []
    labels, areas = pieces_by_area(triangles)
    largest, *others = np.argsort(-areas)
    shares = areas[others] / areas[largest]
    if shares.max(initial=0) < _LEAST_ROOM and shares.sum() < _LEAST_ROOMS:
        leak = (
            'the region runs to the edge of the image, so it may take in the margin outside the '
            'building; if so, crop it, '
            'draw the outer doors shut, or lower free_threshold for pale walls'
        )
        return [leak] if is_picture else []
    inside = meshes.arrange(triangles._replace(free=labels == others[0]))
    spots = meshes.centroids(meshes.corners(inside))
    roomiest = spots[clearances(inside, spots, math.sqrt(areas[others[0]])).argmax()]
    x, y = grid.origin.to_map(roomiest)
    return [
        'the region runs along the edge of the map, so it may be the margin outside a building; '
        f'to plan the inside ({areas[others[0]]:,.0f} m²), set start to {x:.2f} {y:.2f}'
    ]


def pieces_by_area(triangles: Triangles) -> tuple[Array, Array]:
    """The piece of free space that each triangle is in, and the area of each piece."""
    labels = meshes.pieces(triangles.twin, triangles.free, np.ones(len(triangles.twin), bool))
    return labels, np.bincount(labels + 1, meshes.areas(triangles.xy.reshape(-1, 3, 2)))[1:]


def _share_of_edge(grid: Grid, region: Mesh) -> float:
    size = np.array(grid.values.shape[::-1])
    ends = np.rint(meshes.walls(region) / grid.resolution)
    on_edge = ((ends == 0).all(1) | (ends == size).all(1)).any(1)
    return float(np.abs(ends[on_edge, 1] - ends[on_edge, 0]).sum() / (2 * size.sum()))
