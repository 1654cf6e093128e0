"""What given sensors achieve. Nothing is added or moved."""

import contextlib
import dataclasses
import os
import time
from collections.abc import Sequence

import numpy as np
import shapely

from landmark_cover.common.progress import Progress, pulsing, quiet
from landmark_cover.errors import InputError
from landmark_cover.geometry.floor import are_sites
from landmark_cover.maps.formats.shapes import from_geometry
from landmark_cover.maps.load import Map
from landmark_cover.maps.region import region_of
from landmark_cover.maps.sensors.sensor_lists import read_sensors
from landmark_cover.maps.sensors.sensor_records import Sensor
from landmark_cover.model.access_points import access_points_in
from landmark_cover.model.inputs import Inputs, fixed_sensors_of, hot_spots_of
from landmark_cover.model.plan import Plan, load_plan
from landmark_cover.model.plan_parts import Pose
from landmark_cover.model.previous_plan import in_frame_of
from landmark_cover.model.problem import with_kinds
from landmark_cover.model.scene import Scene
from landmark_cover.output.drawing.shapes import draw
from landmark_cover.planning.report.write_up import report
from landmark_cover.settings import Settings
from landmark_cover.solvers.solution import Solution

from .add_lower_bound import with_lower_bound
from .build_scene import build_scene, in_free_space
from .warm_up import warm_up

Given = str | os.PathLike[str] | Plan | Sequence[Sensor | Sequence[float]]


def check(
    source: Map | shapely.Geometry,
    sensors: Given,
    settings: Settings | None = None,
    inputs: Inputs | None = None,
    *,
    progress: Progress = quiet,
) -> Plan:
    """Report on a file of sensors, a Plan, or a list of `Sensor`s or poses, as `plan` would.

    Those that stand where a robot could are taken for robots, which miss their goals in `field`.
    """
    settings, inputs = settings or Settings(), inputs or Inputs()
    if settings.fixed or inputs.fixed is not None:
        raise InputError('check takes all its sensors from one list; add the fixed ones to that')
    if settings.previous is not None or inputs.previous is not None:
        raise InputError(
            'check moves nothing, so it takes no previous plan; give that as the sensors'
        )
    if settings.payload or settings.stay_linked:
        raise InputError('check plans no trips; leave out payload and stay_linked')
    source = from_geometry(source) if isinstance(source, shapely.Geometry) else source
    warm_up(progress, paper=False)
    with pulsing(progress) as watched:
        return _check(source, sensors, settings, inputs, watched)


def _check(
    source: Map, sensors: Given, settings: Settings, inputs: Inputs, progress: Progress
) -> Plan:
    began, notes = time.perf_counter(), list[str]()
    nodes = _listed(sensors, source, settings, notes)
    mounted = tuple(node for node in nodes if not (node.is_relay or node.is_access_point))
    if not mounted:
        raise InputError('there is no sensor to check; list one or more')
    saved = _saved_plan(sensors, source, settings)
    if saved and saved.routes:
        notes.append('this is a patrol, and only the points where its robots start are checked')
    if saved and settings.keep_hot_spots:
        inputs = dataclasses.replace(inputs, hot_spots=(*hot_spots_of(saved), *inputs.hot_spots))
    points = (*access_points_in(nodes), *inputs.access_points)
    given = dataclasses.replace(
        inputs, fixed=_poses(mounted), mounted=mounted, access_points=points, robots=None
    )
    scene = build_scene(source, dataclasses.replace(settings, max_sensors=0, max_robots=0), given)
    if saved and (saved.area_seen_over or saved.area_overhung) and not scene.region.heights:
        notes.append(
            'the plan was made with heights, and is checked without; give the same '
            'sensor_height, and cloud or sight_map'
        )
    relays = in_free_space(scene.region, _poses([node for node in nodes if node.is_relay]), 'relay')
    scene = _with_robots(dataclasses.replace(scene, notes=(*scene.notes, *notes)))
    solution = Solution(scene.problem.fixed, with_kinds(relays), np.empty((0, 2)))
    ids = saved.ids if saved and len(saved.ids) == len(solution.nodes) else None
    result = draw(report(scene, solution, progress, audit=True, ids=ids), scene)
    if settings.bound:  # for placing sensors afresh, with the optics of the settings
        afresh = dataclasses.replace(scene.problem, fixed=scene.problem.fixed[:0])
        result = with_lower_bound(result, afresh, settings.epsilon, settings, progress)
    return dataclasses.replace(
        result,
        warnings=tuple(dict.fromkeys(result.warnings)),
        seconds=round(time.perf_counter() - began, 4),
    )


def _saved_plan(sensors: Given, source: Map, settings: Settings) -> Plan | None:
    """The plan that the sensors come from, for its hot spots and ids. None for any other list."""
    if isinstance(sensors, str | os.PathLike) and os.path.isfile(os.path.expanduser(sensors)):
        with contextlib.suppress(InputError):
            return in_frame_of(region_of(source, settings), load_plan(os.fspath(sensors)), [])
    return sensors if isinstance(sensors, Plan) else None


def _listed(sensors: Given, source: Map, settings: Settings, notes: list[str]) -> Sequence[Sensor]:
    if isinstance(sensors, str | os.PathLike):
        return read_sensors(os.fspath(sensors), region_of(source, settings), notes)
    if isinstance(sensors, Plan):
        placed = zip(sensors.sensors, sensors.optics, strict=True)
        robots = [Sensor(*pose, **optics._asdict()) for pose, optics in placed][sensors.fixed :]
        points = [Sensor(x, y, name=n, is_access_point=True) for x, y, n in sensors.access_points]
        relays = [Sensor(*pose, is_relay=True) for pose in sensors.relays]
        return [*fixed_sensors_of(sensors), *robots, *points, *relays]
    return [one if isinstance(one, Sensor) else Sensor(*Pose(*map(float, one))) for one in sensors]


def _poses(nodes: Sequence[Sensor]) -> np.ndarray:
    return np.array([(node.x, node.y, node.yaw) for node in nodes], float).reshape(-1, 3)


def _with_robots(scene: Scene) -> Scene:
    """The scene in which sensors that stand where a robot could, with no mount, are robots."""
    problem = scene.problem
    stays = ~are_sites(problem.world.floor, problem.world.mounted)
    stays[: len(problem.fixed)] |= [bool(mount.given) for mount in scene.kinds.fixed_mounts]
    stays[len(problem.fixed) :] = True
    world = problem.world._replace(mounted=problem.world.mounted[stays])
    return dataclasses.replace(scene, problem=dataclasses.replace(problem, world=world))
