"""Where the solver starts when it does not start afresh: a previous plan, or deployed robots."""

import dataclasses
import math

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import pulse
from landmark_cover.geometry.floor import are_sites, rings
from landmark_cover.geometry.sight import free_runs
from landmark_cover.model.inputs import Standing
from landmark_cover.model.parking import ONLY_WITH_ERRORS, blocking
from landmark_cover.model.plan import Plan
from landmark_cover.model.problem import COLUMNS, KIND, NO_SENSOR, Problem
from landmark_cover.model.radio import are_reached, may_stand_at
from landmark_cover.model.scene import Scene, random_stream
from landmark_cover.model.spacing import enter, has_room, spatial_hash
from landmark_cover.solvers.refine.start import Accepted, Start
from landmark_cover.solvers.search.layout import FREE, HELD, PINNED
from landmark_cover.solvers.solution import Solution
from landmark_cover.visibility.assessment import Assessment, Trials
from landmark_cover.visibility.network.links import lengths

from .differences import changed_settings, may_need_fewer

_SEARCH = np.linspace(0.1, 8, 40)  # robot radii round a goal, at which another site is looked for
_LEAST_RADIUS = 0.1  # metres, likewise, for point sensors
_MET_IN_TRIALS = 0.8  # a plan that still meets its target in this share of them is left alone


def start_of(scene: Scene, problem: Problem, may_save: bool) -> Start | None:
    """None for a fresh plan. `problem` is the scene's, with the margins that are wanted."""
    if scene.inputs.standing is not None:
        return _from_robots(scene, problem, scene.inputs.standing)
    if scene.inputs.previous is not None and not scene.inputs.is_fresh:
        return _from_plan(scene, problem, scene.inputs.previous, may_save)
    return None


def with_pins_fixed(scene: Scene, problem: Problem) -> Problem:
    """For a fresh plan round the pinned nodes of the previous one."""
    if scene.inputs.previous is None:
        return problem
    pins = _from_plan(scene, problem, scene.inputs.previous, may_save=False).poses
    pins[pins[:, KIND] == NO_SENSOR, KIND] = scene.kinds.named('')
    pins, stock = pins[: problem.budget - len(problem.fixed)], problem.catalogue.stock
    left = (stock - np.bincount(pins[:, KIND].astype(int), minlength=len(stock))).clip(0)
    return dataclasses.replace(
        problem,
        fixed=np.vstack([problem.fixed, pins]),
        catalogue=problem.catalogue._replace(stock=left),
    )


def start_for_margins(problem: Problem, plain: Solution) -> Start:
    """Only robots that are left over buy margins: no node of the plan without them moves."""
    relays = plain.relays.copy()
    relays[:, KIND] = NO_SENSOR
    poses = np.vstack([plain.sensors[len(problem.fixed) :], relays])
    return Start(poses, np.full(len(poses), PINNED), accepted=accepted_as_it_is(problem, plain))


def accepted_as_it_is(problem: Problem, solution: Solution) -> Accepted:
    """Whatever it misses with robots on their goals, no more robots are spent on."""
    found = Assessment(problem, solution.sensors, exact=solution.exact)
    allowed = problem.places.allowed
    return Accepted(
        found.gap if found.gap > problem.allowed else 0.0,
        np.where(found.place_gaps > allowed, found.place_gaps, 0.0),
        found.blind.larger_than(problem.max_blind_radius, 50),
    )


def _from_robots(scene: Scene, problem: Problem, standing: Standing) -> Start:
    """Spares go first, one for each vacated goal. Robots in place move only when none is left."""
    poses = scene.region.origin.to_local(np.vstack([standing.held, standing.vacated]))
    types = (*standing.types, *[''] * len(poses))[: len(poses)]
    poses = np.column_stack([poses, [scene.kinds.named(name) for name in types]])
    holds = np.where(np.arange(len(poses)) < len(standing.held), HELD, FREE)
    previous = scene.inputs.previous
    return dataclasses.replace(
        _on_sites(problem, poses, holds),
        may_move=False,
        keeps_roles=False,
        most_for_margins=len(problem.fixed) + len(poses),
        accepted=_accepted(scene, previous) if previous else Accepted(),
    )


def _from_plan(scene: Scene, problem: Problem, previous: Plan, may_save: bool) -> Start:
    kinds = [scene.kinds.named(optics.type) for optics in previous.optics]
    kinds += [NO_SENSOR] * len(previous.relays)
    poses = np.column_stack([scene.region.origin.to_local(previous.nodes), kinds])
    holds = np.where(np.isin(previous.ids, previous.pinned), PINNED, HELD)
    holds[np.flatnonzero(holds == PINNED)[max(problem.budget - len(problem.fixed), 0) :]] = HELD
    is_robot = np.arange(len(poses)) >= previous.fixed
    is_robot &= lengths(poses[:, None], problem.fixed[None]).min(1, initial=np.inf) > 1e-4
    # A goal that has come to close a way moves. One that did so before has its reason.
    robots = np.flatnonzero(is_robot & (holds == HELD))
    blocked = blocking(problem.world, problem.margins.chokepoints, poses[is_robot], poses[robots])
    if previous.field is not None or previous.settings.get('pose_error') == 0:
        known = previous.field.blocking if previous.field else ()
        holds[robots[(blocked > ONLY_WITH_ERRORS) & ~np.isin(robots, known)]] = FREE
    return dataclasses.replace(
        _on_sites(problem, poses[is_robot], holds[is_robot]),
        may_save=may_save and may_need_fewer(scene, previous),
        accepted=_accepted(scene, previous),
    )


def _on_sites(problem: Problem, poses: Array, holds: Array) -> Start:
    """A pose where no robot may stand is freed and put on a site near it, or else dropped."""
    world, fixed = problem.world, len(problem.fixed)
    placed = np.vstack([problem.fixed, np.zeros((len(poses), COLUMNS))])
    taken, count = spatial_hash(placed, fixed, world.spacing * (1 - 1e-9)), fixed
    is_site, poses, holds = are_sites(world.floor, poses), poses.copy(), holds.copy()
    if not world.radio.multi_hop:
        is_site &= (holds == PINNED) | are_reached(world, poses, world.radio.access_points)
    kept = np.zeros(len(poses), bool)

    def place(node: int, sites: Array) -> bool:
        nonlocal count
        for x, y in sites:
            if has_room(taken, -1, x, y):
                poses[node, :2], kept[node] = (x, y), True
                placed[count], count = poses[node], count + 1
                enter(taken, count - 1)
                return True
        return False

    for hold in (PINNED, HELD, FREE):
        for node in np.flatnonzero(holds == hold).tolist():
            if hold != FREE and is_site[node] and place(node, poses[node : node + 1, :2]):
                continue
            if hold == HELD:
                holds[node] = FREE
            else:
                place(node, _sites_near(problem, poses[node], placed[fixed:count], hold == PINNED))
    return Start(poses[kept], holds[kept], int(np.count_nonzero(~kept)))


def _sites_near(problem: Problem, pose: Array, robots: Array, nearest: bool) -> Array:
    """The nearest first; unless only that counts, those that are in sight and block no way."""
    world = problem.world
    near = np.vstack([pose[:2], rings(pose, _SEARCH * max(world.floor.radius, _LEAST_RADIUS))])
    near = near[are_sites(world.floor, near) if nearest else may_stand_at(world, near)]
    if nearest or not len(near):
        return near
    is_hidden = free_runs(world.mesh, near, pose[:2] - near) < 1
    blocks = blocking(world, problem.margins.chokepoints, robots, near) > 0
    return near[np.lexsort((is_hidden, blocks))]


def _accepted(scene: Scene, previous: Plan) -> Accepted:
    """Its faults stand, unless it was planned for something else or lacked the robots."""
    problem, field, changed = scene.problem, previous.field, changed_settings(scene, previous)
    known = {(place.name, place.min_coverage): 1 - place.coverage for place in previous.places}
    place_gaps = np.array([known.get(place[:2], math.nan) for place in problem.places.each])
    # The trials that the plan will report, so that an unchanged plan passes for certain.
    trials = Trials(problem, random_stream(scene.settings, 'field'), lambda *_: pulse())
    had_too_few = previous.budget_spent and problem.budget > len(previous.nodes)
    is_stricter = changed.keys() & {'pose_error', 'yaw_error_deg', 'robot_radius', 'solver'}
    if had_too_few or is_stricter or 'epsilon' in changed:
        return Accepted(
            place_gaps=np.where(np.isnan(place_gaps), math.nan, 0.0),
            met_in_trials=_MET_IN_TRIALS,
            trials=trials,
        )
    gap, spots = 1 - previous.coverage, np.reshape(previous.blind_spots, (-1, 3))
    spots = np.column_stack([scene.region.origin.to_local(spots[:, :2]), spots[:, 2]])
    spots = spots[spots[:, 2] > previous.settings.get('max_blind_radius', math.inf)]
    if may_need_fewer(scene, previous):  # what was out of reach may be so no longer
        allowed = problem.places.allowed
        gap, place_gaps, spots = 0.0, np.where(place_gaps > allowed, 0.0, place_gaps), spots[:0]
    is_as_linked = previous.pieces == 1 and previous.access_points == scene.inputs.access_points
    is_as_linked &= not changed.keys() & {'comm_range', 'wall_loss_db', 'multi_hop'}
    least_met = min(field.met, _MET_IN_TRIALS) if field else _MET_IN_TRIALS
    return Accepted(
        gap,
        place_gaps,
        spots,
        1 - field.whole if field and is_as_linked else 0.0,
        len(previous.critical) if previous.settings.get('survive_loss') else 0,
        least_met - 1e-4,  # the plan has it rounded
        trials,
    )
