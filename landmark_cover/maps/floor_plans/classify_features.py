"""Decides what each feature of a vector map is: by the settings first, and then by its words."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from landmark_cover.maps.formats.features import NOTHING, Shapes
from landmark_cover.settings import Settings

from .feature_filters import Tags, kept_by, matches, refuse_storeys, tags_of
from .role_keywords import Role, kind_of, role_of

BLOCKING = (Role.WALL, Role.OBSTACLE, Role.BUILDING)
GROUND = (Role.PLAIN, Role.OPEN, Role.ROOM)
POINT, LINE, POLYGON = range(3)
_MOST_KINDS = 10


@dataclass(eq=False)
class Item:
    """The polygons of a feature, or its lines, or its points."""

    geometry: shapely.Geometry
    dimension: int
    tags: Tags
    role: Role


def kinds(items: Sequence[Item]) -> str:
    """The commonest kinds among them, in brackets and as a setting would select them."""
    counts = Counter(filter(None, (kind_of(item.tags) for item in items)))
    names = [f'{name:.50}' for name, _ in counts.most_common(_MOST_KINDS)]
    return f' ({"; ".join(names)}{"; ..." if len(counts) > _MOST_KINDS else ""})' if names else ''


def items_of(shapes: Shapes, settings: Settings, notes: list[str]) -> list[Item]:
    """The items that shape the free space. Those that are dropped are reported."""
    features = [(feature, tags_of(feature.properties)) for feature in shapes.features]
    if settings.only and features:
        kept = kept_by(settings.only, [tags for _, tags in features], notes)
        features = [feature for feature, keep in zip(features, kept, strict=True) if keep]
    items = []
    for feature, tags in features:
        role = role_of(tags, shapes.is_drawing)
        polygons = feature.geometry if feature.geometry.area else NOTHING
        parts = {POLYGON: polygons, LINE: feature.lines, POINT: feature.points}
        drawn = [Item(part, n, tags, role) for n, part in parts.items() if not part.is_empty]
        if polygons is not NOTHING and tags.get('barrier') == 'fence':  # OpenStreetMap's yard
            drawn = [
                Item(polygons, POLYGON, tags, Role.OPEN),
                Item(polygons.boundary, LINE, tags, role),
            ]
        items += drawn or [Item(NOTHING, POINT, tags, Role.PLAIN)]
    line_drawing = shapes.is_drawing or all(item.dimension != POLYGON for item in items)
    _apply_polygons(items, settings.polygons)
    if settings.obstacles and items:
        _apply_obstacles(items, settings.obstacles)
    elif line_drawing:
        _find_wall_lines(items)
    used = [item for item in items if _is_used(item, line_drawing)]
    refuse_storeys([item.tags for item in used if item.role not in (Role.BUILDING, Role.DOOR)])
    if settings.polygons == 'auto' and not settings.obstacles:
        _find_outlines(used)
        _find_inner_obstacles(used, notes)
        _find_other_rooms(used)
    _report_dropped([item for item in items if not _is_used(item, line_drawing)], notes)
    return used


def _apply_polygons(items: list[Item], polygons: str) -> None:
    for item in items:
        if item.dimension != POLYGON:
            continue
        if polygons in ('free', 'obstacles'):
            item.role = Role.OPEN if polygons == 'free' else Role.OBSTACLE
        elif polygons == 'rooms' and item.role is Role.PLAIN:
            item.role = Role.ROOM


def _apply_obstacles(items: list[Item], obstacles: str) -> None:
    """What is named blocks, and nothing else does."""
    found = matches('obstacles', obstacles, [item.tags for item in items])
    for item, met in zip(items, found, strict=True):
        if any(met) and item.role not in BLOCKING:
            item.role = Role.WALL if item.dimension == LINE else Role.OBSTACLE
        elif not any(met) and item.role in BLOCKING:
            item.role = Role.REMARK


def _find_wall_lines(items: list[Item]) -> None:
    """Where no line is called a wall, all that are not called something else are walls."""
    if not any(item.role is Role.WALL for item in items):
        for item in items:
            if item.role is Role.PLAIN:
                item.role = Role.WALL


def _is_used(item: Item, line_drawing: bool) -> bool:
    if item.dimension == POINT:
        return item.role is Role.DOOR and not line_drawing
    if item.role in (*BLOCKING, Role.DOOR):
        return True
    if line_drawing:  # an outline bounds the ground, but hatching is none
        return item.role is Role.OPEN or (item.role is Role.ROOM and item.dimension == POLYGON)
    return item.role in GROUND and item.dimension == POLYGON


def _polygons(items: list[Item], *roles: Role) -> list[Item]:
    return [item for item in items if item.dimension == POLYGON and item.role in roles]


def _find_outlines(items: list[Item]) -> None:
    """A building with rooms or walls drawn in it is a floor plan, and no obstacle."""
    buildings = _polygons(items, Role.BUILDING)
    if len(items) == 1 and buildings and 'building' not in items[0].tags:  # as in building.shp
        items[0].role = Role.OPEN
    indoors = [
        item.geometry.representative_point()
        for item in items
        if item.role in (Role.ROOM, Role.WALL, Role.OBSTACLE, Role.OPEN)
    ]
    if len(buildings) == 1 and indoors and _holds_all(buildings[0], indoors, items):
        buildings[0].role = Role.OPEN
    elif buildings and (rooms := [i.geometry for i in _polygons(items, Role.ROOM)]):
        tree = shapely.STRtree([building.geometry for building in buildings])
        for index in tree.query(shapely.point_on_surface(rooms), 'within')[1]:
            buildings[index].role = Role.OPEN


def _holds_all(building: Item, points: list[shapely.Point], items: list[Item]) -> bool:
    is_largest = building.geometry.area >= max(item.geometry.area for item in items)
    return is_largest and bool(shapely.intersects(building.geometry, points).all())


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
    for outer, inner in nested(_polygons(items, *GROUND)):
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
    floors = _polygons(items, *GROUND)
    keys = {
        kind_of(item.tags).partition('=')[0]
        for item in floors
        if item.role is Role.ROOM or re.search('corridor|walkway|hallway', kind_of(item.tags))
    } - {'', 'layer'}
    outlines = {outer for outer, _ in nested(floors)} if keys else set()
    for item in _polygons(items, Role.PLAIN):
        if keys & item.tags.keys() and item not in outlines:
            item.role = Role.ROOM


def _report_dropped(items: list[Item], notes: list[str]) -> None:
    for dimension, name in ((POLYGON, 'polygon'), (LINE, 'line')):
        if dropped := [item for item in items if item.dimension == dimension]:
            notes.append(
                f'ignored {len(dropped)} {name}(s){kinds(dropped)}; if they block, name them in '
                'obstacles'
            )
    if points := sum(item.dimension == POINT for item in items):
        notes.append(f'ignored {points} feature(s) without area or length, such as points')
