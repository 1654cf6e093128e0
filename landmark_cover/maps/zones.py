"""Zones: parts of the map with their own weight, redundancy, keep-out rule or least coverage."""

import dataclasses
import difflib
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.common.text_files import about, printable
from landmark_cover.errors import InputError
from landmark_cover.maps.formats.features import Feature
from landmark_cover.settings import Settings, Spec, specs

from . import alignment
from .load import read_shapes
from .region import Region

_PROPERTIES = {
    'weight': Spec('number', None, '', 0, 1e9),
    'redundancy': specs(Settings)['redundancy'],
    'keepout': Spec('flag', None, ''),
    'min_coverage': Spec('number', None, '', 0, 1),
}

_SHORTENED = {'min_covera': 'min_coverage'}  # a Shapefile keeps ten letters of a name


@dataclass(frozen=True)
class Zone:
    """A polygon in the map's frame. A property that is None is left to earlier zones."""

    name: str
    geometry: shapely.Geometry
    weight: float | None = None
    redundancy: int | None = None
    keepout: bool | None = None
    min_coverage: float | None = None  # the share of its own area that must be covered

    def __post_init__(self) -> None:
        object.__setattr__(self, 'name', printable(str(self.name)))
        with about(f'zone "{self.name}"'):
            if not self.geometry.area > 0 or not self.geometry.is_valid:
                raise InputError('it has no area; draw it as a polygon')
            for name, spec in _PROPERTIES.items():
                if getattr(self, name) is not None:
                    object.__setattr__(self, name, spec.read(name, getattr(self, name)))
        shapely.prepare(self.geometry)

    def holds(self, points: Array) -> Array:
        (x0, y0, x1, y1), x, y = self.geometry.bounds, points[:, 0], points[:, 1]
        held = (x >= x0) & (x <= x1) & (y >= y0) & (y <= y1)  # far quicker than asking shapely
        held[held] = shapely.contains_xy(self.geometry, x[held], y[held])
        return held


def load_zones(path: str | Path, region: Region, notes: list[str]) -> list[Zone]:
    """Read a zones file, in any format that a polygon map may have, into the map's frame."""
    path = Path(os.path.expanduser(path))
    with about(path):
        shapes = read_shapes(path)
        remarks = list(shapes.warnings)
        zones = [_zone(feature, number, notes) for number, feature in enumerate(shapes.features, 1)]
        geometries = np.array([zone.geometry for zone in zones], object)
        if shapes.crs:
            move = alignment.from_crs(shapes.crs, region, remarks)
        else:
            move = alignment.guessed(geometries, region, remarks)
        if move is not alignment.unmoved:
            moved = shapely.transform(geometries, alignment.checked(move))
            moved = shapely.make_valid(moved, method='structure')
            zones = [dataclasses.replace(z, geometry=g) for z, g in zip(zones, moved, strict=True)]
    if shapes.is_legacy:
        remarks.append('it is not Unicode; if names look wrong, save it as UTF-8')
    notes.extend(f'{path.name}: {remark}' for remark in remarks)
    return zones


def _zone(feature: Feature, number: int, notes: list[str]) -> Zone:
    given = {
        _SHORTENED.get(printable(key).lower(), printable(key).lower()): value
        for key, value in feature.properties.items()
        if value not in (None, '')
    }
    name = printable(str(given.get('name', ''))) or f'zone {number}'
    for key in given.keys() - _PROPERTIES.keys() - {'height'}:
        for meant in difflib.get_close_matches(key, _PROPERTIES, 1, 0.8):
            notes.append(f'zone "{name}": ignored the property "{key}"; did you mean "{meant}"?')
    return Zone(name, feature.geometry, *(given.get(key) for key in _PROPERTIES))


def resolve(zones: list[Zone], name: str, points: Array, elsewhere: Array) -> Array:
    """One property at each point: that of the last zone there to name it."""
    values = elsewhere.copy()
    for zone in zones:
        if getattr(zone, name) is not None:
            values[zone.holds(points)] = getattr(zone, name)
    return values
