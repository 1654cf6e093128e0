"""The goals of one robot's action server: which are ours, and what has become of them.

A goal that is sent on `goal_pose` gets its id from the robot. So a goal is taken for ours when it
first shows in the server's status soon after we sent one.
"""

import math
from collections.abc import Mapping
from enum import Enum, auto

# These drive a robot to no place that a person has chosen, so a stop cancels them too.
STOPPED_ACTIONS = ('undock_robot', 'follow_object')

ANSWER_TIME = 2.0  # seconds; a goal that has not shown by then was probably rejected
_CLAIM_TIME = 5.0  # seconds; one that shows later than this is someone else's
_LATCH_TIME = 0.5  # seconds for a new server's latched status to come, with its older goals
_CLOCK_ERROR = 0.05  # seconds between clocks that are kept in step
_CANCEL_EVERY = 1.0  # seconds


class GoalState(Enum):
    ACTIVE = auto()
    SUCCEEDED = auto()
    ABORTED = auto()
    CANCELLED = auto()


class Nav2Goals:
    def __init__(self) -> None:
        self.ever_present = False
        self.other_actions: set[str] = set()  # those with a goal, such as navigate_through_poses
        self._stopping: set[str] = set()  # of those
        self._stop_asked_at = -math.inf
        self._servers, self._found_at = 0, -math.inf
        self._goals: dict[bytes, GoalState] | None = None  # None until the first status
        self._ours: set[bytes] = set()
        self._inherited: set[bytes] = set()  # under way before we first looked
        self._adopts = False  # whether those count as ours
        self._latest: bytes | None = None
        self._unanswered: list[float] = []  # when each such goal was sent
        self._cancels: dict[bytes, tuple[float, float]] = {}  # when first and last asked for

    @property
    def present(self) -> bool:
        return self._servers > 0

    @property
    def answer(self) -> GoalState | None:
        """What has become of the goal that we sent last."""
        return self._goals.get(self._latest) if self._goals and self._latest else None

    @property
    def our_goals(self) -> set[bytes]:
        return self._active() & (self._ours | self._inherited if self._adopts else self._ours)

    @property
    def has_other_goal(self) -> bool:
        return bool(self.other_actions or self._active() - self.our_goals)

    @property
    def has_had_goals(self) -> bool:
        """From anyone, since its Nav2 started."""
        return bool(self._goals)

    @property
    def has_active_goal(self) -> bool:
        """From anyone."""
        return bool(self.other_actions or self._active())

    def count_servers(self, servers: int, now: float) -> bool:
        """Returns whether one has just come up."""
        is_new = servers > self._servers
        if self.ever_present and (is_new or not servers):  # a new one says nothing until asked
            self._latest = None
            self.other_actions.clear()
            for goal in self._active() - self.our_goals:
                self.ended(goal)
        if is_new:
            self.ever_present, self._found_at = True, now
        self._servers = servers
        return is_new

    def sent(self, now: float) -> None:
        self._latest, self._unanswered = None, [*self._recent(now, _CLAIM_TIME), now]

    def hear(self, goals: Mapping[bytes, GoalState], now: float, age: float = 0.0) -> None:
        """Take the server's whole list of goals, oldest first. `age` is that of the newest."""
        known, self._unanswered = self._goals, self._recent(now, _CLAIM_TIME)
        for goal, answer in goals.items():
            if goal in (known or ()) or (known is None and answer is not GoalState.ACTIVE):
                continue
            if self._unanswered:
                self._unanswered.pop(0)
                self._ours.add(goal)
                self._latest = goal
            elif known is None and self._is_from_before(now, age):
                self._inherited.add(goal)
        self._goals = dict(goals)
        self._ours &= goals.keys()

    def ended(self, goal: bytes) -> None:
        """The server no longer has this goal, although its status has not said so."""
        if self._goals and goal in self._active():
            self._goals[goal] = GoalState.ABORTED

    def drop_answer(self) -> None:
        self._latest = None

    def adopt(self) -> None:
        """Take the goals that were under way before we first looked for our own.

        That holds for those that discovery has yet to bring, too.
        """
        self._adopts = True

    def cancels(self, now: float) -> list[bytes]:
        """Those of our goals whose end is to be asked for now. It is asked for until it comes."""
        asked = {goal: self._cancels.get(goal, (now, -math.inf)) for goal in self.our_goals}
        due = [goal for goal, (_, last) in asked.items() if now - last >= _CANCEL_EVERY]
        self._cancels = asked | {goal: (asked[goal][0], now) for goal in due}
        return due

    def stop_other_actions(self) -> None:
        self._stopping = self.other_actions & set(STOPPED_ACTIONS)

    def actions_to_cancel(self, now: float) -> set[str]:
        self._stopping &= self.other_actions
        if not self._stopping or now - self._stop_asked_at < _CANCEL_EVERY:
            return set()
        self._stop_asked_at = now
        return self._stopping

    def is_ready(self, now: float) -> bool:
        """Whether to send a goal now. Nav2 aborts one that comes while it cancels another."""
        began = [self._cancels[goal][0] for goal in self.our_goals & self._cancels.keys()]
        is_new = now - self._found_at < _LATCH_TIME
        return not (is_new or any(now - first < ANSWER_TIME for first in began))

    def may_be_driving(self, now: float) -> bool:
        """Whether a goal of ours is active or may be about to be, or one that we are stopping."""
        goals = self.our_goals or self._stopping or self._recent(now, ANSWER_TIME)
        return self.present and bool(goals)

    def _is_from_before(self, now: float, age: float) -> bool:
        """Whether the first status is a latched one, of a goal from before we found the server."""
        known_for = now - self._found_at if self.ever_present else 0.0
        clocks_differ = age < -_CLOCK_ERROR
        return known_for < _CLAIM_TIME and (age >= known_for - _CLOCK_ERROR or clocks_differ)

    def _active(self) -> set[bytes]:
        return {goal for goal, answer in (self._goals or {}).items() if answer is GoalState.ACTIVE}

    def _recent(self, now: float, seconds: float) -> list[float]:
        return [then for then in self._unanswered if now - then < seconds]
