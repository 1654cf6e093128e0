"""Zones: parts of the map with their own weight, redundancy or keep-out rule."""

from __future__ import annotations

import dataclasses
import difflib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from ..arrays import Array
from ..errors import InputError
from ..settings import Settings, Spec, specs
from .frame import Projection
from .shapes import Feature, parse_shapes
from .text import about, is_legacy, printable, read_input

_PROPERTIES = {
    'weight': Spec('number', None, '', 0, 1e9),
    'redundancy': specs(Settings)['redundancy'],
    'keepout': Spec('flag', None, ''),
}


@dataclass(frozen=True)
class Zone:
    """A polygon in the map's frame. A property that is None is left to earlier zones."""

    name: str
    geometry: shapely.Geometry
    weight: float | None = None
    redundancy: int | None = None
    keepout: bool | None = None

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
        return shapely.contains_xy(self.geometry, points[:, 0], points[:, 1])


def load_zones(path: str | Path, projection: Projection | None, notes: list[str]) -> list[Zone]:
    """Read a zones file. On a projected map, zones may be in longitude and latitude too."""
    with about(path):
        text = read_input(path)
        if is_legacy(text):
            notes.append(f'{Path(path).name} is not Unicode; if names look wrong, save it as UTF-8')
        shapes = parse_shapes(text)
        notes.extend(f'{Path(path).name}: {warning}' for warning in shapes.warnings)
        zones = [_zone(feature, number, notes) for number, feature in enumerate(shapes.features, 1)]
    return [_in_metres(zone, projection) for zone in zones] if projection else zones


def _zone(feature: Feature, number: int, notes: list[str]) -> Zone:
    given = {
        printable(key).lower(): value
        for key, value in feature.properties.items()
        if value not in (None, '')
    }
    name = printable(str(given.get('name', ''))) or f'zone {number}'
    for key in given.keys() - _PROPERTIES.keys() - {'height'}:
        for meant in difflib.get_close_matches(key, _PROPERTIES, 1, 0.8):
            notes.append(f'zone "{name}": ignored the property "{key}"; did you mean "{meant}"?')
    return Zone(name, feature.geometry, *(given.get(key) for key in _PROPERTIES))


def _in_metres(zone: Zone, projection: Projection) -> Zone:
    corners = np.reshape(zone.geometry.bounds, (2, 2))
    if np.abs(corners - (projection.longitude, projection.latitude)).max() > 1:
        return zone
    return dataclasses.replace(
        zone, geometry=shapely.transform(zone.geometry, projection.to_metres)
    )


def resolve(zones: list[Zone], name: str, points: Array, elsewhere: Array) -> Array:
    """One property at each point: that of the last zone there to name it."""
    values = elsewhere.copy()
    for zone in zones:
        if getattr(zone, name) is not None:
            values[zone.holds(points)] = getattr(zone, name)
    return values
