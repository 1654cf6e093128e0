"""Notices when a map holds several storeys, which must not be planned as one floor."""

import re
from collections.abc import Sequence

import numpy as np
import shapely

from landmark_cover.errors import InputError
from landmark_cover.geometry.polygons import union
from landmark_cover.maps.formats.features import TABLE_KEY

from .feature_filters import STOREY_KEYS, Tags, is_storey_key, listed, values_of
from .role_keywords import KIND_KEYS

_IN_A_NAME = re.compile(
    r'(?<![a-z])(?:(?:level|floor|storey|story|lvl|l)[ _-]?(\d{1,2})(?!\d)'
    r'|(ground|first|second|third|\d{1,2}(?=st|nd|rd|th|f))(?:(?:..)?[ _-]?floor|f\b))'
)
_MOST_STOREYS = 200
_MUCH_OVERLAP = 0.3  # of the smaller of two storeys


def add_storey_tags(features: Sequence[Tags]) -> None:
    """Give features the storey that they name only indirectly."""
    levels = {
        tags['level_id']: tags['ordinal']
        for tags in features
        if tags.get('feature_type') == 'level' and {'level_id', 'ordinal'} <= tags.keys()
    }
    for tags in features if levels else ():  # in IMDF, only a level has an ordinal
        if tags.get('level_id') in levels:
            tags.setdefault('ordinal', levels[tags['level_id']])
    for key in ('layer', TABLE_KEY):
        storeys = _storeys_in_names({tags[key] for tags in features if key in tags})
        for tags in features if storeys else ():
            if tags.get(key) in storeys:
                tags.setdefault('storey', storeys[tags[key]])


def _storeys_in_names(names: set[str]) -> dict[str, str]:
    """The storey of each layer, if some are named alike but for it: "L1 walls" and "L2 walls"."""
    found = {name: match for name in names if (match := _IN_A_NAME.search(name))}
    rests = [rest for name in found if re.search('[a-z]', rest := _IN_A_NAME.sub('', name))]
    is_repeated = len(set(rests)) < len(rests)
    return {name: match[1] or match[2] for name, match in found.items()} if is_repeated else {}


def storeys_of(features: Sequence[Tags]) -> dict[str, set[str]]:
    """For each property that names a storey, the values that it has."""
    keys = {key for tags in features for key in tags}
    return {
        key: {value for tags in features if key in tags for value in values_of(tags, key)}
        for key in sorted(filter(is_storey_key, keys), key=lambda key: (key != 'ordinal', key))
    }


def refuse_storeys(features: Sequence[Tags], geometries: Sequence[shapely.Geometry]) -> None:
    """Stairs may be on several storeys, so long as there is one that all features are on."""
    for key, names in storeys_of(features).items():
        storeys = [set(values_of(tags, key)) for tags in features if key in tags]
        is_flooring = key == 'floor' and not re.search(r'\d|ground|first', ' '.join(names))
        if set.intersection(*storeys):
            continue
        # In IMDF each building has its own level, and so its own level_id, for one ordinal.
        has_ordinal = key == 'level_id' and all('ordinal' in t for t in features if key in t)
        is_certain = key in STOREY_KEYS and not is_flooring and not has_ordinal
        if is_certain or _overlap(_grouped(key, features, geometries, hulls=True)):
            raise _refusal(key, names, features)


def check_overlap(features: Sequence[Tags], floors: Sequence[shapely.Geometry]) -> list[str]:
    """Look for storeys that no known property tells apart, among polygons of rooms and floor."""
    if len(floors) < 4 or shapely.area(floors).sum() < (1 + _MUCH_OVERLAP) * union(floors).area:
        return []
    for key in sorted(set.intersection(*(set(tags) for tags in features)) - set(KIND_KEYS)):
        names = {tags[key] for tags in features}
        if 2 * len(names) > len(features):
            continue
        groups = _grouped(key, features, floors, hulls=False)
        is_flat = shapely.area(floors).sum() < 1.05 * shapely.area(groups).sum()
        counts = [sum(tags[key] == name for tags in features) for name in names]
        if is_flat and min(counts) > 1 and _overlap(groups):
            raise _refusal(key, names, features)
    return [
        'many rooms overlap one another, as they would on different storeys; if they are, set '
        'only to the property that tells the storeys apart'
    ]


def _grouped(
    key: str, features: Sequence[Tags], geometries: Sequence[shapely.Geometry], hulls: bool
) -> list[shapely.Geometry]:
    """The area of each value of the key. With `hulls`, lines count as the area that they span."""
    groups: dict[str, list[shapely.Geometry]] = {}
    for tags, geometry in zip(features, geometries, strict=True):
        if key in tags:
            groups.setdefault(tags[key], []).append(geometry)
    if len(groups) > _MOST_STOREYS:
        return []
    return [
        union(group)
        if shapely.area(group).all() or not hulls
        else shapely.GeometryCollection(group).convex_hull
        for group in groups.values()
    ]


def _overlap(groups: list[shapely.Geometry]) -> bool:
    areas, (one, other) = np.array(groups, object), np.triu_indices(len(groups), 1)
    shared = shapely.area(shapely.intersection(areas[one], areas[other]))
    smaller = np.minimum(shapely.area(areas[one]), shapely.area(areas[other]))
    return bool((shared > _MUCH_OVERLAP * smaller).any())


def _refusal(key: str, names: set[str], features: Sequence[Tags]) -> InputError:
    lacking = any(key not in tags and 'feature_type' not in tags for tags in features)
    lowest = min(names, key=lambda name: (name not in ('0', 'ground'), name.startswith('-'), name))
    return InputError(
        f'the map has several storeys ({key} {listed(names)}); plan one at a time, by setting '
        f'only to {key}={lowest}{",none" if lacking else ""}'
    )
