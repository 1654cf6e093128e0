"""Where compiled kernels are kept, and how a stale or damaged one is told from a good one."""

import contextlib
import fcntl
import functools
import hashlib
import numbers
import os
import sys
import tempfile
import types
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_name
from numba.core.compiler_lock import global_compiler_lock

from .numba_patches import IS_PATCHED

_HERE = Path(__file__).resolve().parent
_PACKAGE = _HERE.parents[1]


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


def _cache_folder() -> str | None:
    """The first writable place, or None. It is named after all that every kernel depends on."""
    name = 'kernels-' + _digest(
        sys.version,
        numba.__version__,
        numba.config.CPU_NAME or get_host_cpu_name(),
        numba.config.BOUNDSCHECK,
        IS_PATCHED,
        [path.read_bytes() for path in sorted(_HERE.glob('*.py'))],
    )
    user = os.environ.get('XDG_CACHE_HOME') or os.path.expanduser('~/.cache')
    roots = numba.config.CACHE_DIR, _PACKAGE / '__pycache__', Path(user, 'landmark_cover')
    for folder in (Path(root, name) for root in roots if root):
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return str(folder)
    return None


CACHE_FOLDER = _cache_folder()


@functools.cache
def fingerprint(module: str) -> str:
    """A digest of what the module's kernels are made from, of which numba watches only one file.

    That is its source, the values of the constants that it imports, and the fingerprints of the
    modules from which it takes kernels or named tuples.
    """
    names = dict(vars(sys.modules[module]))
    source = Path(names['__file__']).read_bytes()
    parts: list[object] = [source] if b'@kernel' in source or b'@inner' in source else []
    for name, value in names.items():
        home = ''
        if isinstance(value, numbers.Number | tuple | np.ndarray):
            parts.append((name, value))
        elif isinstance(value, types.ModuleType):
            home = value.__name__
        elif numba.extending.is_jitted(value):
            home = value.py_func.__module__
        elif isinstance(value, type) and issubclass(value, tuple):
            home = value.__module__
            parts += [getattr(value, key, None) for key in ('_fields', '_field_defaults')]
        if home != module and home.partition('.')[0] == module.partition('.')[0]:
            parts.append(fingerprint(home))
    return _digest(*parts)


class Files(NamedTuple):
    """numba's files for one kernel. It loads machine code unchecked, so we keep a checksum."""

    folder: Path
    stem: str

    @property
    def receipt(self) -> Path:
        """The file that holds the checksum."""
        return self.folder / f'{self.stem}.done'

    def paths(self) -> list[Path]:
        return sorted(self.folder.glob(f'{self.stem}-*'))

    def checksum(self) -> bytes:
        return repr([zlib.crc32(path.read_bytes()) for path in self.paths()]).encode()

    def are_whole(self) -> bool:
        with contextlib.suppress(OSError):
            return self.receipt.read_bytes() == self.checksum()
        return False

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Against other processes, unless the disk is full or has no locks."""
        with contextlib.ExitStack() as stack:
            with contextlib.suppress(OSError):
                lock = stack.enter_context((self.folder / f'{self.stem}.lock').open('w'))
                fcntl.flock(lock, fcntl.LOCK_EX)
            yield


def keep_in_cache(dispatcher: Any, folder: str) -> None:
    """Cache a kernel under its fingerprint, and compile it again if its files are not whole."""
    function, compile_or_load = dispatcher.py_func, dispatcher.compile
    name = f'{function.__name__}.{fingerprint(function.__module__)}'
    usual = numba.config.CACHE_DIR, function.__qualname__
    numba.config.CACHE_DIR, function.__qualname__ = folder, name  # they name numba's files
    try:
        dispatcher.enable_caching()
    finally:
        numba.config.CACHE_DIR, function.__qualname__ = usual
    stem = f'{Path(function.__code__.co_filename).stem}.{name}'
    files = Files(Path(dispatcher.stats.cache_path), stem)

    def checked(signature: Any) -> Any:
        with global_compiler_lock, files.locked():  # numba's lock first, as within a caller
            if not files.are_whole():
                for path in files.paths():
                    path.unlink(missing_ok=True)
            misses = dispatcher.stats.cache_misses.total()
            with contextlib.suppress(OSError):  # on a full disk, it is compiled but not saved
                compile_or_load(signature)
                if dispatcher.stats.cache_misses.total() > misses:
                    files.receipt.write_bytes(files.checksum())
            return compile_or_load(signature)

    dispatcher.compile, dispatcher.files = checked, files
