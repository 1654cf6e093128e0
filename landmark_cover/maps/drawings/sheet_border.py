"""Finds the border and title block of a drawing sheet, where no layer tells them from walls."""

import math

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.common.wording import square_metres
from landmark_cover.geometry.polygons import NOTHING, holes_in, polygons_in, union, without_holes
from landmark_cover.settings import Point

from .wall_gaps import DOOR_GAP

# In millimetres: A0 to A4, and ANSI A to E; the margins that a border leaves; and usual scales.
_ISO = np.array([(841, 1189), (594, 841), (420, 594), (297, 420), (210, 297)])
_ANSI = np.array([(8.5, 11), (11, 17), (17, 22), (22, 34), (34, 44)]) * 25.4
_MARGINS = np.array([(0, 0), (10, 10), (20, 20), (20, 30), (30, 20), (25.4, 25.4)])
_SCALES = np.array([20, 25, 48, 50, 96, 100, 200, 250, 500]) / 1000
_BORDER_SIZES = (np.vstack([_ISO, _ANSI])[:, None] - _MARGINS).reshape(-1, 1, 2) * _SCALES[:, None]
_SMALLEST_BUILDING, _LARGEST_BUILDING = 0.02, 0.8  # as shares of the sheet
_SUSPECT_BUILDING = 0.15
_LARGEST_TITLE_BLOCK = 0.3


def without_sheet_border(
    walls: shapely.Geometry, start: Point | None, notes: list[str]
) -> tuple[shapely.Geometry, shapely.Geometry]:
    """The walls and the border. A `start` on the paper says that it is a yard, with no border."""
    pieces = polygons_in(walls)
    pieces = pieces[np.argsort(-shapely.area(shapely.envelope(pieces)))]
    frames = 0
    while frames < len(pieces) - 1 and _surrounds(pieces[frames], pieces[frames + 1 :]):
        frames += 1
        if not _is_just_inside(pieces[frames], pieces[frames - 1]):  # a border may be double
            break
    if not frames:
        return walls, NOTHING
    frame, others = pieces[frames - 1], pieces[frames:]
    is_title = shapely.dwithin(others, _bottom_right(frame), _width(frame) / 20)
    title_cells = [*holes_in(frame), *without_holes(others[is_title])]
    if is_title.all():
        return walls, NOTHING
    building = shapely.multipolygons(others[~is_title])
    main = _main_group(others[~is_title])
    extent = main.convex_hull
    share = extent.area / frame.envelope.area
    if not _SMALLEST_BUILDING < share < _LARGEST_BUILDING or not _is_one_building(main):
        return walls, NOTHING
    if start is not None and not extent.intersects(shapely.Point(start)):
        return walls, NOTHING
    if _has_title_block(frame, np.array(title_cells), extent) or _is_paper_shaped(pieces[0]):
        x, y = shapely.point_on_surface(
            max(holes_in(frame), key=shapely.area).difference(extent)
        ).coords[0]
        notes.append(
            'took the outermost rectangle for the border of the sheet, and ignored it; if it is a '
            f'wall, set start to {x:.2f} {y:.2f}'
        )
        return building, union([*pieces[:frames], *others[is_title]])
    if share > _SUSPECT_BUILDING and start is None:
        notes.append(
            f'a rectangle stands all round {square_metres(extent.area)} of other walls, and is '
            'taken for a wall; if it is the border of the sheet, erase it'
        )
    return walls, NOTHING


def _main_group(pieces: Array) -> shapely.Geometry:
    """The largest piece and those near it, without a north arrow or a scale bar farther off."""
    group, grew = pieces[:1], True
    while grew:
        extent = shapely.multipolygons(group).envelope
        near = pieces[shapely.dwithin(extent, shapely.envelope(pieces), DOOR_GAP)]
        group, grew = near, len(near) > len(group)
    return shapely.multipolygons(group)


def _width(piece: shapely.Geometry) -> float:
    return float(piece.bounds[2] - piece.bounds[0])


def _bottom_right(piece: shapely.Geometry) -> shapely.Point:
    return shapely.Point(piece.bounds[2], piece.bounds[1])


def _surrounds(piece: shapely.Polygon, others: Array) -> bool:
    """Whether it is a closed upright rectangle with all the others inside it."""
    is_rectangle = shapely.Polygon(piece.exterior).area > 0.99 * piece.envelope.area
    return (
        is_rectangle
        and len(piece.interiors) > 0
        and bool(shapely.contains(piece.envelope, shapely.envelope(others)).all())
    )


def _is_just_inside(inner: shapely.Geometry, outer: shapely.Geometry) -> bool:
    return inner.envelope.area > 0.8 * outer.envelope.area


def _is_one_building(walls: shapely.Geometry) -> bool:
    """Whether walls run round most of their own extent, which columns and racks do not."""
    outline = walls.convex_hull.boundary
    near = outline.buffer(_width(walls) / 20).intersection(walls)
    return bool(near.length > 0.8 * outline.length) and walls.area < walls.convex_hull.area / 2


def _is_paper_shaped(piece: shapely.Geometry) -> bool:
    short, long = sorted(np.ptp(np.reshape(piece.bounds, (2, 2)), axis=0))
    is_usual_size = (abs(_BORDER_SIZES - (short, long)) < 0.03).all(2).any()
    return bool(is_usual_size or abs(long / short / math.sqrt(2) - 1) < 0.002)


def _has_title_block(frame: shapely.Polygon, cells: Array, building: shapely.Geometry) -> bool:
    """Closed boxes that reach the bottom right corner: several of them, or a long one."""
    cells = cells[~shapely.intersects(cells, building.centroid)]
    block = shapely.multipolygons(cells).envelope
    if not len(cells) or shapely.area(cells).sum() > _LARGEST_TITLE_BLOCK * frame.envelope.area:
        return False
    short, long = sorted(np.ptp(np.reshape(block.bounds, (2, 2)), axis=0))
    in_corner = block.dwithin(_bottom_right(frame), _width(frame) / 20)
    return in_corner and (len(cells) > 1 or long > 2.5 * short)
