"""Numbers the kinds of sensor in a scene: those on offer, then those that only fixed ones have."""

import math
from dataclasses import dataclass

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.errors import InputError
from landmark_cover.maps.sensors.sensor_records import GivenOptics, Sensor
from landmark_cover.maps.sensors.sensor_types import SensorType
from landmark_cover.settings import Settings

from .inputs import Inputs
from .mounted_cameras import PANORAMIC, sectors_of
from .plan_parts import Mount, Optics
from .problem import Catalogue

_UNLIMITED = 2**40
_PICTURE = 9 / 16  # a camera's usual height, of its width
_LEAST_COST = 0.02  # of the dearest type; even a free sensor takes a robot


@dataclass(frozen=True)
class SensorKinds:
    types: tuple[SensorType, ...]  # the first kinds; one nameless type if there is no catalogue
    optics: tuple[Optics, ...]  # of each kind, without names
    fixed: tuple[Optics, ...]  # of each fixed sensor
    catalogue: Catalogue
    mounts: tuple[Mount, ...]  # of each kind
    of_fixed: tuple[int, ...]  # the kind of each fixed sensor

    @property
    def fixed_mounts(self) -> tuple[Mount, ...]:
        return tuple(self.mounts[kind] for kind in self.of_fixed)

    def table(self, span: float) -> Array:
        """`World.optics`, which ends with the kind that sees nothing."""
        rows = [
            (min(radius, span), math.radians(fov), least) for radius, fov, least, *_ in self.optics
        ]
        return np.array([*rows, (0, math.tau, 0)], float)

    def sectors(self, span: float, target_height: float) -> Array:
        """`World.sectors`."""
        rows = [
            (kind, turn, min(reach, span), width, least)
            for kind, (optics, mount) in enumerate(zip(self.optics, self.mounts, strict=True))
            if mount.height is not None
            for turn, reach, width, least in sectors_of(optics, mount, target_height)
        ]
        return np.array(rows, float).reshape(-1, 5)

    def number(self, optics: Optics) -> int:
        """The kind of a sensor on a robot."""
        try:
            kinds = list(zip(self.optics, self.mounts, strict=True))
            return kinds.index((optics._replace(name=''), Mount()))
        except ValueError:
            raise InputError(
                'the plan has a sensor that its scene does not know; set the scene with scene_of'
            ) from None

    def named(self, name: str) -> int:
        """The kind of this type or, if there is none, the cheapest on offer."""
        names, offered = [one.name for one in self.types], self.catalogue.offered
        if name in names:
            return names.index(name)
        return int(offered[self.catalogue.costs[offered].argmin()]) if len(offered) else 0


def kinds_of(settings: Settings, inputs: Inputs, fixed: int, notes: list[str]) -> SensorKinds:
    types = inputs.sensor_types or (SensorType(''),)
    if inputs.sensor_types and settings.solver != 'refine':
        raise InputError(
            f'the solver {settings.solver} places one kind of sensor, and cannot choose among '
            'sensor_types; use solver refine, or give that one kind by the settings'
        )
    by_name = {one.name: one for one in types}
    if len(by_name) < len(types):
        raise InputError('two sensor types have the same name; rename one')
    listed, optics = (*inputs.mounted, *[Sensor(0, 0)] * fixed)[:fixed], []
    for kind in types:
        what = f'sensor type "{kind.name}"' if kind.name else 'the settings'
        optics.append(_optics(what, kind.name, '', kind, settings))

    def optics_of(number: int, sensor: Sensor) -> Optics:
        kind = by_name.get(sensor.type) if sensor.type else None
        sources = sensor, kind, sensor.file_optics, settings
        return _optics(f'sensor {number}', sensor.type, sensor.name, *sources)

    own = tuple(optics_of(number, sensor) for number, sensor in enumerate(listed))
    notes += _remarks(listed, settings, inputs)
    mounts = [_mount(*one, settings, notes) for one in zip(listed, own, strict=True)]
    of_fixed = [(one._replace(name=''), mount) for one, mount in zip(own, mounts, strict=True)]
    others = [(one._replace(name=''), Mount()) for one in inputs.other_optics]
    kinds = list(dict.fromkeys([*((one, Mount()) for one in optics), *of_fixed, *others]))
    all_optics, all_mounts = zip(*kinds, strict=True)
    catalogue = _catalogue(types, inputs, [*(mount.wired for mount in all_mounts), False])
    return SensorKinds(
        types, all_optics, own, catalogue, all_mounts, tuple(map(kinds.index, of_fixed))
    )


def _mount(sensor: Sensor, optics: Optics, settings: Settings, notes: list[str]) -> Mount:
    """With all three numbers, or with none."""
    flat, name = Mount(wired=sensor.wired), f'the sensor at ({sensor.x:g}, {sensor.y:g})'
    if sensor.tilt_deg is None and sensor.vertical_fov_deg is None:
        return flat
    height = settings.sensor_height if sensor.height is None else sensor.height
    vertical = sensor.vertical_fov_deg
    if vertical is None and optics.fov_deg < PANORAMIC:
        half = math.atan(_PICTURE * math.tan(math.radians(optics.fov_deg) / 2))
        vertical = round(2 * math.degrees(half), 1)
        notes.append('tilted cameras with no vertical_fov_deg are taken to have 16:9 pictures')
    if height is None or vertical is None:
        lacks = 'height' if height is None else 'vertical_fov_deg'
        notes.append(f'{name} has no {lacks}, so its blind zone is not known, and counts as seen')
        return flat
    mount = Mount(height, sensor.tilt_deg or 0.0, vertical, sensor.wired)
    if not sectors_of(optics, mount, settings.target_height)[:, 1].any():
        notes.append(
            f'{name} has the top of no target of {settings.target_height:g} m in its picture; '
            'check its height, and that tilt_deg is down from level'
        )
    if height < (settings.sensor_height or 0):
        notes.append(f'{name} is below sensor_height, so low obstacles may hide more than is shown')
    return mount


def _optics(what: str, kind: str, name: str, *sources: object) -> Optics:
    """Each number from the first source that has it."""
    radius, fov, least = (
        next(value for source in sources if (value := getattr(source, key, None)) is not None)
        for key in GivenOptics._fields
    )
    if least >= radius:
        raise InputError(
            f'{what}: min_range {least:g} m is not below sensing_radius {radius:g} m, so nothing '
            'is seen; lower it'
        )
    return Optics(radius, fov, least, kind, name)


def _catalogue(types: tuple[SensorType, ...], inputs: Inputs, wired: list[bool]) -> Catalogue:
    costs, stock = np.ones(len(wired)), np.zeros(len(wired), np.int64)
    for kind, one in enumerate(types):
        carried = (
            _UNLIMITED if inputs.stock is None or not one.name else inputs.stock.get(one.name, 0)
        )
        stock[kind] = min(_UNLIMITED if one.count is None else one.count, carried)
    if not stock.any():
        raise InputError('no sensor type is in stock; give one a count above 0')
    given = np.array([one.cost for one in types])[stock[: len(types)] > 0]
    given = np.maximum(given, _LEAST_COST * given.max() or 1.0)
    costs[stock > 0] = given / given.min()
    return Catalogue(costs, stock, np.array(wired))


def _remarks(listed: tuple[Sensor, ...], settings: Settings, inputs: Inputs) -> list[str]:
    remarks, defaults = [], Settings()
    for key in GivenOptics._fields:
        saved = {getattr(one.file_optics, key) for one in listed if getattr(one, key) is None} - {
            None
        }
        if saved - {getattr(settings, key)} and getattr(settings, key) != getattr(defaults, key):
            remarks.append(
                f'the given sensors keep the {key} of their own plan, {saved.pop():g}; to change '
                "that, edit that file's settings"
            )
    known = {one.name for one in inputs.sensor_types}
    unknown = {
        one.type
        for one in listed
        if one.sensing_radius is None and one.file_optics.sensing_radius is None
    }
    for name in sorted(unknown - known - {''}):
        remarks.append(
            f'the type "{name}" is not in sensor_types, so it has the optics of the settings'
        )
    return remarks
