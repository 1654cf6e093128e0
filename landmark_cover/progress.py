"""How a caller follows, and stops, long work."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar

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
