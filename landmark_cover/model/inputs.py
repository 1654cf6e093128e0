"""What a plan takes besides its map and settings: zones, masks, clicks and robots."""

import contextlib
import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.common.text_files import about
from landmark_cover.common.wording import counted
from landmark_cover.errors import InputError
from landmark_cover.maps.alignment import extent_of, miss_warning
from landmark_cover.maps.formats.map_yaml import read_grid
from landmark_cover.maps.formats.point_cloud import Cloud
from landmark_cover.maps.frame import check_frame, yaw_warning
from landmark_cover.maps.grid import Grid
from landmark_cover.maps.keepout import KEEP_OUT
from landmark_cover.maps.load import Map
from landmark_cover.maps.region import Region
from landmark_cover.maps.sensors.sensor_records import Sensor
from landmark_cover.maps.sensors.sensor_types import SensorType, load_sensor_types
from landmark_cover.maps.wall_mounts import in_the_open
from landmark_cover.maps.zones import Zone, load_zones
from landmark_cover.settings import Point, Settings, specs

from .access_points import access_points_in, gathered
from .plan import Plan, load_plan
from .plan_parts import AccessPoint, Optics
from .previous_plan import check_same_site, in_frame_of, shape_of, zone_of

_HOT_SPOT = specs(Settings)['start']  # any point will do
_ONE_FRAME = 'publish both in one frame'


class Standing(NamedTuple):
    """Poses, (n, 3): those that robots hold, and those that lost robots have left empty."""

    held: Array
    vacated: Array
    types: tuple[str, ...] = ()  # of sensor, for each held and then each vacated pose; '' for any


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """Inputs that are in memory, in the map's frame.

    Zones and fixed sensors come after those of the files that the settings name, and a grid, map
    or cloud is used in place of the file.
    """

    zones: tuple[Zone, ...] = ()
    weight_map: Grid | None = None
    keepout: Grid | None = None
    sight_map: Map | None = None
    cloud: Cloud | None = None
    fixed: Array | None = None  # (n, 3): x, y, and yaw in radians
    mounted: tuple[Sensor, ...] = ()  # fixed sensors with optics; beside `fixed`, its first rows
    sensor_types: tuple[SensorType, ...] = ()  # in place of the file
    stock: Mapping[str, int] | None = None  # the most of each type, where robots carry them
    other_optics: tuple[Optics, ...] = ()  # of a saved plan's sensors, which the scene must know
    hot_spots: tuple[tuple[float, ...], ...] = ()  # x, y and, if it has its own, a radius
    drawn_zones: tuple[Zone, ...] = ()  # like `zones`, but `previous` brings them back
    access_points: tuple[AccessPoint, ...] = ()  # or plain points
    previous: Plan | None = None  # in place of the setting
    restores_a_plan: bool = False  # which opens even if it is beyond the limits of a new one
    weigh_hot_spots: bool = False  # to measure a plan that was saved when hot spots were weights
    obstacles: tuple[shapely.Geometry, ...] = ()  # that block sight, and are not on the map
    robots: int | None = None  # how many there are to place, relays included
    standing: Standing | None = None  # repair this placement instead of starting afresh

    @property
    def is_fresh(self) -> bool:
        """Whether there is no goal to keep, but for pinned ones."""
        plan = self.previous
        return self.standing is None and (
            plan is None or {*plan.ids[plan.fixed :]} <= {*plan.pinned}
        )


def with_files(inputs: Inputs, settings: Settings, region: Region, notes: list[str]) -> Inputs:
    """The inputs, joined with the files that the settings name."""
    grids = {'weight_map': inputs.weight_map, 'keepout': inputs.keepout}
    for name, grid in grids.items():
        if grid is not None:
            check_frame(f'the {name} grid is', grid.frame, region.frame, _ONE_FRAME)
        elif getattr(settings, name):
            grids[name] = read_grid(getattr(settings, name))
    inputs = _with_saved_plans(inputs, settings, region, notes)
    from_file = load_zones(settings.zones, region, notes) if settings.zones else []
    listed = _listed(settings.fixed, region, notes) if settings.fixed else ()
    mounted = tuple(row for row in listed if not (row.is_relay or row.is_access_point))
    if relays := sum(row.is_relay for row in listed):
        notes.append(f'left out {counted(relays, "relay")} of the fixed list, as relays are robots')
    points = (
        *access_points_in(listed),
        *_of_setting(settings, region, notes),
        *inputs.access_points,
    )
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
        access_points=gathered(points, inputs.previous, notes),
        weight_map=grids['weight_map'],
        keepout=grids['keepout'],
    )
    notes += _off_the_map(joined, region)
    return joined


def _with_saved_plans(
    inputs: Inputs, settings: Settings, region: Region, notes: list[str]
) -> Inputs:
    """With all hot spots, each with its radius, and with what the previous plan brings back."""
    previous, spots = inputs.previous or settings.previous, list[tuple[float, ...]]()
    if previous is not None:
        with about(previous) if isinstance(previous, str) else contextlib.nullcontext():
            previous = load_plan(previous) if isinstance(previous, str) else previous
            previous = in_frame_of(region, previous, notes)
            if inputs.standing is None:
                check_same_site(region, previous)
        spots += hot_spots_of(previous) if settings.keep_hot_spots else ()
        inputs = _with_fixed_sensors_of(previous, inputs, settings, region, notes)
    if isinstance(settings.hot_spots, str):
        if not (saved := hot_spots_of(in_frame_of(region, load_plan(settings.hot_spots), []))):
            notes.append(f'{settings.hot_spots} has no hot spots')
        spots += saved
    else:
        spots += settings.hot_spots or ()
    by_point: dict[Point, tuple[float, ...]] = {}
    for x, y, *radius in (*spots, *inputs.hot_spots):
        point = _HOT_SPOT.read('a hot spot', (x, y))
        size = specs(Settings)['hot_spot_radius'].read(
            'the radius of a hot spot', [*radius, settings.hot_spot_radius][0]
        )
        if radius or point not in by_point:
            by_point[point] = (*point, size)
    drawn = (*map(zone_of, previous.drawn_zones if previous else ()), *inputs.drawn_zones)
    return dataclasses.replace(
        inputs,
        previous=previous,
        hot_spots=tuple(by_point.values()),
        drawn_zones=tuple({shape_of(zone): zone for zone in drawn}.values()),
    )


def hot_spots_of(plan: Plan) -> list[tuple[float, ...]]:
    """Those that had the usual radius go on following the setting."""
    usual = plan.settings.get('hot_spot_radius')
    return [
        point if radius == usual else (*point, radius)
        for point, radius in zip(plan.hot_spots, plan.hot_spot_radii, strict=True)
    ]


def fixed_sensors_of(plan: Plan) -> tuple[Sensor, ...]:
    fixed = zip(plan.sensors, plan.optics, plan.mounts, strict=False)
    return tuple(
        Sensor(**pose._asdict(), **optics._asdict(), **mount._asdict())
        for pose, optics, mount in fixed
    )


def _with_fixed_sensors_of(
    previous: Plan, inputs: Inputs, settings: Settings, region: Region, notes: list[str]
) -> Inputs:
    """They are still on their walls, unless a new list of fixed sensors is given."""
    if not previous.fixed or settings.fixed or inputs.fixed is not None or inputs.mounted:
        return inputs
    local = region.origin.to_local(previous.nodes)
    kept = tuple(
        sensor
        for sensor, pose in zip(fixed_sensors_of(previous), local, strict=False)
        if in_the_open(region, pose) is not None
    )
    lost = previous.fixed - len(kept)
    notes.append(
        f'the previous plan had {counted(previous.fixed, "fixed sensor")}, and no others are '
        'given, so they are kept' + (f', but for {lost} now in an obstacle' if lost else '')
    )
    return dataclasses.replace(inputs, mounted=kept)


def _of_setting(settings: Settings, region: Region, notes: list[str]) -> Sequence[AccessPoint]:
    given = settings.access_points
    if isinstance(given, str):
        if not (points := access_points_in(_listed(given, region, notes, 'access_point'))):
            raise InputError(f'{given} has no access points; give their rows the role access_point')
        return points
    return [AccessPoint(*point) for point in given or ()]


def _listed(path: str, region: Region, notes: list[str], role: str = '') -> tuple[Sensor, ...]:
    # Late, as most plans have no such file.
    from landmark_cover.maps.sensors.sensor_lists import read_sensors

    return read_sensors(path, region, notes, role)


def _off_the_map(inputs: Inputs, region: Region) -> list[str]:
    areas = [(f'zone "{zone.name}"', zone.geometry) for zone in inputs.zones + inputs.drawn_zones]
    if inputs.weight_map is not None:
        areas.append(('the weight map', extent_of(inputs.weight_map)))
    if inputs.keepout is not None:
        barred = inputs.keepout.values >= KEEP_OUT
        areas.append(('the keep-out mask', extent_of(inputs.keepout, barred)))
    return [line for name, area in areas for line in miss_warning(name, area, region)]
