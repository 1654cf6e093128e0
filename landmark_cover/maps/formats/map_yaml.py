"""Reads a map YAML and its image by the rules of Nav2's map_server (Jazzy and later)."""

import math
import os
import re
import unicodedata
from pathlib import Path, PureWindowsPath

import numpy as np
import yaml

from landmark_cover.common.arrays import Array
from landmark_cover.common.text_files import about, check_nesting, read_input, readings
from landmark_cover.errors import InputError
from landmark_cover.maps.frame import Origin
from landmark_cover.maps.grid import Grid
from landmark_cover.settings import Spec

from .image import UNKNOWN_GREY, read_levels
from .unsupported import refuse_foreign_text

_SHARE = Spec('number', None, '', 0, 1)
_MODE = Spec('choice', None, '', choices=('trinary', 'scale', 'raw'))
_EXAMPLES = {
    'image': 'map.pgm',
    'resolution': '0.05',
    'origin': '[0, 0, 0]',
    'free_thresh': '0.196',
    'occupied_thresh': '0.65',
}
# YAML forbids the surrogates that stand for undecoded bytes, so they pass as private characters.
_TO_PRIVATE = {0xDC00 + byte: 0xF700 + byte for byte in range(0x80, 0x100)}
_FROM_PRIVATE = {hidden: shown for shown, hidden in _TO_PRIVATE.items()}

Fields = dict[str, str | list[str]]


def read_grid(path: str | Path) -> Grid:
    path = Path(os.path.expanduser(path))
    with about(path):
        fields = _read_fields(path)
        place = fields['origin']
        if isinstance(place, str) or len(place) != 3:
            raise InputError(
                f'origin is {place!r:.60}; give three numbers with decimal points: [x, y, yaw]'
            )
        notes = []
        if re.fullmatch(r'[-+]?\.?nan(\(ind\))?', place[2], re.I):  # from a zero quaternion
            notes.append(f"the origin's yaw is {place[2]}, and is taken as 0")
            place[2] = '0'
        origin = Origin(*(_number('origin', value) for value in place))
        resolution = _number('resolution', fields['resolution'])
        levels, white, opaque = read_levels(_find_image(path.parent, str(fields['image'])))
        table = _occupancy_table(fields, white)
        values = table[levels]
        if opaque is not None:
            values[~opaque] = -1
        grey = None
        if table[UNKNOWN_GREY * white // 255] == 0 == table[white]:
            grey = (levels == UNKNOWN_GREY * white // 255)[::-1]
        return Grid(
            np.ascontiguousarray(values[::-1]),
            resolution,
            origin,
            grey=grey if grey is not None and grey.any() else None,
            transparent=0 if opaque is None else int(np.count_nonzero(~opaque)),
            warnings=tuple(notes),
        )


def _read_fields(path: Path) -> Fields:
    """Top-level keys with their values as text, so that 5e-2 and "0.05" both stay numbers."""
    text = read_input(path, 2**20).translate(_TO_PRIVATE).replace('\t', ' ').replace('\xa0', ' ')
    text = re.sub(r'\A\s*%YAML:.*', '', text)  # OpenCV's header, which is not YAML
    check_nesting(text, '[{', ']}')
    try:
        root = next(yaml.compose_all(text, yaml.BaseLoader), None)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, 'problem_mark', None)
        raise InputError(
            f'not valid YAML{f" at line {mark.line + 1}" if mark else ""} '
            f'({getattr(error, "problem", "unreadable text")}); correct it, and put '
            'Windows paths in single quotes'
        ) from None
    fields: Fields = {}
    for key, node in root.value if isinstance(root, yaml.MappingNode) else []:
        name = _scalar(key).lower()
        value = (
            [_scalar(item) for item in node.value]
            if isinstance(node, yaml.SequenceNode)
            else _scalar(node)
        )
        if fields.setdefault(name, value) != value:
            raise InputError(f'{name} is given twice, with different values; remove one')
    for name, example in _EXAMPLES.items():
        if not fields.get(name):
            refuse_foreign_text('\n'.join([*(f'{key}:' for key in fields), text]))
            raise InputError(f'a map YAML needs `{name}`; add a line like `{name}: {example}`')
    return fields


def _scalar(node: yaml.Node) -> str:
    return (
        node.value.translate(_FROM_PRIVATE).strip() if isinstance(node, yaml.ScalarNode) else '...'
    )


def _number(name: str, text: str | list[str]) -> float:
    try:
        if math.isfinite(number := float(str(text))):
            return number
    except ValueError:
        pass
    raise InputError(
        f'{name} has {text!r:.60}; give a finite number with a decimal point, '
        f'as in `{name}: {_EXAMPLES.get(name, 0)}`'
    )


def _find_image(folder: Path, name: str) -> Path:
    """The image at its stated path or, failing that, the one of that name beside the YAML."""
    names = [name, *readings(name)]
    for candidate in names:
        for path in (folder / os.path.expanduser(candidate), folder / candidate.replace('\\', '/')):
            if os.path.isfile(path):
                return path

    def folded(text: str) -> str:
        return unicodedata.normalize('NFC', text).casefold()

    wanted = {PureWindowsPath(candidate).name for candidate in names}
    beside = [path for path in folder.glob('*') if path.is_file()]
    matches = [path for path in beside if path.name in wanted] or [
        path for path in beside if folded(path.name) in set(map(folded, wanted))
    ]
    if len(matches) != 1:
        raise InputError(
            f'its image {next(readings(name))!r:.200} was not found; put it beside the '
            'YAML, or correct the `image` line'
        )
    return matches[0]


def _occupancy_table(fields: Fields, white: int) -> Array:
    """The cell value for each brightness from 0 to `white`."""
    mode = _MODE.read('mode', fields.get('mode') or 'trinary')
    free, occupied = (
        _SHARE.read(name, _number(name, fields[name]))
        for name in ('free_thresh', 'occupied_thresh')
    )
    negate = Spec('flag', None, '').read('negate', str(fields.get('negate', 0)).removesuffix('.0'))
    shade = np.arange(white + 1) / white
    if mode == 'raw':
        values = np.rint(shade * 255)
        return np.where(values <= 100, values, -1).astype(np.int8)
    if free > occupied:
        raise InputError(f'free_thresh {free} is above occupied_thresh {occupied}; swap them')
    occupancy = shade if negate else 1 - shade
    between = np.rint((occupancy - free) / (occupied - free or 1) * 100) if mode == 'scale' else -1
    return np.select([occupancy >= occupied, occupancy <= free], [100, 0], between).astype(np.int8)
