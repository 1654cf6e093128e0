"""The goals of one robot's action server: which are ours, and what has become of them.

A goal that is sent on `goal_pose` gets its id from the robot. So a goal is taken for ours when it
first shows in the server's status soon after we sent one.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from enum import Enum, auto

ANSWER_TIME = 2.0  # seconds; a goal that has not shown by then was probably rejected
_CLAIM_TIME = 5.0  # seconds; one that shows later than this is someone else's
_LATCH_TIME = 0.5  # seconds for a new server's latched status to come, with its older goals
_CANCEL_EVERY = 1.0  # seconds


class GoalState(Enum):
    ACTIVE = auto()
    SUCCEEDED = auto()
    ABORTED = auto()
    CANCELLED = auto()


class Nav2Goals:
    def __init__(self) -> None:
        self.ever_present = False
        self._servers, self._found_at = 0, -math.inf
        self._goals: dict[bytes, GoalState] | None = None  # None until the first status
        self._ours: set[bytes] = set()
        self._inherited: set[bytes] = set()  # under way before we first looked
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
        return self._active() & self._ours

    @property
    def has_other_goal(self) -> bool:
        return bool(self._active() - self._ours)

    def count_servers(self, servers: int, now: float) -> bool:
        """Returns whether one has just come up."""
        is_new = servers > self._servers
        if self.ever_present and (is_new or not servers):  # a new one says nothing until asked
            self._latest = None
            for goal in self._active() - self._ours:
                self.ended(goal)
        if is_new:
            self.ever_present, self._found_at = True, now
        self._servers = servers
        return is_new

    def sent(self, now: float) -> None:
        self._latest, self._unanswered = None, [*self._recent(now, _CLAIM_TIME), now]

    def hear(self, goals: Mapping[bytes, GoalState], now: float) -> None:
        """Take the server's whole list of goals, oldest first."""
        known, self._unanswered = self._goals, self._recent(now, _CLAIM_TIME)
        for goal, answer in goals.items():
            if goal in (known or ()) or (known is None and answer is not GoalState.ACTIVE):
                continue
            if self._unanswered:
                self._unanswered.pop(0)
                self._ours.add(goal)
                self._latest = goal
            elif known is None and (not self.ever_present or now - self._found_at < _CLAIM_TIME):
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
        """Take the goals that were under way before we first looked for our own."""
        self._ours |= self._inherited

    def cancels(self, now: float) -> list[bytes]:
        """Those of our goals whose end is to be asked for now. It is asked for until it comes."""
        asked = {goal: self._cancels.get(goal, (now, -math.inf)) for goal in self.our_goals}
        due = [goal for goal, (_, last) in asked.items() if not 0 <= now - last < _CANCEL_EVERY]
        self._cancels = asked | {goal: (asked[goal][0], now) for goal in due}
        return due

    def is_ready(self, now: float) -> bool:
        """Whether to send a goal now. Nav2 aborts one that comes while it cancels another."""
        began = [self._cancels[goal][0] for goal in self.our_goals & self._cancels.keys()]
        return not (
            0 <= now - self._found_at < _LATCH_TIME
            or any(0 <= now - first < ANSWER_TIME for first in began)
        )

    def may_be_driving(self, now: float) -> bool:
        """Whether a goal of ours is active, or may be about to be."""
        return bool(self.our_goals or (self.present and self._recent(now, ANSWER_TIME)))

    def _active(self) -> set[bytes]:
        return {goal for goal, answer in (self._goals or {}).items() if answer is GoalState.ACTIVE}

    def _recent(self, now: float, seconds: float) -> list[float]:
        return [then for then in self._unanswered if 0 <= now - then < seconds]
