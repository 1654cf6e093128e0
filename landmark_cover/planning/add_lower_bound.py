"""Adds the lower bound to a finished plan."""

import dataclasses

from landmark_cover.common.compiler.precompile import precompile
from landmark_cover.common.progress import Progress
from landmark_cover.model.plan import Plan
from landmark_cover.model.problem import Problem
from landmark_cover.model.scene import random_stream
from landmark_cover.settings import Settings


def with_lower_bound(
    plan: Plan, problem: Problem, gap: float, settings: Settings, progress: Progress
) -> Plan:
    """The bound is for plans that leave at most `gap` uncovered."""
    # Late, as few plans need its imports.
    from landmark_cover.solvers.bound.lower_bound import lower_bound

    precompile('bound', progress=progress)
    sensors, note = lower_bound(problem, gap, random_stream(settings, 'bound'), progress)
    lead = 'there is no lower bound' if sensors is None else 'the lower bound may be loose'
    warnings = (*plan.warnings, f'{lead}: {note}') if note else plan.warnings
    return dataclasses.replace(plan, lower_bound=sensors, warnings=warnings)
