"""When to plan, who waits for which plan, and whether robots follow it. It has no ROS or clock."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import NamedTuple, Protocol

from ..maps.load import Map
from ..present.summary import counted, one_line
from ..problem.inputs import Inputs
from ..settings import Settings
from .deployment import Deployment
from .jobs import Job, Outcome
from .mission import Mission, Swarm

Reply = Callable[[bool, str], None]
"""Answers a caller, once: whether it got what it asked for, and a message."""

SETTLE = 0.4  # seconds for which a change to the swarm waits for others


class Request(NamedTuple):
    """Everything to plan with, as it is now."""

    source: Map
    settings: Settings
    inputs: Inputs


class Queue(Protocol):
    """Where jobs are run. Their outcomes come back through `Coordinator.take`."""

    @property
    def busy(self) -> bool: ...

    def submit(self, job: Job) -> None: ...

    def cancel(self) -> bool: ...


class Coordinator:
    def __init__(self, queue: Queue, deployment: Deployment) -> None:
        self.deployment = deployment
        self.shown: Outcome | None = None  # the last good plan
        self.following = False  # whether robots follow it, and its repairs
        self._queue = queue
        self._newest = 0  # job
        self._wants_fresh = 0  # the job for which a fresh plan was asked, until there is one
        self._replans: list[tuple[int, Reply]] = []  # callers, with the job that each waits for
        self._deploys: list[Reply] = []
        self._planned_for = (0, False)  # the swarm's revision, and auto_deploy
        self._steady_at = 0.0  # when that was last true of the swarm

    @property
    def mission(self) -> Mission | None:
        return self.shown.mission if self.shown else None

    def plan(self, request: Request, afresh: bool = False) -> None:
        """While robots follow, a change is a repair, unless a person asks for a fresh plan."""
        self._newest += 1
        if afresh:
            self._wants_fresh = self._newest
        fresh = self._wants_fresh > 0
        last_good = self.shown.source if self.shown and fresh else None
        self._queue.submit(Job(self._newest, *request, self._swarm(), None, fresh, last_good))

    def replan(self, request: Request, reply: Reply) -> None:
        self.plan(request, afresh=True)
        self._replans.append((self._newest, reply))

    def cancel(self, reply: Reply) -> None:
        was_busy, self._wants_fresh = self._queue.cancel(), 0
        self._answer(self._newest, False, 'cancelled; the last good plan stands')
        reply(was_busy, 'cancelled' if was_busy else 'nothing is being planned')

    def deploy(self, reply: Reply, why_no_plan: str) -> None:
        deployment = self.deployment
        deployment.forgive()
        if not deployment.robots:
            reply(False, 'there are no robots; list their namespaces in the parameter robots')
        elif self.shown is None and not self._queue.busy:
            reply(False, f'there is no plan yet; {why_no_plan}')
        elif not deployment.candidates():
            reply(False, f'no robot can be sent: {deployment.left_out()}')
        else:
            if not self._queue.busy:
                self._fit_to_swarm()
            self._deploys.append(reply)

    def take(self, outcome: Outcome, now: float) -> None:
        """Act on an outcome whose plan, if it has one, is published. `now` is the robots' time."""
        met, text = False, outcome.error
        if mission := outcome.mission:
            self.shown = dataclasses.replace(outcome, messages={})
            self.following = self.following and not outcome.job.afresh
            met, text = mission.plan.met, '; '.join(filter(None, [one_line(mission.plan), text]))
            if not outcome.is_draft:
                self._dispatch(mission, now)
        if not outcome.is_draft:
            if outcome.job.number >= self._wants_fresh:
                self._wants_fresh = 0
            self._answer(outcome.job.number, met, text)

    def tick(self, steady_now: float) -> None:
        """Follow changes to the swarm, once they have had time to settle."""
        if self._planned_for == self._swarm_state():
            self._steady_at = steady_now
        elif steady_now - self._steady_at > SETTLE and not self._queue.busy:
            self._fit_to_swarm()

    def _fit_to_swarm(self) -> None:
        """Fit the plan that is shown to the robots. New settings wait for a replan or a map."""
        if (shown := self.shown) and shown.source:
            self._newest += 1
            request = Request(shown.source, shown.job.settings, shown.job.inputs)
            self._queue.submit(Job(self._newest, *request, self._swarm(), shown.mission))

    def _swarm_state(self) -> tuple[int, bool]:
        return self.deployment.revision, self.deployment.settings.auto_deploy

    def _swarm(self) -> Swarm:
        deployment, self._planned_for = self.deployment, self._swarm_state()
        if self.following and not self._wants_fresh:
            return Swarm(deployment.candidates(), deployment.goals(), tuple(deployment.vacated))
        return Swarm(deployment.candidates())

    def _dispatch(self, mission: Mission, now: float) -> None:
        deployment = self.deployment
        deployment.mark_off_floor(mission.off_floor)
        asked = bool(self._deploys) or deployment.settings.auto_deploy
        if self.following or (mission.orders and asked):
            deployment.dispatch(mission.orders, now)
            self.following = True
        text = f'sending {counted(len(mission.orders), "robot")}; {one_line(mission.plan)}'
        if left_out := deployment.left_out():
            text += f'; left out: {left_out}'
        for reply in self._deploys:
            reply(bool(mission.orders), text)
        self._deploys = []

    def _answer(self, job: int, success: bool, text: str) -> None:
        for reply in [reply for number, reply in self._replans if number <= job] + self._deploys:
            reply(success, text)
        self._replans, self._deploys = [entry for entry in self._replans if entry[0] > job], []
