"""Reads polygons from GeoJSON and WKT, and repairs them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from .. import limits
from ..errors import InputError
from .text import about, check_nesting, parse_json


@dataclass(frozen=True)
class Feature:
    geometry: shapely.Geometry  # valid and polygonal
    properties: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Shapes:
    """A polygon map, in the coordinates in which it came."""

    features: tuple[Feature, ...]
    frame: str = 'map'
    crs: str = ''
    warnings: tuple[str, ...] = ()


def parse_shapes(text: str, frame: str = 'map') -> Shapes:
    """GeoJSON (a geometry, Feature or FeatureCollection) or WKT, told apart by their text."""
    text = text.lstrip('\ufeff').strip()
    if text.count(',') > 3 * limits.MAX_VERTICES + 10**6:
        raise _too_many_vertices()
    if not text.startswith(('{', '[')):
        geometry, crs = _parse_wkt(text)
        return _assemble([(_rings_of(geometry), {})], frame, crs)
    return from_geojson(parse_json(text), frame)


def from_geojson(document: Any, frame: str = 'map') -> Shapes:
    crs = str(document.get('crs') or '') if isinstance(document, dict) else ''
    return _assemble(list(_features_in(document)), frame, crs)


def from_geometry(geometry: shapely.Geometry, frame: str = 'map') -> Shapes:
    return _assemble([(_rings_of(geometry), {})], frame, '')


def _too_many_vertices() -> InputError:
    return InputError(f'more than {limits.MAX_VERTICES:,} vertices; simplify or crop the polygons')


def _parse_wkt(text: str) -> tuple[shapely.Geometry, str]:
    check_nesting(text, '(', ')')
    srid, _, body = text.strip('"\';').upper().replace('\xa0', ' ').rpartition(';')
    if srid and not re.fullmatch(r'SRID\s*=\s*\d+\s*', srid):
        raise InputError('holds several WKT geometries; join them in one MULTIPOLYGON')
    try:
        with np.errstate(all='ignore'):
            geometry = shapely.from_wkt(body.encode('ascii', 'replace').decode(), on_invalid='fix')
            return geometry or shapely.from_wkt(body.encode('ascii', 'replace').decode()), srid
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        raise InputError(
            f'neither GeoJSON nor valid WKT ({str(error).strip():.120}); give a '
            'polygon such as POLYGON ((0 0, 9 0, 9 9, 0 0))'
        ) from None


def _polygons_in(geometry: shapely.Geometry) -> Iterator[shapely.Polygon]:
    if isinstance(geometry, shapely.Polygon) and not geometry.is_empty:
        yield geometry
    for part in getattr(geometry, 'geoms', ()):
        yield from _polygons_in(part)


def _rings_of(geometry: shapely.Geometry) -> list[Any]:
    return [
        [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon)]
        for polygon in _polygons_in(geometry)
    ]


def _listed(node: dict[str, Any], key: str) -> list[Any]:
    if not isinstance(node.get(key), list):
        raise InputError(f'a {node["type"]} needs a list called "{key}"; add it')
    return node[key]


def _kind(node: Any) -> str:
    if not isinstance(node, dict) or not isinstance(node.get('type'), str):
        raise InputError(
            f'not GeoJSON: {node!r:.60} has no "type"; give a Polygon, Feature or FeatureCollection'
        )
    return node['type'].strip().lower()


def _features_in(node: Any) -> Iterator[tuple[list[Any], dict[str, Any]]]:
    if _kind(node) == 'featurecollection':
        for member in _listed(node, 'features'):
            yield from _features_in(member)
    elif _kind(node) == 'feature':
        properties = node.get('properties') or {}
        if not isinstance(properties, dict):
            raise InputError('the "properties" of a Feature must be an object; mend or remove it')
        yield _coordinates_in(node['geometry']) if node.get('geometry') else [], properties
    else:
        yield _coordinates_in(node), {}


def _coordinates_in(node: Any) -> list[Any]:
    kind = _kind(node)
    if kind == 'geometrycollection':
        return [rings for part in _listed(node, 'geometries') for rings in _coordinates_in(part)]
    if kind == 'polygon':
        return [_listed(node, 'coordinates')]
    if kind == 'multipolygon':
        return _listed(node, 'coordinates')
    if kind not in ('point', 'multipoint', 'linestring', 'multilinestring'):
        raise InputError(
            f'{node["type"]!r:.40} is not a GeoJSON geometry; write "Polygon" or "MultiPolygon"'
        )
    return []


def _ring(points: Any) -> shapely.LinearRing | None:
    try:
        xy = (
            points
            if isinstance(points, np.ndarray)
            else np.array(
                [point[:2] for point in points if isinstance(point, list) or point[None]], float
            )
        )
        xy = xy.reshape(len(points), 2)
    except (TypeError, ValueError, KeyError, OverflowError):
        raise InputError(f'{points!r:.60} is not a ring; give a list of [x, y] pairs') from None
    if not (np.abs(xy) <= limits.MAX_COORDINATE).all():
        raise InputError(
            f'a coordinate is NaN, missing or beyond {limits.MAX_COORDINATE:g}; give finite numbers'
        )
    return shapely.LinearRing(xy) if len(xy) >= 3 else None


def _polygon(rings: Any, faults: list[str]) -> shapely.Geometry:
    if not isinstance(rings, list):
        raise InputError(f'{rings!r:.60} is not a polygon; give a list of rings')
    shell, *holes = [_ring(points) for points in rings] or [None]
    if shell is None:
        return shapely.Polygon()
    polygon = shapely.Polygon(shell, [hole for hole in holes if hole is not None])
    if polygon.is_valid:
        return polygon
    faults.append(shapely.is_valid_reason(polygon))
    # Ring by ring, so that where two holes overlap is still a hole.
    outer, *inner = (
        shapely.union_all(list(_polygons_in(shapely.make_valid(shapely.Polygon(r)))))
        for r in shapely.get_rings(polygon)
    )
    return shapely.difference(outer, shapely.union_all(inner))


def _assemble(found: list[tuple[list[Any], dict[str, Any]]], frame: str, crs: str) -> Shapes:
    features, vertices = [], 0
    faults: list[str] = []
    for number, (polygons, properties) in enumerate(found, 1):
        vertices += sum(
            len(ring)
            for rings in polygons
            if isinstance(rings, list)
            for ring in rings
            if isinstance(ring, (list, np.ndarray))
        )
        if vertices > limits.MAX_VERTICES:
            raise _too_many_vertices()
        with about(f'feature {number}' if len(found) > 1 else 'the polygon'):
            parts = [_polygon(rings, faults) for rings in polygons]
        features.append(
            Feature(parts[0] if len(parts) == 1 else shapely.union_all(parts), properties)
        )
    notes = (
        [f'repaired {len(faults)} invalid polygon(s), the first for: {faults[0]}'] if faults else []
    )
    return Shapes(tuple(features), frame, crs, tuple(notes))
