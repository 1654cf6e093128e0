"""The geometry of floor plans, in metres: thin walls, doorways, and the ground that they imply."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely

from landmark_cover.geometry.overlay import segments_in
from landmark_cover.maps.formats.features import NOTHING

Geometries = Sequence[shapely.Geometry]

WALL_THICKNESS = 0.02  # of a wall that is given as a line
DOOR_WIDTH = 0.9  # of a door that is given as a point
_DOOR_REACH = 0.3  # how far a door that is a line or a point opens its wall, to either side
_OUTER_GAPS = (2.0, 4.0, 8.0)  # widths of the doors and gates at which the ground ends all the same
_MOST_WALLS = 0.9
_THICKEST_WALL = 0.4
_CRACK = 0.04  # between walls that were meant to meet
HAIRLINE = 0.01  # gaps that rounding and projection leave between polygons that touch


def union(geometries: Geometries) -> shapely.Geometry:
    if len(geometries) <= 1:
        return geometries[0] if len(geometries) else NOTHING
    return shapely.union_all(geometries)


def _grown(geometry: shapely.Geometry | Geometries, by: float) -> shapely.Geometry:
    """With sharp corners, so that growing and shrinking undo each other. Mitres may cross."""
    grown = shapely.buffer(geometry, by, cap_style='square', join_style='mitre')
    if np.all(shapely.is_valid(grown)):
        return grown
    return shapely.make_valid(grown, method='structure', keep_collapsed=False)


def without_hairlines(ground: shapely.Geometry) -> shapely.Geometry:
    return _grown(_grown(ground, HAIRLINE / 2), -HAIRLINE / 2)


def without_cracks(free: shapely.Geometry) -> shapely.Geometry:
    """Walls that are drawn piece by piece do not quite meet, and would let the outside in."""
    return free.intersection(_grown(_grown(free, -_CRACK / 2), _CRACK / 2))


def thin_walls(lines: Geometries) -> shapely.Geometry:
    return union(_grown(shapely.get_parts(lines), WALL_THICKNESS / 2)) if len(lines) else NOTHING


def room_walls(rooms: Geometries, ground: shapely.Geometry) -> shapely.Geometry:
    """Walls along those edges of rooms that have ground on both sides."""
    if not rooms:
        return NOTHING
    edges = union(shapely.boundary(rooms)).intersection(_grown(ground, -HAIRLINE / 2))
    return thin_walls([shapely.line_merge(edges)]) if edges.length else NOTHING


def gaps_beside(rooms: Geometries, ground: shapely.Geometry) -> shapely.Geometry:
    """Where rooms are drawn on a floor, the strips that they leave between them are their walls."""
    if not rooms:
        return NOTHING
    inside = union(rooms)
    rest = ground.difference(inside)
    wide = _grown(_grown(rest, -_THICKEST_WALL / 2), _THICKEST_WALL / 2 + HAIRLINE / 10)
    strips = shapely.get_parts(rest.difference(wide))
    shapely.prepare(inside)
    return union(strips[shapely.dwithin(inside, strips, HAIRLINE) & (shapely.area(strips) > 0)])


def doorways(doors: Geometries, walls: Geometries) -> list[shapely.Geometry]:
    """The area that each door clears. One that is a point lies along the nearest of `walls`."""
    parts = shapely.get_parts(doors)
    polygons, lines, points = (parts[shapely.get_dimensions(parts) == n] for n in (2, 1, 0))
    lines = [*lines, *_along_walls(points, walls)]
    # Shrunk again, so as to spare the walls that meet the door's two ends.
    wide = shapely.buffer(lines, _DOOR_REACH + WALL_THICKNESS, cap_style='flat')
    return [*polygons, *_grown(wide, -WALL_THICKNESS / 2)]


def _along_walls(points: Geometries, walls: Geometries) -> list[shapely.Geometry]:
    if not len(points):
        return []
    parts = shapely.get_parts(walls)
    edges = segments_in(shapely.get_rings(parts[shapely.area(parts) > 0]))
    steps = edges[:, 1] - edges[:, 0]
    lengths = np.hypot(*steps.T)
    long = lengths > 2 * WALL_THICKNESS
    tree = shapely.STRtree(shapely.linestrings(edges[long]))
    door, edge = tree.query_nearest(points, _DOOR_REACH, all_matches=False)
    half = (steps[long] / lengths[long, None])[edge] * DOOR_WIDTH / 2
    middle = shapely.get_coordinates(points)[door]
    return list(shapely.linestrings(np.stack([middle - half, middle + half], 1)))


def near(doors: Geometries, walls: shapely.Geometry) -> int:
    """How many of the doors are in these walls."""
    shapely.prepare(walls)
    return sum(walls.dwithin(door, WALL_THICKNESS) for door in doors)


def opened(walls: shapely.Geometry, doors: Geometries) -> shapely.Geometry:
    """Thin walls without their doors, which need only touch them."""
    return walls.difference(union(_grown(doors, WALL_THICKNESS))) if doors else walls


def thresholds(doors: Geometries, ground: shapely.Geometry) -> list[shapely.Geometry]:
    """The floor of each doorway, between rooms that are drawn a wall's thickness apart."""
    sides = shapely.intersection(_grown(doors, WALL_THICKNESS), ground) if doors else []
    return [
        side.convex_hull for side in sides if shapely.get_num_geometries(side) > 1 and side.area
    ]


def enclosed_by(walls: Geometries, notes: list[str]) -> shapely.Geometry:
    """All that lies within the outer walls, bridging the narrowest gaps that close them."""
    parts = shapely.get_parts(walls)
    spots, lengths = shapely.point_on_surface(parts), shapely.length(parts)
    best, best_share, bridged = NOTHING, 0.0, 0.0
    for gap in _OUTER_GAPS:
        pieces = shapely.get_parts(union(_grown(parts, gap / 2)))
        filled = union(shapely.polygons(shapely.get_exterior_ring(pieces)))
        # Shrunk too far and grown back, so that a wall which stands alone encloses nothing.
        inside = _grown(_grown(filled, -gap / 2 - _THICKEST_WALL), _THICKEST_WALL)
        shapely.prepare(inside)
        share = lengths[shapely.dwithin(inside, spots, _THICKEST_WALL)].sum() / lengths.sum()
        if share > best_share:
            best, best_share, bridged = inside, share, gap
        if share >= _MOST_WALLS:
            break
    if bridged > _OUTER_GAPS[0]:
        notes.append(f'the outer walls are open, so gaps of up to {bridged:g} m were bridged')
    if 0 < best_share < _MOST_WALLS:
        notes.append(f'{1 - best_share:.0%} of the walls enclose nothing, and are off the floor')
    return best


def streets_round(obstacles: Geometries) -> shapely.Geometry:
    street = math.sqrt(np.median(shapely.area(obstacles)))
    return union(obstacles).convex_hull.buffer(street, join_style='mitre', mitre_limit=2)
