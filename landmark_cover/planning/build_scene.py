"""Sets the scene for the solvers: from a map, settings and inputs to a Problem."""

from __future__ import annotations

import dataclasses
import math

import numpy as np
import shapely

from landmark_cover.common import limits
from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import in_background
from landmark_cover.errors import InputError
from landmark_cover.geometry.floor import Floor, find_floor, off_the_wall
from landmark_cover.geometry.mesh import locate_all
from landmark_cover.geometry.mesh_refinement import with_small_triangles
from landmark_cover.maps.formats.shapes import from_geometry
from landmark_cover.maps.keepout import drivable
from landmark_cover.maps.load import Map
from landmark_cover.maps.region import Region, region_of
from landmark_cover.maps.zones import Zone
from landmark_cover.model.demand import build_demand
from landmark_cover.model.inputs import Inputs, with_files
from landmark_cover.model.problem import Problem, World
from landmark_cover.model.scene import Scene, random_stream
from landmark_cover.model.sensor_kinds import kinds_of
from landmark_cover.model.target_area import target_area
from landmark_cover.model.weight_map import weight_map_of
from landmark_cover.settings import Settings
from landmark_cover.visibility.landmarks.out_of_reach import OutOfReach, out_of_reach

from .size_limits import refuse_if_too_many

_POINT_SPACING = 1e-3  # even point sensors must be distinct
_HOT_SPOT_SHARE = 5  # times epsilon: a plan that misses much of one hot spot is not met


def build_scene(source: Map | shapely.Geometry, settings: Settings, inputs: Inputs) -> Scene:
    """Setting a scene again on the same map object reuses its geometry."""
    if settings.survive_loss and not settings.connect:
        raise InputError('survive_loss needs a network; turn connect on, or survive_loss off')
    if isinstance(source, shapely.Geometry):
        source = from_geometry(source)
    region = region_of(source, settings)
    notes = list(region.warnings)
    inputs = with_files(inputs, settings, region, notes)
    to_local = region.origin.to_local
    zones = [
        dataclasses.replace(zone, geometry=shapely.transform(zone.geometry, to_local))
        for zone in inputs.zones
    ]
    hot_spots = [
        Zone(
            f'hot spot {number}',
            shapely.Point(to_local(np.array(point))).buffer(settings.hot_spot_radius, 6),
        )
        for number, point in enumerate(inputs.hot_spots, 1)
    ]
    hot_spots, walled_in = _split_by_floor(region, hot_spots)
    floor, barred = _floor(region, settings, zones, inputs)
    fixed, base = in_free_space(region, inputs.fixed, 'fixed sensor'), _base(region, settings)
    kinds = kinds_of(settings, inputs, len(fixed), notes)
    fixed = np.column_stack([fixed, [kinds.number(optics) for optics in kinds.fixed]])
    optics = kinds.table(region.span)
    reach, fov, _ = optics[kinds.catalogue.offered].max(0).tolist()
    has_cameras = any(
        one.fov_deg < 360
        for one in (*kinds.fixed, *(kinds.optics[k] for k in kinds.catalogue.offered))
    )
    largest = 4.0 ** math.ceil(math.log(max(reach**2 / 8, region.area / 2e5), 4))
    mesh = region.memo.get('sight', largest, lambda: with_small_triangles(region.mesh, largest))
    world = World(
        mesh,
        floor,
        reach,
        fov,
        optics,
        max(2 * settings.robot_radius, _POINT_SPACING),
        min(settings.comm_range, region.span),
        float(settings.pose_error),
        math.radians(settings.yaw_error_deg) if has_cameras else 0.0,
        np.ascontiguousarray(fixed[:, :2] if base is None else np.vstack([fixed[:, :2], base])),
    )
    demand = build_demand(
        mesh,
        zones,
        hot_spots,
        _HOT_SPOT_SHARE * settings.epsilon,
        weight_map_of(inputs.weight_map, region.origin),
        settings.redundancy,
        _target_area(region, settings.target_radius),
    )
    problem = Problem(
        world,
        demand,
        kinds.catalogue,
        settings.epsilon,
        _budget(settings, inputs, len(fixed)),
        fixed,
        base,
    )
    refuse_if_too_many(problem, settings)
    found = OutOfReach()
    if settings.robot_radius > 0 or len(barred) or problem.blind:
        found = out_of_reach(problem, zones + hot_spots, random_stream(settings, 'scene'))
    return Scene(
        settings,
        inputs,
        region,
        kinds,
        dataclasses.replace(problem, hidden=found.hidden, cramped=found.cramped),
        tuple(zones),
        tuple(hot_spots),
        barred,
        (*found.short_zones, *walled_in),
        tuple(notes),
    )


def _split_by_floor(region: Region, hot_spots: list[Zone]) -> tuple[list[Zone], list[str]]:
    """A stray click must not stop planning, so a hot spot off the region only earns a remark."""
    kept, remarks = [], []
    for zone in hot_spots:
        centre, rim = (shapely.get_coordinates(g) for g in (zone.geometry.centroid, zone.geometry))
        points = centre + np.linspace(0, 0.9, 8)[:, None, None] * (rim - centre)
        if locate_all(region.mesh, points.reshape(-1, 2)).max() >= 0:
            kept.append(zone)
        else:
            remarks.append(f'{zone.name} is not on free space, and is ignored')
    return kept, remarks


def _target_area(region: Region, radius: float) -> shapely.Geometry | None:
    return (
        region.memo.get(
            'target', radius, lambda: in_background(lambda: target_area(region.mesh, radius))
        )
        if radius
        else None
    )


def _floor(
    region: Region,
    settings: Settings,
    zones: list[Zone],
    inputs: Inputs,
) -> tuple[Floor, Array]:
    key = (
        inputs.keepout,
        tuple((zone.geometry.wkb, zone.keepout) for zone in zones if zone.keepout is not None),
    )
    mesh, barred = region.memo.get('drivable', key, lambda: drivable(region, zones, inputs.keepout))
    start = None if settings.start is None else region.origin.to_local(np.array(settings.start))
    floor = region.memo.get(
        'floor',
        (key, settings.robot_radius),
        lambda: find_floor(mesh, settings.robot_radius, start),
    )
    if floor is None and start is not None:
        raise InputError(
            f'no robot of radius {settings.robot_radius:g} m may stand at start '
            f'{settings.start}; move it clear of walls and keep-out areas'
        )
    if floor is None:
        raise InputError(
            f'no robot of radius {settings.robot_radius:g} m fits anywhere in the '
            "free space; lower robot_radius, or check the map's scale"
        )
    return floor, barred


def in_free_space(region: Region, poses: Array | None, noun: str) -> Array:
    """Given poses in the local frame, a hair off the wall if they are on one."""
    placed = np.empty((0, 3)) if poses is None else poses
    local = region.origin.to_local(placed)
    for number, pose in enumerate(local):
        spot = off_the_wall(region.mesh, pose) if np.isfinite(pose).all() else None
        if spot is None:
            raise InputError(
                f'{noun} {number} at ({placed[number, 0]:g}, '
                f'{placed[number, 1]:g}) is in an obstacle or outside the region; '
                'move it into free space or onto a wall'
            )
        pose[:2] = spot
    return local


def _base(region: Region, settings: Settings) -> Array | None:
    if settings.base_station is None:
        return None
    spot = off_the_wall(region.mesh, region.origin.to_local(np.array(settings.base_station)))
    if spot is None:
        raise InputError(
            f'base_station {settings.base_station} is in an obstacle or outside the '
            'region; move it into free space or onto a wall'
        )
    return spot


def _budget(settings: Settings, inputs: Inputs, fixed: int) -> int:
    if 0 < settings.max_sensors < fixed:
        raise InputError(
            f'max_sensors is {settings.max_sensors}, but {fixed} sensors are fixed, '
            'and they count; raise it'
        )
    budget = settings.max_sensors or 10 * limits.MAX_SENSORS
    return budget if inputs.robots is None else min(budget, fixed + inputs.robots)
