"""Reads Shapefile and GeoPackage through pyogrio, which is in the `gis` extra."""

import dataclasses
import functools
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
from landmark_cover.geometry.polygons import NOTHING

from .features import FILE_KEY, TABLE_KEY, RawFeature, Shapes, assemble, too_many_vertices

# GDAL goes by what a file holds, and some of its formats name other files or servers. So a file
# must begin as its name promises.
GIS_FORMATS = {
    '.shp': ('Shapefile', rb'\x00\x00\x27\x0a'),
    '.gpkg': ('GeoPackage', rb'SQLite format 3\x00'),
}
_SHAPEFILE_PARTS = ('.shx', '.dbf', '.prj', '.cpg')


def read_gis(path: Path) -> Shapes:
    """All tables. A feature that has no `layer` of its own gets the name of its table as one."""
    name, opening = GIS_FORMATS[path.suffix.lower()]
    if not re.match(opening, read_bytes(path)):
        raise InputError(f'does not begin as a {name} file does; save it again as one')
    protect(path)
    for part in _SHAPEFILE_PARTS if name == 'Shapefile' else ():
        protect(path.with_suffix(part))
        protect(path.with_suffix(part.upper()))
    return read_with_gdal(path, name)


def read_with_gdal(path: Path, name: str) -> Shapes:
    """Read a file that is known to be in the format called `name`."""
    if '!' in str(path.absolute()):
        raise InputError('pyogrio takes a "!" in a path for an archive; rename the file or folder')
    try:
        import pyogrio
    except ImportError:
        raise InputError(
            f'reading {name} needs pyogrio; run `pip install pyogrio`, or convert it to GeoJSON'
        ) from None
    notes: list[str] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter('always', RuntimeWarning)
            features = list(_features(pyogrio, str(path.absolute()), name, notes))
    except InputError:
        raise
    except (RuntimeError, ValueError, LookupError, shapely.errors.ShapelyError) as error:
        raise InputError(
            f'cannot be read as {name} ({printable(str(error)):.200}); save it again, whole'
        ) from None
    if said := [one.message for one in caught if one.category is RuntimeWarning]:
        notes.append(f'GDAL gave {len(said)} warning(s), first: {printable(str(said[0])):.200}')
    shapes = assemble(features)
    return dataclasses.replace(shapes, warnings=(*notes, *shapes.warnings))


def _features(pyogrio: Any, path: str, name: str, notes: list[str]) -> Iterator[RawFeature]:
    spare = limits.MAX_VERTICES
    tables = [table for table, geometry_type in pyogrio.list_layers(path) if geometry_type]
    for table in tables:
        read = functools.partial(
            pyogrio.raw.read,
            path,
            layer=table,
            force_2d=True,
            max_features=spare + 1,
            datetime_as_string=True,
        )
        try:
            about, _, blobs, columns = read()
        except UnicodeDecodeError:
            notes.append('its text is not in the encoding that it names, so names may look wrong')
            about, _, blobs, columns = read(encoding='ISO-8859-1')
        with np.errstate(all='ignore'):
            geometries = shapely.from_wkb(blobs, on_invalid='fix')
        spare -= int(np.maximum(shapely.get_num_coordinates(geometries), 1).sum())
        if spare < 0:
            raise too_many_vertices()
        keys = [str(key).lower() for key in about['fields']]
        source = {} if name == 'DXF' else {TABLE_KEY if len(tables) > 1 else FILE_KEY: table}
        for geometry, *values in zip(geometries, *(c.tolist() for c in columns), strict=True):
            given = zip(keys, values, strict=True)
            properties = {key: value for key, value in given if value == value}  # NaN is null
            if properties.get('layer') is None:
                properties['layer'] = table
            if not properties.get('paperspace'):  # a drawing's sheet and title block
                feature = RawFeature({**properties, **source}, about['crs'] or '')
                yield feature.add(_with_holes(geometry) if name == 'Shapefile' else geometry)


def _with_holes(geometry: shapely.Geometry | None) -> shapely.Geometry | None:
    """A Shapefile marks a hole only by its winding, so one wound wrongly comes as another part."""
    if not isinstance(geometry, shapely.MultiPolygon) or geometry.is_valid:
        return geometry
    parts = shapely.get_parts(geometry)
    if not shapely.is_valid(parts).all():
        return geometry
    outer, inner = shapely.STRtree(parts).query(parts, 'contains')
    areas = shapely.area(parts)
    is_hole = np.bincount(inner[areas[outer] > areas[inner]], minlength=len(parts)) % 2
    if not is_hole.any():
        return geometry
    result = NOTHING
    for index in np.argsort(-areas):
        result = (shapely.difference if is_hole[index] else shapely.union)(result, parts[index])
    return result
