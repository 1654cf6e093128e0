"""The plan that has been asked for, and the callers who wait for it."""

from __future__ import annotations

from dataclasses import dataclass, replace

from .jobs import Request
from .replies import Reply


@dataclass
class Wanted:
    request: Request | None  # None to fit the plan on show to the robots
    by_person: bool = False
    afresh: bool = False
    first_job: int | None = None  # that was given it; an older job's plan will not do


class Proposals:
    """Requests that come before a plan is ready are merged, and one plan answers them all."""

    def __init__(self) -> None:
        self.wanted: Wanted | None = None
        self._callers: list[tuple[Wanted, Reply]] = []

    def ask(self, request: Request, reply: Reply | None, afresh: bool = False) -> None:
        afresh = afresh or bool(self.wanted and self.wanted.afresh)
        self.wanted = Wanted(request, by_person=True, afresh=afresh)
        if reply:
            self._callers.append((self.wanted, reply))

    def follow_map(self, request: Request) -> None:
        self.wanted = replace(self.wanted or Wanted(None), request=request, first_job=None)

    def withdraw_map(self) -> Request | None:
        """Give up a request that nobody but a map has made."""
        if self.wanted is None or self.wanted.by_person:
            return None
        request, self.wanted = self.wanted.request, None
        return request

    def ask_to_refit(self) -> None:
        self.wanted = self.wanted or Wanted(None)

    def note_job(self, number: int) -> None:
        for wanted in [self.wanted, *(wanted for wanted, _ in self._callers)]:
            if wanted and wanted.first_job is None:
                wanted.first_job = number

    def answer(self, job: int | None, success: bool, text: str) -> None:
        """Answer those for whom this job will do; with None, all."""

        def is_served(wanted: Wanted) -> bool:
            return job is None or (wanted.first_job is not None and wanted.first_job <= job)

        served = [reply for wanted, reply in self._callers if is_served(wanted)]
        self._callers = [caller for caller in self._callers if not is_served(caller[0])]
        if self.wanted and is_served(self.wanted):
            self.wanted = None
        for reply in served:
            reply(success, text)
