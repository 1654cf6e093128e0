"""Reads WKT and EWKT: any number of geometries, with their curves made straight."""

import math
import re
from collections.abc import Iterator

import numpy as np
import shapely

from landmark_cover.common import limits
from landmark_cover.common.text_files import check_nesting
from landmark_cover.errors import InputError

from .features import RawFeature, too_many_vertices

_ARC_STEP = math.radians(2)  # a chord then strays from its arc by 0.015% of the radius
_SRID = re.compile(r'SRID\s*=\s*(-?\d{1,9})\s*;\s*')
_BETWEEN = ' \t\r\n"\';,'
_CURVED = re.compile('CIRCULARSTRING|CURVE|SURFACE')
_STRAIGHT_NAMES = {
    'CURVEPOLYGON': 'POLYGON',
    'MULTICURVE': 'MULTILINESTRING',
    'MULTISURFACE': 'MULTIPOLYGON',
}


def features_of_wkt(text: str) -> list[RawFeature]:
    check_nesting(text, '(', ')')
    text = text.upper().replace('\xa0', ' ').encode('ascii', 'replace').decode()
    features, spare = [], limits.MAX_VERTICES
    for body in _geometries(text):
        crs = ''
        if srid := _SRID.match(body):
            crs, body = f'EPSG:{srid[1]}' if int(srid[1]) > 0 else '', body[srid.end() :]
        try:
            with np.errstate(all='ignore'):
                body = _linearised(body, spare) if _CURVED.search(body) else body
                geometry = shapely.from_wkt(body, on_invalid='fix') or shapely.from_wkt(body)
        except InputError:
            raise
        except (shapely.errors.ShapelyError, NotImplementedError, ValueError) as error:
            raise InputError(
                f'neither GeoJSON nor valid WKT ({str(error).strip():.120}); give a '
                'polygon such as POLYGON ((0 0, 9 0, 9 9, 0 0))'
            ) from None
        if (spare := spare - shapely.get_num_coordinates(geometry)) < 0:
            raise too_many_vertices()
        features.append(RawFeature(crs=crs).add(geometry))
    return features


def _geometries(text: str) -> Iterator[str]:
    """The text of each geometry. It ends where its brackets close."""
    start = depth = 0
    for mark in re.finditer(r'[()]|EMPTY', text):
        depth = max(depth + {'(': 1, ')': -1}.get(mark[0], 0), 0)
        if depth == 0:
            yield text[start : mark.end()].strip(_BETWEEN)
            start = mark.end()
    if (rest := text[start:].strip(_BETWEEN)) or not start:
        yield rest


def _linearised(text: str, most: int) -> str:
    """The same geometry in the types that shapely knows."""

    def arcs(found: re.Match[str]) -> str:
        nonlocal most
        points = [complex(*_pair(point)) for point in found[1].split(',')]
        if len(points) % 2 == 0:
            raise ValueError('a CIRCULARSTRING needs an odd number of points')
        path = points[:1]
        for first in range(0, len(points) - 2, 2):
            path += _arc(*points[first : first + 3])
            if len(path) > most:
                raise too_many_vertices()
        most -= len(path)
        return f'LINESTRING({",".join(f"{point.real!r} {point.imag!r}" for point in path)})'

    def joined(found: re.Match[str]) -> str:
        return 'LINESTRING(' + ','.join(re.findall(r'\(([^()]*)\)', found[1])) + ')'

    text = re.sub(r'(?<=[A-Z])\s*(?:ZM|Z|M)\s*\(', '(', text)
    text = re.sub(r'\(([^()]*)\)', lambda found: f'({_flat(found[1])})', text)
    text = re.sub(r'CIRCULARSTRING\s*\(([^()]*)\)', arcs, text)
    text = re.sub(r'COMPOUNDCURVE\s*\(((?:[^()]*\([^()]*\))+)\s*\)', joined, text)
    for curved, straight in _STRAIGHT_NAMES.items():
        text = text.replace(curved, straight)
    return _without_inner_names(text)


def _pair(point: str) -> tuple[float, float]:
    x, y = map(float, point.split()[:2])
    if not max(abs(x), abs(y)) <= limits.MAX_COORDINATE:
        raise ValueError(f'a coordinate is NaN or beyond {limits.MAX_COORDINATE:g}')
    return x, y


def _flat(points: str) -> str:
    return ','.join(' '.join(point.split()[:2]) for point in points.split(','))


def _without_inner_names(text: str) -> str:
    """Among the straight types, only the members of a collection say what they are."""
    around = ['GEOMETRYCOLLECTION']

    def bracket(found: re.Match[str]) -> str:
        if found[0] == ')':
            around.pop()
            return ')'
        around.append(found[1] or '')
        return found[0] if around[-2] == 'GEOMETRYCOLLECTION' else '('

    return re.sub(r'(?:\b([A-Z]+)\s*)?\(|\)', bracket, text)


def _arc(start: complex, middle: complex, end: complex) -> list[complex]:
    """The points after `start` of the arc through all three."""
    a, b = middle - start, end - start
    turn = (a.conjugate() * b).imag
    if b == 0 and a != 0:
        centre, sweep = a / 2, math.tau
    elif abs(turn) <= 1e-9 * abs(a) * abs(b):
        return [middle, end]
    else:
        centre = (abs(a) ** 2 * b - abs(b) ** 2 * a) / (2j * turn)
        sweep = float(np.angle((centre - b) / centre)) % math.copysign(math.tau, turn)
    angles = np.linspace(0, sweep, math.ceil(abs(sweep) / _ARC_STEP) + 1)[1:-1]
    return [*(start + centre * (1 - np.exp(1j * angles))).tolist(), end]
