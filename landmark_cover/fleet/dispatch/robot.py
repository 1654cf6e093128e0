"""One robot: the evidence on it, its duty, and the driver that takes it where the duty says."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from landmark_cover.model.plan_parts import Pose
from landmark_cover.settings import NodeSettings
from landmark_cover.solvers.patrol.traffic import Traffic

from .battery import Battery
from .driver import Driver
from .localization import Localization
from .motion import AT_REST, Motion
from .order import Order
from .poses import distance
from .states import UNDER_WAY, State
from .vacancies import Vacancies


class FailedTrip(NamedTuple):
    robot: str
    at: Pose
    goal: Pose
    drives_on: bool = False  # the robot is not given up for it


class Team(Protocol):
    """What a duty may know of the swarm, and do to it. `Roster` says what each is."""

    settings: NodeSettings
    now: float
    vacancies: Vacancies
    revision: int
    generation: int
    traffic: Traffic | None
    failed_trips: list[FailedTrip]

    @property
    def robots(self) -> Mapping[str, Robot]: ...

    def review(self, name: str) -> None: ...


class Duty:
    """What a robot does for the swarm. A duty chooses goals, and leaves the driving to the driver.

    It lasts until it ends itself, is replaced, or the robot is no longer fit for it.
    """

    text = ''  # for the robot's status, such as "going home"
    is_for_anyone = True  # so a spare is sent instead, if the robot's Nav2 ignores the goal

    def __init__(self, first_order: Order) -> None:
        self.first_order = first_order

    def waits_for(self, robot: Robot, team: Team) -> list[str]:
        """The robots that must get out of the way before this one sets off."""
        after = robot.order.after if robot.order else ()
        return [name for name in after if name in team.robots and _is_coming(name, team)]

    def step(self, robot: Robot, team: Team) -> None:
        """Called at each tick, before the driver, unless the swarm is stopped."""

    def state_of(self, robot: Robot) -> tuple[State, str]:
        return robot.driver.trip.state, robot.driver.trip.cause

    def drives_on(self, robot: Robot, team: Team) -> bool:
        """Called when a goal has failed. If this is false, the robot is stuck."""
        return False

    def withdrawn(self, robot: Robot, team: Team) -> None:
        """Called when the robot is no longer fit for the duty, which it is about to lose."""


def _is_coming(name: str, team: Team) -> bool:
    other, settings = team.robots[name], team.settings
    if other.state is State.UNHEARD:  # it may never start
        patience = settings.goal_timeout * (settings.goal_retries + 1)
        return team.now - (other.driver.trip.ignored_since or 0.0) < patience
    return other.state in (State.STOPPED, *UNDER_WAY)


@dataclass
class Presence:
    """The signs that a robot is there."""

    heard: float  # when it last gave a heartbeat
    tf_heard: float | None = None  # when TF last gave its pose, if that keeps coming at rest
    scan_heard: float | None = None
    has_listened: bool = False  # for goals
    has_pose_publisher: bool = True


@dataclass
class Home:
    first_pose: Pose | None = None  # where it stood when it was first deployed
    is_reached: bool = False  # it had to go home, and has got there or onto a charger
    is_wanted: bool = False  # it was called off on its way, perhaps in a doorway
    tries: int = 0  # since it last got there


class Robot:
    def __init__(self, name: str, settings: NodeSettings, now: float) -> None:
        self.name = name
        self.state, self.cause = State.NO_POSE, ''  # only `Roster.review` writes these
        self.duty: Duty | None = None
        self.motion, self.localization = Motion(), Localization()
        self.driver = Driver(self.motion, settings)
        self.presence, self.battery, self.home = Presence(now), Battery(), Home()
        self.is_off_duty = False  # a person has asked for it to be relieved
        self.is_off_floor = False
        self.is_in_the_way = True  # if it is broken; false once a person has said that it is gone

    @property
    def pose(self) -> Pose | None:
        """The newest that was believed."""
        return self.motion.pose

    @property
    def order(self) -> Order | None:
        return self.driver.order

    @property
    def heard_at(self) -> float:
        """When anything last came from it."""
        signs = self.presence.heard, self.presence.tf_heard, self.presence.scan_heard
        return max(self.localization.reported_at, *(at or 0 for at in (*signs, self.battery.heard)))

    @property
    def needs_relief(self) -> bool:
        return self.battery.is_low or self.is_off_duty

    @property
    def home_pose(self) -> Pose | None:
        dock = self.driver.settings.dock_poses.get(self.name)
        return Pose(*dock) if dock else self.home.first_pose

    def is_within(self, metres: float, *places: Pose | None) -> bool:
        """Of any of those that are known."""
        return any(self.pose and at and distance(self.pose, at) <= metres for at in places)

    def is_at_rest(self, now: float) -> bool:
        return not self.driver.has_any_goal() and now - self.motion.still_since >= AT_REST

    def give(self, duty: Duty, now: float, is_there: bool = False) -> None:
        self.duty, self.home.is_reached, self.home.is_wanted = duty, False, False
        self.driver.take(duty.first_order, now, is_there)

    def release(self) -> None:
        """End its duty. A goal that is still active is cancelled."""
        self.duty = self.driver.order = None

    def call_off(self) -> None:
        """End a duty that is not needed after all. A robot that is on its way goes home."""
        self.home.is_wanted = bool(self.driver.trip.visited) and not self.driver.has_arrived
        self.release()

    def take_pose(self, pose: Pose, vacated: Pose | None, now: float) -> bool:
        """Returns whether it has moved. `vacated` is the goal that it had to give up."""
        localization, driver, order = self.localization, self.driver, self.order
        seconds = self.motion.commanded_for(localization.reported_at, now)
        driving_for = 0.0 if driver.has_arrived else max(seconds, 0.0)
        if self.is_off_floor or self.state is State.REMOVED or driver.may_set_off_to(pose):
            localization.start_over()
        expected, tolerance = order.goal if order else vacated, driver.settings.goal_tolerance
        if not localization.accept(pose, now, driver.settings, expected, driving_for):
            return False
        at_goal = order is not None and distance(pose, order.goal) <= tolerance
        if has_moved := self.motion.take(pose, now, seconds >= 0, at_goal, tolerance):
            driver.note_ground(pose)
        return has_moved
