"""Reads Shapefile, GeoPackage and DXF through pyogrio, which is in the `gis` extra."""

from __future__ import annotations

import dataclasses
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from landmark_cover.common import limits
from landmark_cover.common.files import protect
from landmark_cover.common.text_files import printable, read_bytes
from landmark_cover.errors import InputError

from .features import Shapes, Unchecked, assemble, too_many_vertices

# GDAL goes by what a file holds, and some of its formats name other files or servers. So a file
# must begin as its name promises.
GIS_FORMATS = {
    '.shp': ('Shapefile', rb'\x00\x00\x27\x0a'),
    '.gpkg': ('GeoPackage', rb'SQLite format 3\x00'),
    '.dxf': ('DXF', rb'(\xef\xbb\xbf)?\s*(999\s*\n.*\n\s*)*0\s+SECTION|AutoCAD Binary DXF'),
}
_SHAPEFILE_PARTS = ('.shx', '.dbf', '.prj', '.cpg')
_DXF_UNITS = {1: 'inches', 2: 'feet', 4: 'millimetres', 5: 'centimetres', 6: 'metres'}


def read_gis(path: Path) -> Shapes:
    """All layers. Each feature has the property `layer`."""
    name, opening = GIS_FORMATS[path.suffix.lower()]
    data = read_bytes(path)
    if not re.match(opening, data):
        raise InputError(f'does not begin as a {name} file does; save it again as one')
    if '!' in str(path.absolute()):
        raise InputError('pyogrio takes a "!" in a path for an archive; rename the file or folder')
    protect(path)
    for part in _SHAPEFILE_PARTS if name == 'Shapefile' else ():
        protect(path.with_suffix(part))
        protect(path.with_suffix(part.upper()))
    notes: list[str] = []
    unit = _dxf_unit(data, notes) if name == 'DXF' else ''
    shapes = assemble(_read(path, name, notes), crs=unit)
    return dataclasses.replace(
        shapes, warnings=(*notes, *shapes.warnings), is_drawing=name == 'DXF'
    )


def _dxf_unit(data: bytes, notes: list[str]) -> str:
    """GDAL leaves a drawing in its own units, and does not say which they are."""
    found = re.search(rb'\$INSUNITS\s+70\s+(\d{1,3})\s', data)
    if unit := _DXF_UNITS.get(int(found[1]) if found else 0):
        return unit
    notes.append(
        'the drawing names no unit that is known, so it is in metres unless you set coordinates'
    )
    return 'metres'


def _read(path: Path, name: str, notes: list[str]) -> list[Unchecked]:
    try:
        import pyogrio
    except ImportError:
        raise InputError(
            f'reading {name} needs pyogrio; run `pip install pyogrio`, or convert it to GeoJSON'
        ) from None
    try:
        with warnings.catch_warnings(record=True) as remarks:
            warnings.simplefilter('always', RuntimeWarning)
            features = list(_features(pyogrio, str(path.absolute())))
    except InputError:
        raise
    except (RuntimeError, ValueError, LookupError, shapely.errors.ShapelyError) as error:
        raise InputError(
            f'cannot be read as {name} ({printable(str(error)):.200}); save it again, whole'
        ) from None
    if said := [remark.message for remark in remarks if remark.category is RuntimeWarning]:
        notes.append(f'GDAL gave {len(said)} warning(s), first: {printable(str(said[0])):.200}')
    return features


def _features(pyogrio: Any, path: str) -> Iterator[Unchecked]:
    spare = limits.MAX_VERTICES
    for layer, kind in pyogrio.list_layers(path):
        if kind is None:  # a plain table
            continue
        about, _, blobs, columns = pyogrio.raw.read(
            path, layer=layer, force_2d=True, max_features=spare + 1, datetime_as_string=True
        )
        with np.errstate(all='ignore'):
            geometries = shapely.from_wkb(blobs, on_invalid='fix')
        spare -= int(np.maximum(shapely.get_num_coordinates(geometries), 1).sum())
        if spare < 0:
            raise too_many_vertices()
        names = [str(name).lower() for name in about['fields']]
        for geometry, *values in zip(geometries, *(c.tolist() for c in columns), strict=True):
            given = zip(names, values, strict=True)
            properties = {key: value for key, value in given if value == value}  # NaN is null
            if properties.get('layer') is None:
                properties['layer'] = layer
            if not properties.get('paperspace'):  # a drawing's sheet and title block
                yield Unchecked(properties, about['crs'] or '').add(geometry)
