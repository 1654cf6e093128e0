"""One sensor of a list: its columns or properties, understood and checked."""

import difflib
import math
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from landmark_cover.common import limits
from landmark_cover.common.text_files import printable
from landmark_cover.errors import InputError
from landmark_cover.maps.floor_plans.feature_filters import is_storey_key
from landmark_cover.maps.formats.features import FILE_KEY, TABLE_KEY
from landmark_cover.settings import Settings, Spec, specs


class GivenOptics(NamedTuple):
    """What a sensor can see. Whatever is None was not given."""

    sensing_radius: float | None = None
    fov_deg: float | None = None
    min_range: float | None = None


@dataclass(frozen=True)
class Sensor:
    """A sensor in the map's frame, with only what its own row or entry says of it."""

    x: float
    y: float
    yaw: float = 0.0  # radians, anticlockwise from x
    name: str = ''
    type: str = ''
    sensing_radius: float | None = None
    fov_deg: float | None = None
    min_range: float | None = None
    is_relay: bool = False
    file_optics: GivenOptics = GivenOptics()  # the `settings` of the plan that it comes from
    height: float | None = None
    tilt_deg: float | None = None  # down from level
    vertical_fov_deg: float | None = None
    wired: bool = False  # it needs no link, and gives none
    is_access_point: bool = False

    def __post_init__(self) -> None:
        for key, spec in (_OPTICS | _MOUNT | {'wired': _WIRED}).items():
            if getattr(self, key) is not None:
                object.__setattr__(self, key, spec.read(key, getattr(self, key)))


_OPTICS = {name: specs(Settings)[name] for name in GivenOptics._fields}
_MOUNT = {
    'height': Spec('number', None, '', 0, 1000),
    'tilt_deg': Spec('number', None, '', -90, 90),
    'vertical_fov_deg': Spec('number', None, '', 1, 179),
}
_WIRED = Spec('flag', False, '')
NUMBERS = ('x', 'y', 'lon', 'lat', 'yaw', 'yaw_deg', 'bearing', *_OPTICS, *_MOUNT)
_KEYS = (*NUMBERS, 'name', 'type', 'role', 'wired')
_ACCESS_POINT = re.compile(r'((wi_?fi|wlan|wireless)_?)?(access_?point|w?ap|router)|wi_?fi|wlan')
_ROLES = ('', 'sensor', 'relay', 'camera', 'lidar')
_ANSWERS = {'y': 'yes', 'x': 'yes', 'n': 'no', '-': 'no', '1.0': 'yes', '0.0': 'no'}
# Our own exports and readers add these, so they are skipped without a warning.
_EXPORTED = ('id', 'node', 'fixed', 'critical', 'layer', 'entityhandle', FILE_KEY, TABLE_KEY)
_SPELLINGS = {
    'lon': 'longitude lng long lon_deg longitude_deg',
    'lat': 'latitude lat_deg latitude_deg',
    'x': 'easting x_m',
    'y': 'northing y_m',
    'yaw': 'yaw_rad yaw_radians',
    'yaw_deg': 'yaw_degrees',
    'bearing': 'bearing_deg azimuth azimuth_deg compass compass_deg compass_bearing',
    'fov_deg': 'fov_degrees fov_deg_deg',
    'sensing_radius': 'sensing_radius_m sensing_ra',  # a Shapefile keeps ten letters
    'min_range': 'min_range_m',
    'height': 'z z_m height_m mount_height mount_height_m mounting_height mounting_height_m',
    'tilt_deg': 'tilt tilt_degrees tilt_deg_deg downtilt downtilt_deg',
    'vertical_fov_deg': 'vertical_fov vfov vfov_deg vertical_fov_degrees vertical_f',
}
_HINTS = {
    'sensing_radius': 'range radius max_range reach distance',
    'fov_deg': 'fov hfov field_of_view',
    'yaw_deg': 'heading heading_deg angle direction orientation rotation theta',
    'name': 'label',
    'tilt_deg': 'pitch pitch_deg elevation_deg tilt_rad',
    'wired': 'poe ethernet cable cabled connection',
    'role': 'kind class category device',
}


def _lookup(table: dict[str, str], word: str) -> str | None:
    return next((key for key, words in table.items() if word in words.split()), None)


def key_of(heading: Any) -> str:
    """A heading as we spell it, so that `Yaw (°)` is yaw_deg."""
    word = '_'.join(re.findall(r'[^\W_]+', str(heading).lower().replace('°', ' deg')))
    return _lookup(_SPELLINGS, word) or word


def unknown_key_warnings(headings: list[str]) -> list[str]:
    warnings = []
    for heading in dict.fromkeys(headings):
        if (key := key_of(heading)) and key not in (*_KEYS, *_EXPORTED) and not is_storey_key(key):
            close = difflib.get_close_matches(key, _KEYS, 1, 0.7)
            meant = _lookup(_HINTS, key.removesuffix('_m')) or next(iter(close), None)
            advice = f'did you mean "{meant}"?' if meant else f'those read are {", ".join(_KEYS)}'
            if meant == 'yaw_deg':
                advice += ' That runs anticlockwise from x, and "bearing" clockwise from north'
            warnings.append(f'ignored the column "{printable(heading):.40}"; {advice}')
    return warnings


def fields_of(pairs: Any) -> dict[str, Any]:
    """The values that are given, by our keys."""
    fields: dict[str, Any] = {}
    for heading, value in pairs:
        key = key_of(heading)
        if key in _KEYS and value not in (None, ''):
            if key in fields and fields[key] != value:
                raise InputError(f'{key} is given twice, with different values; remove one')
            fields[key] = value
    return fields


def optics_of(fields: dict[str, Any]) -> GivenOptics:
    optics = GivenOptics(
        *(spec.read(key, fields[key]) if key in fields else None for key, spec in _OPTICS.items())
    )
    if (optics.min_range or 0) >= (optics.sensing_radius or math.inf):
        raise InputError('min_range is not below sensing_radius, so it sees nothing; lower it')
    return optics


def uses_bearing(fields: dict[str, Any]) -> bool:
    return 'bearing' in fields and not fields.keys() & {'yaw', 'yaw_deg'}


def names_an_access_point(fields: dict[str, Any]) -> bool:
    return any(_ACCESS_POINT.fullmatch(key_of(fields.get(key, ''))) for key in ('role', 'type'))


def sensor_of(fields: dict[str, Any], axes: tuple[str, str], file_optics: GivenOptics) -> Sensor:
    """The sensor, still in its file's coordinates."""
    x, y = (_finite(axis, fields.get(axis)) for axis in axes)
    yaw = _finite('yaw', fields.get('yaw', 0))
    if 'yaw_deg' in fields:
        turned = math.radians(_finite('yaw_deg', fields['yaw_deg']))
        if 'yaw' in fields and abs(math.remainder(turned - yaw, math.tau)) > math.radians(1):
            raise InputError('yaw and yaw_deg disagree; remove one')
        yaw = turned
    elif uses_bearing(fields):
        yaw = math.remainder(math.radians(90 - _finite('bearing', fields['bearing'])), math.tau)
    name, kind = (printable(str(fields.get(key, ''))) for key in ('name', 'type'))
    role = key_of(fields.get('role', ''))
    if names_an_access_point(fields):
        return Sensor(x, y, name=name, is_access_point=True)
    # A z alone may be anything, such as a height above the sea.
    is_tilted, wired = fields.keys() & {'tilt_deg', 'vertical_fov_deg'}, fields.get('wired', False)
    mount = {key: fields[key] for key in _MOUNT if key in fields and is_tilted}
    mount['wired'] = _ANSWERS.get(str(wired).strip().lower(), wired)
    return Sensor(x, y, yaw, name, kind, *optics_of(fields), role == 'relay', file_optics, **mount)


def unused_value_warnings(rows: list[dict[str, Any]], sensors: list[Sensor]) -> list[str]:
    """For values in known columns that change nothing."""
    warnings = []
    for fields, sensor in zip(rows, sensors, strict=True):
        if sensor.is_access_point:
            if fields.keys() & _OPTICS.keys():
                warnings.append('ignored the optics of access points; their range is comm_range')
            continue
        if 'height' in fields and sensor.height is None:
            warnings.append('ignored the height of sensors with no tilt_deg or vertical_fov_deg')
        if key_of(role := fields.get('role', '')) not in _ROLES:
            warnings.append(
                f'took the role "{printable(str(role)):.40}" for a sensor; the other roles are '
                'relay and access_point'
            )
        elif not role and _ACCESS_POINT.fullmatch(key_of(sensor.name).rstrip('_0123456789')):
            warnings.append(
                f'took "{sensor.name}" for a sensor; else give it the role access_point'
            )
    return list(dict.fromkeys(warnings))


def _finite(key: str, value: Any) -> float:
    try:
        if not isinstance(value, bool) and abs(float(value)) <= limits.MAX_COORDINATE:
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    shown = 'missing' if value is None else f'{value!r:.40}'
    raise InputError(f'{key} is {shown}; give a finite number')
