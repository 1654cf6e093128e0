"""What is known of one robot, and what it has been told."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from enum import Enum, auto

from landmark_cover.model.plan_parts import Optics, Pose
from landmark_cover.settings import NodeSettings

from .localization import Localization
from .nav2_goals import Nav2Goals
from .poses import distance, yaw_difference

AT_REST = 1.5  # seconds without movement, after which a robot is taken to stand still
_MOVED = 0.1  # metres; less is taken for noise in the pose
_TURNED = 0.2  # radians, likewise
_YAW_TOLERANCE = 0.5
_BATTERY_NOISE = 0.03  # of a full charge
_CELL = 0.25  # metres; the grid on which the ground that a robot has covered is remembered


class State(str, Enum):
    NO_POSE = 'no pose'
    OFF_FLOOR = 'cannot reach the floor'
    SPARE = 'spare'
    BUSY = 'following another goal'
    MANUAL = 'driven by hand'
    YIELDING = 'letting others pass'
    UNHEARD = 'waiting for a listener'
    SENT = 'sent'
    MOVING = 'moving'
    RETRYING = 'trying again'
    STOPPED = 'stopped'
    ARRIVED = 'arrived'
    HOME = 'at home'
    LOW_BATTERY = 'low battery'
    OFF_DUTY = 'off duty'
    STUCK = 'stuck'
    LOST = 'lost'
    MISLOCALIZED = 'pose in doubt'
    REMOVED = 'removed'


BROKEN = (State.STUCK, State.LOST, State.MISLOCALIZED, State.REMOVED)  # these are obstacles
TAKEN_OVER = (State.BUSY, State.MANUAL)  # someone else commands these
OUT_OF_CONTROL = (State.NO_POSE, *TAKEN_OVER, *BROKEN)  # these are given no goal at all
RESTING = (State.LOW_BATTERY, State.OFF_DUTY)  # these are only sent home
UNUSABLE = (State.OFF_FLOOR, *OUT_OF_CONTROL, *RESTING)
UNDER_WAY = (State.YIELDING, State.SENT, State.MOVING, State.RETRYING)
STANDING_BY = (State.SPARE, State.STOPPED, State.HOME, *TAKEN_OVER, *RESTING)


class Purpose(Enum):
    WATCH = auto()  # from a goal of the plan
    RELIEVE = auto()  # drive up beside a robot, to take over its goal
    GO_HOME = auto()


@dataclass(frozen=True)
class Order:
    goal: Pose
    after: tuple[str, ...] = ()  # robots that must get to their goals first
    needs_yaw: bool = False
    aim: Pose | None = None  # sent in place of the goal, to a robot that stops short
    in_place: bool = False  # it stands there already, and `goal_tolerance` is near enough
    optics: Optics | None = None  # what it sees with there
    node: int | None = None  # the id of the plan's node
    purpose: Purpose = Purpose.WATCH
    relieves: str = ''  # the robot that holds the plan's goal, or has yet to leave it


@dataclass
class Trip:
    """How far a robot has got with its order."""

    is_out: bool = False  # the robot has the goal, as far as we know, and is meant to
    sends: int = 0
    failures: int = 0  # since it last reached new ground
    answered: float | None = None  # when its server last had the goal
    ignored_since: float | None = None  # while nothing accepts the goal
    offset: float = 0.0  # the nearest to the goal since it arrived, in tolerances
    visited: set[tuple[int, int]] = field(default_factory=set)


@dataclass
class Robot:
    """The evidence on a robot. `health.condition_of` makes sense of it."""

    heard: float  # when it last gave a heartbeat
    state: State = State.NO_POSE
    pose: Pose | None = None  # the newest that was believed
    order: Order | None = None
    cause: str = ''  # of its state
    trip: Trip = field(default_factory=Trip)
    navigation: Nav2Goals = field(default_factory=Nav2Goals)
    localization: Localization = field(default_factory=Localization)

    is_listed: bool = True  # in the parameter robots
    is_listening: bool = False  # something subscribes to its goals
    has_listened: bool = False
    has_pose_publisher: bool = True
    tf_heard: float | None = None  # when TF last gave its pose, if that keeps coming at rest
    given_up: str = ''  # why it is stuck, if it is
    tries_home_at: float = math.inf  # when, if it got stuck on its way there
    tries_home: int = 0  # since it last got there
    is_off_floor: bool = False
    is_in_the_way: bool = True  # if it is broken; false once a person has said that it is gone

    anchor: Pose | None = None  # where it was at `since`
    since: float = 0.0  # when it last moved, or was given its order or its goal
    is_driving: bool = False  # it was sent a goal, and has neither arrived nor been halted
    commanded: tuple[float, float] = (-math.inf, -math.inf)  # from and until when it had any goal
    pushed: tuple[float, Pose] | None = None  # when and where it began to move with no goal
    is_driven_by_hand: bool = False
    has_drifted: bool = False  # it has moved without being sent, and plans do not know yet

    battery: float | None = None  # from 0 to 1
    is_charging: bool = False  # if its driver says so
    best_at_home: float = 0.0  # its highest charge since it got there
    needs_charge: bool = False  # from when it falls below battery_low until it is charged
    is_off_duty: bool = False  # a person has asked for it to be relieved
    is_called_off: bool = False  # it was stopped on its way, perhaps in a doorway
    is_recalled: bool = False
    was_deployed: bool = False  # be it only as a spare
    home: Pose | None = None  # where it stood when it was first deployed
    is_home: bool = False  # it had to go home, and has got there or onto a charger

    @property
    def needs_relief(self) -> bool:
        return self.needs_charge or self.is_off_duty

    @property
    def misses_charger(self) -> bool:
        """Whether it has gone home to charge, and its battery still falls."""
        loss = 0.0 if self.battery is None else self.best_at_home - self.battery
        return self.needs_charge and self.is_home and loss > _BATTERY_NOISE

    @property
    def is_on_watch(self) -> bool:
        """Whether it holds a goal of the plan, be it there yet or not."""
        return self.order is not None and self.order.purpose is Purpose.WATCH

    def become(self, state: State, cause: str = '') -> None:
        self.state, self.cause = state, cause

    def give(self, order: Order, now: float, halted: bool) -> None:
        self.order, self.trip, self.since, self.is_home = order, Trip(), now, False
        self.is_called_off = False
        self.become(State.STOPPED if halted else State.SENT)

    def call_off(self) -> None:
        """Withdraw the order of a spare that is not needed after all."""
        is_at_goal = self.is_on_watch and self.state is State.ARRIVED
        self.order, self.is_called_off = None, bool(self.trip.visited) and not is_at_goal

    def take_battery(self, level: float, settings: NodeSettings) -> None:
        self.battery = level
        self.best_at_home = max(self.best_at_home, level) if self.is_home else level
        limit = max(settings.battery_low, settings.battery_charged if self.needs_charge else 0)
        self.needs_charge = level < limit

    def move(self, pose: Pose, tolerance: float, now: float) -> bool:
        """Take a pose, and return whether it differs by more than noise.

        Turning on the spot counts only at the goal: elsewhere it is what a stuck robot does. Only
        new ground wins back its tries, as backing up and driving on can go on for ever.
        """
        self.pose, anchor = pose, self.anchor
        at_goal = self.order is not None and distance(pose, self.order.goal) <= tolerance
        if anchor and distance(pose, anchor) < _MOVED:
            if not at_goal or yaw_difference(pose, anchor) < _TURNED:
                return False
        elif self.trip.is_out and (cell := _cell(pose)) not in self.trip.visited:
            self.trip.visited.add(cell)
            self.trip.failures = 0
        self.anchor, self.since = pose, now
        return True

    def offset(self, order: Order, tolerance: float) -> float:
        """How far it is from the goal, in tolerances: of position or, for a camera, of yaw."""
        assert self.pose is not None
        turned = yaw_difference(self.pose, order.goal) if order.needs_yaw else 0.0
        return max(distance(self.pose, order.goal) / tolerance, turned / _YAW_TOLERANCE)


def _cell(pose: Pose) -> tuple[int, int]:
    return math.floor(pose.x / _CELL), math.floor(pose.y / _CELL)
