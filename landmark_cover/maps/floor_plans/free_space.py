"""Builds the free space of a vector map, in metres: its ground, less all that blocks."""

from __future__ import annotations

import numpy as np
import shapely

from landmark_cover.common import limits
from landmark_cover.errors import InputError
from landmark_cover.maps.crs import Coordinates, coordinates_of
from landmark_cover.maps.formats.features import NOTHING, Shapes, parts_of
from landmark_cover.settings import Settings

from . import walls
from .classify_features import BLOCKING, GROUND, LINE, POLYGON, Item, items_of, kinds, nested
from .role_keywords import Role

_NO_AREA = 'the map has no polygon with any area, and no lines that enclose one; give a Polygon'


def free_space(
    shapes: Shapes,
    settings: Settings,
    notes: list[str],
) -> tuple[shapely.Geometry, Coordinates]:
    """Free space in metres, and the coordinates that it came in. Guesses are added to `notes`."""
    items = items_of(shapes, settings, notes)
    if not shapely.convex_hull(shapely.GeometryCollection([i.geometry for i in items])).area:
        raise InputError(_NO_AREA)
    coordinates = _to_metres(items, shapes.crs, settings, notes)
    floors = [item for item in items if item.role in GROUND and item.dimension == POLYGON]
    blocks = [item for item in items if item.role in BLOCKING]
    if floors and not shapes.is_drawing:
        ground = walls.union([item.geometry for item in floors])
        if coordinates.projection and len(floors) > 1:
            ground = walls.without_hairlines(ground)
        _report_merged(floors, notes)
    else:
        ground = _implied_ground(items, blocks, notes)
    _report_blocks(blocks, settings, notes)
    # The door of a drawing is the sweep of its leaf, beside a gap that the wall has already.
    doors = [i.geometry for i in items if i.role is Role.DOOR and not shapes.is_drawing]
    rooms = [item.geometry for item in floors if item.role is Role.ROOM]
    return _less_walls(ground, blocks, rooms, doors, notes), coordinates


def check_extent(size: float) -> None:
    if not limits.MIN_EXTENT <= size <= limits.MAX_EXTENT:
        raise InputError(
            f'the map is {size:.3g} m across, outside the limits of {limits.MIN_EXTENT:g} to '
            f'{limits.MAX_EXTENT:g} m; check its units, and set coordinates to them'
        )


def _to_metres(items: list[Item], crs: str, settings: Settings, notes: list[str]) -> Coordinates:
    geometries = np.array([item.geometry for item in items], object)
    bounds = shapely.total_bounds(geometries)
    coordinates = coordinates_of(bounds, crs, settings.coordinates, notes)
    if coordinates == Coordinates():
        return coordinates
    geometries = shapely.transform(geometries, coordinates.to_metres)
    if not np.isfinite(shapely.get_coordinates(geometries)).all():
        raise InputError('part of the map is off the Earth; check its CRS, or set coordinates')
    geometries = shapely.make_valid(geometries, method='structure', keep_collapsed=False)
    for item, geometry in zip(items, geometries, strict=True):
        item.geometry = geometry
    return coordinates


def _implied_ground(items: list[Item], blocks: list[Item], notes: list[str]) -> shapely.Geometry:
    """The ground of a map that has no polygon for it: inside walls, or else round obstacles."""
    geometries = [item.geometry for item in items]
    is_outdoors = any(item.role is Role.BUILDING and item.dimension == POLYGON for item in items)
    if not is_outdoors and any(item.role in (Role.WALL, *GROUND) for item in items):
        if not (inside := walls.enclosed_by(geometries, notes)).is_empty:
            return inside
        if any(item.role is Role.WALL for item in items):
            notes.append('the walls enclose next to nothing, so the ground is their convex hull')
            return shapely.GeometryCollection(geometries).convex_hull
    if solid := [item.geometry for item in blocks if item.dimension == POLYGON]:
        return walls.streets_round(solid)
    raise InputError(_NO_AREA)


def _less_walls(
    ground: shapely.Geometry,
    blocks: list[Item],
    rooms: list[shapely.Geometry],
    doors: list[shapely.Geometry],
    notes: list[str],
) -> shapely.Geometry:
    def drawn(dimension: int, *roles: Role) -> list[shapely.Geometry]:
        return [i.geometry for i in blocks if i.dimension == dimension and i.role in roles]

    between_rooms = walls.room_walls(rooms, ground)
    thin = between_rooms.union(walls.thin_walls(drawn(LINE, Role.WALL)))
    thick = walls.union([*drawn(POLYGON, Role.WALL), walls.gaps_beside(rooms, ground)])
    doorways = walls.doorways(doors, [thin, thick, ground]) if doors else []
    if len(rooms) > 1 or not between_rooms.is_empty:
        opened = walls.near(doorways, walls.union(shapely.boundary(rooms)))
        notes.append(
            f'put walls round {len(rooms)} room(s), opened at {opened} door(s)'
            if opened
            else f'put walls round {len(rooms)} room(s), and the file gives no door or opening in '
            'them, so each is closed; add doors, or set polygons to free to join the rooms'
        )
    solid = [
        walls.opened(thin, doorways),
        thick.difference(walls.union(doorways)),
        walls.union(drawn(POLYGON, Role.OBSTACLE, Role.BUILDING)),
        walls.thin_walls(drawn(LINE, Role.OBSTACLE, Role.BUILDING)),
    ]
    ground = walls.union([ground, *walls.thresholds(doorways, ground)])
    blocked = walls.union([part for part in solid if not part.is_empty])
    free = ground if blocked is NOTHING else ground.difference(blocked)
    if not thick.is_empty:
        free = walls.without_cracks(free)
    return (
        walls.union([part for part in parts_of(free) if part.area])
        if isinstance(free, shapely.GeometryCollection)
        else free
    )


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
            notes.append(
                f'merged {len(plain)} touching polygon(s){kinds(plain)} into open floor; if '
                'there are walls between them, set polygons to rooms'
            )


def _report_blocks(blocks: list[Item], settings: Settings, notes: list[str]) -> None:
    if settings.obstacles:
        return
    if polygons := [item for item in blocks if item.dimension == POLYGON]:
        notes.append(
            f'took {len(polygons)} polygon(s) as obstacles{kinds(polygons)}; set obstacles to '
            'choose, or polygons to free if they are the space to cover'
        )
    if lines := [item for item in blocks if item.dimension == LINE]:
        notes.append(f'took {len(lines)} line(s) as walls{kinds(lines)}; set obstacles to choose')
