"""The floor that is left round further obstacles, such as robots that stand still."""

from __future__ import annotations

import numpy as np
import shapely

from landmark_cover.common.arrays import Array

from .floor import Floor, passable
from .mesh import arrange, centroids, corners, locate_all, pieces, walls
from .mesh_refinement import with_marked_narrows
from .overlay import overlay, segments_in

_SIDES_PER_QUARTER = 4


def discs(centres: Array, radii: Array | float) -> Array:
    return shapely.buffer(shapely.points(centres[:, :2]), radii, quad_segs=_SIDES_PER_QUARTER)


def floor_without(floor: Floor, shapes: Array) -> Floor | None:
    """What the shapes leave of the floor, which may be several pieces. None if it is nothing."""
    shapes = shapes[~shapely.is_empty(shapes)]
    if not len(shapes):
        return floor
    triangles = overlay(np.concatenate([walls(floor.mesh), segments_in(shapely.get_rings(shapes))]))
    centres = centroids(triangles.xy.reshape(-1, 3, 2))
    free = (locate_all(floor.mesh, centres) >= 0) & ~shapely.contains_xy(
        shapely.union_all(shapes), *centres.T
    )
    if not free.any():
        return None
    mesh = with_marked_narrows(arrange(triangles._replace(free=free)), 2 * floor.radius)
    return Floor(mesh, floor.member[locate_all(floor.mesh, centroids(corners(mesh)))], floor.radius)


def floor_pieces(floor: Floor) -> Array:
    """For each free triangle, the number of the piece that a robot can drive across, or -1."""
    return pieces(floor.mesh.door, floor.member, passable(floor.mesh, floor.radius))
