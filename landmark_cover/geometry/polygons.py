"""Operations on shapely geometry, and on the segments and vectors that are taken from it."""

from collections.abc import Sequence

import numpy as np
import shapely

from landmark_cover.common.arrays import Array

Geometries = Sequence[shapely.Geometry] | Array

NOTHING = shapely.Polygon()


def union(geometries: Geometries) -> shapely.Geometry:
    if len(geometries) <= 1:
        return geometries[0] if len(geometries) else NOTHING
    return shapely.union_all(geometries)


def union_of_scattered(geometries: Geometries) -> shapely.Geometry:
    """As `union`, but far quicker where few of them touch, as with furniture."""
    parts = polygons_in(np.array(geometries, object))
    return shapely.disjoint_subset_union_all(parts) if len(parts) else NOTHING


def grown(geometry: shapely.Geometry | Geometries, by: float) -> shapely.Geometry:
    """A buffer with sharp corners, so that growing and shrinking undo each other."""
    result = shapely.buffer(geometry, by, cap_style='square', join_style='mitre')
    if np.all(shapely.is_valid(result)):
        return result
    return shapely.make_valid(result, method='structure', keep_collapsed=False)  # mitres may cross


def polygons_in(geometry: shapely.Geometry | Geometries) -> Array:
    """The single polygons, without any lines and points that an overlay has left beside them."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return parts[shapely.area(parts) > 0]


def repaired(geometry: shapely.Geometry) -> shapely.Geometry:
    """A valid area, from rings that may cross themselves."""
    return union(polygons_in(shapely.make_valid(geometry)))


def without_holes(polygons: Array) -> Array:
    return shapely.polygons(shapely.get_exterior_ring(polygons))


def rings_of(geometry: shapely.Geometry | Geometries) -> Array:
    """The outer rings and holes, each running so that the inside is on its left."""
    return shapely.get_rings(shapely.orient_polygons(polygons_in(geometry)))


def segments_in(lines: shapely.Geometry | Array) -> Array:
    """All segments, (n, 2, 2), of line strings or rings."""
    points, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    return np.stack([points[:-1], points[1:]], 1)[line[:-1] == line[1:]]


def edges_of(geometry: shapely.Geometry | Geometries) -> Array:
    """The segments, (n, 2, 2), of all the rings."""
    return segments_in(rings_of(geometry))


def owners_of_edges(polygons: Array) -> Array:
    """For each of `edges_of` these single polygons, the number of the one that it belongs to."""
    rings = 1 + shapely.get_num_interior_rings(polygons)
    return np.repeat(np.arange(len(polygons)), shapely.get_num_coordinates(polygons) - rings)


def holes_in(geometry: shapely.Geometry | Geometries) -> Array:
    """Each hole as a polygon, together with whatever stands in it."""
    rings, owner = shapely.get_rings(polygons_in(geometry), return_index=True)
    return shapely.polygons(rings[1:][owner[1:] == owner[:-1]])


def narrower_than(polygons: Array, width: float) -> Array:
    """Which polygons are that narrow nearly everywhere. Walls are wider where they meet."""
    areas = shapely.area(polygons)
    narrow = 2 * areas < width * shapely.length(polygons)  # a quick test that all of them pass
    cores = shapely.buffer(polygons[narrow], -width / 2, quad_segs=2)
    narrow[narrow] = shapely.area(cores) <= 0.01 * areas[narrow]
    return narrow


def lengths_of(vectors: Array) -> Array:
    return np.hypot(vectors[..., 0], vectors[..., 1])


def unit_vectors(vectors: Array) -> Array:
    return vectors / np.maximum(lengths_of(vectors), 1e-300)[..., None]


def turned_left(vectors: Array) -> Array:
    return vectors[..., ::-1] * (-1, 1)


def angles_between(first: Array, second: Array) -> Array:
    """The signed turn from each vector to the other, in radians."""
    return np.arctan2((turned_left(first) * second).sum(-1), (first * second).sum(-1))


def lines_between(starts: Array, ends: Array) -> Array:
    return shapely.linestrings(np.stack([starts, ends], 1).reshape(-1, 2, 2))
