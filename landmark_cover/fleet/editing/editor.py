"""Hands edits to the planner one after another, and remembers how to take them back."""

import collections
import operator
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from landmark_cover.errors import InputError
from landmark_cover.fleet.coordinator import Coordinator
from landmark_cover.fleet.jobs import Outcome
from landmark_cover.fleet.replies import Reply
from landmark_cover.fleet.request import Request
from landmark_cover.model.plan import Plan

from .edit import Change

_MOST_STEPS = 50  # that can be undone
_OF_ADJUSTING = {'previous', 'keep_hot_spots'}  # a job has its own values of these settings

ChangeSettings = Callable[[Mapping[str, Any]], Mapping[str, Any]]
"""Gives settings new values, and returns the old values of those that have changed."""


class _Step(NamedTuple):
    """What was there before an edit."""

    text: str
    plan: Plan
    outcome: Outcome | None  # None if that plan was itself an edit, not yet adjusted
    settings: Mapping[str, Any]


class Editor:
    """An edit is a proposal: robots follow it only once it is deployed."""

    def __init__(
        self,
        coordinator: Coordinator,
        request: Callable[[], Request | None],
        change_settings: ChangeSettings,
        tell: Reply,
    ) -> None:
        """`request` gives the map, settings and masks as they are now. `tell` answers the mouse."""
        self._coordinator, self._request = coordinator, request
        self._change_settings, self.tell = change_settings, tell
        self._steps: collections.deque[_Step] = collections.deque(maxlen=_MOST_STEPS)
        self._pending: Plan | None = None  # the newest edit, until it has been adjusted
        self._waiting: list[Callable[[], None]] = []  # for that

    @property
    def plan(self) -> Plan | None:
        """The one on show or, so that quick edits add up, the edit that is being adjusted."""
        mission = self._coordinator.mission
        return self._pending or (mission.plan if mission else None)

    @property
    def last_step(self) -> object:
        """What Undo would take back, if anything."""
        return self._steps[-1] if self._steps else None

    def apply(self, change: Change, reply: Reply | None = None) -> None:
        answer = reply or self.tell
        try:
            plan = self._editable_plan()
            edit = change(plan)
        except InputError as refusal:
            answer(False, f'refused: {refusal}')
            return
        step = self._remember(edit.text, plan, self._change_settings(edit.settings))

        def finish(is_shown: bool, text: str) -> None:
            if not is_shown:
                self._forget(step)
                answer(False, f'refused: {text}')
            else:
                answer(True, '; '.join(filter(None, [edit.text, edit.remark])))

        coordinator = self._coordinator
        keeps_goals = coordinator.deployment.settings.keep_goals and not edit.afresh
        propose = coordinator.adjust if keeps_goals else coordinator.replan
        propose(self._current_request(), self._begin(edit.plan, finish), edit.plan)

    def undo(self, reply: Reply) -> None:
        """Go back to the very plan and settings. If the map has changed since, adjust that plan."""
        if not self._steps or self._current_request().plan_file:
            reply(False, 'there is nothing to undo')
            return
        step = self._steps.pop()
        self._change_settings({**self._changed_since(step.outcome), **step.settings})

        def finish(is_shown: bool, text: str) -> None:
            reply(is_shown, f'undone: {step.text}' if is_shown else f'cannot undo that: {text}')

        request, done = self._current_request(), self._begin(step.plan, finish)
        if step.outcome and all(map(operator.is_, step.outcome.request.site, request.site)):
            self._coordinator.restore(step.outcome, done)
        else:
            self._coordinator.adjust(request, done, step.plan)

    def undoable(self, text: str, command: Callable[[Reply], None], reply: Reply) -> None:
        """Run a command that replaces the plan on show, such as replan, as a step to undo."""
        step = self._remember(text, self.plan, {}) if self.plan else None

        def finish(success: bool, answer: str) -> None:
            if step and self.plan is step.plan:
                self._forget(step)
            reply(success, answer)

        command(finish)

    def when_settled(self, action: Callable[[], None]) -> None:
        """Do this once the plan on show has all the edits that were made so far."""
        if self._pending:
            self._waiting.append(action)
        else:
            action()

    def _editable_plan(self) -> Plan:
        request = self._request()
        if request and request.plan_file:
            raise InputError('a saved plan is not changed; to edit it, give it as previous')
        if request is None or self.plan is None:
            raise InputError('there is no plan to edit yet')
        return self.plan

    def _current_request(self) -> Request:
        request = self._request()
        assert request is not None  # there has been a plan, so there is a map
        return request

    def _changed_since(self, outcome: Outcome | None) -> dict[str, Any]:
        """The values that its plan was made with, of the settings that now have others."""
        request = self._current_request()
        then, now = (
            {**vars(one.settings), 'patrol': one.patrol}
            for one in (outcome.request if outcome else request, request)
        )
        return {name: then[name] for name in then.keys() - _OF_ADJUSTING if then[name] != now[name]}

    def _remember(self, text: str, plan: Plan, settings: Mapping[str, Any]) -> _Step:
        outcome = None if self._pending else self._coordinator.shown
        self._steps.append(step := _Step(text, plan, outcome, settings))
        return step

    def _forget(self, step: _Step) -> None:
        self._change_settings(step.settings)
        kept = [other for other in self._steps if other is not step]
        self._steps = collections.deque(kept, _MOST_STEPS)

    def _begin(self, plan: Plan, finish: Reply) -> Reply:
        self._pending = plan

        def done(is_shown: bool, text: str) -> None:
            if self._pending is plan:
                self._pending = None
            finish(is_shown, text)
            while self._waiting and not self._pending:
                self._waiting.pop(0)()

        return done
