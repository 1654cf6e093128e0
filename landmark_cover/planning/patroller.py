"""The pipeline from a map to a verified patrol."""

import dataclasses
import math
import time

import numpy as np
import shapely

from landmark_cover.common.compiler.precompile import precompile
from landmark_cover.common.progress import Progress, pulsing, quiet
from landmark_cover.common.wording import counted, duration
from landmark_cover.errors import InputError
from landmark_cover.geometry.clear_floor import clear_floor
from landmark_cover.maps.load import Map
from landmark_cover.model.driving import length_of, timetable
from landmark_cover.model.inputs import Inputs
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import Field, Route
from landmark_cover.model.problem import with_kinds
from landmark_cover.model.scene import Scene, random_stream
from landmark_cover.output.drawing.shapes import draw
from landmark_cover.settings import Settings
from landmark_cover.solvers.patrol.solver import MOST_ROBOTS, Patrol, Solver
from landmark_cover.visibility.on_patrol import assess_routes
from landmark_cover.visibility.requirements import Requirements

from .build_scene import build_scene, for_a_patrol
from .report.advice import advice_on_the_map
from .report.requirements import why_places_are_short
from .report.write_up import poses_on_the_map, what_is_covered
from .warm_up import warm_up

_NO_NETWORK, _PARKED = 'a patrol promises no network', 'it is for parked robots'
_REFUSED = {
    **dict.fromkeys(('comm_range', 'survive_loss', 'base_station'), _NO_NETWORK),
    **dict.fromkeys(('wall_loss_db', 'access_points', 'multi_hop', 'stay_linked'), _NO_NETWORK),
    'payload': 'robots on patrol put nothing down',
    **dict.fromkeys(('solver', 'schedule', 'theorem_c1', 'theorem_c2', 'bound'), _PARKED),
    'redundancy': 'a patrol sees each point once in a round',
    'max_sensors': 'a patrol counts its robots with max_robots',
    'max_blind_radius': 'a patrol keeps only to epsilon, zones and hot spots',
    'sensor_types': 'all robots of a patrol carry the sensor that the settings describe',
    'previous': 'a patrol is always planned afresh',
}


def patrol(
    source: Map | shapely.Geometry,
    settings: Settings | None = None,
    inputs: Inputs | None = None,
    *,
    progress: Progress = quiet,
) -> Plan:
    """Plan loops on which a few robots see a whole map. The plan has `routes` and `revisit`.

    With `max_robots` the round is as short as can be, with `max_revisit` the robots are as few,
    and with neither there is one. Raises InputError for anything that cannot be planned.
    """
    settings, inputs = settings or Settings(), inputs or Inputs()
    refuse_what_has_no_meaning(settings, inputs)
    warm_up(progress, paper=False)
    precompile('patrol', progress=progress)
    with pulsing(progress) as watched:
        began = time.perf_counter()
        scene = for_a_patrol(build_scene(source, settings, inputs))
        deadline = began + (settings.time_limit or math.inf)
        solver = _solver_for(scene, watched)
        scene = dataclasses.replace(scene, problem=solver.problem)
        result = _report(scene, _with_enough_robots(solver, scene, deadline), watched)
    return dataclasses.replace(draw(result, scene), seconds=round(time.perf_counter() - began, 4))


def refuse_what_has_no_meaning(settings: Settings, inputs: Inputs) -> None:
    for name, why in _REFUSED.items():
        if getattr(settings, name) != getattr(Settings, name) or getattr(inputs, name, None):
            raise InputError(f'{name} has no meaning here, as {why}; leave it out')


def _solver_for(scene: Scene, progress: Progress) -> Solver:
    settings, floor = scene.settings, scene.driving_floor
    start = settings.start and scene.region.origin.to_local(np.array(settings.start))
    room = settings.passing_room if settings.pose_error and settings.robot_radius else 0.0
    if (clear := clear_floor(floor, floor.radius + room, start)) is None:
        raise InputError(
            f'no robot of radius {floor.radius:g} m has room to drive; lower robot_radius or '
            "passing_room, or check the map's scale"
        )
    rng = random_stream(settings, 'solver')
    return Solver(scene.problem, floor, clear, settings.robot_speed, rng, progress)


def _most_robots(scene: Scene) -> int:
    limits = filter(None, [scene.settings.max_robots, scene.inputs.robots])
    return min(limits, default=MOST_ROBOTS if scene.settings.max_revisit < math.inf else 1)


def _with_enough_robots(solver: Solver, scene: Scene, deadline: float) -> Patrol:
    most, limit = min(_most_robots(scene), MOST_ROBOTS), scene.settings.max_revisit
    if limit == math.inf:
        return solver.patrol(most, deadline)
    too_few, enough, best, robots = 0, most + 1, None, 1
    while too_few + 1 < enough:
        found = solver.patrol(robots, deadline if best is None else math.inf)
        if found.revisit <= limit:
            enough, best = robots, found
        else:
            too_few, best = robots, best if enough <= most else found
        guess = round(robots * found.revisit / limit)  # a round goes about as one over the robots
        robots = min(max(guess, too_few + 1), enough - 1)
    assert best is not None
    return best


def _report(scene: Scene, planned: Patrol, progress: Progress) -> Plan:
    """Its trials draw from a stream that the solver has not seen."""
    settings, problem, robots = scene.settings, scene.problem, sum(planned.robots)
    rng = random_stream(settings, 'field')
    found = assess_routes(problem, planned.paths, rng, progress, planned.found.exact)
    asked = dataclasses.replace(Requirements.asked_in(problem, connect=False), nodes=math.inf)
    covered = what_is_covered(scene, found, short := asked.shortfall(found))
    reasons, warnings = why_places_are_short(scene, covered.places, ''), []
    if short.overall > 0:
        reasons.append(
            f'about {problem.hidden:.1%} cannot be seen from anywhere that a robot can drive'
            if problem.allowed > problem.epsilon
            else 'the rest is seen only in slivers; raise epsilon or target_radius'
        )
    if planned.revisit > settings.max_revisit:
        reasons.append(
            f'with {counted(robots, "robot")}, a round takes {duration(planned.revisit)}, which is '
            'over max_revisit; allow more robots, or more time'
        )
    if settings.max_revisit == math.inf and robots < _most_robots(scene):
        warnings.append(f'the patrol has room for only {counted(robots, "robot")}')
    field = None
    if problem.world.has_errors:
        shares = np.clip(found.coverage - found.losses, 0, 1)
        figures = np.round([shares.mean(), shares.min(), found.met_in_trials, 0], 4).tolist()
        field = Field(
            float(settings.pose_error), float(settings.yaw_error_deg), len(shares), *figures
        )
    return dataclasses.replace(
        covered,
        status='partial' if reasons else 'met',
        reason='; '.join(reasons),
        sensors=poses_on_the_map(scene, np.vstack([problem.fixed, with_kinds(planned.starts)])),
        optics=(*scene.kinds.fixed, *[scene.kinds.optics[0]] * robots),
        mounts=scene.kinds.fixed_mounts,
        routes=tuple(map(_route, [scene] * robots, planned.paths, planned.robots)),
        revisit=math.ceil(planned.revisit * 10) / 10,
        field=field,
        warnings=(*scene.notes, *advice_on_the_map(scene, covered.zones, robots), *warnings),
    )


def _route(scene: Scene, path: np.ndarray, robots: int) -> Route:
    seconds = float(timetable(path, scene.settings.robot_speed)[-1, 1])
    points = tuple((x, y) for x, y in scene.region.origin.to_map(path).tolist())
    return Route(points, robots, round(length_of(path), 2), round(seconds, 1))
