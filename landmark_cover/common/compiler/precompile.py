"""Gets kernels ready before they are needed. Those that are not cached compile on all cores."""

from __future__ import annotations

import contextlib
import os
import subprocess
import sys
from pathlib import Path

import numba

from landmark_cover.common.progress import Progress, quiet

from .jit import CACHE_FOLDER, STAMP
from .signatures import compile_kernel, kernels_of

COMPILING = 'compiling kernels (only the first time)'

_MOST_PROCESSES = 4  # each compiles again the functions that kernels share
_POLL = 0.05  # seconds

_ready: set[str] = set()


def receipt(name: str) -> Path:
    """The file that says that a kernel is in the cache."""
    return Path(CACHE_FOLDER or '', f'{name}.{STAMP}.done')


def missing(*groups: str) -> list[str]:
    """The kernels of these groups, or of all, that still have to be compiled."""
    names = [] if numba.config.DISABLE_JIT else kernels_of(*groups)
    return [
        name
        for name in names
        if name not in _ready and not (CACHE_FOLDER and receipt(name).exists())
    ]


def precompile(*groups: str, progress: Progress = quiet) -> None:
    if numba.config.DISABLE_JIT:
        return
    if CACHE_FOLDER and (names := missing(*groups)):
        _compile_in_processes(names, progress)
    left = missing(*groups)  # if there is no cache, or no process could be started
    for name in kernels_of(*groups):
        if name in left:
            progress(COMPILING, left.index(name) / len(left))
        if name not in _ready:
            compile_kernel(name)
            _ready.add(name)
            if CACHE_FOLDER and name in left:
                receipt(name).touch()


def _compile_in_processes(names: list[str], progress: Progress) -> None:
    """Neighbours in the list share functions, so each process starts at its own part of it."""
    progress(COMPILING, 0.0)
    count = min(numba.config.NUMBA_NUM_THREADS, _MOST_PROCESSES, len(names))
    paths = os.pathsep.join([str(Path(__file__).parents[3]), *filter(None, sys.path)])
    children: list[subprocess.Popen[bytes]] = []
    try:
        for number in range(count):
            start = len(names) * (number // 2) // ((count + 1) // 2)
            order = names[start:] + names[:start]
            with contextlib.suppress(OSError, TypeError):
                children.append(
                    subprocess.Popen(
                        [
                            sys.executable,
                            '-m',
                            f'{__package__}.compile_process',
                            *(order[::-1] if number % 2 else order),
                        ],
                        env={**os.environ, 'PYTHONPATH': paths, 'OPENBLAS_NUM_THREADS': '1'},
                        cwd=CACHE_FOLDER,
                        start_new_session=True,  # Ctrl-C is ours to act on
                        stdin=subprocess.PIPE,  # it ends when this closes, however we end
                        stdout=subprocess.DEVNULL,
                        stderr=subprocess.DEVNULL,
                    )
                )
        for child in children:
            while child.poll() is None:
                progress(COMPILING, sum(receipt(name).exists() for name in names) / len(names))
                with contextlib.suppress(subprocess.TimeoutExpired):
                    child.wait(_POLL)
    finally:
        for child in children:
            child.kill()
            child.communicate()
