"""The types with which each kernel is called, so that it can be compiled before it is needed.

`make signatures` records them in signatures.json, and a test fails when that is out of date. A type
is written as `float64`, `int32[2]` for an array of two dimensions, or the name of a named tuple.
"""

import functools
import importlib
import json
from pathlib import Path
from typing import Any

from numba import types

from .cache import Files

FILE = Path(__file__).with_name('signatures.json')

_PACKAGE = __name__.partition('.')[0]


@functools.cache
def _recorded() -> dict[str, Any]:
    return json.loads(FILE.read_text())


def kernels_of(*groups: str) -> list[str]:
    """The names of these groups' kernels, or of all."""
    recorded = _recorded()['groups']
    return [name for group in groups or recorded for name in recorded[group]]


def compile_kernel(name: str) -> None:
    """Or load it, if it is cached."""
    for signature in _recorded()['kernels'][name]:
        _named(name).compile(tuple(map(_parsed, signature.split())))


def files_of(name: str) -> Files:
    """A kernel's files in the cache, which must be in use."""
    return _named(name).files


def written(kind: Any, tuples: dict[str, str]) -> str:
    """A numba type as text. The named tuples within it are added to `tuples`."""
    if isinstance(kind, types.Array):
        if kind.layout != 'C' or not kind.mutable:
            raise TypeError(f'a kernel was given {kind}; make the array contiguous and writable')
        return f'{kind.dtype}[{kind.ndim}]'
    if isinstance(kind, types.BaseNamedTuple):
        name = f'{kind.instance_class.__module__}.{kind.instance_class.__name__}'.partition('.')[2]
        fields = ' '.join(written(field, tuples) for field in kind.types)
        if tuples.setdefault(name, fields) != fields:
            raise TypeError(f'{name} is made with two sets of types, which doubles the compiling')
        return name
    return str(kind)


@functools.cache
def _parsed(text: str) -> Any:
    if fields := _recorded()['tuples'].get(text):
        return types.BaseTuple.from_types(list(map(_parsed, fields.split())), _named(text))
    name, _, dimensions = text.rstrip(']').partition('[')
    scalar = types.boolean if name == 'bool' else getattr(types, name)
    return types.Array(scalar, int(dimensions), 'C') if dimensions else scalar


def _named(name: str) -> Any:
    module, _, attribute = name.rpartition('.')
    return getattr(importlib.import_module(f'{_PACKAGE}.{module}'), attribute)
