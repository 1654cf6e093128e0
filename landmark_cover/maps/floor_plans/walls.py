"""The walls of a floor plan as polygons, in metres: from lines, and round rooms."""

import math

import numpy as np
import shapely

from landmark_cover.geometry.polygons import NOTHING, Geometries, grown, union

WALL_THICKNESS = 0.02  # of a wall that is given as a line
HAIRLINE = 0.01  # gaps that rounding and projection leave between polygons that touch
_THICKEST_WALL = 0.4
_CRACK = 0.04  # between walls that were meant to meet


def without_hairlines(ground: shapely.Geometry) -> shapely.Geometry:
    return grown(grown(ground, HAIRLINE / 2), -HAIRLINE / 2)


def without_cracks(free: shapely.Geometry) -> shapely.Geometry:
    """Walls that are drawn piece by piece do not quite meet, and would let the outside in."""
    return free.intersection(grown(grown(free, -_CRACK / 2), _CRACK / 2))


def thin_walls(lines: Geometries) -> shapely.Geometry:
    return union(grown(shapely.get_parts(lines), WALL_THICKNESS / 2)) if len(lines) else NOTHING


def room_edges(rooms: Geometries, ground: shapely.Geometry) -> list[shapely.Geometry]:
    """Those edges of rooms that have ground on both sides, and so are walls."""
    if not len(rooms):
        return []
    edges = union(shapely.boundary(rooms)).intersection(grown(ground, -HAIRLINE / 2))
    return [shapely.line_merge(edges)] if edges.length else []


def gaps_beside(rooms: Geometries, ground: shapely.Geometry) -> shapely.Geometry:
    """Where rooms are drawn on a floor, the strips that they leave between them are their walls."""
    if not len(rooms):
        return NOTHING
    inside = union(rooms)
    rest = ground.difference(inside)
    wide = grown(grown(rest, -_THICKEST_WALL / 2), _THICKEST_WALL / 2 + HAIRLINE / 10)
    strips = shapely.get_parts(rest.difference(wide))
    shapely.prepare(inside)
    return union(strips[shapely.dwithin(inside, strips, HAIRLINE) & (shapely.area(strips) > 0)])


def ground_round(obstacles: Geometries, others: Geometries = ()) -> shapely.Geometry:
    """Their convex hull, with a street round it that is as wide as a median obstacle."""
    street = math.sqrt(np.median(shapely.area(obstacles)))
    hull = shapely.GeometryCollection([union(obstacles), *others]).convex_hull
    return hull.buffer(street, join_style='mitre', mitre_limit=2)
