"""Corrects the roles that words gave to polygons, by their size and by what they lie inside."""

import re

import numpy as np
import shapely

from landmark_cover.geometry.polygons import narrower_than

from .classify_features import GROUND, POLYGON, Item, kinds, select
from .role_keywords import Role, has_unknown_noun, kind_of

_DEEPEST_DOOR, _LARGEST_DOOR = 1.5, 6.0  # metres and square metres
_THICKEST_WALL = 3.0


def correct_polygon_roles(items: list[Item], notes: list[str]) -> None:
    """The items are in metres."""
    _check_sizes(items, notes)
    _find_outlines(items)
    _find_inner_obstacles(items, notes)
    _find_other_rooms(items)


def _check_sizes(items: list[Item], notes: list[str]) -> None:
    """A door that is as large as a room is a room, and a wall that holds all the rest is floor."""
    rooms = [
        item
        for item in select(items, POLYGON, Role.DOOR)
        if item.geometry.area > _LARGEST_DOOR and _is_wider(item, _DEEPEST_DOOR)
    ]
    for item in rooms:
        item.role = Role.OPEN
    for item in (
        select(items, POLYGON, Role.WALL, Role.OBSTACLE) if select(items, POLYGON, *GROUND) else ()
    ):
        if has_unknown_noun(item.tags) and _is_wider(item, _THICKEST_WALL):
            item.role = Role.PLAIN  # so it blocks if it stands on the floor, and is floor if not
    largest = max(items, key=lambda item: item.geometry.area)
    others = [item.geometry.representative_point() for item in items if item is not largest]
    if (
        largest in select(items, POLYGON, Role.WALL, Role.OBSTACLE)
        and (others or largest.role is Role.WALL)
        and _holds_all(largest, others, items)
        and _is_wider(largest, _THICKEST_WALL)
    ):
        largest.role = Role.OPEN
        rooms.append(largest)
    if rooms:
        notes.append(
            f'took {len(rooms)} polygon(s){kinds(rooms)} for floor, as they are too large for '
            'what they are called; if they block, name them in obstacles'
        )


def _is_wider(item: Item, width: float) -> bool:
    return not narrower_than(np.array([item.geometry]), width)[0]


def _find_outlines(items: list[Item]) -> None:
    """A building with rooms or walls drawn in it is a floor plan, and no obstacle."""
    buildings = select(items, POLYGON, Role.BUILDING)
    if len(items) == 1 and buildings and 'building' not in items[0].tags:  # as in building.shp
        items[0].role = Role.OPEN
    indoors = [
        item.geometry.representative_point()
        for item in items
        if item.role in (Role.ROOM, Role.WALL, Role.OBSTACLE, Role.OPEN)
    ]
    if len(buildings) == 1 and indoors and _holds_all(buildings[0], indoors, items):
        buildings[0].role = Role.OPEN
    elif buildings and (rooms := [i.geometry for i in select(items, POLYGON, Role.ROOM)]):
        tree = shapely.STRtree([building.geometry for building in buildings])
        for index in tree.query(shapely.point_on_surface(rooms), 'within')[1]:
            buildings[index].role = Role.OPEN


def _holds_all(building: Item, points: list[shapely.Point], items: list[Item]) -> bool:
    is_largest = building.geometry.area >= max(item.geometry.area for item in items)
    return is_largest and bool(
        shapely.intersects(building.geometry, np.array(points, object)).all()
    )


def nested(items: list[Item]) -> list[tuple[Item, Item]]:
    """Each (outer, inner) pair of polygons. Of two that are the same, the later is the inner."""
    if len(items) < 2:
        return []
    geometries = np.array([item.geometry for item in items], object)
    areas = shapely.area(geometries)
    outer, inner = shapely.STRtree(geometries).query(geometries)
    smaller = (areas[inner] < areas[outer]) | ((areas[inner] == areas[outer]) & (inner > outer))
    outer, inner = outer[smaller], inner[smaller]
    # Nearly all of it is enough: a wall is often drawn a little over the outline.
    inside = shapely.intersects(geometries[outer], shapely.point_on_surface(geometries)[inner])
    outer, inner = outer[inside], inner[inside]
    shared = shapely.area(shapely.intersection(geometries[outer], geometries[inner]))
    pairs = np.stack([outer, inner], 1)[shared >= 0.9 * areas[inner]]
    return [(items[a], items[b]) for a, b in pairs]


def _find_inner_obstacles(items: list[Item], notes: list[str]) -> None:
    """A polygon inside another adds no space, so it blocks, unless such polygons divide it up."""
    inside: dict[Item, list[Item]] = {}
    for outer, inner in nested(select(items, POLYGON, *GROUND)):
        alike = bool(inner.tags) and kind_of(inner.tags) == kind_of(outer.tags)
        surveyed_apart = inner.tags.get('layer') != outer.tags.get('layer')
        if (
            inner.role is Role.PLAIN
            and not alike
            and (outer.role is not Role.PLAIN or not surveyed_apart)
        ):
            inside.setdefault(outer, []).append(inner)
    found, divisions = dict[Item, None](), set[Item]()
    for outer, inners in inside.items():
        if sum(inner.geometry.area for inner in inners) < outer.geometry.area / 2:
            found.update(dict.fromkeys(inners))
        else:
            divisions.update(inners)
    blocking = [item for item in found if item not in divisions]
    for item in blocking:
        item.role = Role.OBSTACLE
    if blocking:
        notes.append(
            f'{len(blocking)} polygon(s) lie inside another{kinds(blocking)}, and block rather '
            'than being merged with it; if they are floor, set obstacles to what does block'
        )


def _find_other_rooms(items: list[Item]) -> None:
    """Beside category=office or category=corridor, category=library is a room too."""
    floors = select(items, POLYGON, *GROUND)
    keys = {
        kind_of(item.tags).partition('=')[0]
        for item in floors
        if item.role is Role.ROOM or re.search('corridor|walkway|hallway', kind_of(item.tags))
    } - {'', 'layer'}
    outlines = {outer for outer, _ in nested(floors)} if keys else set()
    for item in select(items, POLYGON, Role.PLAIN):
        if keys & item.tags.keys() and item not in outlines:
            item.role = Role.ROOM
