"""Runs one job at a time off the executor. The newest job wins, and none starves."""

import collections
import contextlib
import threading
from collections.abc import Callable, Iterator

from landmark_cover.common.compiler.precompile import cache_is_empty
from landmark_cover.errors import Cancelled
from landmark_cover.planning.warm_up import warm_up

from .jobs import Job, Outcome, Render, run


class Worker:
    """A thread with a queue of one.

    A new job interrupts the running one, unless that has itself replaced an interrupted job and
    has not yet shown a result. So maps that come faster than plans still get plans.
    """

    def __init__(
        self, render: Render, wake: Callable[[], None], log: Callable[[str], object]
    ) -> None:
        self.stage, self.done = 'starting', 0.0
        self._render, self._wake = render, wake
        self._lock = threading.Condition()
        self._waiting: Job | None = None
        self._outcomes: collections.deque[Outcome] = collections.deque()
        self._running = self._cancelled = self._protected = False
        if cache_is_empty():
            self.stage = 'compiling kernels'
            log('compiling kernels: only the first time, as they are cached')
        threading.Thread(target=self._run, name='planner', daemon=True).start()

    @property
    def busy(self) -> bool:
        return self._running or self._waiting is not None or bool(self._outcomes)

    def submit(self, job: Job) -> None:
        with self._lock:
            self._waiting = job
            self._lock.notify()

    def outcomes(self) -> Iterator[Outcome]:
        while self._outcomes:
            yield self._outcomes.popleft()

    def cancel(self) -> None:
        """Nothing submitted so far will have an outcome."""
        with self._lock:
            self._waiting, self._cancelled = None, True
            self._outcomes.clear()

    def _show(self, stage: str, done: float) -> None:
        self.stage, self.done = stage, done

    def _progress(self, stage: str, done: float) -> None:
        self._show(stage, done)
        if self._cancelled or (self._waiting is not None and not self._protected):
            raise Cancelled

    def _deliver(self, outcome: Outcome) -> None:
        with self._lock:
            self._protected = False
            if not self._cancelled:
                self._outcomes.append(outcome)
                self._running = outcome.is_draft
                self._wake()

    def _run(self) -> None:
        with contextlib.suppress(Exception):  # each job will meet the fault again, and report it
            warm_up(self._show, paper=False)
        while True:
            with self._lock:
                self._running, self.stage, self.done = False, '', 0.0
                job = self._lock.wait_for(lambda: self._waiting)
                self._waiting, self._running, self._cancelled = None, True, False
            assert job is not None
            try:
                run(job, self._render, self._progress, self._deliver)
            except Cancelled:
                self._protected = not self._cancelled
