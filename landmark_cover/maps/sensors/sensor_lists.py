"""Reads a list of sensors: a plan file, points in GeoJSON or a GIS file, or CSV."""

import dataclasses
import math
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from landmark_cover.common import limits
from landmark_cover.common.arrays import Array
from landmark_cover.common.files import protect
from landmark_cover.common.text_files import about, is_legacy, parse_json, read_text, readings
from landmark_cover.errors import InputError
from landmark_cover.maps import alignment
from landmark_cover.maps.crs import LONLAT, Coordinates, known_crs
from landmark_cover.maps.floor_plans.feature_filters import Tags, tags_of
from landmark_cover.maps.formats.csv_table import Numbers, from_text_cell, read_table
from landmark_cover.maps.formats.gis import GIS_FORMATS
from landmark_cover.maps.formats.shapes import Shapes, from_geojson
from landmark_cover.maps.formats.unsupported import refuse_foreign_file
from landmark_cover.maps.frame import Projection, check_frame, yaw_warning
from landmark_cover.maps.load import read_features
from landmark_cover.maps.region import Region
from landmark_cover.maps.wall_mounts import on_wall_faces

from .sensor_records import (
    NUMBERS,
    GivenOptics,
    Sensor,
    fields_of,
    key_of,
    names_an_access_point,
    optics_of,
    sensor_of,
    unknown_key_warnings,
    unused_value_warnings,
    uses_bearing,
)
from .sensor_storeys import on_this_storey

__all__ = ['GivenOptics', 'Sensor', 'read_sensors']

_PLAN_FORMAT = 1
_XY, _DEGREES = ('x', 'y'), ('lon', 'lat')
_NOT_NODES = ('link', 'blind_spot')  # the other roles in a GeoJSON export
_X_IN_METRES = re.compile(r'x[\W_]+m\W*', re.I)
_TOTAL = re.compile(r'(grand )?totals?:?|sum:?', re.I)
_SMALL_STEP = 1e-5  # about a metre in degrees, and still exact enough in metres


@dataclass
class _RawList:
    """What a file says, before it is checked."""

    rows: dict[str, dict[str, Any]] = field(default_factory=dict)  # by where each is in the file
    tags: dict[str, Tags] = field(default_factory=dict)  # each row with all of its columns
    headings: list[str] = field(default_factory=list)
    crs: str = ''
    saved: Coordinates | None = None  # those of a plan's map
    settings: Any = None


def read_sensors(
    path: str | Path, region: Region, notes: list[str], role: str = ''
) -> tuple[Sensor, ...]:
    """The file's sensors, relays and access points, in its order and in the map's frame.

    Rows have the given `role`, unless they name one, or others say that they are access points.
    """
    path, file_notes = Path(os.path.expanduser(path)), list[str]()
    with about(path):
        raw = _read(path, region, file_notes)
        if len(raw.rows) > limits.MAX_SENSORS:
            raise InputError(f'more than {limits.MAX_SENSORS:,} sensors; split the list')
        tags = {place: raw.tags.get(place, {}) for place in raw.rows}
        rows = {place: raw.rows[place] for place in on_this_storey(tags, region, file_notes)}
        if role and not any(map(names_an_access_point, rows.values())):
            rows = {place: {'role': role, **fields} for place, fields in rows.items()}
        with about('settings'):
            given = raw.settings if isinstance(raw.settings, dict) else {}
            optics = optics_of(fields_of(given.items()))
        axes = _axes(list(rows.values()), region)
        sensors = []
        for place, fields in rows.items():
            with about(place):
                sensors.append(sensor_of(fields, axes, optics))
        poses = np.array([(one.x, one.y, one.yaw) for one in sensors]).reshape(-1, 3)
        file_notes += unknown_key_warnings(
            [h for h in raw.headings if str(h).lower() not in region.reading.storeys]
        )
        file_notes += unused_value_warnings(list(rows.values()), sensors)
        file_notes += yaw_warning([float(row['yaw']) for row in rows.values() if 'yaw' in row])
        if any(map(uses_bearing, rows.values())):
            file_notes.append(
                'bearings are read as on a compass: clockwise from north, which is +y'
            )
        if len(poses):
            poses = _transformed(poses, _transform_of(raw, axes, poses, region, file_notes))
            poses = on_wall_faces(region, poses)
        else:
            file_notes.append('it lists no sensors')
    notes.extend(f'{path.name}: {note}' for note in file_notes)
    return tuple(
        dataclasses.replace(sensor, x=x, y=y, yaw=yaw)
        for sensor, (x, y, yaw) in zip(sensors, poses.tolist(), strict=True)
    )


def _read(path: Path, region: Region, notes: list[str]) -> _RawList:
    refuse_foreign_file(path)
    if path.suffix.lower() in (*GIS_FORMATS, '.dxf', '.geojsonl', '.geojsons', '.ndjson', '.jsonl'):
        return _from_points(read_features(path), notes)
    text = read_text(path)
    if is_legacy(text):
        notes.append('it is not Unicode; if names look wrong, save it as UTF-8')
    suffix = path.suffix.lower()
    is_json = suffix.endswith('json') or (suffix != '.csv' and text.lstrip()[0] in '{[')
    document = parse_json(text) if is_json else None
    if isinstance(document, dict) and 'sensors' in document:  # a plan may be updated in place
        return _from_plan(document, region.frame, notes)
    protect(path)
    if not is_json:
        return _from_table(next(readings(text)), notes)
    if not isinstance(document, dict) or 'type' not in document:
        raise InputError(
            'not a plan file or GeoJSON; it needs a list: {"sensors": [{"x": 1, "y": 2}]}'
        )
    raw = _from_points(from_geojson(document), notes)
    return dataclasses.replace(raw, settings=document.get('settings'))


def _from_plan(plan: dict[str, Any], frame: str, notes: list[str]) -> _RawList:
    if plan.get('format', _PLAN_FORMAT) not in (_PLAN_FORMAT, str(_PLAN_FORMAT)):
        raise InputError(
            f'has format {plan["format"]!r:.20}, and this version reads format {_PLAN_FORMAT}; '
            'upgrade landmark_cover'
        )
    named = str(plan.get('frame') or '')
    check_frame('its poses are', named, frame, "give poses in the map's frame")
    raw = _RawList(settings=plan.get('settings'))
    for role in ('sensor', 'relay', 'access_point'):
        entries = plan.get(f'{role}s') or []
        if not isinstance(entries, list) or not all(isinstance(one, dict) for one in entries):
            raise InputError(f'not a plan file; {role}s must be a list like [{{"x": 1, "y": 2}}]')
        for number, entry in enumerate(entries):
            raw.rows[f'{role} {number}'] = {'role': role, **fields_of(entry.items())}
            raw.tags[f'{role} {number}'] = tags_of(entry)
            raw.headings += entry
    crs = known_crs(str(plan.get('crs') or ''), notes)
    if centre := plan.get('projection'):
        raw.saved = Coordinates(crs, _projection(centre))
    elif crs and 'settings' in plan:
        raw.saved = Coordinates(crs)
    else:  # typed by hand, or saved when a plan was in its map's own numbers
        raw.crs = crs
    return raw


def _projection(centre: Any) -> Projection:
    try:
        longitude, latitude = map(float, centre)
        if abs(longitude) <= 180 and abs(latitude) <= 90:
            return Projection(longitude, latitude)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f'projection is {centre!r:.60}; give a longitude and a latitude')


def _from_points(shapes: Shapes, notes: list[str]) -> _RawList:
    raw, others = _RawList(crs=shapes.crs), 0
    notes.extend(shapes.warnings)
    for number, feature in enumerate(shapes.features, 1):
        if feature.properties.get('role') in _NOT_NODES:
            continue
        points = shapely.get_coordinates(feature.points).tolist()
        if not points:
            others += 1
            continue
        fields = fields_of(feature.properties.items())
        raw.headings += feature.properties
        for part, (x, y) in enumerate(points, 1):
            place = f'feature {number}' + (f', point {part}' if len(points) > 1 else '')
            raw.rows[place] = {**fields, 'x': x, 'y': y, 'lon': None}
            raw.tags[place] = tags_of(feature.properties)
    if others and not raw.rows:
        raise InputError('it has no points; give each sensor as a Point')
    if others:
        notes.append(f'ignored {others} feature(s) that are not points')
    return raw


def _from_table(text: str, notes: list[str]) -> _RawList:
    def is_header(cells: list[str]) -> bool:
        keys = set(map(key_of, cells))
        return keys.issuperset(_XY) or keys.issuperset(_DEGREES)

    header, rows, delimiter = read_table(text, is_header)
    if not header:
        raise InputError(
            'not a plan file, GeoJSON or CSV with a header; a row must name the columns x and y, '
            'or lon and lat'
        )
    raw = _RawList(headings=header)
    for line, cells in rows:
        if line == rows[-1][0] and _TOTAL.fullmatch(cells[0]):
            notes.append(f'ignored line {line}, which is a row of totals')
            continue
        with about(f'line {line}'):
            if any(cells[len(header) :]):
                raise InputError(
                    f'{len(cells)} cells, but the header has {len(header)}; name each column, and '
                    'put decimal commas in quotes or between semicolons'
                )
            pairs = list(zip(header, map(from_text_cell, cells), strict=False))
            raw.rows[f'line {line}'] = fields_of(pairs)
            raw.tags[f'line {line}'] = tags_of(dict(pairs))
    numeric = [
        (place, row, key) for place, row in raw.rows.items() for key in row if key in NUMBERS
    ]
    numbers = Numbers((row[key] for _, row, key in numeric), delimiter)
    for place, row, key in numeric:
        with about(place):
            is_degrees = key in ('lon', 'lat', 'bearing') or key.endswith('_deg')
            row[key] = numbers.plain(row[key].removesuffix('°') if is_degrees else row[key])
    return raw


def _axes(rows: list[dict[str, Any]], region: Region) -> tuple[str, str]:
    """Where both are given, degrees are the surer on a map that is placed on the Earth."""
    if not any(row.get('lon') is not None for row in rows):
        return _XY
    has_xy = any('x' in row for row in rows)
    if not region.coordinates.on_earth and not has_xy:
        raise InputError('it has lon and lat, but the map names no CRS; give x and y on the map')
    return _DEGREES if region.coordinates.on_earth else _XY


def _transform_of(
    raw: _RawList, axes: tuple[str, str], poses: Array, region: Region, notes: list[str]
) -> alignment.Move:
    if axes == _DEGREES:
        return alignment.from_crs(LONLAT, region, notes)
    if raw.saved:
        return alignment.from_plan(raw.saved, region, notes)
    if raw.crs:
        return alignment.from_crs(raw.crs, region, notes)
    if any(_X_IN_METRES.fullmatch(str(h)) for h in raw.headings) and not region.projection:
        return alignment.unmoved
    return alignment.guessed(shapely.points(poses[:, :2]), region, notes)


def _transformed(poses: Array, transform: alignment.Move) -> Array:
    """Each yaw turns as the file's x axis does there."""
    transform = alignment.checked(transform)
    points = transform(poses[:, :2])
    step = max(_SMALL_STEP, _SMALL_STEP**1.5 * np.abs(poses[:, :2]).max())
    east = transform(poses[:, :2] + (step, 0)) - points
    turn = np.arctan2(east[:, 1], east[:, 0])
    return np.column_stack(
        [points, poses[:, 2] + np.where(abs(turn) > math.radians(0.01), turn, 0)]
    )
