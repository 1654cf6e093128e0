"""Gives a region its second geometry: what is open to sight at the height of the sensors."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Hashable
from typing import TYPE_CHECKING

import shapely

from landmark_cover.common.memo import Memo
from landmark_cover.common.progress import in_background
from landmark_cover.common.text_files import about
from landmark_cover.errors import InputError
from landmark_cover.geometry import mesh as meshes
from landmark_cover.geometry.polygons import (
    NOTHING,
    edges_of,
    grown,
    polygons_in,
)
from landmark_cover.maps.formats.point_cloud import Cloud, load_cloud
from landmark_cover.maps.grid import checksum_of
from landmark_cover.maps.load import Map, load_map
from landmark_cover.maps.region import Heights, Region
from landmark_cover.settings import Settings

from .sight_map import open_in_own_map, open_in_sight_map

if TYPE_CHECKING:
    from .cloud_slices import Slices

_GRID = 2.0**-20  # metres; all outlines are snapped to it, so that those of two maps coincide
_OVERLAPS = 'T********'  # the insides of two shapes meet
_THIN_WALL = 1e-3
_MUCH_OVERHUNG = 1 / 3


def with_heights(
    region: Region, settings: Settings, sight_map: Map | None = None, cloud: Cloud | None = None
) -> Region:
    """`sight_map` and `cloud` are used in place of the files that the settings name."""
    if sight_map is None and settings.sight_map:
        sight_map = load_map(settings.sight_map)
    slices = _slices(region, settings, cloud)
    has_heights = region.reading.heights is not None and settings.sensor_height is not None
    if sight_map is None and slices is None and not has_heights:
        return _flat(region, settings)
    key = (
        sight_map,
        checksum_of(sight_map),
        slices,
        settings.sensor_height,
        settings.target_height,
    )
    return region.memo.get(
        'heights', key, lambda: in_background(lambda: _built(region, settings, sight_map, slices))
    )


def _flat(region: Region, settings: Settings) -> Region:
    """The region as it is, with a warning if heights were half given."""
    features = region.reading.heights
    if settings.sensor_height is not None:
        note = (
            'sensor_height has no effect, as nothing says how high the obstacles are; give a '
            'cloud, a sight_map, or features with a height'
        )
    elif features is not None and (features.tops == 0).any():
        note = 'features with see_through block sight until sensor_height is given'
    else:
        return region
    return dataclasses.replace(region, warnings=(*region.warnings, note))


def _slices(region: Region, settings: Settings, cloud: Cloud | None) -> Slices | None:
    path, sensor = settings.cloud, settings.sensor_height
    if cloud is None and not path:
        return None
    if sensor is None:
        raise InputError(
            'a cloud needs sensor_height; set that to how far the sensors are above the floor'
        )
    from .cloud_slices import slice_cloud  # late, as scipy is slow to import

    heights = (sensor, settings.target_height, settings.floor_z)

    def sliced() -> Slices:
        if cloud is not None:
            return slice_cloud(cloud, region, *heights)
        loaded = load_cloud(str(path))
        with about(path):
            return slice_cloud(loaded, region, *heights)

    key = (cloud or _version(str(path)), heights)
    return region.memo.get('cloud', key, lambda: in_background(sliced))


def _version(path: str) -> Hashable:
    """What changes when the file does."""
    try:
        status = os.stat(os.path.expanduser(path))
    except OSError:
        return object()
    return path, status.st_ino, status.st_size, status.st_mtime_ns


def _built(
    region: Region, settings: Settings, sight_map: Map | None, slices: Slices | None
) -> Region:
    notes: list[str] = []
    if sight_map is None:
        clear = open_in_own_map(region, settings, notes)
    else:
        with about(settings.sight_map or 'sight_map'):
            clear = open_in_sight_map(sight_map, region, settings, notes)
    floor, clear = _snapped(region.polygon), _snapped(clear)
    counted = parking = _areas(shapely.intersection(floor, clear, grid_size=_GRID))
    if slices is not None:
        notes += slices.warnings
        clear = _less(shapely.union(clear, slices.low, grid_size=_GRID), slices.blocking)
        counted = _less(counted, slices.below_target)
        parking = _less(_less(parking, slices.below_sensor), slices.blocking)
    _check_left(counted.area / floor.area, parking.area, settings, notes)
    pieces = polygons_in(clear)
    clear = shapely.multipolygons(pieces[shapely.relate_pattern(pieces, counted, _OVERLAPS)])
    # Floor under a lintel or lamp that blocks sight still counts. Walled off, it stays unseen.
    hidden = polygons_in(grown(_less(counted, clear), -_THIN_WALL))
    shapely.prepare(counted)
    heights = Heights(
        meshes.arrange(meshes.triangulate(edges_of([clear, *hidden]))),
        counted,
        seen_over=_obstacles_in(clear, region),
        overhung=_less(floor, _areas(shapely.intersection(counted, clear, grid_size=_GRID))),
        no_parking=_less(floor, parking),
        floor_z=slices.floor_z if slices else None,
    )
    return dataclasses.replace(
        region, heights=heights, warnings=(*region.warnings, *notes), memo=Memo()
    )


def _obstacles_in(clear: shapely.Geometry, region: Region) -> shapely.Geometry:
    """What is no floor of the map, and lies where a line between two points of the region can."""
    between = shapely.intersection(clear, region.polygon.convex_hull, grid_size=_GRID)
    others = shapely.polygons(region.other_floor)
    return _less(between, _areas(shapely.union_all([region.polygon, *others], grid_size=_GRID)))


def _check_left(counted: float, parking: float, settings: Settings, notes: list[str]) -> None:
    if not parking:
        raise InputError(
            f'there is no floor with nothing over it below sensor_height '
            f'({settings.sensor_height:g} m); lower that, or check floor_z'
        )
    if counted < 1 - _MUCH_OVERHUNG:
        line = (
            f'{1 - counted:.0%} of the floor has something over it below target_height '
            f'({settings.target_height:g} m), and does not count; if that is wrong, lower '
            'target_height, or check floor_z'
        )
        if not counted:
            raise InputError(line)
        notes.append(line)


def _snapped(area: shapely.Geometry) -> shapely.Geometry:
    return _areas(shapely.set_precision(_areas(area), _GRID))


def _less(area: shapely.Geometry, other: shapely.Geometry) -> shapely.Geometry:
    return _areas(shapely.difference(_areas(area), other, grid_size=_GRID))


def _areas(geometry: shapely.Geometry) -> shapely.Geometry:
    parts = polygons_in(geometry)
    return shapely.multipolygons(parts) if len(parts) else NOTHING
