"""Reads features from GeoJSON, WKT and shapely."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import shapely

from landmark_cover.common import limits
from landmark_cover.common.text_files import about, is_legacy, parse_json
from landmark_cover.errors import InputError

from .features import Feature, RawFeature, Shapes, assemble, too_many_vertices
from .unsupported import refuse_foreign_json, refuse_foreign_text
from .wkt import features_of_wkt

__all__ = ['Feature', 'Shapes', 'from_geojson', 'from_geometry', 'parse_shapes']


def parse_shapes(text: str, frame: str = 'map') -> Shapes:
    """GeoJSON (a geometry, Feature or FeatureCollection) or WKT, told apart by their text."""
    text = text.lstrip('\ufeff').strip()
    if text.count(',') > 3 * limits.MAX_VERTICES + 10**6:
        raise too_many_vertices()
    refuse_foreign_text(text)
    if not text.startswith(('{', '[')):
        return assemble(features_of_wkt(text), frame)
    return dataclasses.replace(from_geojson(_document(text), frame), is_legacy=is_legacy(text))


def _document(text: str) -> Any:
    """One JSON value, or a sequence with a Feature on each line or after each record separator."""
    lines = [line.strip() for line in text.split('\x1e' if '\x1e' in text else '\n')]
    records = {number: line for number, line in enumerate(lines, 1) if line}
    if len(records) < 2 or not (lines[0].endswith('}') and list(records.values())[1][0] == '{'):
        return parse_json(text)
    features = []
    for number, record in records.items():
        with about(f'record {number}'):
            features.append(parse_json(record))
    return {'type': 'FeatureCollection', 'features': features}


def from_geojson(document: Any, frame: str = 'map') -> Shapes:
    refuse_foreign_json(document)
    return assemble(_features_in(document, ''), frame)


def from_geometry(geometry: shapely.Geometry, frame: str = 'map') -> Shapes:
    return assemble([RawFeature().add(geometry)], frame)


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


def _crs_of(node: dict[str, Any]) -> str:
    """The name in a `crs` member, in any form that GeoJSON's drafts gave it."""
    crs = node.get('crs')
    if isinstance(crs, dict) and isinstance(named := crs.get('properties', crs), dict):
        crs = next((named[key] for key in ('name', 'code', 'urn', 'href') if key in named), crs)
    name = str(crs or '').strip()
    return f'EPSG:{name}' if name.isdigit() else name


def _features_in(node: Any, crs: str) -> Iterator[RawFeature]:
    kind, crs = _kind(node), _crs_of(node) or crs
    if kind == 'featurecollection':
        for member in _listed(node, 'features'):
            yield from _features_in(member, crs)
    elif kind == 'feature':
        properties = node.get('properties') or {}
        if not isinstance(properties, dict):
            raise InputError(
                'the "properties" of a Feature must be an object; correct or remove it'
            )
        if 'feature_type' in node:  # IMDF keeps it beside the properties
            properties = {'feature_type': node['feature_type'], **properties}
        if properties.get('feature_type') == 'level' and 'id' in node:  # as its units name it
            properties = {'level_id': node['id'], **properties}
        feature = RawFeature(properties, crs)
        yield _add(node['geometry'], feature) if node.get('geometry') else feature
    else:
        yield _add(node, RawFeature(crs=crs))


def _add(node: Any, feature: RawFeature) -> RawFeature:
    kind = _kind(node)
    feature.crs = _crs_of(node) or feature.crs
    lists = {'polygon': feature.polygons, 'linestring': feature.lines, 'point': feature.points}
    if kind == 'geometrycollection':
        for part in _listed(node, 'geometries'):
            _add(part, feature)
    elif (found := lists.get(kind.removeprefix('multi'))) is None:
        raise InputError(
            f'{node["type"]!r:.40} is not a GeoJSON geometry; write "Polygon" or "MultiPolygon"'
        )
    elif coordinates := _listed(node, 'coordinates'):
        found.extend(coordinates if kind.startswith('multi') else [coordinates])
    return feature
