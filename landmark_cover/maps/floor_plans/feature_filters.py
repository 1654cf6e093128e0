"""Picks features by their properties, for the `obstacles` and `only` settings."""

import fnmatch
import functools
import re
from collections.abc import Iterable, Sequence
from typing import Any

from landmark_cover.common.text_files import printable
from landmark_cover.errors import InputError
from landmark_cover.maps.formats.features import FILE_KEY, TABLE_KEY

Tags = dict[str, str]  # properties as lower-case text, without those that are empty

STOREY_KEYS = ('level', 'level_id', 'levelid', 'floor', 'floor_id', 'storey', 'story', 'ordinal')
_STOREY_WORD = re.compile(
    r'(^|[\W_])(level|lvl|floor|flr|storey|story|ordinal|[eé]tage|geschoss|piso|planta|niveau)'
    r'([\W_]?(id|no|nr|num|numb|number|name|index|code|level|ref))?$'
)
NO = ('no', 'false', '0')
_MOST_LISTED = 12


def is_storey_key(key: str) -> bool:
    """Such as `level` or `floor_number`, but not `floor_area` or `building:levels`."""
    return bool(_STOREY_WORD.search(key))


def tags_of(properties: dict[str, Any]) -> Tags:
    """Those of a nested object, such as OpenStreetMap's `tags`, count too."""
    tags: Tags = {}
    for key, value in properties.items():
        if not isinstance(value, dict) and (text := _text(value)) not in ('', 'null'):
            tags[_text(key)] = text
    for key, value in properties.items():
        if isinstance(value, dict):
            inner = tags_of(value)
            tags = {**inner, **{f'{_text(key)}.{k}': v for k, v in inner.items()}, **tags}
    return tags


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ';'.join(map(_text, value))
    return '' if value is None else _folded(str(value))


@functools.lru_cache(4096)
def _folded(text: str) -> str:
    return re.sub(r'^(-?\d+)\.0+$', r'\1', printable(text).casefold())


def values_of(tags: Tags, key: str) -> list[str]:
    """OpenStreetMap writes several as `0;1`, and a run of storeys as `0-2`."""
    text = tags.get(key, 'none')
    if key == 'level' and 'repeat_on' in tags:
        text = f'{tags.get(key, "")};{tags["repeat_on"]}'.strip(';')
    values = []
    for value in map(str.strip, text.split(';')):
        run = key in STOREY_KEYS and re.fullmatch(r'(-?\d{1,2})-(-?\d{1,2})', value)
        values += list(map(str, range(int(run[1]), int(run[2]) + 1))) if run else [value]
    return values or [text]


def listed(names: Iterable[str]) -> str:
    ordered = sorted(set(names), key=lambda name: (len(name) if name.isdigit() else 0, name))
    more = ', ...' if len(ordered) > _MOST_LISTED else ''
    return ', '.join(f'{name:.40}' for name in ordered[:_MOST_LISTED]) + more


def conditions_of(selection: str) -> list[tuple[str, list[str]]]:
    parts = (part.partition('=') for part in selection.split(';') if part.strip())
    return [
        (_text(key), [_text(value) for value in values.split(',')] if equals else [])
        for key, equals, values in parts
    ]


def meets(tags: Tags, key: str, wanted: list[str]) -> bool:
    if not wanted:  # bare names: layers, or properties of any value
        names = [name.strip() for name in key.split(',')]
        in_layer = any(meets(tags, source, names) for source in ('layer', TABLE_KEY, FILE_KEY))
        return in_layer or any(tags.get(n, 'no') not in NO for n in names)
    return any(
        value == pattern or (key in tags and fnmatch.fnmatchcase(value, pattern))
        for value in values_of(tags, key)
        for pattern in wanted
    )


def matches(name: str, selection: str, features: Sequence[Tags]) -> list[list[bool]]:
    """For each feature, which of a setting's conditions it meets. Some feature must meet each."""
    columns = []
    for key, wanted in conditions_of(selection):
        column = [meets(tags, key, wanted) for tags in features]
        if not any(column):
            raise InputError(f'{name} "{selection}" matches no feature; {_choices(key, features)}')
        columns.append(column)
    return [[column[row] for column in columns] for row in range(len(features))]


def _choices(key: str, features: Sequence[Tags]) -> str:
    if values := [value for tags in features if key in tags for value in values_of(tags, key)]:
        return f'{key} is one of: {listed(values)}'
    if not any(features):
        return 'the features have no properties, so leave it unset'
    layers = listed(tags['layer'] for tags in features if 'layer' in tags)
    keys = listed(key for tags in features for key in tags)
    return f'the keys are: {keys}' + (f'; the layers are: {layers}' if layers else '')


def kept_by(only: str, features: Sequence[Tags], notes: list[str]) -> list[bool]:
    """Which features meet `only`. A storey that the map does not name may be for a sensor list."""
    keys = {key for tags in features for key in tags}
    conditions = [part for part in only.split(';') if part.strip()]
    for condition, (key, wanted) in zip(conditions.copy(), conditions_of(only), strict=True):
        if wanted and is_storey_key(key) and not any(map(is_storey_key, keys)):
            notes.append(f'the map names no storeys, so {condition} picks only from sensor lists')
            conditions.remove(condition)
    only = ';'.join(conditions)
    kept = [all(met) for met in matches('only', only, features)]
    if not any(kept):
        raise InputError(f'only "{only}" matches no feature, as each condition must hold; drop one')
    for key, wanted in conditions_of(only):
        lacking = sum(key not in tags for tags in features)
        if wanted and lacking and 'none' not in wanted:
            notes.append(
                f'left out {lacking} feature(s) that have no {key}; to read them too, set only '
                f'to {key}={",".join(wanted)},none'
            )
    return kept
