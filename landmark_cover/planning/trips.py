"""Adds to a plan the trips that put its nodes in place."""

import dataclasses
import math

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.precompile import precompile
from landmark_cover.common.progress import Progress
from landmark_cover.common.wording import named, percent
from landmark_cover.errors import InputError
from landmark_cover.geometry.mesh import corners
from landmark_cover.model.driving import length_of
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import Trip
from landmark_cover.model.problem import NO_SENSOR
from landmark_cover.model.scene import Scene, random_stream
from landmark_cover.solvers.solution import Solution
from landmark_cover.solvers.trips.ordering import Job, best_trips
from landmark_cover.solvers.trips.outward import leaders_of, outward
from landmark_cover.solvers.trips.router import Router, points_along
from landmark_cover.solvers.trips.timetable import Timetable
from landmark_cover.visibility.network.links import lengths

from .report.write_up import report

_MOST_NODES, _LEADERS = 2000, 12
_MOST_ROUNDS = 30  # of adding relays, each of which makes every chain one longer
_MOST_OUT_OF_CONTACT = 0.01  # of the distance, for a plan that stays linked
_LEAST_WHOLE = 0.8  # of the trials, for a network that counts as kept


def report_with_trips(scene: Scene, solution: Solution, progress: Progress) -> Plan:
    """With `stay_linked`, the plan may have more relays than the solution."""
    settings, problem = scene.settings, scene.problem
    if len(solution.nodes) > _MOST_NODES:
        raise InputError(f'trips are planned for at most {_MOST_NODES:,} nodes; set max_sensors')
    precompile('routes', 'trips', progress=progress)
    for tries_left in reversed(range(_MOST_ROUNDS)):
        progress('planning trips', 0.0)
        router = Router(scene, solution.nodes)
        spare = problem.budget - len(solution.nodes) if settings.multi_hop and tries_left else 0
        groups, sites = outward(router, scene, spare) if settings.stay_linked else ([], [])
        if not sites:
            break
        relays = np.vstack([solution.relays, *((*site, 0, NO_SENSOR) for site in sites)])
        solution = dataclasses.replace(solution, relays=relays)
    carriers = settings.max_robots or 1
    trips = [np.array([radio]) for group in groups for radio in group if router.is_robot[radio]]
    robots = carriers if settings.payload else len(trips)
    timetable = Timetable(router, robots, settings.stay_linked, returns=settings.payload > 0)
    if settings.payload and router.is_robot.any():
        trips = _carried(scene, router, groups, carriers, progress)
    for stops in trips:
        timetable.add(stops)
    return _written_up(report(scene, solution, progress), scene, router, timetable)


def _carried(
    scene: Scene, router: Router, groups: list[Array], carriers: int, progress: Progress
) -> list[Array]:
    """The radios of each trip. The search knows the base, and all that is in place, as stop 0."""
    radios = np.append(0, np.flatnonzero(router.is_robot))
    stop_of = router.is_robot.cumsum() * router.is_robot
    spots = np.array([router.start, *map(router.on_floor, router.radios[radios[1:]])])
    apart = router.distances(spots)
    if not np.isfinite(apart).all():
        raise InputError('no robot can drive from the base to every node; check robot_radius')
    leaders = np.full((len(radios), _LEADERS), -1)
    if groups:
        leads, order = leaders_of(router, groups), np.concatenate(groups)
        for rank, radio in enumerate(order):
            found = np.unique(stop_of[leads[:, radio]])
            is_later = ~np.isin(radios[found], [0, *order[:rank]])
            found = found[np.lexsort((apart[stop_of[radio], found], is_later))]
            found = found[found != stop_of[radio]][:_LEADERS]
            leaders[stop_of[radio], : len(found)] = found
    # A node is behind another if the way to it has to pass that one.
    beside = corners(router.mesh)[router.reach([router.start])].reshape(-1, 2)
    doors = [
        (stop, door)
        for stop, spot in enumerate(spots)
        if lengths(beside, spot).min() > 1.01 * scene.problem.world.spacing
        for door in stop_of[router.nodes_at(points_along(router.route(spots[0], spot))[0]).any(1)]
        if door and door != stop
    ]
    job = Job(apart, leaders, np.array(doors, np.int64).reshape(-1, 2), scene.settings.payload)
    rng = random_stream(scene.settings, 'solver')
    return [radios[stops] for stops in best_trips(job, min(carriers, len(spots)), rng, progress)]


def _written_up(plan: Plan, scene: Scene, router: Router, timetable: Timetable) -> Plan:
    settings, ids = scene.settings, np.array(plan.ids)
    trips = tuple(
        Trip(
            drive.robot,
            float(drive.start) / settings.robot_speed,
            tuple(ids[router.node[drive.stops]].tolist()),
            tuple((x, y) for x, y in scene.region.origin.to_map(drive.path).tolist()),
            round(length_of(drive.path), 2),
        )
        for drive in timetable.drives
    )
    share = math.ceil(timetable.out_of_contact() * 1e4) / 1e4
    reasons, warnings = [plan.reason] * bool(plan.reason), list(plan.warnings)
    if settings.stay_linked and share > _MOST_OUT_OF_CONTACT:
        cause = (
            'the budget leaves none to relay' if plan.budget_spent else 'no site for a relay helps'
        )
        reasons.append(f'robots drive {share:.1%} of the way out of contact, because {cause}')
    if settings.connect and plan.budget_spent and plan.field and plan.field.whole < _LEAST_WHOLE:
        whole = percent(plan.field.whole, 0)
        reasons.append(f'on this budget the network is whole in only {whole} of trials; raise it')
    if len(passed := ids[router.node[timetable.in_the_way()]]):
        warnings.append(
            f'a robot has to squeeze past {named("node", passed.tolist())} once in place; that '
            'works only if a node is smaller than a robot, or else keep it out with a keepout zone'
        )
    if settings.payload and not settings.max_robots:
        warnings.append('the trips are for one carrier; set max_robots if there are more')
    return dataclasses.replace(
        plan,
        status='partial' if reasons else 'met',
        reason='; '.join(reasons),
        warnings=tuple(warnings),
        trips=tuple(sorted(trips, key=lambda trip: trip.start)),
        out_of_contact=share,
    )
