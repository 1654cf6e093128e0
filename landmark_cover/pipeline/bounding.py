"""Adds the lower bound to a finished plan."""

from __future__ import annotations

import dataclasses

from ..compiler.ahead import get_ready
from ..problem.model import Problem
from ..progress import Progress
from ..result import Plan
from ..scene.model import random_stream
from ..settings import Settings


def with_lower_bound(
    plan: Plan, problem: Problem, gap: float, settings: Settings, progress: Progress
) -> Plan:
    """The bound is for plans that leave at most `gap` uncovered."""
    from ..bound.lower_bound import lower_bound  # late, as few plans need its imports

    get_ready('bound', progress=progress)
    sensors, note = lower_bound(problem, gap, random_stream(settings, 'bound'), progress)
    lead = 'there is no lower bound' if sensors is None else 'the lower bound may be loose'
    warnings = (*plan.warnings, f'{lead}: {note}') if note else plan.warnings
    return dataclasses.replace(plan, lower_bound=sensors, warnings=warnings)
