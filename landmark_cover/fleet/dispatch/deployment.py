"""Who has been sent where, and who is there: a state machine with no ROS and no clock."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Mapping

from landmark_cover.model.plan_parts import Pose
from landmark_cover.settings import NodeSettings

from .goal_tracking import GoalTracker, halt_by_goal
from .robot import BROKEN, UNDER_WAY, UNUSABLE, Order, Robot, State, Trip

AT_REST = 1.5  # seconds without movement
_MOST_REMOVED = 20  # robots that are still followed after they were taken off the list


class Deployment:
    """Feed it events and call `tick`. `revision` rises when the robots call for a new mission."""

    def __init__(self, settings: NodeSettings, now: float) -> None:
        self.robots: dict[str, Robot] = {}
        self.removed: dict[str, Robot] = {}  # they must still be halted, and kept clear of
        self.vacated: list[Pose] = []
        self.revision = 0
        self.halted = False  # robots keep their orders, but none is carried out
        self.settings, self._now = settings, now
        self.configure(settings, now)

    @property
    def followed(self) -> dict[str, Robot]:
        return self.robots | self.removed

    def configure(self, settings: NodeSettings, now: float) -> None:
        for name in [name for name in self.robots if name not in settings.robots]:
            self.removed[name] = self.robots.pop(name)
            self._release(self.removed[name], State.REMOVED)
        for name in settings.robots:
            if name in self.removed:
                self.robots[name] = self.removed.pop(name)
                self.robots[name].heard = now
                self._enlist(self.robots[name])
            self.robots.setdefault(name, Robot(heard=now))
            if settings.heartbeat_topic != self.settings.heartbeat_topic:
                self.heartbeat(name, now)
        for name in list(self.removed)[:-_MOST_REMOVED]:
            if not self._may_be_driving(self.removed[name]):
                del self.removed[name]
        if settings.robot_types != self.settings.robot_types:
            self.revision += 1
        self.settings = settings

    def observe(self, name: str, pose: Pose, now: float) -> None:
        robot = self.followed[name]
        if not robot.move(pose, self.settings.goal_tolerance, now):
            return
        if robot.state in (State.NO_POSE, State.OFF_FLOOR):
            robot.heard = now
            self._enlist(robot)
        elif robot.order is None or robot.state is State.STOPPED:
            robot.has_drifted = robot.is_in_the_way = True

    def heartbeat(self, name: str, now: float) -> None:
        robot = self.followed[name]
        robot.heard = now
        if robot.state is State.LOST:
            self._enlist(robot)

    def count_servers(self, name: str, servers: int, now: float) -> None:
        """A robot whose navigation has just come up starts with a clean slate."""
        robot = self.followed[name]
        if robot.navigation.count_servers(servers, now):
            robot.trip.failures, robot.trip.answered = 0, None
            if robot.state is State.STUCK:
                self._enlist(robot)

    def forgive(self) -> None:
        """Give the robots that were stuck another chance."""
        for robot in self.robots.values():
            if robot.state is State.STUCK:
                self._enlist(robot)

    def adopt(self) -> None:
        """Take the goals that robots had before we first looked for those of an earlier run."""
        for robot in self.robots.values():
            robot.navigation.adopt()
            self._check_for_other_goal(robot)

    def clear_obstacles(self) -> list[str]:
        """Take the broken robots for gone, until they are seen to move. Returns their names."""
        names = list(self.obstacles())
        for name in names:
            self.followed[name].is_in_the_way = False
            self.revision += 1
        return names

    def candidates(self) -> dict[str, Pose]:
        """The robots that a plan may use, and where they are."""
        return {
            name: robot.pose
            for name, robot in self.robots.items()
            if robot.pose is not None and robot.state not in (State.BUSY, *BROKEN)
        }

    def obstacles(self) -> dict[str, Pose]:
        return {
            name: robot.pose
            for name, robot in self.followed.items()
            if robot.pose is not None and robot.state in BROKEN and robot.is_in_the_way
        }

    def orders(self) -> dict[str, Order]:
        return {name: robot.order for name, robot in self.robots.items() if robot.order}

    def goals(self) -> dict[str, Pose]:
        return {name: order.goal for name, order in self.orders().items()}

    def in_state(self, *states: State) -> list[str]:
        return [name for name, robot in self.robots.items() if robot.state in states]

    def driving(self) -> list[str]:
        """The robots that are, or may be, driving to a goal of ours."""
        return [name for name, robot in self.followed.items() if self._may_be_driving(robot)]

    def left_out(self) -> str:
        """The robots that cannot be used, each with its state."""
        return ', '.join(
            f'{name} ({self.robots[name].state.value})' for name in self.in_state(*UNUSABLE)
        )

    def all_arrived(self, for_seconds: float = 0.0) -> bool:
        sent = [self.robots[name] for name in self.orders()]
        return bool(sent) and all(
            robot.state is State.ARRIVED and self._now - robot.since >= for_seconds
            for robot in sent
        )

    def mark_off_floor(self, names: Collection[str]) -> None:
        for name in self.in_state(State.SPARE, State.OFF_FLOOR):
            if name in names:
                cause = 'it is in an obstacle, or walls or a broken robot cut it off'
                self.robots[name].become(State.OFF_FLOOR, cause)
            else:
                self.robots[name].become(State.SPARE)

    def dispatch(self, orders: Mapping[str, Order], now: float) -> None:
        """Take new orders. A robot that keeps its goal, and has no new aim, is not disturbed."""
        usable = self.candidates()
        self.vacated = [order.goal for name, order in orders.items() if name not in usable]
        for name in usable:
            robot, order = self.robots[name], orders.get(name)
            if order is None:
                if robot.order:
                    robot.become(State.SPARE)
            elif robot.order and robot.order.goal == order.goal and order.aim is None:
                order = dataclasses.replace(order, aim=robot.order.aim)
            else:
                robot.trip, robot.since = Trip(began=now), now
                robot.become(State.STOPPED if self.halted else State.SENT)
            robot.order = order

    def tick(self, now: float, listening: Collection[str]) -> list[tuple[str, Pose]]:
        """Advance to `now`, and return the goals to send. Ask for `cancels` next."""
        self._now, sends = now, []
        for name, robot in self.followed.items():
            if now < max(robot.since, robot.heard):  # a simulation was restarted
                robot.since = robot.heard = now
            if name in self.robots:
                self._check_heartbeat(robot)
                self._check_for_other_goal(robot)
                self._check_for_late_arrival(robot)
            if robot.has_drifted and now - robot.since >= AT_REST:
                robot.has_drifted, self.revision = False, self.revision + 1
            goal = self._drive(robot, robot.order, name in listening) if robot.order else None
            if goal := goal or halt_by_goal(robot):
                sends.append((name, goal))
        return sends

    def cancels(self) -> list[tuple[str, bytes]]:
        """The goals to cancel: each of ours that is active although no order stands behind it."""
        return [
            (name, goal)
            for name, robot in self.followed.items()
            if not (robot.order and robot.trip.is_out)
            for goal in robot.navigation.cancels(self._now)
        ]

    def _drive(self, robot: Robot, order: Order, listening: bool) -> Pose | None:
        before, tracker = (
            robot.state,
            GoalTracker(robot, order, self.settings, self._now, listening),
        )
        if tracker.should_send(
            [name for name in order.after if self._is_coming(name)], self.halted
        ):
            tracker.note_sent()
            return order.aim or order.goal
        if robot.state is State.STUCK:
            self._release(robot, State.STUCK, robot.cause)
            robot.given_up = order, self._now
        elif robot.state is State.RETRYING and before is not State.RETRYING:
            self.revision += 1  # a robot that has parked in its way may have to move up
        return None

    def _is_coming(self, name: str) -> bool:
        other = self.robots.get(name)
        if other is not None and other.state is State.UNHEARD:  # it may never start
            patience = self.settings.goal_timeout * (self.settings.goal_retries + 1)
            return self._now - other.trip.began < patience
        return other is not None and other.state in (State.STOPPED, *UNDER_WAY)

    def _may_be_driving(self, robot: Robot) -> bool:
        if robot.navigation.ever_present:
            return robot.navigation.may_be_driving(self._now)
        return robot.is_driving

    def _check_heartbeat(self, robot: Robot) -> None:
        topic, timeout = self.settings.heartbeat_topic, self.settings.heartbeat_timeout
        if topic and robot.pose and robot.state not in BROKEN and self._now - robot.heard > timeout:
            cause = f'nothing on its {topic} for {timeout:g} s, which must go on while it rests'
            self._release(robot, State.LOST, cause)

    def _check_for_other_goal(self, robot: Robot) -> None:
        if robot.state is State.BUSY:
            if not robot.navigation.has_other_goal:
                self._enlist(robot)
        elif robot.navigation.has_other_goal and robot.state is not State.LOST:
            self._release(robot, State.BUSY, 'this node did not give it, and leaves it alone')

    def _check_for_late_arrival(self, robot: Robot) -> None:
        """A stuck robot that gets there after all has its goal back. Its relief is called off."""
        if robot.state is not State.STUCK or robot.given_up is None:
            return
        order, since = robot.given_up
        if robot.offset(order, self.settings.goal_tolerance) > 1 or order.goal in [
            self.goals()[name] for name in self.in_state(State.ARRIVED)
        ]:
            return
        for other in self.robots.values():
            if other.order and other.trip.began >= since and other.state is not State.ARRIVED:
                self._release(other, State.SPARE)
        self._enlist(robot)
        robot.order, robot.trip = dataclasses.replace(order, aim=None, in_place=True), Trip()
        self.vacated = [goal for goal in self.vacated if goal != order.goal]

    def _enlist(self, robot: Robot) -> None:
        robot.become(State.SPARE if robot.pose else State.NO_POSE)
        robot.given_up, self.revision = None, self.revision + 1

    def _release(self, robot: Robot, state: State, cause: str = '') -> None:
        if robot.order:
            self.vacated.append(robot.order.goal)
        robot.become(state, cause)
        robot.order, robot.is_in_the_way, self.revision = None, True, self.revision + 1
