"""Gives robots their duties, and carries those out: a state machine with no ROS and no clock."""

import dataclasses
from collections.abc import Collection, Mapping

from landmark_cover.maps.frame import Origin
from landmark_cover.model.plan_parts import Pose
from landmark_cover.solvers.patrol.traffic import Traffic, Way

from .driver import Failure
from .duties import GoHome, HoldPost, awaits_relief, post_of, reliefs
from .health import DOCKING_RANGE
from .motion import AT_REST
from .order import Order
from .robot import Duty, Robot
from .roster import Roster
from .states import OUT_OF_CONTROL, TAKEN_OVER, UNUSABLE, State
from .vacancies import Vacancies
from .way_duties import DriveAlong, Patrol

_AT_ZERO = Origin()
_DISCOVERY = 4.0  # seconds
_SCAN_SILENCE = 15.0  # seconds; scans are read at a low rate
_LEAST_PATIENCE = 10.0  # seconds; a Nav2 that is starting takes that long to accept goals


class Deployment(Roster):
    """Give it duties with `assign` or `dispatch`, and call `tick` for the goals to send."""

    @property
    def is_starting(self) -> bool:
        """Whether discovery may yet bring robots, or the goals that an earlier run gave them."""
        return self.now - self.started < _DISCOVERY and not all(
            robot.pose and robot.driver.nav2.has_had_goals for robot in self.robots.values()
        )

    def candidates(self) -> dict[str, Pose]:
        """The robots that a plan may use, and where they are."""
        return {
            name: robot.pose
            for name, robot in self.robots.items()
            if robot.pose is not None and robot.state not in OUT_OF_CONTROL
            if not robot.needs_relief or post_of(robot)
        }

    def spares(self) -> list[str]:
        """The robots that could set off for a goal now."""
        names = self.in_state(State.SPARE)
        return [name for name in names if self.robots[name].driver.is_listening]

    def arrived(self) -> list[str]:
        """The robots that stand at their posts."""
        return [name for name in self.orders() if self.robots[name].state is State.ARRIVED]

    def patrolling(self) -> list[str]:
        return [name for name, robot in self.robots.items() if isinstance(robot.duty, Patrol)]

    def at_work(self) -> list[str]:
        """The robots that follow the deployed plan."""
        return [*self.goals(), *self.patrolling()]

    def ways(self) -> dict[str, Way]:
        duties = {name: robot.duty for name, robot in self.robots.items()}
        return {name: duty.way for name, duty in duties.items() if isinstance(duty, DriveAlong)}

    def use_traffic(self, traffic: Traffic | None) -> None:
        """Call it with new duties. A robot that keeps its way goes on from where it is."""
        before, self.traffic = self.traffic, traffic and traffic.fresh_copy()
        for name, way in self.ways().items():
            if not self.traffic or self.traffic.ways.get(name) is not way:
                self.assign(name, None)
            elif before and before.ways.get(name) is way:
                self.traffic.at[name], self.traffic.claimed[name] = (
                    before.at[name],
                    before.claimed[name],
                )

    def all_arrived(self, for_seconds: float = 0.0) -> bool:
        sent = [self.robots[name] for name in self.orders()]
        return bool(sent) and all(
            robot.state is State.ARRIVED and self.now - robot.motion.still_since >= for_seconds
            for robot in sent
        )

    def driving(self) -> list[str]:
        """The robots that are, or may be, driving to a goal of ours."""
        return [name for name, one in self.followed.items() if one.driver.may_be_driving(self.now)]

    def without_scans(self) -> list[str]:
        """The robots at work whose laser was heard, and is no longer."""
        longest = max(self.settings.heartbeat_timeout, _SCAN_SILENCE)
        working = (*self.arrived(), *self.patrolling())
        heard = {name: self.robots[name].presence.scan_heard for name in working}
        return [name for name, then in heard.items() if then and self.now - then > longest]

    def left_out(self) -> str:
        """The robots that cannot be used, each with its state."""
        return ', '.join(
            f'{name} ({self.robots[name].state.value})' for name in self.in_state(*UNUSABLE)
        )

    def homeward(self) -> list[str]:
        """The robots that should go home, and have not been sent yet."""
        return [
            name
            for name, robot in self.robots.items()
            if self.mode.is_recall or robot.needs_relief or robot.home.is_wanted
            if not (robot.duty or robot.home.is_reached or robot.state in OUT_OF_CONTROL)
        ]

    def awaiting_relief(self) -> list[str]:
        """The robots for which no spare is coming yet; the emptiest battery first."""
        served = reliefs(self.robots)
        due = [one for one in self.robots.values() if awaits_relief(one) and one.name not in served]
        due.sort(key=lambda robot: (not robot.battery.is_low, robot.battery.level or 0))
        return [robot.name for robot in due]

    def mark_off_floor(self, names: Collection[str]) -> None:
        for name in self.in_state(State.SPARE, State.HOME, State.OFF_FLOOR):
            revision, self.robots[name].is_off_floor = self.revision, name in names
            self.review(name)
            self.revision = revision  # the plan that found this out has allowed for it

    def begin_new_plan(self) -> None:
        """Forget the vacancies of the old one, and make void what is being worked out for it."""
        self.vacancies, self.generation = Vacancies(), self.generation + 1

    def end_all_duties(self) -> None:
        self.revision += 1
        self.begin_new_plan()
        for name, robot in self.robots.items():
            robot.home.is_reached = False
            self.assign(name, None)

    def assign(self, name: str, duty: Duty | None) -> None:
        """Give a robot a duty in place of the one that it has, or none."""
        if duty:
            self.robots[name].give(duty, self.now)
        else:
            self.robots[name].release()
        self.review(name)

    def note_homes(self) -> None:
        """A robot's home is where it stands when it is first deployed, be it only as a spare."""
        for robot in self.robots.values():
            if robot.home.first_pose is None and robot.state not in OUT_OF_CONTROL:
                robot.home.first_pose = robot.pose

    def dispatch(self, orders: Mapping[str, Order], origin: Origin = _AT_ZERO) -> None:
        """A robot with the same goal and no new aim, or the same way, is not disturbed."""
        usable = self.candidates()
        self.vacancies.note_repair(self.goals().values(), [one.goal for one in orders.values()])
        gone = [order for name, order in orders.items() if name not in usable]
        self.vacancies.goals = [order.goal for order in gone if not order.way]
        if not self.mode.halts:
            self.note_homes()
        for name in usable:
            order, held = orders.get(name), post_of(self.robots[name])
            if order and order.way:
                if self.ways().get(name) is not order.way:
                    self.assign(name, Patrol(order, origin))
            elif order and held and held.goal == order.goal and order.aim is None:
                self.robots[name].driver.order = dataclasses.replace(order, aim=held.aim)
            elif order or held or name in self.patrolling():
                self.assign(name, HoldPost(order) if order else None)

    def send_on_errands(self, errands: Mapping[str, Duty]) -> None:
        """Take duties to go home, or to relieve a robot, for those that are still free for them."""
        for name, duty in errands.items():
            if name in (self.homeward() if isinstance(duty, GoHome) else self.spares()):
                self.assign(name, duty)

    def tick(self, now: float, listening: Collection[str]) -> list[tuple[str, Pose]]:
        """Advance to `now`, and return the goals to send. Ask for `cancels` next."""
        self.now, sends = now, []
        for name, robot in self.followed.items():
            self._note_listener(robot, name in listening)
            self.review(name)
        for name in list(self._drifted):
            if now - self.followed[name].motion.still_since >= AT_REST:
                self._drifted.remove(name)
                self.revision += 1
        for robot in self.robots.values():
            self._note_docking(robot)
        if self.traffic:
            self.traffic.ways = self.ways()
        for name, robot in self.followed.items():
            goal = self._drive(robot) if robot.duty else None
            # The pose of a lost robot is old, so it is halted when it is heard again.
            if robot.state is not State.LOST and robot.driver.needs_halt():
                goal = robot.localization.reported
            if goal:
                sends.append((name, goal))
            if robot.driver.has_any_goal():
                robot.motion.note_commanded(now)
        return sends

    def cancels(self) -> list[tuple[str, bytes]]:
        """The goals to cancel, each with its robot."""
        robots = self.followed.items()
        return [(name, goal) for name, robot in robots for goal in robot.driver.cancels(self.now)]

    def _note_listener(self, robot: Robot, is_listening: bool) -> None:
        if is_listening and not robot.driver.is_listening:  # its navigation has come up
            robot.presence.has_listened, robot.driver.failure = True, None
            robot.driver.trip.ignored_since = None
            self.revision += bool(self.awaiting_relief())
        robot.driver.is_listening = is_listening

    def _note_docking(self, robot: Robot) -> None:
        """A robot that a person or a docking server puts on its charger must not be pulled off."""
        belongs_home = self.mode.is_recall or robot.needs_relief
        if robot.state in TAKEN_OVER:
            robot.home.is_reached = belongs_home and robot.is_within(DOCKING_RANGE, robot.home_pose)
        if belongs_home and robot.battery.is_charging and robot.duty is None:
            robot.home.is_reached = True

    def _drive(self, robot: Robot) -> Pose | None:
        driver, before, goal = robot.driver, robot.state, None
        if robot.duty and not self.mode.halts:
            robot.duty.step(robot, self)
        if robot.duty and robot.duty.is_for_anyone and self._is_ignored_beside_a_spare(robot):
            cause = 'nothing accepted its goal, so a spare was sent; check its Nav2'
            driver.failure = Failure(cause)
        elif robot.duty:
            goal = driver.step(self.now, robot.duty.waits_for(robot, self), self.mode.halts)
        if driver.failure and robot.duty and robot.duty.drives_on(robot, self):
            driver.failure = None
        self.review(robot.name)
        if robot.state is not before:
            # A robot that is parked in its way may have to move up, or its relief is now due.
            self.revision += robot.state is State.RETRYING or awaits_relief(robot)
        return goal

    def _is_ignored_beside_a_spare(self, robot: Robot) -> bool:
        """With no spare to send instead, it is as well to go on offering the goal."""
        since = robot.driver.trip.ignored_since
        if since is None or self.now - since < max(self.settings.goal_timeout, _LEAST_PATIENCE):
            return False
        return len(self.spares()) > len(self.vacancies.goals)
