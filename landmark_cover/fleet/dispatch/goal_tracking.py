"""One robot's way to its goal: by its action server's answers or, without one, by its poses."""

from __future__ import annotations

from dataclasses import dataclass

from landmark_cover.model.plan_parts import Pose
from landmark_cover.output.summary import counted
from landmark_cover.settings import NodeSettings

from .nav2_goals import ANSWER_TIME, GoalState
from .robot import AT_REST, Order, Purpose, Robot, State

# Times goal_timeout, for a robot whose server is at work. Nav2's recoveries take over a minute.
_PATIENCE = 12
_HOME_RETRY = 60.0  # seconds
_ON_THE_SPOT = 0.1  # times the tolerances: so near its goal, a robot is not sent at all
_DISPLACED = 2  # times the tolerances: so far from its goal, one that had arrived is sent again


@dataclass
class GoalTracker:
    """Advances one robot by one tick. If it has to be given up, `Robot.given_up` says why."""

    robot: Robot
    order: Order
    settings: NodeSettings
    now: float

    def should_send(self, waits_for: list[str], halted: bool) -> bool:
        robot = self.robot
        if robot.state is State.ARRIVED:
            offset = robot.offset(self.order, self.settings.goal_tolerance)
            robot.trip.offset = min(robot.trip.offset, offset)  # its pose may have caught up
            # One that is still moving may turn out to be driven by hand.
            if offset <= max(_DISPLACED, robot.trip.offset + 1) or self._idle < AT_REST:
                return False
        if halted or not robot.trip.is_out:
            wanted = self._start(waits_for, halted)
        elif robot.navigation.answer is not None:
            wanted = self._follow_answer(robot.navigation.answer)
        elif robot.navigation.present:
            wanted = self._await_answer()
        else:
            wanted = self._follow_poses()
        return wanted and robot.is_listening and robot.navigation.is_ready(self.now)

    def note_sent(self) -> None:
        robot, trip = self.robot, self.robot.trip
        if not robot.navigation.present:
            trip.failures += trip.is_out
            robot.become(State.MOVING)
        elif not trip.is_out:
            robot.become(State.SENT)
        trip.is_out, trip.sends, robot.is_driving = True, trip.sends + 1, True
        robot.anchor, robot.since = robot.pose, self.now
        robot.navigation.sent(self.now)

    @property
    def _idle(self) -> float:
        return self.now - self.robot.since

    def _is_there(self, times: float = 1) -> bool:
        return self.robot.offset(self.order, self.settings.goal_tolerance) <= times

    def _start(self, waits_for: list[str], halted: bool) -> bool:
        robot, order = self.robot, self.order
        robot.trip.is_out = False
        is_exact = order.purpose is Purpose.WATCH and not order.in_place
        if order.aim is None and self._is_there(_ON_THE_SPOT if is_exact else 1):
            self._arrive()
        elif halted:
            robot.become(State.STOPPED, 'it waits for deploy')
            robot.trip.ignored_since = None
        elif waits_for:
            robot.become(State.YIELDING, f'{", ".join(waits_for)} must get out of the way first')
        elif robot.is_listening:
            robot.become(State.SENT)
            robot.trip.ignored_since = None
            return True
        else:
            robot.become(State.UNHEARD, 'nothing subscribes to its goal_pose; start its Nav2')
            self._note_ignored()
        return False

    def _follow_answer(self, answer: GoalState) -> bool:
        robot, timeout = self.robot, self.settings.goal_timeout
        robot.trip.answered, robot.trip.ignored_since = self.now, None
        has_ended = answer is not GoalState.ACTIVE
        if answer is GoalState.SUCCEEDED or (
            self._is_there() and (has_ended or self._idle > timeout)
        ):
            self._arrive()
        elif answer is GoalState.CANCELLED:
            robot.given_up = 'someone else cancelled its goal'
        elif answer is GoalState.ABORTED:
            robot.navigation.drop_answer()
            robot.trip.failures, robot.since = robot.trip.failures + 1, self.now
            cause = f'Nav2 aborted its goal {counted(robot.trip.failures, "time")}'
            robot.become(State.RETRYING, cause)
            if robot.trip.failures > self.settings.goal_retries:
                robot.given_up = cause
                self._try_home_later()
        elif self._idle > _PATIENCE * timeout:
            robot.given_up = f'it has not moved for {_PATIENCE * timeout:g} s'
        else:
            robot.become(State.MOVING, 'Nav2 is held up' if self._idle > timeout else '')
        return False

    def _await_answer(self) -> bool:
        """A server that is not active rejects goals, and its status shows nothing of that."""
        robot, timeout = self.robot, self.settings.goal_timeout
        if self._idle < ANSWER_TIME:
            return False
        self._note_ignored()
        if self.order.aim is None and self._is_there():
            self._arrive()
        elif robot.trip.answered is None:
            robot.become(State.UNHEARD, 'Nav2 does not accept its goal; it may not be active yet')
            return True
        elif self.now - robot.trip.answered > _PATIENCE * timeout + ANSWER_TIME:
            robot.given_up = 'Nav2 no longer accepts its goal'
        else:
            robot.become(State.RETRYING, robot.cause or 'Nav2 has lost its goal')
            return True
        return False

    def _follow_poses(self) -> bool:
        robot, timeout = self.robot, self.settings.goal_timeout
        if self._is_there():
            self._arrive()
        elif self._idle < timeout:
            robot.become(State.MOVING)
        elif robot.trip.failures >= self.settings.goal_retries:
            waited = timeout * (robot.trip.failures + 1)
            robot.given_up = f'it has not moved on for {waited:g} s, and gives no status'
        elif robot.is_listening:
            return True
        else:  # its navigation has gone away, which uses up a try like a goal that is ignored
            robot.trip.failures, robot.since = robot.trip.failures + 1, self.now
        return False

    def _try_home_later(self) -> None:
        """Its way may open when others have moved, and its battery will not last where it is."""
        robot = self.robot
        if self.order.purpose is Purpose.GO_HOME and robot.tries_home < self.settings.goal_retries:
            robot.tries_home_at, robot.tries_home = self.now + _HOME_RETRY, robot.tries_home + 1

    def _note_ignored(self) -> None:
        if self.robot.trip.ignored_since is None:
            self.robot.trip.ignored_since = self.now

    def _arrive(self) -> None:
        robot = self.robot
        robot.trip.ignored_since = robot.pushed = None
        robot.trip.offset = robot.offset(self.order, self.settings.goal_tolerance)
        robot.trip.is_out, robot.trip.failures, robot.is_driving = False, 0, False
        robot.since, robot.tries_home = self.now, 0
        robot.become(State.ARRIVED)


def halt_by_goal(robot: Robot) -> Pose | None:
    """Where it stands, if it has to stop and has no action to cancel. That is then its goal."""
    if not robot.is_driving or (robot.order and robot.trip.is_out) or robot.state is State.LOST:
        return None  # the pose of a lost robot is old, so it is halted when it is heard again
    robot.is_driving = False
    ignores_goals = robot.state is State.STUCK and not robot.trip.visited
    return None if robot.navigation.ever_present or ignores_goals else robot.localization.reported
