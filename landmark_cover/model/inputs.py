"""What a plan takes besides its map and settings: zones, masks, clicks and robots."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.errors import InputError
from landmark_cover.maps.alignment import extent_of, miss_warning
from landmark_cover.maps.formats.map_yaml import read_grid
from landmark_cover.maps.frame import yaw_warning
from landmark_cover.maps.grid import Grid
from landmark_cover.maps.keepout import KEEP_OUT
from landmark_cover.maps.region import Region
from landmark_cover.maps.sensors.sensor_records import Sensor
from landmark_cover.maps.sensors.sensor_types import SensorType, load_sensor_types
from landmark_cover.maps.zones import Zone, load_zones
from landmark_cover.settings import Point, Settings

from .plan_parts import Optics


class Standing(NamedTuple):
    """Poses, (n, 3): those that robots hold, and those that lost robots have left empty."""

    held: Array
    vacated: Array
    types: tuple[str, ...] = ()  # of sensor, for each held and then each vacated pose; '' for any


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """Inputs that are in memory, in the map's frame.

    Zones and fixed sensors come after those of the files that the settings name, and a grid is
    used in place of the file.
    """

    zones: tuple[Zone, ...] = ()
    weight_map: Grid | None = None
    keepout: Grid | None = None
    fixed: Array | None = None  # (n, 3): x, y, and yaw in radians
    mounted: tuple[Sensor, ...] = ()  # fixed sensors with optics; beside `fixed`, its first rows
    sensor_types: tuple[SensorType, ...] = ()  # in place of the file
    stock: Mapping[str, int] | None = None  # the most of each type, where robots carry them
    other_optics: tuple[Optics, ...] = ()  # of a saved plan's sensors, which the scene must know
    hot_spots: tuple[Point, ...] = ()
    robots: int | None = None  # how many there are to place, relays included
    standing: Standing | None = None  # repair this placement instead of starting afresh


def with_files(inputs: Inputs, settings: Settings, region: Region, notes: list[str]) -> Inputs:
    """The inputs, joined with the files that the settings name."""
    grids = {'weight_map': inputs.weight_map, 'keepout': inputs.keepout}
    for name, grid in grids.items():
        if grid is not None and grid.frame.lstrip('/') not in ('', region.frame.lstrip('/')):
            raise InputError(
                f'the {name} grid is in frame "{grid.frame}" but the map is in '
                f'"{region.frame}"; publish both in one frame'
            )
        if grid is None and getattr(settings, name):
            grids[name] = read_grid(getattr(settings, name))
    from_file = load_zones(settings.zones, region, notes) if settings.zones else []
    mounted = _mounted(settings.fixed, region, notes) if settings.fixed else ()
    given = np.asarray(() if inputs.fixed is None else inputs.fixed, float).reshape(-1, 3)
    if inputs.fixed is None:
        given = np.reshape([(one.x, one.y, one.yaw) for one in inputs.mounted], (-1, 3))
    notes += yaw_warning(given[:, 2].tolist())
    joined = dataclasses.replace(
        inputs,
        zones=(*from_file, *inputs.zones),
        fixed=np.vstack([*((sensor.x, sensor.y, sensor.yaw) for sensor in mounted), given]),
        mounted=(*mounted, *inputs.mounted),
        sensor_types=inputs.sensor_types
        or (load_sensor_types(settings.sensor_types) if settings.sensor_types else ()),
        weight_map=grids['weight_map'],
        keepout=grids['keepout'],
    )
    notes += _off_the_map(joined, region)
    return joined


def _mounted(path: str, region: Region, notes: list[str]) -> tuple[Sensor, ...]:
    from landmark_cover.maps.sensors.sensor_lists import (
        read_sensors,  # late, as most plans have no such file
    )

    return tuple(sensor for sensor in read_sensors(path, region, notes) if not sensor.is_relay)


def _off_the_map(inputs: Inputs, region: Region) -> list[str]:
    areas = [(f'zone "{zone.name}"', zone.geometry) for zone in inputs.zones]
    if inputs.weight_map is not None:
        areas.append(('the weight map', extent_of(inputs.weight_map)))
    if inputs.keepout is not None:
        barred = inputs.keepout.values >= KEEP_OUT
        areas.append(('the keep-out mask', extent_of(inputs.keepout, barred)))
    return [line for name, area in areas for line in miss_warning(name, area, region)]
