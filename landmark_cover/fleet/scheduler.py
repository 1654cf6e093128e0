"""Shares the one worker between the deployed plan and the plan that is being proposed."""

from __future__ import annotations

import dataclasses
from typing import Protocol

from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.missions.swarm import swarm_of

from .jobs import Job, Outcome, Task
from .proposals import Proposals
from .request import Request
from .upkeep import Upkeep


class Queue(Protocol):
    """Where jobs are run. Their outcomes come back through `Coordinator.take`."""

    @property
    def busy(self) -> bool: ...

    def submit(self, job: Job) -> None: ...

    def cancel(self) -> bool: ...


class Scheduler:
    """The deployed plan comes first. A proposal that it interrupts is started again.

    New maps take turns with the proposal, so that a stream of them cannot starve it.
    """

    def __init__(
        self, queue: Queue, deployment: Deployment, upkeep: Upkeep, proposals: Proposals
    ) -> None:
        self.needs_refit = False  # the robots have changed since the plan on show was given orders
        self.may_take_over = True  # until robots are deployed, or a person asks for another plan
        self._queue, self._deployment = queue, deployment
        self._upkeep, self._proposals = upkeep, proposals
        self._newest = self._cancelled = 0  # the numbers of jobs
        self._maps_wait = False

    def start_next(self, shown: Outcome | None, is_settled: bool) -> None:
        """`is_settled` says that no change to the robots is waiting to be noted."""
        upkeep, proposals = self._upkeep, self._proposals
        task = upkeep.next_task(is_settled, self._maps_wait and proposals.wanted is not None)
        if task and (base := upkeep.outcome or shown):
            upkeep.begin(self._submit(task, upkeep.request_for(task, base), base))
        if upkeep.job is not None:
            return
        if self.needs_refit and shown and proposals.wanted is None:
            self.needs_refit = False
            if shown is not upkeep.outcome or not upkeep.following:
                proposals.ask_to_refit()
        wanted = proposals.wanted
        if wanted and (wanted.first_job is None or not self._queue.busy):
            self.needs_refit, self._maps_wait = False, True
            base = wanted.restored or shown
            if wanted.request:
                job = self._submit(Task.PLAN, wanted.request_from(base), base)
            else:  # new settings wait for an adjust, a replan or a map
                assert base is not None
                job = self._submit(Task.REFIT, base.request, base)
            proposals.note_job(job.number)

    def accepts(self, outcome: Outcome) -> bool:
        """Note whose turn is next, and return whether the outcome is still wanted."""
        self._maps_wait = not outcome.job.task.proposes
        return self._maps_wait or outcome.job.number > self._cancelled

    def cancel_proposal(self) -> None:
        self._cancelled = self._newest
        if self._upkeep.job is None:
            self._queue.cancel()

    def _submit(self, task: Task, request: Request, base: Outcome | None) -> Job:
        self._newest += 1
        upkeep, wanted = self._upkeep, self._proposals.wanted
        swarm = swarm_of(self._deployment, upkeep.mission)
        if not upkeep.following:
            swarm = dataclasses.replace(swarm, goals={}, vacated=(), arrived=(), nodes={})
        has_same_ids = base is not None and (base is upkeep.outcome or base.job.swarm.nodes)
        if not has_same_ids or (task is Task.PLAN and request.inputs.is_fresh):
            swarm = dataclasses.replace(swarm, nodes={})
        earlier = base.mission if base and task is not Task.PLAN else None
        is_asked_for = task is Task.PLAN and wanted and wanted.by_person
        last_good = base.source if base and is_asked_for else None
        job = Job(self._newest, task, request, swarm, earlier, last_good, self.may_take_over)
        self._queue.submit(job)
        return job
