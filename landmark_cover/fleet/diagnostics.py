"""How the swarm and each robot are doing, for diagnostics."""

import re
from enum import IntEnum
from typing import NamedTuple

from landmark_cover.common.wording import duration, listed, percent, rounded_down
from landmark_cover.fleet.dispatch.duties import post_of, reliefs
from landmark_cover.fleet.dispatch.poses import distance
from landmark_cover.fleet.dispatch.robot import Robot
from landmark_cover.fleet.dispatch.states import OUT_OF_CONTROL, Mode, State
from landmark_cover.output.summary import one_line

from .coordinator import Coordinator
from .patrol_watch import Watch
from .plan_nodes import robots_of

NOT_DEPLOYED, DEPLOYING, STOPPED = 'not deployed', 'deploying', 'stopped'
IN_PLACE, CORRECTING, SHORT = 'in place', 'mending', 'short'
RECALLING, RECALLED, PATROLLING = 'recalling', 'recalled', 'patrolling'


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
    State.MANUAL: Level.WARN,
    State.UNHEARD: Level.WARN,
    State.RETRYING: Level.WARN,
    State.MISLOCALIZED: Level.WARN,
    State.STUCK: Level.ERROR,
    State.LOST: Level.ERROR,
}


def of_robot(robot: Robot, now: float = 0.0) -> Diagnostic:
    level, causes, order = _LEVELS.get(robot.state, Level.OK), [robot.cause], robot.order
    if robot.state is State.ARRIVED and robot.driver.trip.offset > 1 and robot.pose and order:
        miss, level = distance(robot.pose, order.goal), Level.WARN
        causes = [f'Nav2 says so, but its pose is {miss:.2f} m off, or turned away']
    if robot.state is State.SPARE and not robot.driver.is_listening:
        level, causes = Level.WARN, ['nothing subscribes to its goal_pose; start its Nav2']
    if robot.duty:
        causes.append(robot.duty.text)
    battery, is_home = robot.battery, robot.home.is_reached
    if battery.is_low:
        causes.append(f'its battery is at {battery.level:.0%}')
        level = level if is_home else max(level, Level.WARN)
    if battery.is_low and is_home and battery.falls_at_home and not robot.is_off_duty:
        causes.append('it is not charging, so put it on its charger')
        level = max(level, Level.WARN)
    if robot.needs_relief and post_of(robot):
        causes.append('it waits to be relieved')
    cause = '; '.join(filter(None, causes))
    values: dict[str, object] = {
        'state': robot.state.value,
        'cause': cause,
        'goals_sent': robot.driver.trip.sends,
        'goal': f'{order.goal.x:.2f} {order.goal.y:.2f}' if order else '',
        'node': order.node if order and order.node is not None else '',
        'battery': '' if battery.level is None else f'{battery.level:.2f}',
        'duty': re.sub(r'\B(?=[A-Z])', ' ', type(robot.duty).__name__).lower()
        if robot.duty
        else '',
        'silent_seconds': int(now - robot.heard_at) if robot.localization.reported else '',
    }
    return Diagnostic(level, ': '.join(filter(None, [robot.state.value, cause])), values)


def of_swarm(coordinator: Coordinator) -> Diagnostic:
    """All of it is about the deployed plan, whatever plan is on show."""
    deployment, actual = coordinator.deployment, coordinator.actual_coverage()
    figures: dict[str, object] = {}
    if deployment.mode.is_recall:
        state, message, warns = _of_recall(coordinator)
    elif watch := coordinator.upkeep.watch:
        state, message, warns, figures = _of_patrol(coordinator, watch)
    else:
        state, message, warns = _of_posts(coordinator)
    warnings = site_warnings(coordinator)
    notes = [message, *warnings]
    notes += [f'{spare} relieves {name}' for name, spare in reliefs(deployment.robots).items()]
    if waiting := deployment.awaiting_relief():
        news = 'waiting for a spare to relieve' if deployment.spares() else 'no spare is coming for'
        notes.append(f'{news} {", ".join(waiting)}')
    if coordinator.upkeep.awaits_the_map:
        notes.append('the map is still changing, and is followed once it settles')
    if coordinator.is_proposal:
        notes.append('the plan on show is not deployed')
    if halted := deployment.mode.halts and (
        deployment.mode is not Mode.IDLE or deployment.at_work()
    ):
        notes.append('nothing moves until deploy')
    deployed = coordinator.deployed if deployment.at_work() else None
    values: dict[str, object] = {
        'state': state,
        'halted': bool(halted),
        'arrived': len(deployment.arrived()),
        'goals': len(deployment.goals()),
        'spares': len(deployment.spares()),
        'mends': coordinator.upkeep.corrections,
        'obstacles': ' '.join(deployment.obstacles()),
        'deployed_plan': one_line(deployed.plan) if deployed else '',
    }
    if actual:
        values.update(
            actual_coverage=actual.coverage,
            target_coverage=round(actual.target, 6),
            network_pieces=actual.pieces,
        )
    elif deployed and not deployed.plan.routes:  # nothing can be verified, so nothing is claimed
        target = round(1 - deployed.scene.settings.epsilon, 6)
        values.update(actual_coverage=0.0, target_coverage=target, network_pieces=values['goals'])
    in_trouble = any(of_robot(robot).level for robot in deployment.robots.values())
    level = Level.WARN if warns or warnings or waiting or in_trouble else Level.OK
    return Diagnostic(level, '; '.join(notes), values | figures)


def _of_posts(coordinator: Coordinator) -> tuple[str, str, bool]:
    """The swarm's state, a message, and whether to warn."""
    deployment, upkeep = coordinator.deployment, coordinator.upkeep
    arrived, goals = len(deployment.arrived()), len(deployment.goals())
    actual, deployed = coordinator.actual_coverage(), coordinator.deployed
    if not (goals and deployed):
        if upkeep.following:
            return SHORT, 'no robot is left to send', True
        return NOT_DEPLOYED, NOT_DEPLOYED, False
    message = f'{arrived} of {robots_of(deployed.plan)} robots in place'
    if actual is None:
        return SHORT, message, True
    if arrived < goals:
        falls_short = bool(actual.shortfall) or actual.is_partial
        message += f'; so far {actual.shortfall}' if actual.shortfall else ''
        return STOPPED if deployment.mode.halts else DEPLOYING, message, falls_short
    if actual.shortfall:
        message += f', but {actual.shortfall}'
        if found := sorted(upkeep.site.obstacles, key=lambda shape: -shape.length):
            places = [f'({one.centroid.x:.1f}, {one.centroid.y:.1f})' for one in found]
            message += f'; scans show obstacles that are not on the map, at {listed(places)}'
        if upkeep.is_correcting or upkeep.awaits_the_map:
            return CORRECTING, message, True
        if not deployment.mode.halts:
            message += '; add a robot, plan with more margin, or deploy to try again'
        return SHORT, message, True
    if actual.is_partial:
        message += f', but their plan is only partial: they cover {percent(actual.coverage)}'
    return IN_PLACE, message, actual.is_partial


def _of_patrol(coordinator: Coordinator, watch: Watch) -> tuple[str, str, bool, dict[str, object]]:
    """Likewise, and the values that only a patrol has."""
    deployment, mission = coordinator.deployment, coordinator.deployed
    assert mission is not None
    robots, (place, seconds) = len(deployment.patrolling()), watch.longest_waiting()
    wanted, seen, unmet = robots_of(mission.ideal), watch.seen(), watch.unmet()
    last = watch.last_round
    notes = [
        f'{robots} of {wanted} robots on patrol saw {percent(seen, 1)} in the last '
        f'{duration(watch.promised)}',
        f'{place} has waited longest, {duration(seconds)}',
        *(['the first round is under way'] if unmet and not last else unmet),
    ]
    if robots < wanted:
        is_planned = robots == robots_of(mission.plan)
        takes = f': {duration(mission.plan.revisit or 0)}' if is_planned else ''
        notes.append(f'the round is longer{takes}' if robots else 'no robot is left to send')
    elif unmet and last and last.is_finished and last.seconds > watch.promised:
        notes.append(f'the last round took {duration(last.seconds)}; check robot_speed')
    if not mission.plan.met:
        notes.append(f'the plan is only partial: {mission.plan.reason}')
    state = PATROLLING if not unmet else SHORT if last else DEPLOYING
    warns = bool(unmet) or robots < wanted or not mission.plan.met or deployment.mode.halts
    figures = {
        'patrolling': robots,
        'actual_coverage': rounded_down(seen),
        'target_coverage': round(watch.target(), 6),
        'promised_seconds': round(watch.promised, 1),
        'rounds': last.number if last else 0,
        'longest_waiting': place,
        'longest_wait_seconds': round(seconds),
    }
    return STOPPED if deployment.mode.halts else state, '; '.join(notes), warns, figures


def site_warnings(coordinator: Coordinator) -> list[str]:
    """What is wrong with the site, or keeps the robots from being measured in it."""
    upkeep, site = coordinator.upkeep, coordinator.upkeep.site
    notes = [
        f'the way at {way.place} {"was" if way.is_being_tried else "is"} shut; call '
        'clear_obstacles once it is open'
        for way in site.shut_ways.ways
    ]
    if blind := coordinator.deployment.without_scans():
        notes.append(f'the scans of {listed(blind)} have stopped')
    if upkeep.outcome and (doubt := site.doubt(upkeep.outcome)):
        notes.append(doubt)
    elif upkeep.outcome and upkeep.refusal:
        notes.append(f'the plan cannot follow the newest map: {upkeep.refusal}')
    return notes


def _of_recall(coordinator: Coordinator) -> tuple[str, str, bool]:
    deployment = coordinator.deployment
    able = {name: one for name, one in deployment.robots.items() if one.state not in OUT_OF_CONTROL}
    homeless = [name for name, robot in able.items() if robot.home_pose is None]
    home = sum(robot.home.is_reached for robot in able.values())
    message = f'{home} of {len(deployment.robots)} robots at home'
    if homeless:
        message += f'; no home is known for {", ".join(homeless)}, so set docks'
    if home + len(homeless) >= len(able):
        return STOPPED if homeless else RECALLED, message, bool(homeless)
    return STOPPED if deployment.mode.halts else RECALLING, message, bool(homeless)
