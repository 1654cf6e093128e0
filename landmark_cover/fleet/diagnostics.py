"""How the swarm and each robot are doing, for diagnostics."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

from landmark_cover.fleet.dispatch.robot import Robot, State, apart

from .coordinator import Coordinator

NOT_DEPLOYED, DEPLOYING, STOPPED = 'not deployed', 'deploying', 'stopped'
IN_PLACE, MENDING, SHORT = 'in place', 'mending', 'short'


class Level(IntEnum):
    OK = 0
    WARN = 1
    ERROR = 2


class Diagnostic(NamedTuple):
    level: Level
    message: str
    values: dict[str, object]


_LEVELS = {
    State.NO_POSE: Level.WARN,
    State.OFF_FLOOR: Level.WARN,
    State.BUSY: Level.WARN,
    State.UNHEARD: Level.WARN,
    State.RETRYING: Level.WARN,
    State.STUCK: Level.ERROR,
    State.LOST: Level.ERROR,
}


def of_robot(robot: Robot) -> Diagnostic:
    level, cause, order = _LEVELS.get(robot.state, Level.OK), robot.cause, robot.order
    if robot.state is State.NO_POSE:
        cause = 'nothing has come on its pose topic, or from TF'
    elif robot.state is State.ARRIVED and robot.trip.offset > 1 and robot.pose and order:
        miss = apart(robot.pose, order.goal)
        level, cause = Level.WARN, f'Nav2 says so, but its pose is {miss:.2f} m off, or turned away'
    values: dict[str, object] = {
        'state': robot.state.value,
        'cause': cause,
        'goals_sent': robot.trip.sends,
        'goal': f'{order.goal.x:.2f} {order.goal.y:.2f}' if order else '',
    }
    return Diagnostic(level, ': '.join(filter(None, [robot.state.value, cause])), values)


def of_swarm(coordinator: Coordinator) -> Diagnostic:
    deployment, actual_coverage = coordinator.deployment, coordinator.actual_coverage()
    arrived, goals = len(deployment.in_state(State.ARRIVED)), len(deployment.goals())
    wanted = coordinator.deployed.wanted if coordinator.deployed else goals
    message, is_partial = f'{arrived} of {wanted} robots in place', False
    if not goals:
        state = message = NOT_DEPLOYED
        if coordinator.following:
            state, message = SHORT, 'no robot is left to send'
    elif arrived < goals:
        state = STOPPED if deployment.halted else DEPLOYING
    elif actual_coverage and actual_coverage.shortfall:
        state = MENDING if coordinator.is_mending else SHORT
        message += f', but {actual_coverage.shortfall}'
        if state == SHORT and not deployment.halted:
            message += '; add a robot, plan with more margin, or deploy to try again'
    else:
        state = IN_PLACE
        if is_partial := bool(actual_coverage and actual_coverage.is_partial):
            message += ', but their plan is only partial'
    if deployment.halted:
        message += '; nothing moves until deploy'
    values: dict[str, object] = {
        'state': state,
        'arrived': arrived,
        'goals': goals,
        'mends': coordinator.mends,
        'obstacles': ' '.join(deployment.obstacles()),
    }
    if actual_coverage:
        values.update(
            actual_coverage=actual_coverage.coverage,
            target_coverage=round(actual_coverage.target, 6),
            network_pieces=actual_coverage.pieces,
        )
    in_trouble = any(of_robot(robot).level for robot in deployment.robots.values())
    warns = state in (MENDING, SHORT) or is_partial or in_trouble
    return Diagnostic(Level.WARN if warns else Level.OK, message, values)
