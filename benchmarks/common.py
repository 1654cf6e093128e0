"""What the benchmarks share."""

from __future__ import annotations

import copy
import statistics
from collections.abc import Iterable
from typing import Any

from landmark_cover import Plan, Settings, plan


def row(*cells: object) -> None:
    """Print one row of a Markdown table."""
    print('| ' + ' | '.join(map(str, cells)) + ' |', flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    print('|' + '---|' * len(cells))


def cold_plan(source: Any, runs: int = 1, **settings: Any) -> tuple[Plan, float]:
    """A plan that reuses no geometry, and the median of its seconds over some runs."""
    plans = [plan(copy.copy(source), Settings(**settings)) for _ in range(runs)]
    return plans[0], statistics.median(result.seconds for result in plans)


def ratio(values: Iterable[float]) -> str:
    return f'{statistics.geometric_mean(values):.2f}'
