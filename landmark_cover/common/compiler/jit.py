"""How kernels are compiled, and where the machine code is kept."""

from __future__ import annotations

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_name

from .numba_patches import load_quickly, private

Function = TypeVar('Function', bound=Callable[..., Any])

# An unsigned index spares numba's test for a negative one, which shows in the innermost loops.
at: Callable[[Any], int] = cast(Any, np.uint64)
# In a kernel, int() and float() leave a narrow number narrow. These widen it.
wide: Callable[[Any], int] = cast(Any, np.int64)
double: Callable[[Any], float] = cast(Any, np.float64)

_PACKAGE = Path(__file__).resolve().parents[2]


def _digests() -> tuple[str, str]:
    """Of the kernels' sources; and of whatever else makes numba compile them again."""
    digest = hashlib.sha1(usedforsecurity=False)
    stamp: list[object] = [
        sys.version,
        os.path.abspath(__file__),  # numba's cache goes by this path, with its symbolic links
        numba.__version__,
        numba.config.CPU_NAME or get_host_cpu_name(),
    ]
    for path in sorted(_PACKAGE.rglob('*.py')):
        source = path.read_bytes()
        if any(mark in source for mark in (b'@kernel', b'@inner', b'import numba')):
            digest.update(source)
            stamp += [str(path), path.stat().st_mtime]
    digest.update(str(numba.config.BOUNDSCHECK).encode())
    return digest.hexdigest()[:12], hashlib.sha256(repr(stamp).encode()).hexdigest()[:12]


_SOURCES, STAMP = _digests()


def _cache_folder() -> str | None:
    """The first writable place for compiled kernels, or None.

    The folder is named after all kernel sources, because numba alone does not notice when a
    cached kernel calls one in another file that has changed.
    """
    user = os.environ.get('XDG_CACHE_HOME') or os.path.expanduser('~/.cache')
    name = f'kernels-{_SOURCES}'
    for root in (numba.config.CACHE_DIR, _PACKAGE / '__pycache__', Path(user, 'landmark_cover')):
        if not root:
            continue
        folder = Path(root, name)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


CACHE_FOLDER = _cache_folder()


def kernel(function: Function) -> Function:
    """Compile `function` on first use, to be called from Python and to run without the GIL.

    Kernels never allocate: callers pass every buffer. That lets them go without numba's
    reference counts, whose atomic updates would make threads fight over shared arrays.
    """
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, CACHE_FOLDER or ''
    try:
        dispatcher = _compiled(function, cache=CACHE_FOLDER is not None, nogil=True)
    finally:
        numba.config.CACHE_DIR = usual
    load_quickly(dispatcher)
    return dispatcher


def inner(function: Function) -> Function:
    """Like `kernel`, for a function that only kernels call, which halves its time to compile."""
    return _compiled(function, no_cpython_wrapper=True)


def _compiled(function: Function, **options: bool) -> Function:
    dispatcher = numba.njit(_nrt=False, error_model='numpy', no_cfunc_wrapper=True, **options)(
        function
    )
    if template := private(dispatcher, 'get_call_template'):
        # One version serves all integers; numba would compile one for each width and constant.
        dispatcher.get_call_template = lambda args, keywords: template(
            tuple(numba.int64 if isinstance(a, numba.types.Integer) else a for a in args), keywords
        )
    return cast(Function, dispatcher)


def is_on() -> bool:
    return not numba.config.DISABLE_JIT


def cache_is_empty() -> bool:
    """Whether the next plan has to compile its kernels."""
    return is_on() and (CACHE_FOLDER is None or not any(Path(CACHE_FOLDER).glob(f'*.{STAMP}.done')))
