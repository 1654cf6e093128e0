"""Reads an IMDF venue: a folder or ZIP archive with a GeoJSON file for each type of feature."""

import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import Any

from landmark_cover.common import limits
from landmark_cover.common.files import protect
from landmark_cover.common.text_files import about, parse_json, read_input
from landmark_cover.errors import InputError

from .shapes import Shapes, from_geojson

_TYPES = ('level', 'unit', 'opening', 'fixture', 'kiosk')  # those that shape the floor
_FILES = {f'{kind}.{suffix}' for kind in _TYPES for suffix in ('geojson', 'json')}


def read_imdf(path: Path) -> Shapes | None:
    """The venue's levels, units, openings and fixtures. None if `path` holds no units."""
    texts = _from_folder(path) if path.is_dir() else _from_archive(path)
    if not any(name.startswith('unit.') for name in texts):
        return None
    collections: list[Any] = []
    for name, text in sorted(texts.items()):
        with about(name):
            collections.append(parse_json(text))
    return from_geojson({'type': 'FeatureCollection', 'features': collections})


def _from_folder(folder: Path) -> dict[str, str]:
    texts = {}
    for file in folder.glob('*'):
        if file.name.lower() in _FILES:
            with about(file.name):
                texts[file.name.lower()] = read_input(file)
    return texts


def _from_archive(path: Path) -> dict[str, str]:
    if path.suffix.lower() not in ('.zip', '.imdf') or not zipfile.is_zipfile(path):
        return {}
    protect(path)
    try:
        with zipfile.ZipFile(path) as archive:
            named = {PurePosixPath(one.filename).name.lower(): one for one in archive.infolist()}
            members = {name: member for name, member in named.items() if name in _FILES}
            if sum(member.file_size for member in members.values()) > limits.MAX_TEXT_BYTES:
                raise InputError(
                    f'unpacks to over {limits.MAX_TEXT_BYTES // 2**20} MiB; keep fewer storeys'
                )
            return {
                name: archive.read(member).decode('utf-8-sig', 'surrogateescape')
                for name, member in members.items()
            }
    except (zipfile.BadZipFile, zlib.error, OSError, RuntimeError, EOFError) as error:
        raise InputError(f'cannot be unpacked ({error}); unpack it, and give the folder') from None
