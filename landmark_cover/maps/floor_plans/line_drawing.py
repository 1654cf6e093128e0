"""The floor of a map that draws only its walls, as CAD does. All lengths are in metres."""

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.common.wording import counted, square_metres
from landmark_cover.geometry.polygons import (
    NOTHING,
    grown,
    holes_in,
    polygons_in,
    segments_in,
    union,
    union_of_scattered,
    without_holes,
)
from landmark_cover.maps.drawings.closed_spaces import (
    are_piers,
    are_rooms,
    filled_in_warning,
    solid_walls,
)
from landmark_cover.maps.drawings.door_swings import doorways_of, find_swings
from landmark_cover.maps.drawings.enclosure import enclosure_of
from landmark_cover.maps.drawings.sheet_border import without_sheet_border
from landmark_cover.maps.drawings.side_by_side import side_by_side_warning
from landmark_cover.maps.reading import MapReading
from landmark_cover.settings import Point

from . import doors
from .classify_features import GROUND, LINE, POINT, POLYGON, Item, geometries_of, kinds
from .role_keywords import Role
from .walls import WALL_THICKNESS, ground_round, thin_walls, without_cracks

_LARGEST_FURNITURE = 30.0  # square metres; an outline that is larger may go round rooms
_AT_A_WALL = 0.1
_YARD = 5.0  # the width of the ground that is added all round a site
_MUCH_MORE = 1.1
_LEAST_BUILT_ON = 0.3
_CLEAR_OF_WALLS = 1.0  # a larger outline is solid too, if no wall reaches this far into it
_LONG_OBSTACLE = 6.0  # one that is longer may be part of the outer wall


def drawn_floor(
    items: list[Item], is_drawing: bool, start: Point | None, notes: list[str]
) -> MapReading:
    """Its `doors` are those that were recognised by their shape, and `ignored` is the border."""
    wall_lines = segments_in(geometries_of(items, LINE, Role.WALL))
    door_lines = segments_in(geometries_of(items, LINE, Role.DOOR))
    lines = np.concatenate([wall_lines, door_lines])
    is_door = np.arange(len(lines)) >= len(wall_lines)
    swings = find_swings(lines, is_door)
    if (swings.drawn & ~is_door).any():
        notes.append(f'recognised {counted(len(swings.hinges), "door")} by leaf and swing')
    wall_lines = _joined(lines[~is_door & ~swings.drawn])
    thin = union_of_scattered(grown(wall_lines, WALL_THICKNESS / 2))
    walls = union_of_scattered([thin, *geometries_of(items, POLYGON, Role.WALL)])
    border = NOTHING
    if any(item.is_guess for item in items):
        walls, border = without_sheet_border(walls, start, notes)
    drawn_area = walls.area
    if walls.area:
        walls = solid_walls(walls, WALL_THICKNESS)
    hollow_area = walls.area - drawn_area
    obstacles, stray_swings = _obstacles(items, walls)
    swung = doorways_of(swings, walls)
    barriers = shapely.linestrings(np.concatenate([swung, lines[is_door & ~swings.drawn]]))
    ground = _ground(items, walls, obstacles, barriers, notes)
    ground = _with_yard(ground, walls, obstacles, start, notes)

    symbols = shapely.linestrings(lines[swings.drawn])
    others = _doors_apart_from(symbols, items)
    if is_drawing:
        swung = np.concatenate([swung, doors.lying_in(walls, others)])
    elif len(others):
        doorways = doors.doorways(others, [walls])
        cleared = union(grown(doorways.areas, WALL_THICKNESS))
        walls = union([walls.difference(cleared), doors.opened(thin, wall_lines, doorways)])
    walls, count = doors.cut_through(walls, swung)
    if count:
        notes.append(f'opened the wall behind {counted(count, "door")}, where it had no gap')

    free = ground.difference(walls).difference(obstacles)
    if len(geometries_of(items, POLYGON, Role.WALL)):
        free = without_cracks(free)
    pieces = polygons_in(free)
    is_room = are_rooms(pieces)
    is_room[is_room] = ~are_piers(pieces[is_room], walls, WALL_THICKNESS)
    if start is not None:
        is_room |= shapely.intersects_xy(pieces, *start)
    areas = shapely.area(pieces)
    filled, advice = hollow_area + areas[~is_room].sum(), 'set obstacles to the layers that block'
    notes += filled_in_warning(filled, areas[is_room].sum(), advice)
    return MapReading(
        shapely.multipolygons(pieces[is_room]) if is_room.any() else NOTHING,
        walls=[walls, obstacles, *pieces[~is_room]],
        doors=[*symbols, *stray_swings],
        ignored=[border],
    )


def _joined(segments: Array) -> Array:
    """The segments as long lines, which are far quicker to thicken and unite."""
    return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(segments)))


def _obstacles(items: list[Item], walls: shapely.Geometry) -> tuple[shapely.Geometry, Array]:
    """Furniture and columns, filled in; and the door swings that were drawn among them."""
    lines = segments_in(geometries_of(items, LINE, Role.OBSTACLE, Role.BUILDING))
    swings = find_swings(lines, np.zeros(len(lines), bool), hinged_on=walls)
    solids = geometries_of(items, POLYGON, Role.OBSTACLE, Role.BUILDING)
    outlines = grown(_joined(lines[~swings.drawn]), WALL_THICKNESS / 2)
    pieces = polygons_in(union_of_scattered([*outlines, *solids]))
    whole = without_holes(pieces)
    is_solid = shapely.area(whole) < _LARGEST_FURNITURE
    holes = holes_in(pieces[~is_solid])
    is_void = shapely.area(holes) < max(walls.envelope.area / 4, _LARGEST_FURNITURE)
    shapely.prepare(walls)
    is_void[is_void] = ~shapely.intersects(walls, grown(holes[is_void], -_CLEAR_OF_WALLS))
    filled = union_of_scattered([*whole[is_solid], *pieces[~is_solid], *holes[is_void]])
    return filled, shapely.linestrings(lines[swings.drawn])


def _ground(
    items: list[Item],
    walls: shapely.Geometry,
    obstacles: shapely.Geometry,
    barriers: Array,
    notes: list[str],
) -> shapely.Geometry:
    """All that the outlines of the floor, if there are any, and the walls enclose."""
    if len(buildings := geometries_of(items, POLYGON, Role.BUILDING)):
        layers = kinds([item for item in items if item.role is Role.BUILDING])
        notes.append(
            f'took it for a site plan, as it has buildings{layers}, so the ground round them is '
            'floor; for a plan of the inside, set obstacles to the layers of the walls'
        )
        return ground_round(buildings, [walls, obstacles])
    edges = _joined(segments_in(geometries_of(items, LINE, *GROUND)))
    is_ring = shapely.is_closed(edges) & (shapely.get_num_coordinates(edges) > 3)
    rings = shapely.polygonize([union(edges[is_ring])])
    outlined = union([*polygons_in(rings), *geometries_of(items, POLYGON, *GROUND)])
    pieces = polygons_in(obstacles)
    long = pieces[2 * shapely.minimum_bounding_radius(pieces) > _LONG_OBSTACLE]
    shell = union_of_scattered([walls, *long, thin_walls(edges[~is_ring])])
    if not shell.area:
        return outlined if outlined.area else obstacles.convex_hull
    found = enclosure_of(shell, barriers)
    if outlined.area < found.inside.area / 2:
        boxes = shapely.bounds([*polygons_in(shell), *barriers])
        notes += [*found.warnings(), *side_by_side_warning(found.inside, boxes)]
    elif outlined.area > _MUCH_MORE * found.inside.area > 0:
        layers = kinds([item for item in items if item.role in GROUND])
        notes.append(
            f'the outline of the floor{layers} takes in '
            f'{square_metres(outlined.area - found.inside.area)} more than the walls enclose; if '
            'that is not floor, leave its layer out with the setting only'
        )
    if found.inside.area or outlined.area:
        return union([part for part in (found.inside, outlined) if part.area])
    notes.append('the walls enclose next to nothing, so the ground is their convex hull')
    return shapely.GeometryCollection([shell, obstacles]).convex_hull


def _with_yard(
    ground: shapely.Geometry,
    walls: shapely.Geometry,
    obstacles: shapely.Geometry,
    start: Point | None,
    notes: list[str],
) -> shapely.Geometry:
    """The ground, or all the site if `start` is outside the buildings."""
    site = shapely.GeometryCollection([ground, walls]).convex_hull
    if start is not None and not ground.dwithin(shapely.Point(start), _AT_A_WALL):
        notes.append('start is outside the walls, so the ground round them is floor too')
        return grown(site, _YARD)
    if start is None and ground.area < _LEAST_BUILT_ON * site.area:
        yard = site.difference(ground).difference(walls).difference(obstacles)
        x, y = shapely.maximum_inscribed_circle(yard, 1.0).coords[0]
        notes.append(
            f'the walls enclose only {ground.area / site.area:.0%} of the ground that they span; '
            f'to plan outdoors, as on a site plan, set start to {x:.2f} {y:.2f}'
        )
    return ground


def _doors_apart_from(symbols: Array, items: list[Item]) -> Array:
    """The features that are called doors, and are no part of a leaf and its swing."""
    named = np.concatenate([geometries_of(items, n, Role.DOOR) for n in (POINT, LINE, POLYGON)])
    return np.delete(named, shapely.STRtree(symbols).query(named, 'intersects')[0])
