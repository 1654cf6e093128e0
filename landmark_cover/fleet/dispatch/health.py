"""Decides, from all the evidence on a robot, whether it works and who commands it."""

from typing import NamedTuple

from landmark_cover.settings import NodeSettings

from .robot import Robot
from .states import Mode, State

DOCKING_RANGE = 2.0  # metres from its home, within which a robot may be on its charger

_BATTERY_EVERY = 12.0  # seconds, at the slowest


class Condition(NamedTuple):
    state: State
    cause: str = ''


def why_unfit(robot: Robot, settings: NodeSettings, now: float) -> Condition | None:
    """What keeps the robot from any duty. None if it is fit.

    Nothing else puts a robot out of use or back in use, so no event can override the evidence.
    """
    motion = robot.motion
    if robot.localization.reported is None:
        return Condition(State.NO_POSE, 'nothing has come on its pose topic, or from TF')
    if robot.is_off_duty and robot.home.is_reached:  # it may now be switched off, or taken away
        return Condition(State.OFF_DUTY, 'it was relieved on request')
    if cause := _why_lost(robot, settings, now):
        return Condition(State.LOST, cause)
    if cause := _why_pose_is_doubted(robot, settings):
        return Condition(State.MISLOCALIZED, cause)
    if robot.driver.nav2.has_other_goal:
        return Condition(State.BUSY, 'this node did not give it, and leaves it alone')
    if robot.driver.failure:
        return Condition(State.STUCK, robot.driver.failure.cause)
    if motion.is_driven_by_hand and now - motion.still_since < settings.manual_timeout:
        return Condition(
            State.MANUAL,
            f'it moves with no goal, and is left alone until it has stood still for '
            f'{settings.manual_timeout:g} s',
        )
    return None


def condition_when_fit(robot: Robot, settings: NodeSettings, mode: Mode) -> Condition:
    if robot.duty:
        is_held_up = mode.halts and robot.duty.first_order.way is not None
        return Condition(State.STOPPED) if is_held_up else Condition(*robot.duty.state_of(robot))
    if robot.is_off_duty:
        return Condition(State.OFF_DUTY, 'it was relieved on request')
    if robot.battery.is_low:
        charged = max(settings.battery_charged, settings.battery_low)
        return Condition(State.LOW_BATTERY, f'it is a spare again at {charged:.0%}')
    if robot.is_off_floor:
        cause = 'it is in an obstacle, or walls or a broken robot cut it off'
        return Condition(State.OFF_FLOOR, cause)
    return Condition(State.HOME if mode.is_recall and robot.home.is_reached else State.SPARE)


def _why_lost(robot: Robot, settings: NodeSettings, now: float) -> str:
    nav2, presence, timeout = robot.driver.nav2, robot.presence, settings.heartbeat_timeout
    if nav2.ever_present and not nav2.present:
        return 'its Nav2 has left the ROS graph'
    is_in_graph = nav2.present or robot.driver.is_listening or presence.has_pose_publisher
    if presence.has_listened and not is_in_graph:
        return 'its nodes have left the ROS graph'

    def has_stopped(last: float) -> bool:
        return now - last > timeout and not _may_be_docked(robot, now, last)

    if (topic := settings.heartbeat_topic) and has_stopped(presence.heard):
        return f'nothing on its {topic} for {timeout:g} s, which must go on while it rests'
    if settings.base_frame and presence.tf_heard is not None and has_stopped(presence.tf_heard):
        return f'its TF has stopped for {timeout:g} s'
    return ''


def _may_be_docked(robot: Robot, now: float, since: float) -> bool:
    """Some robots stop their laser on the dock, and with it their TF. Their battery goes on."""
    heard = robot.battery.heard
    if heard is None or heard < max(now - _BATTERY_EVERY, since + 1) or robot.driver.has_arrived:
        return False
    is_near_home = robot.is_within(DOCKING_RANGE, robot.home_pose or robot.pose)
    return is_near_home or (robot.duty is None and robot.battery.is_charging)


def _why_pose_is_doubted(robot: Robot, settings: NodeSettings) -> str:
    localization, advice = robot.localization, 'check it, and give it an initial pose'
    if localization.uncertainty > settings.max_pose_uncertainty or robot.pose is None:
        return f'its pose is uncertain by {localization.uncertainty:.1f} m; {advice}'
    if share := localization.scan_misfit:
        return f'from there, {share:.0%} of its laser beams would pass through walls; {advice}'
    if localization.jump:
        return f'its pose jumped by {localization.jump:.1f} m; {advice}'
    return ''
