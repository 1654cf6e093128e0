"""The robots, and the evidence that comes in on each. It has no ROS and no clock."""

from __future__ import annotations

import dataclasses
import math

from landmark_cover.model.plan_parts import Pose
from landmark_cover.settings import NodeSettings

from . import movement
from .health import condition_of
from .robot import BROKEN, OUT_OF_CONTROL, TAKEN_OVER, UNUSABLE, Order, Robot, State, Trip
from .vacancies import Vacancies

_MOST_REMOVED = 20  # robots that are still followed after they were taken off the list


class Roster:
    """Feed it events, on a clock that never runs backwards."""

    def __init__(self, settings: NodeSettings, now: float) -> None:
        self.robots: dict[str, Robot] = {}
        self.removed: dict[str, Robot] = {}  # they must still be halted, and kept clear of
        self.vacancies = Vacancies()
        self.revision = 0  # rises when the robots call for new orders
        self.generation = 0  # rises when orders that are being worked out become void
        self.settings, self.now = settings, now
        self.configure(settings, now)

    @property
    def followed(self) -> dict[str, Robot]:
        return self.robots | self.removed

    def configure(self, settings: NodeSettings, now: float) -> None:
        before, self.settings = self.settings, settings
        for name in [name for name in self.robots if name not in settings.robots]:
            self.removed[name] = self.robots.pop(name)
            self.removed[name].is_listed = False
        for name in settings.robots:
            if name in self.removed:  # a person vouches for it by putting it back
                robot = self.robots[name] = self.removed.pop(name)
                robot.is_listed, robot.is_off_duty = True, False
                robot.heard, robot.given_up, robot.tf_heard = now, '', None
                robot.localization.start_over()
            robot = self.robots.setdefault(name, Robot(heard=now))
            if settings.heartbeat_topic != before.heartbeat_topic:
                robot.heard = now
            if robot.battery is not None:
                self.report_battery(name, robot.battery, now)
        for name in self.followed:
            self.review(name, now)
        for name in list(self.removed)[:-_MOST_REMOVED]:
            if not self.may_be_driving(self.removed[name]):
                del self.removed[name]
                self.vacancies.absent.pop(name, None)
        if (settings.robot_types, settings.docks) != (before.robot_types, before.docks):
            self.revision += 1

    def observe(self, name: str, pose: Pose, now: float) -> None:
        robot, absence = self.followed[name], self.vacancies.absent.get(name)
        if robot.localization.reported is None:
            robot.heard = now
        vacated = absence.order.goal if absence else None
        if movement.take_pose(robot, pose, vacated, self.settings, now):
            robot.is_off_floor = False
            if robot.order is None or robot.state is State.STOPPED:
                robot.has_drifted = robot.is_in_the_way = True
        self.review(name, now)

    def take_initial_pose(self, name: str, pose: Pose) -> None:
        """A person says where a robot is. For one that holds a goal, that may well be a slip.

        Its jump is then doubted like any other, and a second initial pose confirms it.
        """
        robot = self.followed.get(name)
        if robot is None or robot.is_on_watch:
            return
        robot.localization.initial_pose = pose
        if robot.localization.reported and robot.localization.jump:
            self.observe(name, robot.localization.reported, self.now)

    def heartbeat(self, name: str, now: float) -> None:
        self.followed[name].heard = now

    def report_battery(self, name: str, level: float, now: float) -> None:
        robot = self.followed[name]
        needed_charge = robot.needs_charge
        robot.take_battery(level, self.settings)
        self.revision += robot.needs_charge != needed_charge
        self.review(name, now)

    def count_servers(self, name: str, servers: int, now: float) -> None:
        """A robot whose navigation has just come up starts with a clean slate."""
        robot = self.followed[name]
        if robot.navigation.count_servers(servers, now):
            robot.trip.failures, robot.trip.answered, robot.given_up = 0, None, ''

    def set_off_duty(self, name: str, is_off_duty: bool) -> None:
        self.robots[name].is_off_duty, self.revision = is_off_duty, self.revision + 1
        self.review(name, self.now)

    def forgive(self) -> None:
        """Give the robots that were stuck another chance, unless the evidence is against them."""
        for name, robot in self.robots.items():
            robot.given_up = ''
            self.review(name, self.now)

    def adopt(self) -> None:
        """Take the goals that robots had before we first looked for those of an earlier run."""
        for name, robot in self.robots.items():
            robot.navigation.adopt()
            self.review(name, self.now)

    def clear_obstacles(self) -> list[str]:
        """Take the broken robots for gone, until they are seen to move. Returns their names."""
        names = list(self.obstacles())
        for name in names:
            self.followed[name].is_in_the_way = False
            self.revision += 1
        return names

    def review(self, name: str, now: float) -> None:
        """Bring a robot's state into line with the evidence on it."""
        robot, before = self.followed[name], self.followed[name].state
        if robot.navigation.has_other_goal or self._is_on_vacated_goal(name):
            robot.given_up = ''
        if not robot.given_up or now >= robot.tries_home_at:
            robot.given_up, robot.tries_home_at = '', math.inf
        condition = condition_of(robot, self.settings, now)
        if condition is None:
            return
        if robot.is_on_watch and robot.order:
            self.vacancies.vacate(name, robot.order)
        robot.order = None
        robot.become(*condition)
        if robot.state is not State.MANUAL:
            robot.is_driven_by_hand = False
        if robot.state is not before and (robot.state in UNUSABLE or before in UNUSABLE):
            robot.is_in_the_way, self.revision = True, self.revision + 1
        robot.is_called_off &= robot.state not in TAKEN_OVER
        if robot.state is State.MISLOCALIZED:
            robot.is_home = False
        if robot.state not in OUT_OF_CONTROL and name in self.vacancies.absent:
            if robot.state is State.SPARE and self._is_on_vacated_goal(name):
                self._give_goal_back(name)
            del self.vacancies.absent[name]

    def obstacles(self) -> dict[str, Pose]:
        return {
            name: robot.pose
            for name, robot in self.followed.items()
            if robot.pose is not None and robot.state in BROKEN and robot.is_in_the_way
        }

    def orders(self) -> dict[str, Order]:
        """Those for the goals of the plan."""
        return {
            name: robot.order
            for name, robot in self.robots.items()
            if robot.order and robot.is_on_watch
        }

    def goals(self) -> dict[str, Pose]:
        return {name: order.goal for name, order in self.orders().items()}

    def in_state(self, *states: State) -> list[str]:
        return [name for name, robot in self.robots.items() if robot.state in states]

    def may_be_driving(self, robot: Robot) -> bool:
        """To a goal of ours."""
        if robot.navigation.ever_present:
            return robot.navigation.may_be_driving(self.now)
        return robot.is_driving

    def _is_on_vacated_goal(self, name: str) -> bool:
        robot, absence = self.followed[name], self.vacancies.absent.get(name)
        if absence is None:
            return False
        # Nav2 may have left it further off than the tolerance when it first arrived.
        allowed = max(1.0, robot.trip.offset + 0.2)
        return robot.offset(absence.order, self.settings.goal_tolerance) <= allowed

    def _give_goal_back(self, name: str) -> None:
        """Those who were sent to make up for it are spares again."""
        robot, absence = self.robots[name], self.vacancies.absent[name]
        needless = self.vacancies.undo(absence, self.goals().values())
        for other, goal in self.goals().items():
            if goal in needless:
                self.robots[other].call_off()
                self.review(other, self.now)
        robot.order = dataclasses.replace(absence.order, after=(), aim=None, in_place=True)
        robot.trip = Trip(offset=robot.offset(robot.order, self.settings.goal_tolerance))
        robot.become(State.ARRIVED)
        self.generation += 1
