"""Converts records to and from plain JSON values, by their type annotations.

A record is a named tuple or a dataclass. So a field that is added to one needs no code here.
"""

import dataclasses
import functools
import math
import typing
from collections.abc import Mapping
from typing import Any


def as_plain(value: Any) -> Any:
    """Records become mappings, and an unlimited number the string "inf"."""
    if _is_record(kind := value.__class__):
        value = {name: getattr(value, name) for name in fields_of(kind)}
    if isinstance(value, dict):
        return {name: as_plain(one) for name, one in value.items()}
    if isinstance(value, tuple | list):
        return [as_plain(one) for one in value]
    return 'inf' if value == math.inf else value


def from_plain(hint: Any, value: Any, name: str) -> Any:
    """The reverse. Raises ValueError, with the `name`, if the value does not fit the `hint`."""
    if value is None and _without_none(hint) != hint:
        return None
    hint, is_list = _without_none(hint), isinstance(value, list)
    if hint is Any:
        if is_list:
            return tuple(from_plain(Any, one, name) for one in value)
        return math.inf if value == 'inf' else value
    if _is_record(hint) and isinstance(value, dict):
        known = fields_of(hint).items()
        return hint(**{key: from_plain(of, value[key], key) for key, of in known if key in value})
    if typing.get_origin(hint) is dict and isinstance(value, dict):
        return {key: from_plain(Any, one, key) for key, one in value.items()}
    if is_list and len(hints := _of_items(hint, len(value))) == len(value) and _is_tuple(hint):
        return tuple(map(from_plain, hints, value, [name] * len(value)))
    is_number = isinstance(value, int | float) and not math.isnan(value)
    if hint is float and (is_number or value == 'inf'):
        return float(value)
    if hint in (int, bool, str) and not is_list and hint(value) == value:
        return hint(value)
    raise ValueError(f'{name} is {value!r:.40}')


def replaced(hint: Any, value: Any, changes: Mapping[Any, Any]) -> Any:
    """The value, in which each part with one of these annotations is changed by its function."""
    if value is None or (hint := _without_none(hint)) in changes:
        return value and changes[hint](value)
    if _is_record(hint):
        parts = fields_of(hint).items()
        return hint(**{key: replaced(of, getattr(value, key), changes) for key, of in parts})
    if _is_tuple(hint):
        return tuple(map(replaced, _of_items(hint, len(value)), value, [changes] * len(value)))
    return value


@functools.cache
def fields_of(record: type) -> dict[str, Any]:
    """The annotation of each field. That of a drawing cannot be imported from here."""
    return typing.get_type_hints(record, localns={'Drawing': object})


def _is_record(hint: Any) -> bool:
    return dataclasses.is_dataclass(hint) or hasattr(hint, '_fields')


def _is_tuple(hint: Any) -> bool:
    return typing.get_origin(hint) is tuple


def _of_items(hint: Any, count: int) -> tuple[Any, ...]:
    hints = typing.get_args(hint)
    return hints[:1] * count if ... in hints else hints


def _without_none(hint: Any) -> Any:
    hints = typing.get_args(hint)
    return hints[0] if type(None) in hints else hint
