"""Who has been sent where, and who is there: a state machine with no ROS and no clock."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Mapping

from landmark_cover.model.plan_parts import Pose
from landmark_cover.settings import NodeSettings

from . import movement, relief
from .goal_tracking import GoalTracker, halt_by_goal
from .poses import distance
from .robot import (
    AT_REST,
    OUT_OF_CONTROL,
    TAKEN_OVER,
    UNDER_WAY,
    UNUSABLE,
    Order,
    Purpose,
    Robot,
    State,
)
from .roster import Roster
from .vacancies import Vacancies

_DISCOVERY = 4.0  # seconds
_LEAST_PATIENCE = 10.0  # seconds; a Nav2 that is starting takes that long to accept goals
_DOCKING_RANGE = 2.0  # metres from its home, within which a robot is left where others park it


class Deployment(Roster):
    """Give it orders with `dispatch`, and call `tick` for the goals to send."""

    def __init__(self, settings: NodeSettings, now: float) -> None:
        self.halted = False  # robots keep their orders, but none is carried out
        self.recalled = False  # all robots are to go home, and stay there
        self._started = now
        super().__init__(settings, now)

    @property
    def is_starting(self) -> bool:
        """Whether discovery may yet bring robots, or the goals that an earlier run gave them."""
        return self.now - self._started < _DISCOVERY and not all(
            robot.pose and robot.navigation.has_had_goals for robot in self.robots.values()
        )

    def candidates(self) -> dict[str, Pose]:
        """The robots that a plan may use, and where they are."""
        return {
            name: robot.pose
            for name, robot in self.robots.items()
            if robot.pose is not None and robot.state not in OUT_OF_CONTROL
            if robot.is_on_watch or not robot.needs_relief
        }

    def spares(self) -> list[str]:
        """The robots that could set off for a goal now."""
        return [name for name in self.in_state(State.SPARE) if self.robots[name].is_listening]

    def arrived(self) -> list[str]:
        """The robots that stand at a goal of the plan."""
        return [name for name in self.orders() if self.robots[name].state is State.ARRIVED]

    def all_arrived(self, for_seconds: float = 0.0) -> bool:
        sent = [self.robots[name] for name in self.orders()]
        return bool(sent) and all(
            robot.state is State.ARRIVED and self.now - robot.since >= for_seconds for robot in sent
        )

    def driving(self) -> list[str]:
        """The robots that are, or may be, driving to a goal of ours."""
        return [name for name, robot in self.followed.items() if self.may_be_driving(robot)]

    def left_out(self) -> str:
        """The robots that cannot be used, each with its state."""
        return ', '.join(
            f'{name} ({self.robots[name].state.value})' for name in self.in_state(*UNUSABLE)
        )

    def home_of(self, name: str) -> Pose | None:
        dock = self.settings.dock_poses.get(name)
        return Pose(*dock) if dock else self.robots[name].home

    def homeward(self) -> list[str]:
        """The robots that should go home, and have not been sent yet."""
        return [
            name
            for name, robot in self.robots.items()
            if self.recalled or robot.needs_relief or robot.is_called_off
            if not (robot.order or robot.is_home or robot.state in OUT_OF_CONTROL)
        ]

    def awaiting_relief(self) -> list[str]:
        """The robots for which no spare is coming yet; the emptiest battery first."""
        served = relief.reliefs(self.robots)
        due = [name for name in self.orders() if relief.is_due(self.robots[name])]
        return sorted(
            (name for name in due if name not in served),
            key=lambda name: (not self.robots[name].needs_charge, self.robots[name].battery or 0),
        )

    def mark_off_floor(self, names: Collection[str]) -> None:
        for name in self.in_state(State.SPARE, State.HOME, State.OFF_FLOOR):
            revision, self.robots[name].is_off_floor = self.revision, name in names
            self.review(name, self.now)
            self.revision = revision  # the plan that found this out has allowed for it

    def begin_new_plan(self) -> None:
        """Forget the vacancies of the old one, and make void what is being worked out for it."""
        self.vacancies, self.generation = Vacancies(), self.generation + 1

    def recall(self) -> None:
        """Withdraw all orders. Those to go home follow through `send_on_errands`."""
        self.recalled, self.halted, self.revision = True, False, self.revision + 1
        self.begin_new_plan()
        for name, robot in self.robots.items():
            robot.order, robot.is_home = None, False
            self.review(name, self.now)

    def dispatch(self, orders: Mapping[str, Order], now: float) -> None:
        """Take orders for a plan. A robot with the same goal, and no new aim, is not disturbed."""
        usable, self.recalled = self.candidates(), False
        self.vacancies.note_repair(self.goals().values(), [one.goal for one in orders.values()])
        self.vacancies.goals = [order.goal for name, order in orders.items() if name not in usable]
        self._note_homes(orders)
        for name in usable:
            robot, order = self.robots[name], orders.get(name)
            held = robot.order if robot.is_on_watch else None
            if order is None:
                robot.order = None if held else robot.order
                self.review(name, now)
            elif held and held.goal == order.goal and order.aim is None:
                robot.order = dataclasses.replace(order, aim=held.aim, relieves=held.relieves)
            else:
                robot.give(order, now, self.halted)

    def send_on_errands(self, errands: Mapping[str, Order], now: float) -> None:
        """Take orders to go home, or to relieve a robot, for those that are still free for it."""
        for name, order in errands.items():
            free = self.homeward() if order.purpose is Purpose.GO_HOME else self.spares()
            if name in free:
                self.robots[name].give(order, now, self.halted)

    def tick(self, now: float, listening: Collection[str]) -> list[tuple[str, Pose]]:
        """Advance to `now`, and return the goals to send. Ask for `cancels` next."""
        self.now, sends = now, []
        for name, robot in self.followed.items():
            if name in listening and not robot.is_listening:  # its navigation has come up
                robot.has_listened, robot.given_up = True, ''
                self.revision += bool(self.awaiting_relief())
            robot.is_listening, robot.is_recalled = name in listening, self.recalled
            self.review(name, now)
            if robot.has_drifted and now - robot.since >= AT_REST:
                robot.has_drifted, self.revision = False, self.revision + 1
        for name in self.robots:
            self._note_docking(name)
        if not self.halted:
            self._advance_reliefs()
        for name, robot in self.followed.items():
            goal = self._drive(name, robot.order) if robot.order else None
            if goal := goal or halt_by_goal(robot):
                sends.append((name, goal))
            movement.note_goals(robot, now)
        return sends

    def cancels(self) -> list[tuple[str, bytes]]:
        """The goals to cancel: each of ours that is active although no order stands behind it."""
        return [
            (name, goal)
            for name, robot in self.followed.items()
            if not (robot.order and robot.trip.is_out)
            for goal in robot.navigation.cancels(self.now)
        ]

    def _note_homes(self, orders: Mapping[str, Order]) -> None:
        """A robot that an earlier run has sent out has come from a home that we do not know."""
        was_under_way = any(robot.navigation.was_found_driving for robot in self.robots.values())
        for name, robot in self.robots.items():
            is_found = name in orders and orders[name].in_place
            is_found |= was_under_way and robot.navigation.has_had_goals
            sets_out = not (self.halted or robot.state in OUT_OF_CONTROL)
            if not robot.was_deployed and (is_found or sets_out):
                robot.was_deployed, robot.home = True, None if is_found else robot.pose

    def _note_docking(self, name: str) -> None:
        """A robot that a person or a docking server puts on its charger must not be pulled off."""
        robot, home = self.robots[name], self.home_of(name)
        belongs_home = self.recalled or robot.needs_relief
        if robot.state in TAKEN_OVER:
            is_near = bool(home and robot.pose and distance(robot.pose, home) <= _DOCKING_RANGE)
            robot.is_home = belongs_home and is_near
        if belongs_home and robot.is_charging and robot.order is None:
            robot.is_home = True

    def _drive(self, name: str, order: Order) -> Pose | None:
        robot = self.robots[name]
        before, tracker = robot.state, GoalTracker(robot, order, self.settings, self.now)
        waits_for = [other for other in order.after if self._is_coming(other)]
        leaving = self.robots.get(order.relieves)
        if relief.has_yet_to_leave(leaving, robot, order) and self.home_of(order.relieves):
            waits_for.append(order.relieves)
        should_send = tracker.should_send(waits_for, self.halted)
        if self._is_ignoring(robot) and self._has_spare_for(order):
            robot.given_up = 'nothing accepted its goal, so a spare was sent; check its Nav2'
        elif should_send:
            tracker.note_sent()
            return order.aim or order.goal
        if robot.state is not before:
            if robot.state is State.ARRIVED and order.purpose is Purpose.GO_HOME:
                robot.order, robot.is_home = None, True
                self.revision += bool(self.awaiting_relief())  # it may be a spare again
            # A robot that is parked in its way may have to move up, or its relief is now due.
            self.revision += robot.state is State.RETRYING or relief.is_due(robot)
        self.review(name, self.now)
        return None

    def _is_ignoring(self, robot: Robot) -> bool:
        since = robot.trip.ignored_since
        patience = max(self.settings.goal_timeout, _LEAST_PATIENCE)
        return since is not None and self.now - since >= patience

    def _has_spare_for(self, order: Order) -> bool:
        """With no spare to send instead, it is as well to go on offering the goal."""
        has_spare = len(self.spares()) > len(self.vacancies.goals)
        return has_spare and order.purpose is not Purpose.GO_HOME

    def _is_coming(self, name: str) -> bool:
        other = self.robots.get(name)
        if other is None or other.order is None:
            return False
        if other.state is State.UNHEARD:  # it may never start
            patience = self.settings.goal_timeout * (self.settings.goal_retries + 1)
            return self.now - (other.trip.ignored_since or 0.0) < patience
        return other.state in (State.STOPPED, *UNDER_WAY)

    def _advance_reliefs(self) -> None:
        coming = relief.reliefs(self.robots)
        for name, spare_name in coming.items():
            leaving, spare = self.followed.get(name), self.robots[spare_name]
            if not (leaving and leaving.is_on_watch and leaving.needs_relief):
                spare.call_off()
                self.revision += 1
                self.review(spare_name, self.now)
            elif spare.state is State.ARRIVED:
                relief.hand_over(leaving, spare, self.now)
                self.generation += 1
                self.review(name, self.now)
        for name, order in self.orders().items():
            if name not in coming and relief.cannot_wait(self.robots[name], self.settings):
                self.vacancies.vacate(name, order)
                self.robots[name].order = None
                self.review(name, self.now)
