"""Gets kernels ready before they are needed. Those that are not cached compile on all cores."""

import contextlib
import fcntl
import gc
import os
import subprocess
import sys
import threading
from pathlib import Path

import numba

from landmark_cover.common.progress import Progress, quiet

from .jit import CACHE_FOLDER, is_on
from .signatures import compile_kernel, files_of, kernels_of

COMPILING = 'compiling kernels (only the first time)'

_MOST_PROCESSES = 4  # each compiles again the functions that kernels share
_POLL = 0.05  # seconds

_ready: set[str] = set()


def missing(*groups: str) -> list[str]:
    """The kernels of these groups, or of all, that still have to be compiled."""
    return [
        name
        for name in (kernels_of(*groups) if is_on() else ())
        if name not in _ready and not (CACHE_FOLDER and files_of(name).are_whole())
    ]


def cache_is_empty() -> bool:
    """Whether the next plan has to compile kernels."""
    return bool(missing('plan'))


def precompile(*groups: str, progress: Progress = quiet) -> None:
    left = missing(*groups)
    if CACHE_FOLDER and left:
        _compile_in_processes(left, progress)
        left = missing(*groups)  # if no process could be started, or the disk is full
    for name in kernels_of(*groups) if is_on() else ():
        if name in left:
            progress(COMPILING, left.index(name) / len(left))
        if name not in _ready:
            compile_kernel(name)
            _ready.add(name)


def _compile_in_processes(names: list[str], progress: Progress) -> None:
    """Neighbours in the list share functions, so each process starts at its own part of it."""
    progress(COMPILING, 0.0)
    count = min(numba.config.NUMBA_NUM_THREADS, _MOST_PROCESSES, len(names))
    paths = os.pathsep.join([str(Path(__file__).parents[3]), *filter(None, sys.path)])
    receipts = [files_of(name).receipt for name in names]
    children: list[subprocess.Popen[bytes]] = []
    try:
        for number in range(count):
            start = len(names) * (number // 2) // ((count + 1) // 2)
            order = names[start:] + names[:start]
            with contextlib.suppress(OSError, TypeError):
                children.append(
                    subprocess.Popen(
                        [sys.executable, '-m', __name__, *(order[::-1] if number % 2 else order)],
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
                progress(COMPILING, sum(map(Path.exists, receipts)) / len(names))
                with contextlib.suppress(subprocess.TimeoutExpired):
                    child.wait(_POLL)
    finally:
        for child in children:
            child.kill()
            child.communicate()


def _compile_as_child(names: list[str]) -> None:
    """Compile the kernels into the cache, sharing the work with any other such process."""

    def end_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    gc.disable()
    for waiting in (fcntl.LOCK_NB, 0):  # first whatever nobody else is at
        for name in names:
            with files_of(name).receipt.with_suffix('.taken').open('w') as lock:
                try:
                    fcntl.flock(lock, fcntl.LOCK_EX | waiting)
                except BlockingIOError:
                    continue
                if not files_of(name).are_whole():
                    compile_kernel(name)
    os._exit(0)  # freeing the compiler's memory would take a second


if __name__ == '__main__':
    _compile_as_child(sys.argv[1:])
