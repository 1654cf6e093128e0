"""Turns a map, settings and inputs into the Problem that the solvers take."""

import dataclasses
import math

import numpy as np
import shapely

from landmark_cover.common import limits
from landmark_cover.common.arrays import Array
from landmark_cover.common.memo import Memo
from landmark_cover.common.wording import listed
from landmark_cover.errors import InputError
from landmark_cover.geometry.floor import Floor, find_floor, floor_without, has_sites, mesh_without
from landmark_cover.geometry.mesh import Mesh
from landmark_cover.geometry.mesh_refinement import with_small_triangles
from landmark_cover.maps.formats.shapes import from_geometry
from landmark_cover.maps.grid import checksum_of
from landmark_cover.maps.heights.sight_region import with_heights
from landmark_cover.maps.keepout import drivable
from landmark_cover.maps.load import Map
from landmark_cover.maps.region import Region, region_of
from landmark_cover.maps.wall_mounts import in_the_open, on_wall_faces
from landmark_cover.maps.zones import Zone
from landmark_cover.model.access_points import in_local_frame
from landmark_cover.model.demand import Demand, NoWeightError, TargetArea, build_demand
from landmark_cover.model.inputs import Inputs, with_files
from landmark_cover.model.places import build_places
from landmark_cover.model.problem import Margins, Problem, Radio, World
from landmark_cover.model.scene import Scene, random_stream
from landmark_cover.model.sensor_kinds import kinds_of
from landmark_cover.model.weight_map import weight_map_of
from landmark_cover.settings import Settings
from landmark_cover.visibility.landmarks.out_of_reach import (
    out_of_reach,
    with_unseen_shares,
)

from .size_limits import refuse_if_too_many

_POINT_SPACING = 1e-3  # even point sensors must be distinct
_SIDES = 16  # of a quarter of a hot spot's outline
# Where hot spots are weights: times epsilon, the share of the rest that each weighs; and its sides.
_HOT_SPOT_SHARE, _WEIGHTED_SIDES = 5, 6


def build_scene(source: Map | shapely.Geometry, settings: Settings, inputs: Inputs) -> Scene:
    """Building a scene again on the same map object reuses its geometry."""
    for name in ('survive_loss', 'stay_linked'):
        if getattr(settings, name) and not settings.connect:
            raise InputError(f'{name} needs a network; turn connect on, or {name} off')
    if isinstance(source, shapely.Geometry):
        source = from_geometry(source)
    region = with_heights(region_of(source, settings), settings, inputs.sight_map, inputs.cloud)
    notes = list(region.warnings)
    inputs = with_files(inputs, settings, region, notes)
    to_local = region.origin.to_local
    zones = [
        dataclasses.replace(zone, geometry=shapely.transform(zone.geometry, to_local))
        for zone in inputs.zones + inputs.drawn_zones
    ]
    hot_spots = _hot_spots(region, settings, inputs, notes)
    floor, parking, barred = _floors(region, settings, zones, inputs, region.memo)
    fixed, base = in_free_space(region, inputs.fixed, 'fixed sensor'), _base(region, settings)
    kinds = kinds_of(settings, inputs, len(fixed), notes)
    fixed = np.column_stack([fixed, kinds.of_fixed])
    radio = _radio(region, settings, inputs, base, notes)
    optics = kinds.table(region.span)
    reach, fov, _ = optics[kinds.catalogue.offered].max(0).tolist()
    has_cameras = any(
        one.fov_deg < 360
        for one in (*kinds.fixed, *(kinds.optics[k] for k in kinds.catalogue.offered))
    )
    largest = 4.0 ** math.ceil(math.log(max(reach**2 / 8, region.area / 2e5), 4))
    mesh = region.memo.get(
        'sight', largest, lambda: with_small_triangles(region.sight_mesh, largest)
    )
    if inputs.obstacles:
        shapes = shapely.transform(np.array(inputs.obstacles), to_local)
        mesh = with_small_triangles(mesh_without(region.sight_mesh, shapes) or mesh, largest)
    world = World(
        mesh,
        parking,
        reach,
        fov,
        optics,
        kinds.sectors(region.span, settings.target_height),
        max(2 * settings.robot_radius, _POINT_SPACING),
        min(settings.comm_range, region.span),
        radio,
        float(settings.pose_error),
        math.radians(settings.yaw_error_deg) if has_cameras else 0.0,
        np.vstack([fixed[:, :2], *([] if base is None else [base]), radio.access_points]),
    )
    target = TargetArea(region, settings.target_radius)
    problem = Problem(
        world,
        _demand(mesh, zones, hot_spots, target, settings, inputs),
        kinds.catalogue,
        settings.epsilon,
        _budget(settings, inputs, len(fixed)),
        fixed,
        base,
        places=build_places(mesh, zones, hot_spots, settings.redundancy, target, notes),
        max_blind_radius=settings.max_blind_radius,
    )
    refuse_if_too_many(problem, settings)
    short_zones: tuple[str, ...] = ()
    if settings.robot_radius > 0 or len(barred) or problem.blind or not radio.multi_hop:
        problem, short_zones = _with_reach(problem, settings, zones)
    return Scene(
        settings,
        inputs,
        region,
        kinds,
        problem,
        tuple(zones),
        tuple(hot_spots),
        barred,
        short_zones,
        tuple(dict.fromkeys(notes)),
        floor if region.heights else None,
    )


def for_a_patrol(scene: Scene) -> Scene:
    """Each point is to be seen once, from anywhere that robots drive."""
    problem, notes = scene.problem, scene.notes
    if names := [zone.name for zone in scene.zones if (zone.redundancy or 1) > 1]:
        notes += (f'a patrol ignores the redundancy of {listed(names)}',)
    demand, of_places = (
        one._replace(need=np.minimum(one.need, 1))
        for one in (problem.demand, problem.places.demand)
    )
    problem = dataclasses.replace(
        problem,
        world=problem.world._replace(floor=scene.driving_floor),
        demand=demand,
        places=dataclasses.replace(problem.places, demand=of_places),
        margins=Margins(coverage=problem.world.has_errors),
    )
    return dataclasses.replace(scene, problem=problem, notes=notes)


def without_keepouts(scene: Scene) -> Scene:
    """For a fresh plan in which robots may stand anywhere. It is only good for counting them."""
    region, settings = scene.region, scene.settings
    inputs = dataclasses.replace(scene.inputs, keepout=None, previous=None)
    floor, parking, barred = _floors(region, settings, [], inputs, Memo())
    problem = dataclasses.replace(scene.problem, world=scene.problem.world._replace(floor=parking))
    problem, _ = _with_reach(problem, settings, list(scene.zones))
    return dataclasses.replace(
        scene, inputs=inputs, problem=problem, barred=barred, floor_with_overhangs=floor
    )


def _with_reach(
    problem: Problem, settings: Settings, zones: list[Zone]
) -> tuple[Problem, tuple[str, ...]]:
    """With what no robot can see, and a sentence on each zone that is largely so."""
    weighted = [zone for zone in zones if not zone.min_coverage]
    found = out_of_reach(problem, weighted, random_stream(settings, 'scene'))
    places = with_unseen_shares(problem, random_stream(settings, 'places'))
    problem = dataclasses.replace(
        problem, hidden=found.hidden, cramped=found.cramped, places=places
    )
    return problem, found.short_zones


def _hot_spots(region: Region, settings: Settings, inputs: Inputs, notes: list[str]) -> list[Zone]:
    """A click in a wall must not stop planning, so a hot spot off the region gets a warning."""
    kept, sides = [], _WEIGHTED_SIDES if inputs.weigh_hot_spots else _SIDES
    if len(inputs.hot_spots) > limits.MAX_HOT_SPOTS and not inputs.restores_a_plan:
        raise InputError(
            f'there are {len(inputs.hot_spots):,} hot spots, over the limit of '
            f'{limits.MAX_HOT_SPOTS}; use zones or a weight map'
        )
    for number, (x, y, radius) in enumerate(inputs.hot_spots, 1):
        centre = region.origin.to_local(np.array([x, y]))
        disc, name = shapely.Point(centre).buffer(radius, sides), f'hot spot {number}'
        rays = shapely.get_coordinates(disc) - centre
        points = centre + np.linspace(0, 0.9, 8)[:, None, None] * rays
        if region.counts(points.reshape(-1, 2)).any():
            kept.append(Zone(name, disc, min_coverage=1 - settings.epsilon))
        else:
            notes.append(f'{name} is not on free space, and is ignored')
    return kept


def _demand(
    mesh: Mesh,
    zones: list[Zone],
    hot_spots: list[Zone],
    target: TargetArea,
    settings: Settings,
    inputs: Inputs,
) -> Demand:
    """Places change no weight, unless nothing else has any: they are then all there is to cover."""

    def weighing(spots: list[Zone]) -> Demand:
        share = _HOT_SPOT_SHARE * settings.epsilon
        return build_demand(mesh, zones, spots, share, weight_map, settings.redundancy, target)

    weight_map = weight_map_of(inputs.weight_map, target.region.origin)
    try:
        return weighing(hot_spots if inputs.weigh_hot_spots else [])
    except NoWeightError:
        return weighing([zone for zone in zones if zone.min_coverage] + hot_spots)


def _floors(
    region: Region,
    settings: Settings,
    zones: list[Zone],
    inputs: Inputs,
    memo: Memo,
) -> tuple[Floor, Floor, Array]:
    """Where robots drive, where they may park, and the keep-out areas as triangles."""
    key = (
        inputs.keepout,
        checksum_of(inputs.keepout),
        tuple((zone.geometry.wkb, zone.keepout) for zone in zones if zone.keepout is not None),
    )
    mesh, barred = memo.get('drivable', key, lambda: drivable(region, zones, inputs.keepout))
    start = None if settings.start is None else region.origin.to_local(np.array(settings.start))
    floor = memo.get(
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
    parking = memo.get('parking', (key, floor.radius), lambda: _parking(region, floor))
    return floor, parking, barred


def _parking(region: Region, floor: Floor) -> Floor:
    """Robots drive under a shelf or a table, but do not park there."""
    if region.heights is None:
        return floor
    left = floor_without(floor, shapely.get_parts(region.heights.no_parking))
    if left is None or not has_sites(left):
        raise InputError(
            'no robot fits on the floor that has nothing over it below sensor_height; lower '
            'that or robot_radius'
        )
    return left


def in_free_space(region: Region, poses: Array | None, noun: str) -> Array:
    """Given poses in the local frame, a hair off the wall if they are on one."""
    placed = np.empty((0, 3)) if poses is None else poses
    is_finite = np.isfinite(placed).all()
    local = region.origin.to_local(on_wall_faces(region, placed) if is_finite else placed)
    for number, pose in enumerate(local):
        spot = in_the_open(region, pose) if np.isfinite(pose).all() else None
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
    spot = in_the_open(region, region.origin.to_local(np.array(settings.base_station)))
    if spot is None:
        raise InputError(
            f'base_station {settings.base_station} is in an obstacle or outside the '
            'region; move it into free space or onto a wall'
        )
    return spot


def _radio(
    region: Region, settings: Settings, inputs: Inputs, base: Array | None, notes: list[str]
) -> Radio:
    points = in_local_frame(inputs.access_points, region, settings, notes)
    if settings.wall_loss_db < settings.comm_range == math.inf:
        notes.append('with no comm_range, radio gets through any number of walls; set that too')
    if (settings.payload or settings.stay_linked) and not len(points) and base is None:
        raise InputError('trips have to start somewhere; set base_station, or give access_points')
    if not settings.multi_hop:
        if not settings.connect or settings.solver != 'refine':
            raise InputError('multi_hop can be off only with connect on, and the solver refine')
        if not len(points) and base is None:
            raise InputError('with multi_hop off, robots need access_points or a base_station')
        if not len(points) and base is not None:
            points = base[None].copy()
    return Radio(settings.comm_range, settings.wall_loss_db, settings.multi_hop, points)


def _budget(settings: Settings, inputs: Inputs, fixed: int) -> int:
    if 0 < settings.max_sensors < fixed:
        raise InputError(
            f'max_sensors is {settings.max_sensors}, but {fixed} sensors are fixed, '
            'and they count; raise it'
        )
    budget = settings.max_sensors or 10 * limits.MAX_SENSORS
    if settings.payload:  # the robots only carry the nodes
        return budget
    if settings.max_robots:
        budget = min(budget, fixed + settings.max_robots)
    return budget if inputs.robots is None else min(budget, fixed + inputs.robots)
