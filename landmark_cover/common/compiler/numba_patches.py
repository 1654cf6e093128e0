"""Short cuts through numba's private parts. All are for speed, and for tested versions only."""

import contextlib
import functools
import os
from collections.abc import Iterator
from typing import Any

import numba
from llvmlite.binding import parse_assembly, parse_bitcode

_TESTED = (0, 59), (0, 68)  # the versions of numba with which the tests have passed
IS_PATCHED = numba.version_info.short in _TESTED and not os.environ.get(
    'LANDMARK_COVER_PLAIN_NUMBA'
)


def private(owner: Any, name: str) -> Any:
    """A private part of numba; None if it has moved, or is not to be patched."""
    return getattr(owner, name, None) if IS_PATCHED else None


def load_quickly(dispatcher: Any) -> None:
    """Skip the 0.4 s in which numba imports its whole compiler before it reads a cached kernel.

    Only code that allocates or calls BLAS needs that, and ours does neither.
    """

    def load(signature: Any, context: Any) -> Any:
        with _machine_code_only(context.codegen()):
            return read(signature, context)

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
