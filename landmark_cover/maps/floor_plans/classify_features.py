"""Decides what each feature of a vector map is: by the settings first, and then by its words."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.polygons import NOTHING
from landmark_cover.maps.formats.features import Feature, Shapes
from landmark_cover.settings import Settings

from .feature_filters import Tags, conditions_of, kept_by, matches, tags_of
from .role_keywords import Role, is_floor_layer, is_window, kind_of, role_of
from .storeys import add_storey_tags, storeys_of

BLOCKING = (Role.WALL, Role.OBSTACLE, Role.BUILDING)
GROUND = (Role.PLAIN, Role.OPEN, Role.ROOM)
POINT, LINE, POLYGON = range(3)
_MOST_KINDS = 10
_DASHED = re.compile('dash|hidden|center|phantom|dot|divide|iso')  # the usual line types of CAD
_WIDEST_SOLID = 0.2  # as a share of the drawing's width; a wider hatch shows the flooring


@dataclass(eq=False)
class Item:
    """The polygons of a feature, or its lines, or its points."""

    geometry: shapely.Geometry
    dimension: int
    tags: Tags
    role: Role
    is_hidden: bool = False  # CAD does not show it
    is_guess: bool = False  # it is a wall only because nothing is called one
    is_stroke: bool = False  # it is the area that a line with a width covers


class Items(NamedTuple):
    used: list[Item]
    ignored: list[Item]
    storeys: dict[str, set[str]]  # all that the file has, by the property that names them


def select(items: Sequence[Item], dimension: int, *roles: Role) -> list[Item]:
    return [item for item in items if item.dimension == dimension and item.role in roles]


def geometries_of(items: Sequence[Item], dimension: int, *roles: Role) -> Array:
    return np.array([item.geometry for item in select(items, dimension, *roles)], object)


def kinds(items: Sequence[Item]) -> str:
    """The commonest kinds among them, in brackets and as a setting would select them."""
    counts = Counter(filter(None, (kind_of(item.tags) for item in items)))
    names = [f'{name:.50}' for name, _ in counts.most_common(_MOST_KINDS)]
    return f' ({"; ".join(names)}{"; ..." if len(counts) > _MOST_KINDS else ""})' if names else ''


def items_of(shapes: Shapes, settings: Settings, notes: list[str]) -> Items:
    """The items that shape the free space, and those that do not, which are reported."""
    tags = [tags_of(feature.properties) for feature in shapes.features]
    add_storey_tags(tags)
    kept = kept_by(settings.only, tags, notes) if settings.only and tags else [True] * len(tags)
    is_alone = len(tags) == 1 and shapely.get_num_geometries(shapes.features[0].geometry) <= 1
    items, roles = [], dict[object, Role]()
    for feature, own in itertools.compress(zip(shapes.features, tags, strict=True), kept):
        # In a drawing only these decide, and thousands of entities share them.
        key = (own.get('layer'), own.get('block')) if shapes.is_drawing else id(own)
        if key not in roles:
            roles[key] = role_of(own, shapes.is_drawing, is_alone)
        items += _parts_of(feature, own, roles[key])
    hidden = _mark_hidden(items, settings, notes) if shapes.is_drawing else []
    items = [item for item in items if not item.is_hidden]
    line_drawing = shapes.is_drawing or all(item.dimension != POLYGON for item in items)
    _ignore_imdf_overlays(items)
    _apply_polygons(items, settings.polygons)
    if settings.obstacles and items:
        _apply_obstacles(items, settings.obstacles)
    elif line_drawing:
        _find_wall_lines(items)
    if shapes.is_drawing:
        _find_floor_outlines(items)
    ignored = [item for item in items if not _is_used(item, shapes.is_drawing, line_drawing)]
    _report_dropped(ignored, notes)
    used = [item for item in items if _is_used(item, shapes.is_drawing, line_drawing)]
    return Items(used, ignored + hidden, storeys_of(tags))


def _parts_of(feature: Feature, tags: Tags, role: Role) -> list[Item]:
    polygons = feature.geometry
    has_area = polygons is not NOTHING and polygons.area > 0
    if has_area and tags.get('barrier') == 'fence':  # OpenStreetMap's fenced yard
        return [Item(polygons, POLYGON, tags, Role.OPEN), Item(polygons.boundary, LINE, tags, role)]
    items = [Item(polygons, POLYGON, tags, role)] if has_area else []
    if feature.lines is not NOTHING and not feature.lines.is_empty:
        for item in items:
            item.is_stroke = True
        items.append(Item(feature.lines, LINE, tags, role))
    if feature.points is not NOTHING and not feature.points.is_empty:
        is_opening = role is Role.PLAIN and tags.get('door') == 'no'  # OpenStreetMap's doorless one
        items.append(Item(feature.points, POINT, tags, Role.DOOR if is_opening else role))
    return items or [Item(NOTHING, POINT, tags, Role.PLAIN)]


def _mark_hidden(items: list[Item], settings: Settings, notes: list[str]) -> list[Item]:
    """What CAD does not show is not read, unless a setting names its layer in full."""
    conditions = conditions_of(f'{settings.only or ""};{settings.obstacles or ""}')
    named = {name.strip() for key, values in conditions for name in values or key.split(',')}
    hidden = [i for i in items if 'hidden' in i.tags and i.tags.get('layer') not in named]
    for item in hidden:
        item.is_hidden = True
    if hidden:
        notes.append(
            f'ignored {len(hidden)} feature(s) that are frozen or switched off{kinds(hidden)}; if '
            'they block, name their layers in full in obstacles'
        )
    return hidden


def _ignore_imdf_overlays(items: list[Item]) -> None:
    """In IMDF the units are the floor. A venue's outline, or a section, is only drawn over them."""
    if any(item.tags.get('feature_type') == 'unit' for item in items):
        for item in items:
            if item.tags.get('feature_type') in ('venue', 'footprint', 'section', 'geofence'):
                item.role = Role.IGNORED


def _apply_polygons(items: list[Item], polygons: str) -> None:
    for item in select(items, POLYGON, *Role):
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
            item.role = Role.IGNORED


def _find_wall_lines(items: list[Item]) -> None:
    """Where nothing is called a wall, all solid lines that are not called something else are."""
    if not items or any(item.role is Role.WALL and not is_window(item.tags) for item in items):
        return
    extent = shapely.box(*shapely.total_bounds([item.geometry for item in items]))
    for item in items:
        is_hatch = item.dimension == POLYGON and not item.is_stroke
        is_flooring = is_hatch and _thickness(item.geometry) > _WIDEST_SOLID * extent.area**0.5
        is_dashed = _DASHED.search(item.tags.get('linetype', ''))
        if item.role is Role.PLAIN and not is_flooring and not is_dashed:
            item.role, item.is_guess = Role.WALL, True


def _thickness(polygon: shapely.Geometry) -> float:
    return 2 * polygon.area / polygon.length


def _find_floor_outlines(items: list[Item]) -> None:
    for item in select(items, LINE, Role.PLAIN):
        if is_floor_layer(item.tags) and item.geometry.is_closed:
            item.role = Role.OPEN


def _is_used(item: Item, is_drawing: bool, line_drawing: bool) -> bool:
    if item.dimension == POINT:
        return item.role is Role.DOOR and not is_drawing
    if item.role in (*BLOCKING, Role.DOOR):
        return True
    if line_drawing:  # an outline bounds the ground, but other hatching does not
        return item.role is Role.OPEN or (item.role is Role.ROOM and item.dimension == POLYGON)
    return item.role in GROUND and item.dimension == POLYGON


def _report_dropped(items: list[Item], notes: list[str]) -> None:
    for dimension, name in ((POLYGON, 'polygon'), (LINE, 'line')):
        if dropped := [item for item in items if item.dimension == dimension]:
            notes.append(
                f'ignored {len(dropped)} {name}(s){kinds(dropped)}; if they block, name them in '
                'obstacles'
            )
    if points := sum(item.dimension == POINT for item in items):
        notes.append(f'ignored {points} feature(s) without area or length, such as points')
