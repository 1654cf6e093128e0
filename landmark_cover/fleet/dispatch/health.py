"""Decides, from all the evidence on a robot, whether it works and who commands it."""

from __future__ import annotations

from typing import NamedTuple

from landmark_cover.settings import NodeSettings

from .robot import Purpose, Robot, State


class Condition(NamedTuple):
    state: State
    cause: str = ''


def condition_of(robot: Robot, settings: NodeSettings, now: float) -> Condition | None:
    """The state that the evidence calls for. None if the robot is fit to go on with its order.

    Nothing else puts a robot out of use or back in use, so no event can override the evidence.
    """
    if not robot.is_listed:
        return Condition(State.REMOVED)
    if robot.localization.reported is None:
        return Condition(State.NO_POSE, 'nothing has come on its pose topic, or from TF')
    if robot.is_off_duty and robot.is_home:  # it may now be switched off, or taken away
        return _without_order(robot, settings)
    if cause := _why_lost(robot, settings, now):
        return Condition(State.LOST, cause)
    if cause := _why_pose_is_doubted(robot, settings):
        return Condition(State.MISLOCALIZED, cause)
    if robot.navigation.has_other_goal:
        return Condition(State.BUSY, 'this node did not give it, and leaves it alone')
    if robot.given_up:
        return Condition(State.STUCK, robot.given_up)
    if robot.is_driven_by_hand and now - robot.since < settings.manual_timeout:
        return Condition(
            State.MANUAL,
            f'it moves with no goal, and is left alone until it has stood still for '
            f'{settings.manual_timeout:g} s',
        )
    if robot.order is None or (robot.needs_relief and robot.order.purpose is Purpose.RELIEVE):
        return _without_order(robot, settings)
    return None


def _why_lost(robot: Robot, settings: NodeSettings, now: float) -> str:
    navigation, timeout = robot.navigation, settings.heartbeat_timeout
    if navigation.ever_present and not navigation.present:
        return 'its Nav2 has left the ROS graph'
    is_in_graph = navigation.present or robot.is_listening or robot.has_pose_publisher
    if robot.has_listened and not is_in_graph:
        return 'its nodes have left the ROS graph'
    if (topic := settings.heartbeat_topic) and now - robot.heard > timeout:
        return f'nothing on its {topic} for {timeout:g} s, which must go on while it rests'
    if settings.base_frame and robot.tf_heard is not None and now - robot.tf_heard > timeout:
        return f'its TF has stopped for {timeout:g} s'
    return ''


def _why_pose_is_doubted(robot: Robot, settings: NodeSettings) -> str:
    localization, advice = robot.localization, 'check it, and give it an initial pose'
    if localization.uncertainty > settings.max_pose_uncertainty or robot.pose is None:
        return f'its pose is uncertain by {localization.uncertainty:.1f} m; {advice}'
    if localization.jump:
        return f'its pose jumped by {localization.jump:.1f} m; {advice}'
    return ''


def _without_order(robot: Robot, settings: NodeSettings) -> Condition:
    if robot.is_off_duty:
        return Condition(State.OFF_DUTY, 'it was relieved on request')
    if robot.needs_charge:
        charged = max(settings.battery_charged, settings.battery_low)
        return Condition(State.LOW_BATTERY, f'it is a spare again at {charged:.0%}')
    if robot.is_off_floor:
        cause = 'it is in an obstacle, or walls or a broken robot cut it off'
        return Condition(State.OFF_FLOOR, cause)
    return Condition(State.HOME if robot.is_recalled and robot.is_home else State.SPARE)
