"""Takes one robot to one goal, and says how that ended. It knows nothing of why.

It goes by the answers of the robot's action server or, without one, by the robot's poses.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from landmark_cover.common.wording import counted
from landmark_cover.model.plan_parts import Pose
from landmark_cover.settings import NodeSettings

from .motion import AT_REST, Motion
from .nav2_goals import ANSWER_TIME, GoalState, Nav2Goals
from .order import Order
from .poses import distance
from .states import State

# Times goal_timeout, for a robot whose server is at work. Nav2's recoveries take over a minute.
_PATIENCE = 12
_ON_THE_SPOT = 0.1  # times the tolerances: so near its goal, a robot is not sent at all
_DISPLACED = 2  # times the tolerances: so far from its goal a robot is not there, whoever says so
_POSE_LAG = 1.0  # seconds by which a pose may come after Nav2's report of success
_CELL = 0.25  # metres; the grid on which the ground that a robot has covered is remembered
_RECOVERY = 1.5  # metres that Nav2's recoveries move a robot about, where it cannot go on
_FIRST_STEPS, _LONGEST_FIRST_STEP = 3, 15.0  # metres; a simulator may run far faster than life


class Failure(NamedTuple):
    cause: str
    found_no_way: bool = False  # its navigation works, but did not get it there
    until: float = math.inf  # when it is forgiven unasked


@dataclass
class Trip:
    """How far a robot has got with its order."""

    state: State = State.SENT
    cause: str = ''
    is_out: bool = False  # the robot has the goal, as far as we know, and is meant to
    sends: int = 0
    failures: int = 0  # since it last reached new ground
    failed_at: Pose | None = None  # where its server last gave up
    answered: float | None = None  # when its server last had the goal
    ignored_since: float | None = None  # while nothing accepts the goal
    offset: float = 0.0  # the nearest to the goal since it arrived, in tolerances
    visited: set[tuple[int, int]] = field(default_factory=set)


class Driver:
    """Give it an order with `take`, and call `step` at each tick.

    The trip ends with `has_arrived`, or with a `failure`, which makes the robot stuck.
    """

    def __init__(self, motion: Motion, settings: NodeSettings) -> None:
        self.order: Order | None = None
        self.trip = Trip()  # the last one, if there is no order
        self.failure: Failure | None = None
        self.nav2 = Nav2Goals()
        self.is_listening = False  # something subscribes to its goals
        self.settings = settings
        self._motion, self._now = motion, 0.0
        self._is_driving = False  # it was sent a goal, and has neither arrived nor been halted

    @property
    def has_arrived(self) -> bool:
        return self.order is not None and self.trip.state is State.ARRIVED

    @property
    def is_sent(self) -> bool:
        return self.order is not None and self.trip.is_out

    def take(self, order: Order, now: float, is_there: bool = False) -> None:
        """A new order replaces the old one without a halt between."""
        self.order, self.trip, self._now = order, Trip(), now
        self._motion.still_since = now
        if is_there:
            self._arrive()

    def offset(self, order: Order) -> float:
        assert self._motion.pose is not None
        return order.offset(self._motion.pose, self.settings.goal_tolerance)

    def step(self, now: float, waits_for: list[str], halted: bool) -> Pose | None:
        """The goal to send now, if any."""
        self._now, trip, order = now, self.trip, self.order
        assert order is not None
        if trip.state is State.ARRIVED:
            offset = self.offset(order)
            trip.offset = min(trip.offset, offset)  # its pose may have caught up
            # One that is still moving may turn out to be driven by hand.
            if offset <= max(_DISPLACED, trip.offset + 1) or self._idle < AT_REST:
                return None
        if halted or not trip.is_out:
            wanted = self._start(order, waits_for, halted)
        elif self.nav2.answer is not None:
            wanted = self._follow_answer(order, self.nav2.answer)
        elif self.nav2.present:
            wanted = self._await_answer(order)
        else:
            wanted = self._follow_poses(order)
        if not (wanted and self.is_listening and self.nav2.is_ready(now)):
            return None
        self._note_sent()
        return order.aim or order.goal

    def needs_halt(self) -> bool:
        """Whether it must stop, and has no action to cancel. It is then sent its own pose, once."""
        if not self._is_driving or self.is_sent:
            return False
        self._is_driving = False
        ignores_goals = self.failure is not None and not self.trip.visited
        return not (self.nav2.ever_present or ignores_goals)

    def cancels(self, now: float) -> list[bytes]:
        """Each goal of ours that is active although no order stands behind it."""
        return [] if self.is_sent else self.nav2.cancels(now)

    def may_be_driving(self, now: float) -> bool:
        """To a goal of ours."""
        return self.nav2.may_be_driving(now) if self.nav2.ever_present else self._is_driving

    def has_any_goal(self) -> bool:
        """From us, or from anyone else."""
        nav2 = self.nav2
        return self.is_sent or nav2.has_active_goal or (self._is_driving and not nav2.ever_present)

    def note_ground(self, pose: Pose) -> None:
        """Only new ground wins back its tries, as backing up and driving on can go on for ever."""
        cell = math.floor(pose.x / _CELL), math.floor(pose.y / _CELL)
        trip = self.trip
        if trip.is_out and cell not in trip.visited:
            trip.visited.add(cell)
            if trip.failed_at is None or distance(pose, trip.failed_at) > _RECOVERY:
                trip.failures = 0

    def may_set_off_to(self, pose: Pose) -> bool:
        """Whether this may be a first step towards a new goal, when its speed is not known yet."""
        here, order, steps = self._motion.pose, self.order, len(self.trip.visited)
        if not (order and here and self.trip.is_out):
            return False
        if steps == 0 and distance(pose, order.goal) < distance(here, order.goal):
            return True
        return steps < _FIRST_STEPS and distance(pose, here) < _LONGEST_FIRST_STEP

    def count_servers(self, servers: int, now: float) -> None:
        """A robot whose navigation has just come up starts with a clean slate."""
        if self.nav2.count_servers(servers, now):
            self.trip.failures, self.trip.answered, self.failure = 0, None, None

    @property
    def _idle(self) -> float:
        return self._now - self._motion.still_since

    def _become(self, state: State, cause: str = '') -> None:
        self.trip.state, self.trip.cause = state, cause

    def _start(self, order: Order, waits_for: list[str], halted: bool) -> bool:
        trip = self.trip
        trip.is_out = False
        if order.aim is None and self.offset(order) <= (_ON_THE_SPOT if order.is_exact else 1):
            self._arrive()
        elif halted:
            self._become(State.STOPPED, 'it waits for deploy')
            trip.ignored_since = None
        elif waits_for:
            self._become(State.YIELDING, f'{", ".join(waits_for)} must get out of the way first')
        elif self.is_listening:
            self._become(State.SENT)
            trip.ignored_since = None
            return True
        else:
            self._become(State.UNHEARD, 'nothing subscribes to its goal_pose; start its Nav2')
            self._note_ignored()
        return False

    def _follow_answer(self, order: Order, answer: GoalState) -> bool:
        trip, timeout, offset = self.trip, self.settings.goal_timeout, self.offset(order)
        trip.ignored_since = None
        if answer is GoalState.ACTIVE or trip.answered is None:
            trip.answered = self._now
        is_there = offset <= (_DISPLACED if answer is GoalState.SUCCEEDED else 1)
        if is_there and (answer is not GoalState.ACTIVE or self._idle > timeout):
            self._arrive()
        elif answer is GoalState.SUCCEEDED and order.is_optional and not trip.failures:
            trip.failures = 1  # Nav2 has finished the waypoint before, and put it down to this one
            return True
        elif answer is GoalState.SUCCEEDED:
            if self._now - trip.answered >= _POSE_LAG:
                self._retry(f'Nav2 reported success {self._miss(order)}')
        elif answer is GoalState.CANCELLED:
            self.failure = Failure('someone else cancelled its goal')
        elif answer is GoalState.ABORTED:
            self._retry('Nav2 aborted its goal', found_no_way=True)
        elif self._idle > _PATIENCE * timeout:
            self.failure = Failure(f'it has not moved for {_PATIENCE * timeout:g} s', True)
        else:
            self._become(State.MOVING, 'Nav2 is held up' if self._idle > timeout else '')
        return False

    def _miss(self, order: Order) -> str:
        assert self._motion.pose is not None
        metres = distance(self._motion.pose, order.goal)
        is_near = metres <= _DISPLACED * self.settings.goal_tolerance
        return 'facing the wrong way' if is_near else f'{metres:.1f} m from its goal'

    def _retry(self, what: str, found_no_way: bool = False) -> None:
        trip = self.trip
        self.nav2.drop_answer()
        trip.failures, trip.failed_at = trip.failures + 1, self._motion.pose
        trip.answered = self._motion.still_since = self._now
        self._become(State.RETRYING, f'{what} {counted(trip.failures, "time")}')
        is_optional = found_no_way and self.order is not None and self.order.is_optional
        if trip.failures > self.settings.goal_retries or is_optional:
            self.failure = Failure(trip.cause, found_no_way)

    def _await_answer(self, order: Order) -> bool:
        """A server that is not active rejects goals, and its status shows nothing of that."""
        trip = self.trip
        if self._idle < ANSWER_TIME:
            return False
        self._note_ignored()
        if order.aim is None and self.offset(order) <= 1:
            self._arrive()
        elif trip.answered is None:
            self._become(State.UNHEARD, 'Nav2 does not accept its goal; it may not be active yet')
            return True
        elif self._now - trip.answered > _PATIENCE * self.settings.goal_timeout + ANSWER_TIME:
            self.failure = Failure('Nav2 no longer accepts its goal')
        else:
            self._become(State.RETRYING, trip.cause or 'Nav2 has lost its goal')
            return True
        return False

    def _follow_poses(self, order: Order) -> bool:
        trip, timeout = self.trip, self.settings.goal_timeout
        if self.offset(order) <= 1:
            self._arrive()
        elif self._idle < timeout:
            self._become(State.MOVING)
        elif trip.failures >= self.settings.goal_retries:
            cause = f'it has not moved on for {timeout * (trip.failures + 1):g} s'
            self.failure = Failure(f'{cause}, and gives no status', bool(trip.visited))
        elif self.is_listening:
            return True
        else:  # its navigation has gone away, which uses up a try like a goal that is ignored
            trip.failures, self._motion.still_since = trip.failures + 1, self._now
        return False

    def _note_ignored(self) -> None:
        if self.trip.ignored_since is None:
            self.trip.ignored_since = self._now

    def _note_sent(self) -> None:
        trip = self.trip
        if not self.nav2.present:
            trip.failures += trip.is_out
            self._become(State.MOVING)
        elif not trip.is_out:
            self._become(State.SENT)
        trip.is_out, trip.sends, self._is_driving = True, trip.sends + 1, True
        self._motion.start_over(self._now)
        self.nav2.sent(self._now)

    def _arrive(self) -> None:
        assert self.order is not None
        trip = self.trip
        trip.ignored_since, trip.offset = None, self.offset(self.order)
        trip.is_out, trip.failures, self._is_driving = False, 0, False
        self._motion.start_over(self._now)
        self._become(State.ARRIVED)
