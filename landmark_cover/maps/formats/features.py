"""The features of a vector map, checked and repaired, whichever format they came in."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from landmark_cover.common import limits
from landmark_cover.common.arrays import Array
from landmark_cover.common.text_files import about
from landmark_cover.errors import InputError
from landmark_cover.geometry.polygons import NOTHING, repaired
from landmark_cover.maps.crs import known_crs, transformed

# The properties that name where in a GIS file a feature came from: its table, if there are several,
# or else the file.
TABLE_KEY, FILE_KEY = 'source_table', 'source_file'


@dataclass(frozen=True)
class Feature:
    geometry: shapely.Geometry  # valid and polygonal
    properties: dict[str, Any] = field(default_factory=dict)
    lines: shapely.Geometry = NOTHING
    points: shapely.Geometry = NOTHING


@dataclass(frozen=True, eq=False)
class Shapes:
    """A polygon map, in the coordinates in which it came."""

    features: tuple[Feature, ...]
    frame: str = 'map'
    crs: str = ''
    warnings: tuple[str, ...] = ()
    is_drawing: bool = False  # from CAD, where walls are lines and a polygon is hatching
    is_legacy: bool = False  # its text was in a code page, which had to be guessed


@dataclass
class RawFeature:
    """A feature as its file has it: lists of positions, which may hold anything."""

    properties: dict[str, Any] = field(default_factory=dict)
    crs: str = ''
    polygons: list[Any] = field(default_factory=list)
    lines: list[Any] = field(default_factory=list)
    points: list[Any] = field(default_factory=list)

    def add(self, geometry: shapely.Geometry | None) -> RawFeature:
        if geometry is None or geometry.is_empty:
            return self
        if isinstance(geometry, shapely.Polygon):
            self.polygons.append(list(map(shapely.get_coordinates, shapely.get_rings(geometry))))
        elif isinstance(geometry, shapely.LineString):
            self.lines.append(shapely.get_coordinates(geometry))
        elif isinstance(geometry, shapely.Point):
            self.points.append([geometry.x, geometry.y])
        else:
            for part in geometry.geoms:
                self.add(part)
        return self


def too_many_vertices() -> InputError:
    return InputError(f'more than {limits.MAX_VERTICES:,} vertices; simplify or crop the polygons')


def assemble(found: Iterable[RawFeature], frame: str = 'map') -> Shapes:
    """Check the features, and bring all into the first CRS that one of them names."""
    given, notes, faults = list(found), list[str](), list[str]()
    names = dict.fromkeys(feature.crs for feature in given)
    known = {name: known_crs(name, notes) for name in names}
    crs = next(filter(None, known.values()), '')
    if sum(map(_vertices, given)) > limits.MAX_VERTICES:
        raise too_many_vertices()
    features = []
    for number, feature in enumerate(given, 1):
        read = functools.partial(_positions, source=known[feature.crs] or crs, target=crs)
        name = f'feature {number}' if len(given) > 1 else 'the geometry'
        with about(name), np.errstate(all='ignore'):
            parts = [
                _polygon([read(ring, 'ring') for ring in _rings(rings)], faults)
                for rings in feature.polygons
            ]
            lines = [xy for line in feature.lines if len(xy := read(line, 'line')) > 1]
            points = read(feature.points, 'point') if feature.points else None
        features.append(
            Feature(
                _joined(parts, faults),
                feature.properties,
                shapely.MultiLineString(lines) if lines else NOTHING,
                NOTHING if points is None else shapely.multipoints(points),
            )
        )
    if faults:
        notes.append(f'repaired {len(faults)} invalid polygon(s), the first for: {faults[0]}')
    return Shapes(tuple(features), frame, crs, tuple(notes))


def _vertices(feature: RawFeature) -> int:
    rings = [ring for rings in feature.polygons if isinstance(rings, list) for ring in rings]
    paths = [*rings, *feature.lines, feature.points]
    return sum(len(path) for path in paths if isinstance(path, (list, np.ndarray)))


def _rings(rings: Any) -> list[Any]:
    if not isinstance(rings, list):
        raise InputError(f'{rings!r:.60} is not a polygon; give a list of rings')
    return rings


def _positions(points: Any, kind: str, source: str, target: str) -> Array:
    try:
        if not isinstance(points, np.ndarray):
            if not all(isinstance(point, list) for point in points):
                raise TypeError
            points = np.array([point[:2] for point in points], float).reshape(len(points), 2)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f'{points!r:.60} is not a {kind}; give positions as [x, y]') from None
    return check_coordinates(transformed(points, source, target))


def check_coordinates(xy: Array) -> Array:
    if not (np.abs(xy) <= limits.MAX_COORDINATE).all():
        raise InputError(
            f'a coordinate is NaN, missing or beyond {limits.MAX_COORDINATE:g}; give finite numbers'
        )
    return xy


def _polygon(rings: list[Array], faults: list[str]) -> shapely.Geometry:
    if not rings or len(rings[0]) < 3:
        return NOTHING
    polygon = shapely.Polygon(rings[0], [hole for hole in rings[1:] if len(hole) >= 3])
    if polygon.is_valid:
        return polygon
    faults.append(shapely.is_valid_reason(polygon))
    # Ring by ring, so that where two holes overlap is still a hole.
    outer, *inner = (repaired(shapely.Polygon(ring)) for ring in shapely.get_rings(polygon))
    return shapely.difference(outer, shapely.union_all(inner))


def _joined(parts: list[shapely.Geometry], faults: list[str]) -> shapely.Geometry:
    if len(parts) <= 1:
        return parts[0] if parts else NOTHING
    whole = shapely.union_all(parts)
    if whole.area < shapely.area(parts).sum() * (1 - 1e-6):
        faults.append('its parts overlap, and were merged; draw an obstacle as a hole')
    return whole
