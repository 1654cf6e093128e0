"""Who has been sent where, and who is there: a state machine with no ROS and no clock."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import Enum

from ..result import Pose
from ..settings import NodeSettings

_MOVED = 0.1  # metres; less is taken for noise in the pose
_TURNED = 0.2  # radians, likewise
_YAW_TOLERANCE = 0.5


class State(str, Enum):
    NO_POSE = 'no pose'
    OFF_FLOOR = 'cannot reach the floor'
    SPARE = 'spare'
    YIELDING = 'letting others pass'
    UNHEARD = 'waiting for a listener'
    MOVING = 'moving'
    ARRIVED = 'arrived'
    STUCK = 'stuck'
    LOST = 'lost'


UNUSABLE = (State.NO_POSE, State.OFF_FLOOR, State.STUCK, State.LOST)


@dataclass(frozen=True)
class Order:
    goal: Pose
    after: tuple[str, ...] = ()  # robots that must get there first
    needs_yaw: bool = False


@dataclass
class Robot:
    heard: float  # when it last gave a heartbeat
    state: State = State.NO_POSE
    pose: Pose | None = None
    order: Order | None = None
    sends: int = 0
    anchor: Pose | None = None  # where it was at `since`
    since: float = 0.0  # when it last made progress, or was given its order or its goal


class Deployment:
    """Feed it events and call `tick`. `revision` rises when the set of usable robots changes."""

    def __init__(self, settings: NodeSettings, now: float) -> None:
        self.robots: dict[str, Robot] = {}
        self.vacated: list[Pose] = []
        self.revision = 0
        self.settings = settings
        self.configure(settings, now)

    def configure(self, settings: NodeSettings, now: float) -> None:
        for name in [name for name in self.robots if name not in settings.robots]:
            self._release(self.robots.pop(name), State.LOST)
        for name in settings.robots:
            self.robots.setdefault(name, Robot(heard=now))
            if settings.heartbeat_topic != self.settings.heartbeat_topic:
                self.heartbeat(name, now)
        self.settings = settings

    def observe(self, name: str, pose: Pose, now: float) -> None:
        robot = self.robots[name]
        robot.pose = pose
        if robot.anchor is None or self._has_progressed(robot, pose, robot.anchor):
            robot.anchor, robot.since = pose, now
            if robot.state in (State.NO_POSE, State.OFF_FLOOR):
                robot.heard = now
                self._enlist(robot)

    def heartbeat(self, name: str, now: float) -> None:
        robot = self.robots[name]
        robot.heard = now
        if robot.state is State.LOST:
            self._enlist(robot)

    def forgive(self) -> None:
        """Give the robots that were stuck another chance."""
        for robot in self.robots.values():
            if robot.state is State.STUCK:
                self._enlist(robot)

    def candidates(self) -> dict[str, Pose]:
        """The robots that a plan may use, and where they are."""
        return {
            name: robot.pose
            for name, robot in self.robots.items()
            if robot.pose is not None and robot.state not in (State.STUCK, State.LOST)
        }

    def goals(self) -> dict[str, Pose]:
        return {name: robot.order.goal for name, robot in self.robots.items() if robot.order}

    def left_out(self) -> str:
        """The robots that cannot be used, each with the cause."""
        return ', '.join(
            f'{name} ({robot.state.value})'
            for name, robot in self.robots.items()
            if robot.state in UNUSABLE
        )

    def mark_off_floor(self, names: Collection[str]) -> None:
        for name, robot in self.robots.items():
            if robot.state in (State.SPARE, State.OFF_FLOOR):
                robot.state = State.OFF_FLOOR if name in names else State.SPARE

    def dispatch(self, orders: Mapping[str, Order], now: float) -> None:
        """Take new orders. A robot that keeps its goal is not disturbed."""
        usable = self.candidates()
        self.vacated = [order.goal for name, order in orders.items() if name not in usable]
        for name in usable:
            robot, order = self.robots[name], orders.get(name)
            if order is None:
                robot.state = State.SPARE if robot.order else robot.state
            elif robot.order is None or robot.order.goal != order.goal:
                robot.state, robot.sends, robot.since = State.YIELDING, 0, now
            robot.order = order

    def tick(self, now: float, listening: Collection[str]) -> list[tuple[str, Pose]]:
        """Advance to `now`, and return the goals to send."""
        sends = []
        for name, robot in self.robots.items():
            if now < max(robot.since, robot.heard):  # a simulation was restarted
                robot.since = robot.heard = now
            if (
                self.settings.heartbeat_topic
                and robot.pose
                and robot.state is not State.STUCK
                and now - robot.heard > self.settings.heartbeat_timeout
            ):
                self._release(robot, State.LOST)
            elif robot.order and self._should_send(robot, robot.order, now, name in listening):
                robot.state, robot.sends = State.MOVING, robot.sends + 1
                robot.anchor, robot.since = robot.pose, now
                sends.append((name, robot.order.goal))
        return sends

    def _should_send(self, robot: Robot, order: Order, now: float, listening: bool) -> bool:
        if not robot.sends:
            if self._is_there(robot, order, 0.1):
                robot.state = State.ARRIVED
            elif any(self._is_under_way(name, now) for name in order.after):
                robot.state = State.YIELDING
            else:
                robot.state = State.UNHEARD
                return listening
        elif self._is_there(robot, order, 2 if robot.state is State.ARRIVED else 1):
            robot.state = State.ARRIVED
        elif now - robot.since < self.settings.goal_timeout:
            robot.state = State.MOVING
        elif robot.sends > self.settings.goal_retries:
            self._release(robot, State.STUCK)
        elif listening:
            return True
        else:  # its navigation has gone away, which uses up a try like a goal that is ignored
            robot.sends, robot.since = robot.sends + 1, now
        return False

    def _is_under_way(self, name: str, now: float) -> bool:
        other = self.robots.get(name)
        if other is not None and other.state is State.UNHEARD:  # it may never start
            return now - other.since < self.settings.goal_timeout * (self.settings.goal_retries + 1)
        return other is not None and other.state in (State.YIELDING, State.MOVING)

    def _is_there(self, robot: Robot, order: Order, tolerances: float) -> bool:
        return (
            robot.pose is not None
            and _apart(robot.pose, order.goal) <= tolerances * self.settings.goal_tolerance
            and (
                not order.needs_yaw or _turn(robot.pose, order.goal) <= tolerances * _YAW_TOLERANCE
            )
        )

    def _has_progressed(self, robot: Robot, pose: Pose, anchor: Pose) -> bool:
        """Turning on the spot counts only at the goal: elsewhere it is what a stuck robot does."""
        at_goal = robot.order and _apart(pose, robot.order.goal) <= self.settings.goal_tolerance
        return _apart(pose, anchor) >= _MOVED or bool(at_goal and _turn(pose, anchor) >= _TURNED)

    def _enlist(self, robot: Robot) -> None:
        robot.state = State.SPARE
        self.revision += 1

    def _release(self, robot: Robot, state: State) -> None:
        if robot.order:
            self.vacated.append(robot.order.goal)
        if robot.state is not state:
            self.revision += 1
        robot.state, robot.order = state, None


def _apart(a: Pose, b: Pose) -> float:
    return math.hypot(a.x - b.x, a.y - b.y)


def _turn(a: Pose, b: Pose) -> float:
    return abs(math.remainder(a.yaw - b.yaw, math.tau))
