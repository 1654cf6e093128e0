"""Builds the free space of a vector map, in metres: its ground, less all that blocks."""

from collections import Counter

import numpy as np
import shapely

from landmark_cover.common import limits
from landmark_cover.errors import InputError
from landmark_cover.geometry.polygons import NOTHING, polygons_in, segments_in, union
from landmark_cover.maps.crs import Coordinates, coordinates_of
from landmark_cover.maps.drawings.unit_check import checked_unit
from landmark_cover.maps.formats.features import Shapes
from landmark_cover.maps.reading import Layer, MapReading
from landmark_cover.maps.units import unit_of_scale
from landmark_cover.settings import Settings
from landmark_cover.settings.advice import Advice

from . import doors, walls
from .classify_features import (
    BLOCKING,
    GROUND,
    LINE,
    POLYGON,
    Item,
    geometries_of,
    items_of,
    kinds,
    select,
)
from .feature_heights import heights_of
from .polygon_roles import correct_polygon_roles, nested
from .role_keywords import Role, kind_of
from .storeys import check_overlap, refuse_storeys, storeys_of

_NO_AREA = 'the map has no polygon with any area, and no lines that enclose one; give a Polygon'
_ROLE_NAMES = {Role.PLAIN: 'floor', Role.OPEN: 'floor'}


def read_floor_plan(shapes: Shapes, settings: Settings, notes: list[str]) -> MapReading:
    """Each guess that is made on the way is added to `notes`."""
    items, ignored, all_storeys = items_of(shapes, settings, notes)
    if not shapely.convex_hull(
        shapely.geometrycollections([i.geometry for i in items] or [NOTHING])
    ).area:
        raise InputError(_NO_AREA)
    on_one_storey = [item for item in items if item.role not in (Role.BUILDING, Role.DOOR)]
    refuse_storeys([i.tags for i in on_one_storey], [i.geometry for i in on_one_storey])
    coordinates = _coordinates(items, shapes, settings, notes)
    _to_metres(items, ignored, coordinates)
    if settings.polygons == 'auto' and not settings.obstacles and not shapes.is_drawing:
        correct_polygon_roles(items, notes)
    if not settings.obstacles:
        _report_blocks(items, notes)
    door_shapes = [item.geometry for item in items if item.role is Role.DOOR]
    if (ground := _given_ground(items, shapes.is_drawing, coordinates, notes)) is None:
        from .line_drawing import drawn_floor  # late, as scipy is slow to import

        floor = drawn_floor(items, shapes.is_drawing, settings.start, notes)
    else:
        floor = _less_walls(ground, items, [] if shapes.is_drawing else door_shapes, notes)
    half_widths = (
        i.geometry.area / i.geometry.length for i in items if i.is_stroke and i.geometry.area
    )
    return MapReading(
        floor.free,
        coordinates,
        layers=_layers(items, ignored),
        storeys=all_storeys,
        storey=storeys_of([item.tags for item in on_one_storey]),
        walls=floor.walls,
        doors=[*door_shapes, *floor.doors],
        ignored=[*(item.geometry for item in ignored), *floor.ignored],
        wall_depth=walls.WALL_THICKNESS + max(half_widths, default=0),
        heights=heights_of(items),
    )


def _coordinates(
    items: list[Item], shapes: Shapes, settings: Settings, notes: list[str]
) -> Coordinates:
    unit = unit_of_scale(settings.scale) if settings.scale else settings.coordinates
    if settings.scale and settings.coordinates != 'auto':
        raise InputError('scale and coordinates both give the unit of the map; set only one')
    if unit == 'auto' and shapes.is_drawing:
        outlines = _segments(items, Role.WALL)
        outlines = outlines if len(outlines) > 3 else _segments(items, *Role)
        unit = checked_unit(shapes.crs, outlines, _segments(items, Role.DOOR), notes)
    bounds = shapely.total_bounds([item.geometry for item in items])
    return coordinates_of(bounds, shapes.crs, unit, notes)


def _segments(items: list[Item], *roles: Role) -> np.ndarray:
    rings = shapely.boundary(geometries_of(items, POLYGON, *roles))
    return segments_in(np.concatenate([geometries_of(items, LINE, *roles), rings]))


def _to_metres(items: list[Item], ignored: list[Item], coordinates: Coordinates) -> None:
    if coordinates == Coordinates():
        return
    geometries = np.array([item.geometry for item in (*items, *ignored)], object)
    geometries = shapely.transform(geometries, coordinates.to_metres)
    used = geometries[: len(items)]
    if not np.isfinite(shapely.get_coordinates(used)).all():
        raise InputError('part of the map is off the Earth; check its CRS, or set coordinates')
    used[:] = shapely.make_valid(used, method='structure', keep_collapsed=False)
    for item, geometry in zip((*items, *ignored), geometries, strict=True):
        item.geometry = geometry


def _given_ground(
    items: list[Item], is_drawing: bool, coordinates: Coordinates, notes: list[str]
) -> shapely.Geometry | None:
    """The floor polygons, or the space round obstacles. None if walls must show where it is."""
    size = np.ptp(shapely.total_bounds([item.geometry for item in items]).reshape(2, 2), axis=0)
    floors = select(items, POLYGON, *GROUND)
    if floors and not is_drawing:
        polygons = [item.geometry for item in floors]
        held = Counter(outer for outer, _ in nested(floors))
        rooms = [item for item in floors if held[item] < 2]  # an outline overlaps all that it holds
        notes += check_overlap([item.tags for item in rooms], [item.geometry for item in rooms])
        _report_merged(floors, notes)
        ground = union(polygons)
        has_hairlines = coordinates.projection and len(floors) > 1
        return walls.without_hairlines(ground) if has_hairlines else ground
    check_extent(size.max())
    is_outdoors = len(geometries_of(items, POLYGON, Role.BUILDING)) > 0 and not is_drawing
    if not is_outdoors and any(item.role in (Role.WALL, *GROUND) for item in items):
        return None
    if len(solids := geometries_of(items, POLYGON, *BLOCKING)):
        return walls.ground_round(solids)
    if is_drawing and any(item.role in BLOCKING for item in items):
        return None
    raise InputError(_NO_AREA)


def check_extent(size: float) -> None:
    if not limits.MIN_EXTENT <= size <= limits.MAX_EXTENT:
        raise InputError(
            f'the map is {size:.3g} m across, outside the limits of {limits.MIN_EXTENT:g} to '
            f'{limits.MAX_EXTENT:g} m; check its units, and set coordinates to them'
        )


def _less_walls(
    ground: shapely.Geometry,
    items: list[Item],
    door_shapes: list[shapely.Geometry],
    notes: list[str],
) -> MapReading:
    rooms = geometries_of(items, POLYGON, Role.ROOM)
    room_edges, wall_lines = walls.room_edges(rooms, ground), geometries_of(items, LINE, Role.WALL)
    thin = walls.thin_walls(room_edges).union(walls.thin_walls(wall_lines))
    thick = union([*geometries_of(items, POLYGON, Role.WALL), walls.gaps_beside(rooms, ground)])
    doorways = doors.doorways(door_shapes, [thin, thick, ground])
    if len(rooms) > 1 or room_edges:
        outlines = union(shapely.boundary(rooms))
        shapely.prepare(outlines)
        opened = shapely.dwithin(outlines, doorways.areas, walls.WALL_THICKNESS).sum()
        notes.append(
            f'put walls round {len(rooms)} room(s), opened at {opened} door(s)'
            if opened
            else f'put walls round {len(rooms)} room(s), and the file gives no door or opening in '
            'them, so each is closed; add doors, or set polygons to free to join the rooms'
        )
    solid = [
        doors.opened(thin, [*room_edges, *wall_lines], doorways),
        thick.difference(union(doorways.areas)),
        union(geometries_of(items, POLYGON, Role.OBSTACLE, Role.BUILDING)),
        walls.thin_walls(geometries_of(items, LINE, Role.OBSTACLE, Role.BUILDING)),
    ]
    ground = union([ground, *doors.thresholds(doorways.areas, ground)])
    blocked = union([part for part in solid if not part.is_empty])
    free = ground if blocked is NOTHING else ground.difference(blocked)
    if not thick.is_empty:
        free = walls.without_cracks(free)
    if isinstance(free, shapely.GeometryCollection):
        free = union(polygons_in(free))
    return MapReading(free, walls=[blocked])


def _layers(items: list[Item], ignored: list[Item]) -> tuple[Layer, ...]:
    counts = Counter(
        (kind_of(item.tags), _ROLE_NAMES.get(item.role, item.role.name.lower())) for item in items
    )
    counts.update((kind_of(i.tags), 'hidden' if i.is_hidden else 'ignored') for i in ignored)
    return tuple(Layer(name, role, count) for (name, role), count in counts.most_common())


def _report_merged(floors: list[Item], notes: list[str]) -> None:
    joining = [item for item in floors if item.role is not Role.ROOM]
    swallowed = dict.fromkeys(inner for _, inner in nested(joining))
    if swallowed:
        notes.append(
            f'merged {len(swallowed)} polygon(s) into the floor that they lie inside'
            f'{kinds(list(swallowed))}; if they block, name them in obstacles'
        )
    apart = [item for item in joining if item not in swallowed]
    if len(apart) > 1:
        geometries = [item.geometry for item in apart]
        one, other = shapely.STRtree(geometries).query(geometries, 'dwithin', walls.HAIRLINE)
        touching = (apart[index] for index in np.unique(one[one != other]))
        if plain := [item for item in touching if item.role is Role.PLAIN]:
            note = (
                f'merged {len(plain)} touching polygon(s){kinds(plain)} into open floor; if '
                'there are walls between them, set polygons to rooms'
            )
            notes.append(Advice(note, 'polygons', 'rooms'))


def _report_blocks(items: list[Item], notes: list[str]) -> None:
    if polygons := select(items, POLYGON, *BLOCKING):
        notes.append(
            f'took {len(polygons)} polygon(s) as obstacles{kinds(polygons)}; set obstacles to '
            'choose, or polygons to free if they are the space to cover'
        )
    if lines := select(items, LINE, *BLOCKING):
        notes.append(f'took {len(lines)} line(s) as walls{kinds(lines)}; set obstacles to choose')
