"""Reads a bare image as a floor plan: its walls, the floor inside them, and the page outside."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from landmark_cover.common.arrays import Array
from landmark_cover.common.wording import square_metres
from landmark_cover.geometry.polygons import grown, polygons_in, repaired, segments_in, union
from landmark_cover.maps.formats.image import Picture
from landmark_cover.maps.grid import (
    FREE,
    OCCUPIED,
    UNKNOWN,
    Grid,
    cells_in,
    coarsened,
    free_cells,
    outline_of,
)
from landmark_cover.settings import Point, Settings

from . import ink as inks
from .closed_spaces import are_rooms, filled_in_warning
from .enclosure import enclosure_of
from .inked_swings import swing_ink
from .lettering import symbols_in, words_in
from .sheet_border import without_sheet_border
from .side_by_side import side_by_side_warning

_LEAST_ENCLOSED = 0.3  # the share of the walls' convex hull that a building fills
_MOST_OPEN = 0.45  # the share of a building's outline that may be gaps
_THICKEST_WALL, _FINEST_DETAIL = 1.0, 0.025  # metres
_MOST_PIECES = 20_000  # a picture with more pieces of wall is noise, or a photograph
_NO_BUILDING = (
    'the walls enclose no building, so the whole page is floor, with any margin; if that is '
    'wrong, draw the outer wall shut, or lower free_threshold for pale walls'
)


class PictureFloor(NamedTuple):
    grid: Grid  # floor is free, walls are occupied, and the page round the building is unknown
    ignored: Array | None  # the cells whose ink is no wall
    warnings: tuple[str, ...]


def read_floor(picture: Picture, resolution: float, settings: Settings) -> PictureFloor:
    if picture.is_saved_map or settings.grey_is_unknown:
        note = 'the image is read as a saved occupancy grid, in which grey 205 is unknown'
        return PictureFloor(picture.to_grid(resolution), None, (note,))
    Grid(picture.values, resolution)  # refuses a resolution that makes no sense
    notes: list[str] = []
    ink = _ink(picture.brightness, resolution, settings.free_threshold, notes)
    found = _reading(ink, resolution, settings.min_wall_thickness, settings)
    if _NO_BUILDING in found.warnings and settings.min_wall_thickness is None:
        # The bold ink may be only columns and furniture, in a building of thin lines.
        thin = _reading(ink, resolution, resolution, settings)
        found = found if _NO_BUILDING in thin.warnings else thin
    grid = Grid(found.grid.values, resolution, frame=picture.frame)
    return PictureFloor(grid, found.ignored, (*notes, *found.warnings))


def _reading(
    ink: Array, resolution: float, thickness: float | None, settings: Settings
) -> PictureFloor:
    notes: list[str] = []
    walls = _walls(ink, resolution, thickness, notes)
    walls = ~free_cells(Grid(walls.view(np.int8) * np.int8(OCCUPIED), resolution), settings)
    floor, border = _floor(walls, ink, resolution, settings.start, notes)
    walls &= ~border
    values = np.where(walls, np.int8(OCCUPIED), np.where(floor, np.int8(FREE), np.int8(UNKNOWN)))
    return PictureFloor(Grid(values, resolution), ink & ~walls, tuple(notes))


def _ink(brightness: Array, resolution: float, free_threshold: int, notes: list[str]) -> Array:
    if inks.is_light_on_dark(brightness, resolution):
        notes.append('the picture has light lines on a dark page, so it was inverted')
        brightness = 255 - brightness
    ink = inks.find_ink(brightness, resolution, free_threshold)
    tinted = np.count_nonzero(~ink & (brightness < 255 * (1 - (free_threshold + 1) / 100)))
    if tinted * resolution**2 > 1:
        notes.append(
            f'took {square_metres(tinted * resolution**2)} of grey or tinted area for paper; if '
            'it blocks, paint it black'
        )
    return ink


def _walls(ink: Array, resolution: float, thickness: float | None, notes: list[str]) -> Array:
    if thickness == 0 or not ink.any():
        return ink
    drawn = ink & ~words_in(ink, resolution)
    if thickness is None:
        thinnest = inks.thinnest_wall(drawn, resolution)
    else:
        thinnest = min(int(np.ceil(thickness / resolution - 1e-9)), max(ink.shape))
    walls = inks.wall_ink(drawn, resolution, thinnest)
    if (swings := swing_ink(walls, resolution)).any():
        walls = inks.wall_ink(walls & ~swings, resolution, 1)
    if dropped := np.count_nonzero(ink & ~walls) / np.count_nonzero(ink):
        strokes = f', and strokes under {thinnest * resolution:.2g} m wide'
        notes.append(
            f'ignored {max(dropped, 0.01):.0%} of the ink: lettering, door swings'
            f'{strokes if thinnest > 1 else ""}; if walls are among it, lower min_wall_thickness '
            '(0 keeps all ink)'
        )
    return walls


def _floor(
    walls: Array, ink: Array, resolution: float, start: Point | None, notes: list[str]
) -> tuple[Array, Array]:
    """The cells that are floor, and those that are the border of the sheet."""
    paper, no_cells = ~walls, np.zeros_like(walls)
    # Symbols block, but must not draw the outline out onto the page.
    walls = walls & ~symbols_in(ink, resolution)
    if not 0 < ndimage.label(walls, inks.EIGHT_WAY)[1] < _MOST_PIECES:
        return paper, no_cells
    page = shapely.box(0, 0, *np.multiply(walls.shape[::-1], resolution))
    outline, error = _smooth_outline(walls, resolution)
    outline, border = without_sheet_border(outline, start, notes)
    found = enclosure_of(outline, _cut_by_the_edge(outline, page))
    if found.inside.area < _LEAST_ENCLOSED * outline.convex_hull.area or (
        found.open_share > _MOST_OPEN
    ):
        notes.append(_NO_BUILDING)
        return paper, no_cells
    if start is not None and not found.inside.intersects(shapely.Point(start)):
        return paper, no_cells
    floor = paper & cells_in(grown(found.inside, -error), walls.shape, resolution)
    if (margin := np.count_nonzero(paper & ~floor) * resolution**2) > 0.01 * page.area:
        x, y = shapely.point_on_surface(page.difference(found.inside).difference(outline)).coords[0]
        notes.append(
            f'the margin round the building ({square_metres(margin)}) is not floor; if it is, '
            f'set start to {x:.2f} {y:.2f}'
        )
    notes += found.warnings()
    notes += side_by_side_warning(found.inside, _boxes_of(ink, walls) * resolution)
    border_cells = cells_in(grown(border, resolution), walls.shape, resolution)
    rooms = _without_hollows(floor, resolution, start)
    filled, kept = (np.count_nonzero(cells) * resolution**2 for cells in (floor & ~rooms, rooms))
    notes += filled_in_warning(filled, kept, 'erase them, or raise min_wall_thickness')
    return rooms, border_cells


def _boxes_of(ink: Array, walls: Array) -> Array:
    """The bounds, in cells, of each piece of wall with the doors and windows that join it."""
    labels, _ = ndimage.label(ink, inks.EIGHT_WAY)
    boxes = np.array([(x.start, y.start, x.stop, y.stop) for y, x in ndimage.find_objects(labels)])
    return boxes[np.unique(labels[walls & ink]) - 1]


def _smooth_outline(walls: Array, resolution: float) -> tuple[shapely.Geometry, float]:
    """The walls as polygons, and by how much these were thickened, if the pixels are very fine."""
    step = max(int(_FINEST_DETAIL / resolution), 1)
    size = step * resolution
    outline = outline_of(coarsened(walls, step), size)
    # Growing joins the pixels that touch at a corner, and simplifying smooths their steps.
    outline = union(polygons_in(grown(outline, size / 4))).simplify(0.9 * size)
    return repaired(outline), size if step > 1 else 0.0


def _cut_by_the_edge(walls: shapely.Geometry, page: shapely.Polygon) -> Array:
    """The stretches of the page's edge between walls that run off it, where rooms are cropped."""
    stretches = []
    for side in shapely.linestrings(segments_in(page.boundary)):
        crossings = shapely.get_parts(side.intersection(walls))
        ends = crossings[shapely.length(crossings) <= _THICKEST_WALL]
        stretches.append(shapely.multipoints(shapely.get_coordinates(ends)).convex_hull)
    return np.array([line for line in stretches if line.length], object)


def _without_hollows(floor: Array, resolution: float, start: Point | None) -> Array:
    """Without the closed spaces that are too small or narrow for rooms."""
    pieces = polygons_in(outline_of(floor, resolution))
    hollows = pieces[~are_rooms(pieces)]
    if start is not None:
        hollows = hollows[~shapely.intersects_xy(hollows, *start)]
    return floor & ~cells_in(hollows, floor.shape, resolution)
