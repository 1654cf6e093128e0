"""Short cuts through numba's private parts. All are for speed, and are skipped if those move."""

from __future__ import annotations

import contextlib
import functools
import os
import pickle
from collections.abc import Iterator
from typing import Any

from llvmlite.binding import parse_assembly, parse_bitcode


def private(owner: Any, name: str) -> Any:
    """A private part of numba; None if it has moved."""
    return None if os.environ.get('LANDMARK_COVER_PLAIN_NUMBA') else getattr(owner, name, None)


def load_quickly(dispatcher: Any) -> None:
    """Skip the 0.4 s in which numba imports its whole compiler before it reads a cached kernel.

    Only code that allocates or calls BLAS needs that, and ours does neither. A file that cannot be
    read counts as a miss, so the kernel is compiled again.
    """

    def load(signature: Any, context: Any) -> Any:
        try:
            with _machine_code_only(context.codegen()):
                return read(signature, context)
        except (OSError, EOFError, pickle.UnpicklingError):
            return None

    cache = private(dispatcher, '_cache')
    if read := private(cache, '_load_overload'):
        cache.load_overload = load


@contextlib.contextmanager
def _machine_code_only(codegen: Any) -> Iterator[None]:
    """Leave a kernel's bitcode unread until a new caller needs it, which halves the loading.

    numba reads it to learn the kernel's symbols, but then looks up only one that must be there.
    """
    engine, restore = private(codegen, '_engine'), private(codegen, 'unserialize_library')
    linkable = private(private(codegen, '_library_class'), '_get_module_for_linking')
    if not (restore and linkable and private(engine, 'is_symbol_defined')):
        yield
        return

    def restore_lazily(state: Any) -> Any:
        match state:
            case (name, 'object', (bytes(machine_code), bytes(bitcode))):
                library = restore((name, 'object', (machine_code, _no_bitcode())))
                library._get_module_for_linking = functools.cache(lambda: parse_bitcode(bitcode))
                return library
        return restore(state)

    codegen.unserialize_library, engine.is_symbol_defined = restore_lazily, lambda _: True
    try:
        yield
    finally:
        del codegen.unserialize_library, engine.is_symbol_defined


@functools.cache
def _no_bitcode() -> bytes:
    return parse_assembly('').as_bitcode()
