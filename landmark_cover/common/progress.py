"""How a caller follows, and stops, long work."""

import contextlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import ContextVar
from typing import TypeVar

Result = TypeVar('Result')

PULSE = 0.1  # seconds between pulses while waiting

Progress = Callable[[str, float], None]
"""Called often with a stage's name and the share of it that is done. It may raise Cancelled."""


def quiet(stage: str, done: float) -> None:
    """Report nothing."""


_pulse: ContextVar[Callable[[], None]] = ContextVar('pulse', default=lambda: None)


@contextlib.contextmanager
def pulsing(progress: Progress) -> Iterator[Progress]:
    """Within this, `pulse` repeats the last call of the Progress that is yielded."""
    last = ('starting', 0.0)

    def remembering(stage: str, done: float) -> None:
        nonlocal last
        last = stage, done
        progress(stage, done)

    token = _pulse.set(lambda: progress(*last))
    try:
        yield remembering
    finally:
        _pulse.reset(token)


def pulse() -> None:
    """Give the caller a chance to cancel, from a long step that has no progress of its own."""
    _pulse.get()()


def in_background(work: Callable[[], Result]) -> Result:
    """Pulse while another thread makes a long library call. A cancel leaves that to finish."""
    pool = ThreadPoolExecutor(1)
    future = pool.submit(work)
    pool.shutdown(wait=False)
    while wait([future], PULSE).not_done:
        pulse()
    return future.result()
