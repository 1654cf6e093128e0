"""Writes output files so that a reader never meets half of one."""

from __future__ import annotations

import os
import uuid
from pathlib import Path

from .errors import InputError


def check_writable(path: str | Path) -> None:
    """Fail now, rather than after the work."""
    _write(path, None)


def write_atomically(path: str | Path, data: bytes) -> None:
    _write(path, data)


def _write(path: str | Path, data: bytes | None) -> None:
    try:
        named = Path(os.path.expanduser(path))
        if named.is_dir():
            raise InputError(f'cannot write {path}: it is a folder; name a file')
        if named.exists() and not named.is_file():  # a pipe or device must not be replaced
            if data is not None:
                named.write_bytes(data)
            return
        target = named.resolve()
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
