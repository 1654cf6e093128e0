"""What a file's coordinates mean, and how they become the metres in which a plan is made.

pyproj is slow to import, so it is loaded only for a file that needs it.
"""

import functools
import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.errors import InputError

from .frame import Projection
from .units import unit_length

Bounds = tuple[float, float, float, float]

LONLAT = 'OGC:CRS84'
_MOST_SCALE_ERROR = 0.005  # UTM and national grids are well within this, and Mercator is not
_NEAR_ORIGIN = 1e4  # metres; Mercator's (0, 0) is in the open ocean, so no real site is this near


@dataclass(frozen=True)
class Coordinates:
    """The coordinates in which a map came. By default, they are the plan's own metres."""

    crs: str = ''  # a CRS, or the name of a unit of length; '' with a projection is WGS 84
    projection: Projection | None = None  # without one, the units are only scaled

    @property
    def on_earth(self) -> str:
        """The CRS, or '' if nothing says where on the Earth the map is."""
        if _is_crs(self.crs):
            return self.crs
        return LONLAT if self.projection else ''

    def to_metres(self, points: Array) -> Array:
        if self.projection:
            return self.projection.to_metres(transformed(points, self.on_earth, LONLAT))
        return points * metres_per_unit(self.crs)

    def from_metres(self, points: Array) -> Array:
        if self.projection:
            return transformed(self.projection.to_degrees(points), LONLAT, self.on_earth)
        return points / metres_per_unit(self.crs)


def _is_crs(name: str) -> bool:
    """Whether it names a coordinate reference system, rather than a plain unit or nothing."""
    return bool(name) and unit_length(name) is None


@functools.lru_cache(64)
def _parsed(name: str) -> Any:
    """The CRS in the plane, or None if PROJ does not know it."""
    import pyproj

    pyproj.network.set_network_enabled(False)  # or PROJ_NETWORK=ON would fetch datum grids
    for spelling in (name, name.replace('EPSG', 'ESRI')):  # an SRID may be either's
        try:
            crs = pyproj.CRS(spelling)
            return (crs.source_crs if crs.is_bound and crs.source_crs else crs).to_2d()
        except (pyproj.exceptions.ProjError, ValueError):
            continue
    return None


def known_crs(name: str, notes: list[str]) -> str:
    """One spelling for each CRS, or '' for none."""
    if not _is_crs(name):
        return name
    if re.fullmatch(r'(.*[:/])?CRS:?84|(.*EPSG.*[:/])4326', name, re.I):
        return LONLAT
    crs = _parsed(name)
    if crs is None or not (crs.is_geographic or crs.is_projected or crs.is_engineering):
        notes.append(f'ignored the unknown CRS {name!r:.60}; check the units, or set coordinates')
        return ''
    if not (crs.axis_info and 0 < crs.axis_info[0].unit_conversion_factor < math.inf):
        notes.append('ignored the CRS, whose unit is unknown; check the size, or set coordinates')
        return ''
    code = crs.to_authority(min_confidence=90)
    return ':'.join(code) if code else crs.to_wkt()


def is_geographic(crs: str) -> bool:
    return crs == LONLAT or (_is_crs(crs) and _crs_named(crs).is_geographic)


def metres_per_unit(crs: str) -> float:
    if not _is_crs(crs):
        return unit_length(crs) or 1.0
    return 1.0 if is_geographic(crs) else _crs_named(crs).axis_info[0].unit_conversion_factor


def _crs_named(name: str) -> Any:
    if (crs := _parsed(name)) is None or not crs.axis_info:
        raise InputError(f'the CRS {name!r:.60} is unknown; give one such as EPSG:32632')
    return crs


@functools.lru_cache(16)
def _transformer(source: str, target: str) -> Any:
    import pyproj

    try:
        return pyproj.Transformer.from_crs(_crs_named(source), _crs_named(target), always_xy=True)
    except pyproj.exceptions.ProjError:
        return None


def transformed(points: Array, source: str, target: str) -> Array:
    """Points (n, 2) in another CRS. Those that have no place in it are not finite."""
    if source == target:
        return points
    if (transformer := _transformer(source, target)) is None:
        return np.full(points.shape, math.inf)
    return np.array(transformer.transform(*points.T.tolist())).T.reshape(-1, 2)


def coordinates_of(bounds: Bounds, crs: str, setting: str, notes: list[str]) -> Coordinates:
    """How to read a map with these bounds. `setting` is auto, lonlat, or a unit that overrules."""
    west, south, east, north = bounds
    centre = np.array([[west + east, south + north]]) / 2
    if length := unit_length(setting):
        agrees = not is_geographic(crs) and math.isclose(metres_per_unit(crs), length, rel_tol=1e-5)
        crs = crs if agrees else '' if setting == 'metres' else setting
    elif _in_degrees(bounds, crs, setting):
        crs = crs if is_geographic(crs) else ''
        return _projected(centre, crs, 'read as longitude and latitude', notes)
    elif _is_crs(crs) and (error := _scale_error(centre, crs)) > _MOST_SCALE_ERROR:
        if np.abs(bounds).max() > _NEAR_ORIGIN:
            cause = f'{_crs_named(crs).name} distorts lengths here by {error:.1%}'
            return _projected(centre, crs, cause, notes)
        notes.append(
            f'the map is near (0, 0), so its {_crs_named(crs).name} is taken as plain units'
        )
    if (scale := metres_per_unit(crs)) != 1:
        unit = f'units of one {_crs_named(crs).axis_info[0].unit_name}' if _is_crs(crs) else crs
        notes.append(
            f'read in {unit}, so the map is {(east - west) * scale:,.1f} x '
            f'{(north - south) * scale:,.1f} m; the plan, start and base_station are in metres'
        )
    return Coordinates('' if crs == 'metres' else crs)


def _projected(centre: Array, crs: str, cause: str, notes: list[str]) -> Coordinates:
    longitude, latitude = transformed(centre, crs or LONLAT, LONLAT)[0].tolist()
    if not math.isfinite(longitude + latitude):
        raise InputError(f'the CRS {crs:.60} is not on the Earth; set coordinates')
    notes.append(
        f'{cause}; the plan is in metres east and north of {longitude:.6f}, {latitude:.6f}'
    )
    return Coordinates(crs, Projection(longitude, latitude))


def _scale_error(centre: Array, crs: str) -> float:
    """The share by which a length near `centre` is wrong at worst; 0 if that cannot be told."""
    steps = np.array([[0, 0], [1, 0], [0, 1]]) / metres_per_unit(crs)
    degrees = transformed(centre + steps, crs, LONLAT)
    if not np.isfinite(degrees).all():
        return 0.0
    true_steps = Projection(*degrees[0].tolist()).to_metres(degrees[1:])
    lengths = np.linalg.svd(true_steps, compute_uv=False)
    return float(np.abs(1 / lengths - 1).max()) if lengths.min() > 0 else 0.0


def _in_degrees(bounds: Bounds, crs: str, setting: str) -> bool:
    west, south, east, north = bounds
    on_earth = max(abs(west), abs(east)) <= 180 and max(abs(south), abs(north)) <= 90
    size, offset = max(east - west, north - south), math.hypot(west, south)
    like_a_room = size >= 0.25 and offset < 5 * size
    if setting == 'lonlat' or is_geographic(crs):
        if not on_earth:
            raise InputError(
                'the coordinates are outside longitude -180 to 180 and latitude '
                '-90 to 90; put longitude first, or set coordinates to metres'
            )
        if like_a_room and setting != 'lonlat':
            raise InputError(
                f'its CRS says degrees, but the map is {size:.3g} across and near (0, 0), as one '
                'in metres would be; set coordinates to metres or lonlat'
            )
        return True
    if crs or not on_earth or like_a_room or size >= 2:
        return False
    if size < 0.25 and offset > 5 * size:
        return True
    raise InputError(
        f'the map is {size:.3g} across, which may be metres or degrees; '
        'set coordinates to metres or lonlat'
    )
