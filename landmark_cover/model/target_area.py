"""Where a round target could stand."""

from __future__ import annotations

import numpy as np
import shapely

from landmark_cover.errors import InputError
from landmark_cover.geometry.mesh import Mesh, areas, centroids, corners, walls

_CHORDS = 6  # to a quarter circle; they add under 1% of the radius to the area round a corner


def target_area(mesh: Mesh, radius: float) -> shapely.Geometry:
    """The points of the region that are at least `radius` from every wall."""
    faces = shapely.get_parts(shapely.polygonize(shapely.linestrings(walls(mesh))))
    x, y = centroids(corners(mesh))[np.argmax(areas(corners(mesh)))]
    area = shapely.buffer(faces[shapely.contains_xy(faces, x, y)][0], -radius, quad_segs=_CHORDS)
    if area.area < 1e-9:
        raise InputError(
            f'no target of radius {radius:g} m fits anywhere in the region; lower target_radius'
        )
    shapely.prepare(area)
    return area
