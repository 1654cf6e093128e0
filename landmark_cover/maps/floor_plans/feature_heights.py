"""Reads how high the features of a floor plan are, and which can be seen through."""

import math
import re

import numpy as np
import shapely

from landmark_cover.common.wording import counted, listed
from landmark_cover.geometry.polygons import grown, polygons_in, union
from landmark_cover.maps.reading import FeatureHeights

from .classify_features import BLOCKING, LINE, POLYGON, Item
from .feature_filters import NO, Tags
from .role_keywords import Role
from .walls import WALL_THICKNESS, thin_walls

_KEYS = ('height', 'building:height', 'barrier:height', 'est_height')
_NUMBER = r'(\d+(?:[.,]\d*)?|[.,]\d+)'
_UNITS = {
    r'(?:m|met(?:er|re)s?)?': 1.0,
    r'cm': 0.01,
    r'mm': 0.001,
    r"(?:ft|feet|foot|['\u2032\u2019])": 0.3048,
    r"(?:in|inch|inches|''|[\"\u2033\u201d])": 0.0254,
}
_YES = ('yes', 'true', '1')


def metres_in(text: str) -> float | None:
    """A length as OpenStreetMap writes it: 4, 4 m, 7'4". Of several, such as 1;2, the largest."""
    if len(parts := text.split(';')) > 1:
        lengths = [metres_in(part) for part in parts]
        return None if None in lengths else max(filter(None, lengths))
    units, text = list(_UNITS), text.strip()
    for unit, size in _UNITS.items():
        if found := re.fullmatch(rf'{_NUMBER} ?{unit}', text):
            return float(found[1].replace(',', '.')) * size or None
    if found := re.fullmatch(rf'(\d+) ?{units[3]}[ -]?{_NUMBER} ?{units[4]}?', text):
        return int(found[1]) * 0.3048 + float(found[2].replace(',', '.')) * 0.0254 or None
    return None


def heights_of(items: list[Item]) -> FeatureHeights | None:
    """None if no feature that blocks has a height, or can be seen through."""
    items = [item for item in items if item.role in (*BLOCKING, Role.ROOM)]
    unread: list[str] = []
    tops = np.array([_top(item.tags, item.role is Role.ROOM, unread) for item in items])
    if np.isinf(tops).all() and not unread:
        return None
    notes = [
        f'{counted(len(unread), "feature")} with a height or see_through that cannot be read '
        f'({listed(list(dict.fromkeys(unread)))}) will block sight; write heights above 0, such as '
        '0.8 or 80 cm, and see_through as true or false'
    ]
    return FeatureHeights(
        np.array([_footprint(item) for item in items], object),
        tops,
        np.array([item.role is Role.WALL for item in items]),
        np.array([item.role is Role.ROOM for item in items]),
        tuple(notes if unread else ()),
    )


def _top(tags: Tags, is_room: bool, unread: list[str]) -> float:
    """The height up to which it blocks sight. The height of a room is that of its ceiling."""
    see_through = tags.get('see_through', NO[0])
    if see_through in _YES:
        return 0.0
    if see_through not in NO:
        unread.append(f'{see_through:.20}')
    text = next((tags[key] for key in _KEYS if key in tags), None)
    if text is None or is_room:
        return math.inf
    if (top := metres_in(text)) is None:
        unread.append(f'{text:.20}')
    return top or math.inf


def _footprint(item: Item) -> shapely.Geometry:
    """What it takes from the floor. A line round an obstacle takes all that is inside."""
    if item.role is Role.ROOM and item.dimension == POLYGON:
        return grown(item.geometry.boundary, WALL_THICKNESS / 2)
    if item.dimension != LINE:
        return item.geometry
    inside = () if item.role is Role.WALL else polygons_in(shapely.polygonize([item.geometry]))
    return union([thin_walls([item.geometry]), *inside])
