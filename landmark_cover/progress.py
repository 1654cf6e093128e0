"""How a caller follows, and stops, long work."""

from __future__ import annotations

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called often with a stage's name and the share of it that is done. It may raise Cancelled."""


def quiet(stage: str, done: float) -> None:
    """Report nothing."""
