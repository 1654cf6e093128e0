"""The plan that has been asked for, and the callers who wait for it."""

from dataclasses import dataclass, replace

from landmark_cover.model.plan import Plan

from . import starting_point
from .jobs import Outcome
from .replies import Reply
from .request import Request


@dataclass
class Wanted:
    request: Request | None  # None to fit an existing plan to the robots
    by_person: bool = False
    afresh: bool = False
    edited: Plan | None = None  # to start from, in place of the plan on show
    restored: Outcome | None = None  # to go back to, in place of the plan on show
    first_job: int | None = None  # that was given it; an older job's plan will not do

    def request_from(self, base: Outcome | None) -> Request:
        """The request, with the plan that it starts from. The first has only its settings'."""
        assert self.request is not None
        shown = base.mission.plan if base and base.mission else None
        start = self.edited or shown
        if self.request.plan_file:
            return self.request
        if self.afresh:
            request = starting_point.afresh(self.request, start)
            return request._replace(before_edit=shown if request.inputs.previous else None)
        if start is None:
            return self.request
        request = starting_point.adjusting(self.request, start)
        return request._replace(before_edit=shown if self.edited else None)


@dataclass
class _Caller:
    wanted: Wanted
    reply: Reply
    needs_met: bool  # for success; else any plan will do


class Proposals:
    """Requests that come before a plan is ready are merged, and one plan answers them all."""

    def __init__(self) -> None:
        self.wanted: Wanted | None = None
        self._callers: list[_Caller] = []

    def follow_map(self, request: Request, afresh: bool) -> None:
        old = self.wanted or Wanted(None)
        self.wanted = replace(old, request=request, afresh=old.afresh or afresh, first_job=None)

    def ask(self, request: Request, reply: Reply | None, afresh: bool, edited: Plan | None) -> None:
        old = self.wanted or Wanted(None)
        afresh = afresh or (old.afresh and edited is None)
        wanted = Wanted(request, True, afresh, edited or old.edited, old.restored)
        self._want(wanted, reply, needs_met=edited is None)

    def restore(self, outcome: Outcome, reply: Reply | None) -> None:
        self._want(Wanted(None, by_person=True, restored=outcome), reply, needs_met=False)

    def ask_to_refit(self) -> None:
        self.wanted = self.wanted or Wanted(None)

    def withdraw_map(self) -> Request | None:
        """Give up a request that nobody but a map has made."""
        if self.wanted is None or self.wanted.by_person:
            return None
        request, self.wanted = self.wanted.request, None
        return request

    def note_job(self, number: int) -> None:
        for wanted in [self.wanted, *(caller.wanted for caller in self._callers)]:
            if wanted and wanted.first_job is None:
                wanted.first_job = number

    def answer(self, job: int | None, plan: Plan | None, text: str) -> None:
        """Answer those for whom this job will do; with None, all."""

        def is_served(wanted: Wanted) -> bool:
            return job is None or (wanted.first_job is not None and wanted.first_job <= job)

        served = [caller for caller in self._callers if is_served(caller.wanted)]
        self._callers = [caller for caller in self._callers if not is_served(caller.wanted)]
        if self.wanted and is_served(self.wanted):
            self.wanted = None
        for caller in served:
            caller.reply(plan is not None and (plan.met or not caller.needs_met), text)

    def _want(self, wanted: Wanted, reply: Reply | None, needs_met: bool) -> None:
        self.wanted = wanted
        if reply:
            self._callers.append(_Caller(wanted, reply, needs_met))
