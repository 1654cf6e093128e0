"""Cuts doorways through walls. All lengths are in metres."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.polygons import (
    Geometries,
    edges_of,
    grown,
    lengths_of,
    lines_between,
    polygons_in,
    segments_in,
    turned_left,
    union,
    unit_vectors,
)

from .walls import WALL_THICKNESS

DOOR_WIDTH = 0.9  # of a door that is given as a point
_REACH = 0.3  # how far a door that is a line or a point opens its wall, to either side
_DRAWN_REACH = 0.5  # the same in a drawing, where a door hangs on one face of its wall
_DRAWN_WIDTHS = 0.6, 4.0
_OVERSHOOT = 0.06  # how far a door may run past a side wall and yet not open the next room
_MOST_SKEW = math.radians(45)  # between a door and its own wall


class Doorways(NamedTuple):
    areas: Array  # the polygon that each door clears
    directions: Array  # (n, 2): the way that each runs, along its wall; 0 if that is not known


def doorways(doors: Geometries, walls: Geometries) -> Doorways:
    """Doors may be polygons, lines or points. A point lies along the nearest of `walls`."""
    parts = shapely.get_parts(np.array(doors, object))
    polygons, lines, points = (parts[shapely.get_dimensions(parts) == n] for n in (2, 1, 0))
    lines = np.array([*lines, *_along_walls(points, walls)], object)
    # Shrunk again, so as to spare the walls that meet the door's two ends.
    wide = grown(
        shapely.buffer(lines, _REACH + WALL_THICKNESS, cap_style='flat'), -WALL_THICKNESS / 2
    )
    shapes = np.concatenate([polygons, lines])
    steps = np.diff(centre_lines(shapes), axis=1)[:, 0]
    is_long = shapely.area(shapely.oriented_envelope(shapes)) < 0.6 * lengths_of(steps) ** 2
    return Doorways(np.concatenate([polygons, wide]), unit_vectors(steps) * is_long[:, None])


def _along_walls(points: Geometries, walls: Geometries) -> list[shapely.Geometry]:
    if not len(points):
        return []
    edges = edges_of(walls)
    steps = edges[:, 1] - edges[:, 0]
    long = lengths_of(steps) > 2 * WALL_THICKNESS
    tree = shapely.STRtree(shapely.linestrings(edges[long]))
    door, edge = tree.query_nearest(points, _REACH, all_matches=False)
    half = unit_vectors(steps[long])[edge] * DOOR_WIDTH / 2
    middle = shapely.get_coordinates(points)[door]
    return list(lines_between(middle - half, middle + half))


def opened(walls: shapely.Geometry, wall_lines: Geometries, doors: Doorways) -> shapely.Geometry:
    """Thin walls without their doors, which need only touch them.

    A door opens only the wall that it lies along, so the lines that run across it are spared.
    """
    if not len(doors.areas):
        return walls
    cleared = grown(doors.areas, WALL_THICKNESS)
    edges = segments_in(np.array(wall_lines, object))
    lines = shapely.linestrings(edges)
    door, edge = shapely.STRtree(lines).query(cleared, 'dwithin', WALL_THICKNESS)
    along = abs((unit_vectors(edges[edge, 1] - edges[edge, 0]) * doors.directions[door]).sum(1))
    is_own = along > math.cos(_MOST_SKEW)
    is_across = ~is_own & np.isin(door, door[is_own])
    side_walls = [
        grown(lines[side], _OVERSHOOT)
        .intersection(grown(cleared[beside], WALL_THICKNESS))
        .difference(union(cleared[door[is_own & (edge == side)]]))  # it may have a door itself
        for beside, side in zip(door[is_across], edge[is_across], strict=True)
    ]
    spared = union(polygons_in(np.array(side_walls, object)))
    return walls.difference(union(cleared).difference(spared) if spared.area else union(cleared))


def thresholds(doors: Geometries, ground: shapely.Geometry) -> list[shapely.Geometry]:
    """The floor of each doorway, between rooms that are drawn a wall's thickness apart."""
    sides = shapely.intersection(grown(doors, WALL_THICKNESS), ground) if len(doors) else []
    return [
        side.convex_hull for side in sides if shapely.get_num_geometries(side) > 1 and side.area
    ]


def centre_lines(doors: Geometries) -> Array:
    """The long axis, as (n, 2, 2), of the smallest rectangle round each door."""
    axes = []
    for box in shapely.oriented_envelope(doors):
        corners = shapely.get_coordinates(box)
        if len(corners) == 5:
            middles = (corners[:-1] + corners[1:]) / 2
            corners = max(middles[::2], middles[1::2], key=lambda ends: math.dist(*ends))
        axes.append(corners[[0, -1]] if len(corners) else np.zeros((2, 2)))
    return np.reshape(axes, (-1, 2, 2))


def lying_in(walls: shapely.Geometry, doors: Geometries) -> Array:
    """The centre lines of the doors that are drawn shut, as a line or a thin box over a wall."""
    axes = centre_lines(doors)
    widths = lengths_of(axes[:, 1] - axes[:, 0])
    is_thin = shapely.area(shapely.oriented_envelope(doors)) <= _DRAWN_REACH * widths
    axes = axes[is_thin & (_DRAWN_WIDTHS[0] <= widths) & (widths <= _DRAWN_WIDTHS[1])]
    return axes[_is_walled(walls, axes, WALL_THICKNESS)]


def cut_through(walls: shapely.Geometry, doors: Array) -> tuple[shapely.Geometry, int]:
    """Open the walls that run unbroken behind these (n, 2, 2) doors, and count such doors."""
    doors = doors[_is_walled(walls, doors, _DRAWN_REACH / 2)]
    if not len(doors):
        return walls, 0
    spare = WALL_THICKNESS * unit_vectors(doors[:, 1] - doors[:, 0])  # for the walls at its ends
    lines = lines_between(doors[:, 0] + spare, doors[:, 1] - spare)
    areas = shapely.buffer(lines, _DRAWN_REACH, cap_style='flat')
    return walls.difference(union(areas)), len(doors)


def _is_walled(walls: shapely.Geometry, doors: Array, reach: float) -> Array:
    """Whether there is wall all along each door, within that reach to either side."""
    steps = doors[:, 1] - doors[:, 0]
    aside = reach * turned_left(unit_vectors(steps))
    shapely.prepare(walls)
    spots = (doors[:, 0] + share * steps for share in (0.25, 0.5, 0.75))
    return np.all(
        [shapely.intersects(walls, lines_between(s - aside, s + aside)) for s in spots], 0
    )
