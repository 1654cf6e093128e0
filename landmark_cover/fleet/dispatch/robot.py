"""What is known of one robot, and what it has been told."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from enum import Enum

from landmark_cover.model.plan_parts import Optics, Pose

from .nav2_goals import Nav2Goals

_MOVED = 0.1  # metres; less is taken for noise in the pose
_TURNED = 0.2  # radians, likewise
_YAW_TOLERANCE = 0.5
_CELL = 0.25  # metres; the grid on which the ground that a robot has covered is remembered


class State(str, Enum):
    NO_POSE = 'no pose'
    OFF_FLOOR = 'cannot reach the floor'
    SPARE = 'spare'
    BUSY = 'following another goal'
    YIELDING = 'letting others pass'
    UNHEARD = 'waiting for a listener'
    SENT = 'sent'
    MOVING = 'moving'
    RETRYING = 'trying again'
    STOPPED = 'stopped'
    ARRIVED = 'arrived'
    STUCK = 'stuck'
    LOST = 'lost'
    REMOVED = 'removed'


BROKEN = (State.STUCK, State.LOST, State.REMOVED)
UNUSABLE = (State.NO_POSE, State.OFF_FLOOR, State.BUSY, *BROKEN)
UNDER_WAY = (State.YIELDING, State.SENT, State.MOVING, State.RETRYING)


@dataclass(frozen=True)
class Order:
    goal: Pose
    after: tuple[str, ...] = ()  # robots that must get there first
    needs_yaw: bool = False
    aim: Pose | None = None  # sent in place of the goal, to a robot that stops short
    in_place: bool = False  # it stands there already, and `goal_tolerance` is near enough
    optics: Optics | None = None  # what it sees with there


@dataclass
class Trip:
    """How far a robot has got with its order."""

    began: float = 0.0
    is_out: bool = False  # the robot has the goal, as far as we know, and is meant to
    sends: int = 0
    failures: int = 0  # since it last reached new ground
    answered: float | None = None  # when its server last had the goal
    offset: float = 0.0  # from the goal when it arrived, in tolerances
    visited: set[tuple[int, int]] = field(default_factory=set)


@dataclass
class Robot:
    heard: float  # when it last gave a heartbeat
    state: State = State.NO_POSE
    pose: Pose | None = None
    order: Order | None = None
    cause: str = ''  # of its state
    trip: Trip = field(default_factory=Trip)
    navigation: Nav2Goals = field(default_factory=Nav2Goals)
    anchor: Pose | None = None  # where it was at `since`
    since: float = 0.0  # when it last moved, or was given its order or its goal
    is_driving: bool = False  # it was sent a goal, and has neither arrived nor been halted
    has_drifted: bool = False  # it has moved without being sent
    is_in_the_way: bool = True  # if it is broken; false once a person has said that it is gone
    given_up: tuple[Order, float] | None = None  # the order that it was stuck with, and when

    def become(self, state: State, cause: str = '') -> None:
        self.state, self.cause = state, cause

    def move(self, pose: Pose, tolerance: float, now: float) -> bool:
        """Take a pose, and return whether it differs by more than noise.

        Turning on the spot counts only at the goal: elsewhere it is what a stuck robot does. Only
        new ground wins back its tries, as backing up and driving on can go on for ever.
        """
        self.pose, anchor = pose, self.anchor
        at_goal = self.order is not None and apart(pose, self.order.goal) <= tolerance
        if anchor and apart(pose, anchor) < _MOVED:
            if not at_goal or turn(pose, anchor) < _TURNED:
                return False
        elif self.trip.is_out and (cell := _cell(pose)) not in self.trip.visited:
            self.trip.visited.add(cell)
            self.trip.failures = 0
        self.anchor, self.since = pose, now
        return True

    def offset(self, order: Order, tolerance: float) -> float:
        """How far it is from the goal, in tolerances: of position or, for a camera, of yaw."""
        assert self.pose is not None
        turned = turn(self.pose, order.goal) if order.needs_yaw else 0.0
        return max(apart(self.pose, order.goal) / tolerance, turned / _YAW_TOLERANCE)


def apart(a: Pose, b: Pose) -> float:
    return math.hypot(a.x - b.x, a.y - b.y)


def turn(a: Pose, b: Pose) -> float:
    return abs(math.remainder(a.yaw - b.yaw, math.tau))


def _cell(pose: Pose) -> tuple[int, int]:
    return math.floor(pose.x / _CELL), math.floor(pose.y / _CELL)
