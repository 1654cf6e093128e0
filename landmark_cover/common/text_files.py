"""The one place where text files are read, in whatever encoding they were saved."""

import codecs
import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from landmark_cover.errors import InputError

from . import limits
from .files import protect

_MARKS = (
    (codecs.BOM_UTF32_LE, 'utf-32'),
    (codecs.BOM_UTF32_BE, 'utf-32'),
    (codecs.BOM_UTF16_LE, 'utf-16'),
    (codecs.BOM_UTF16_BE, 'utf-16'),
)
_UNDECODED = re.compile('[\udc80-\udcff]')
_UNPRINTABLE = re.compile('[\x00-\x1f\x7f-\x9f\ud800-\udfff]')
_CODE_PAGES = ('cp1252', 'cp1250', 'cp1251', 'cp850', 'mac_roman', 'cp932', 'gbk', 'cp949', 'big5')


@contextmanager
def about(source: object) -> Iterator[None]:
    """Start the message of any InputError with the name of what was being read."""
    try:
        yield
    except InputError as error:
        raise type(error)(f'{source}: {error}') from None


def read_bytes(path: str | Path, most: int = limits.MAX_TEXT_BYTES) -> bytes:
    try:
        path = Path(os.path.expanduser(path))
        if path.is_dir():
            raise InputError('this is a folder; name a file in it')
        size = path.stat().st_size
        with path.open('rb') as file:
            data = file.read(most + 1) if size <= most else b''
    except OSError as error:
        raise InputError(f'cannot be read ({error.strerror}); check the path') from None
    if max(size, len(data)) > most:
        raise InputError(f'larger than the limit of {most // 2**20} MiB for this kind of file')
    return data


def read_text(path: str | Path, most: int = limits.MAX_TEXT_BYTES) -> str:
    """The file's text. Bytes of a legacy code page stay escaped: see `readings`."""
    data = read_bytes(path, most)
    text = _decode(data).replace('\r\n', '\n').replace('\r', '\n').strip('\ufeff\x1a')
    if not text.strip():
        raise InputError('the file is empty; save it again')
    if '\0' in text:
        raise InputError('this is not a text file; check that it is the right one')
    return text


def read_input(path: str | Path, most: int = limits.MAX_TEXT_BYTES) -> str:
    """The text of a file that no output may replace."""
    text = read_text(path, most)
    protect(path)
    return text


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), 'utf-8')
    if encoding == 'utf-8' and data[:4].count(0) == 2 and data[:1] != data[1:2]:
        encoding = 'utf-16-le' if data[0] else 'utf-16-be'
    try:
        return data.decode(encoding, 'surrogateescape' if encoding == 'utf-8' else 'strict')
    except UnicodeDecodeError:
        raise InputError('the text is cut short or damaged; save it again as UTF-8') from None


def is_legacy(text: str) -> bool:
    """Whether text from `read_text` holds bytes that were not Unicode."""
    return bool(_UNDECODED.search(text))


def readings(text: str) -> Iterator[str]:
    """What `text` may say: itself or, if it was not Unicode, its reading in each code page."""
    if not is_legacy(text):
        return iter([text])
    data = text.encode('utf-8', 'surrogateescape')
    return (data.decode(page, 'replace') for page in _CODE_PAGES)


def printable(text: str) -> str:
    """Text on one line, without what a terminal, a font or a ROS string cannot carry."""
    return ' '.join(_UNPRINTABLE.sub(' ', text).split())


def check_nesting(text: str, opening: str, closing: str) -> None:
    """Refuse brackets that nest deeply enough to overflow a parser's stack."""
    bare = re.sub(r'"[^"\\]*(?:\\.[^"\\]*)*"', '', text).encode('utf-8', 'replace')
    others = bytes(set(range(256)) - set((opening + closing).encode()))
    brackets = np.frombuffer(bare.translate(None, others), np.uint8)
    steps = np.where(np.isin(brackets, list(opening.encode())), np.int8(1), np.int8(-1))
    if np.cumsum(steps, dtype=np.int32).max(initial=0) > limits.MAX_NESTING:
        raise InputError(f'brackets nest more than {limits.MAX_NESTING} deep; flatten the data')


def parse_json(text: str) -> Any:
    """The first reading that is JSON: half of a Chinese or Japanese letter may be a backslash."""
    candidates = readings(text)
    try:
        return _parse_json(next(candidates))
    except InputError:
        for other in candidates:
            with suppress(InputError):
                return _parse_json(other)
        raise


def _parse_json(text: str) -> Any:
    check_nesting(text, '[{', ']}')
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f'not valid JSON at line {error.lineno}, column {error.colno} '
            f'({error.msg}); mend it there, or save the whole file again'
        ) from None
    except ValueError:
        raise InputError('holds a number too long to read; save the file again') from None
