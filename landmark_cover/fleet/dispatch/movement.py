"""What a new pose says of a robot: that it has moved, has jumped, or is driven by hand."""

from __future__ import annotations

from landmark_cover.model.plan_parts import Pose
from landmark_cover.settings import NodeSettings

from .poses import distance
from .robot import Robot, State

_COASTING = 2.0  # seconds after a goal has ended, in which a robot may still move because of it
_SHORTEST_DRIVE = 0.5  # seconds; a quicker movement is a push, or a correction of the pose
_LONGEST_PAUSE = 5.0  # seconds between two movements of one drive
_FIRST_STEPS, _LONGEST_FIRST_STEP = 3, 15.0  # metres; a simulator may run far faster than life


def note_goals(robot: Robot, now: float) -> None:
    """Remember for how long the robot has had a reason to move, from us or from anyone else."""
    navigation, (first, last) = robot.navigation, robot.commanded
    has_ours = navigation.our_goals or (robot.is_driving and not navigation.ever_present)
    if has_ours or navigation.has_other_goal or (robot.order and robot.trip.is_out):
        robot.commanded = (first if now - last <= _COASTING else now), now
        robot.is_driven_by_hand = False  # after a restart, its poses may come before its goal does


def take_pose(
    robot: Robot, pose: Pose, vacated: Pose | None, settings: NodeSettings, now: float
) -> bool:
    """Returns whether the robot has moved. `vacated` is the goal that it had to give up."""
    first, last = robot.commanded
    seconds = min(now, last + _COASTING) - max(first, robot.localization.reported_at)
    was_commanded = seconds >= 0
    goal = robot.order.goal if robot.order else vacated
    driving_for = seconds if was_commanded and robot.state is not State.ARRIVED else 0.0
    if robot.is_off_floor or not robot.is_listed or _sets_off(robot, pose):
        robot.localization.start_over()
    if not robot.localization.accept(pose, now, settings, goal, driving_for):
        return False
    before, still_for = robot.anchor, now - robot.since
    if not robot.move(pose, settings.goal_tolerance, now):
        return False
    if was_commanded or before is None:
        robot.pushed = None
    elif robot.pushed is None or still_for > _LONGEST_PAUSE:
        robot.pushed = now, before
    else:
        began, origin = robot.pushed
        if now - began >= _SHORTEST_DRIVE and distance(pose, origin) > settings.goal_tolerance:
            robot.is_driven_by_hand = True
    return True


def _sets_off(robot: Robot, pose: Pose) -> bool:
    """Whether this may be a first step towards a new goal, when its speed is not known yet."""
    if not (robot.order and robot.pose and robot.trip.is_out):
        return False
    steps, goal = len(robot.trip.visited), robot.order.goal
    if steps == 0 and distance(pose, goal) < distance(robot.pose, goal):
        return True
    return steps < _FIRST_STEPS and distance(pose, robot.pose) < _LONGEST_FIRST_STEP
