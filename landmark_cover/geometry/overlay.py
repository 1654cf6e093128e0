"""Triangulates segments that may cross or overlap one another."""

from __future__ import annotations

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import in_background

from .mesh import Triangles, triangulate

_GRID = 2.0**-26  # metres; snapping to it makes noding robust, and it is exact in binary


def segments_in(lines: shapely.Geometry | Array) -> Array:
    """All segments, (n, 2, 2), of line strings or rings."""
    points, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    return np.stack([points[:-1], points[1:]], 1)[line[:-1] == line[1:]]


def overlay(segments: Array) -> Triangles:
    """Triangles that no segment passes through. The caller decides which of them are free."""
    lines = shapely.multilinestrings(shapely.linestrings(segments))
    return triangulate(
        segments_in(in_background(lambda: shapely.union_all(lines, grid_size=_GRID)))
    )
