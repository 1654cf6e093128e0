"""Writes output files so that a reader never meets half of one, and no input is lost."""

import os
import uuid
from contextlib import suppress
from pathlib import Path

from landmark_cover.errors import InputError

_inputs: set[str] = set()  # the real paths of the maps, zones and lists that this process has read


def protect(path: str | Path) -> None:
    """From now on, refuse to write over this file, by whatever name or link it is reached."""
    if os.path.isfile(real := _real(path)):
        _inputs.add(real)


def same_file(one: str | Path, other: str | Path) -> bool:
    with suppress(OSError):
        return os.path.samefile(_real(one), _real(other))
    return _real(one) == _real(other)


def overwriting(path: str | Path) -> InputError:
    return InputError(
        f'writing {path} would overwrite an input or another output; choose another name'
    )


def check_writable(path: str | Path) -> None:
    """Fail now, rather than after the work."""
    _write(path, None)


def write_atomically(path: str | Path, data: bytes) -> None:
    _write(path, data)


def _real(path: str | Path) -> str:
    return os.path.realpath(os.path.expanduser(path))


def _write(path: str | Path, data: bytes | None) -> None:
    try:
        named = Path(os.path.expanduser(path))
        if named.is_dir():
            raise InputError(f'cannot write {path}: it is a folder; name a file')
        if named.exists() and not named.is_file():  # a pipe or device must not be replaced
            if data is not None:
                with suppress(BrokenPipeError):  # its reader has had enough
                    named.write_bytes(data)
            return
        target = Path(_real(named))
        if not target.exists():
            _inputs.discard(str(target))
        if any(same_file(target, read) for read in _inputs.copy()):
            raise overwriting(path)
        draft = target.with_name(f'.{uuid.uuid4().hex}.part')
        try:
            with draft.open('xb') as file:
                if data is None:
                    return
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f'cannot write {path} ({error.strerror}); choose a folder that exists '
            'and that you may write to'
        ) from None
