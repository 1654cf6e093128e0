"""Tells rooms from the insides of walls and columns, which are drawn as outlines too. In metres."""

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.common.wording import square_metres
from landmark_cover.geometry.polygons import (
    grown,
    narrower_than,
    polygons_in,
    union_of_scattered,
    without_holes,
)

from .wall_gaps import Gaps, overlapping

_THICKEST_HOLLOW_END = 0.6
THICKEST_WALL = 0.7
_MUCH_FILLED = 0.4  # as a share of the floor; the insides of real walls come to less
CRACK = 0.05  # between lines that were meant to meet
_NARROWEST_ROOM, _SMALLEST_ROOM = 1.4, 2.0  # metres and square metres, if it has no door
_SMALLEST_FURNISHED_ROOM, _LEAST_CLEAR = 3.0, 0.5  # square metres, and a share of its hull
_THINNEST_DOUBLE_WALL, _THICKEST_PIER = 0.1, 3.0
_ALL_ROUND = np.linspace(0, 1, 50)
_TOUCHING = 1e-5


def solid_walls(walls: shapely.Geometry, line_width: float) -> shapely.Geometry:
    """The walls with their cracks closed, and filled in where they are drawn as two lines."""
    largest = 0.4 * walls.convex_hull.area  # of a hollow wall, or a narrow maze would be filled
    # Closed outlines that are narrow all over are the commonest, and need no overlay.
    pieces = polygons_in(walls)
    whole = without_holes(pieces)
    is_hollow = (shapely.area(whole) < largest) & narrower_than(
        whole, THICKEST_WALL + 2 * line_width
    )
    walls = union_of_scattered(np.where(is_hollow, whole, pieces))
    gaps = Gaps(walls)
    cracks = grown(overlapping(gaps.ahead(CRACK, 60)), line_width / 2)
    caps = overlapping(gaps.across_hollow_ends(_THICKEST_HOLLOW_END, line_width))
    caps = shapely.buffer(caps, line_width / 2, cap_style='flat')
    walls = union_of_scattered([walls, *cracks]) if len(cracks) else walls
    page = grown(walls.envelope, 10 * THICKEST_WALL)
    faces = polygons_in(page.difference(walls).difference(union_of_scattered(caps)))
    faces = faces[shapely.area(faces) < largest]
    hollows = faces[narrower_than(faces, THICKEST_WALL)]
    if not len(hollows):
        return walls
    closing = np.unique(shapely.STRtree(caps).query(hollows, 'dwithin', _TOUCHING)[1])
    return union_of_scattered([walls, *grown(hollows, line_width / 20), *caps[closing]])


def filled_in_warning(filled: float, floor: float, advice: str) -> list[str]:
    """`filled` is the area of the closed spaces that were taken for the insides of walls."""
    if filled <= _MUCH_FILLED * floor:
        return []
    return [
        f'lines cut {square_metres(filled)} into spaces too small for rooms, which were taken for '
        f'solid; if those lines are a grid, tiles or furniture, {advice}'
    ]


def are_rooms(pieces: Array) -> Array:
    """Which of these separate pieces of space are floor, and not the inside of a wall or column."""
    areas = shapely.area(pieces)
    is_large = areas >= areas.max(initial=0) / 4
    rooms = ~is_large & (areas >= _SMALLEST_ROOM)
    # Furniture leaves only narrow ways through a small room, but they fill much of its hull.
    hulls = shapely.convex_hull(pieces)
    is_compact = (areas > _SMALLEST_FURNISHED_ROOM) & (areas > _LEAST_CLEAR * shapely.area(hulls))
    shapes = np.where(is_compact, hulls, pieces)
    rooms[rooms] = ~narrower_than(shapes[rooms], _NARROWEST_ROOM)
    return rooms | is_large


def are_piers(pieces: Array, walls: shapely.Geometry, line_width: float) -> Array:
    """Which closed spaces are the insides of massive walls.

    Where walls are drawn with both their faces, a room has such walls round it, and a pier has
    only the one line.
    """
    areas = shapely.area(pieces)
    if 2 * walls.area < _THINNEST_DOUBLE_WALL * walls.length:
        return np.zeros(len(pieces), bool)
    piers = areas < areas.max(initial=0) / 4
    piers[piers] = narrower_than(pieces[piers], _THICKEST_PIER)
    shapely.prepare(walls)
    for index in np.flatnonzero(piers):
        rings = shapely.boundary([grown(pieces[index], n * line_width) for n in (0.5, 2.5)])
        spots = shapely.line_interpolate_point(rings[:, None], _ALL_ROUND, normalized=True)
        on_the_line, beyond_it = shapely.intersects(walls, spots).mean(1)
        piers[index] = on_the_line > 0.8 and beyond_it < 0.5
    return piers
