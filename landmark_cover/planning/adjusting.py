"""Adjusts a plan, and sees to it that keeping its goals costs few robots."""

import dataclasses
import math
from typing import NamedTuple

from landmark_cover.common.progress import Progress
from landmark_cover.common.wording import counted, named
from landmark_cover.model.changes import changes_between
from landmark_cover.model.plan import Plan
from landmark_cover.model.scene import Scene
from landmark_cover.solvers.solution import Solution

from .differences import change_of_site, is_edited, notes_on_settings
from .sensor_mix import cheapest_mix
from .solve import shortfall, solve

_MOST_ROBOTS = 1.1  # times those of a fresh plan; one more is always allowed
_MOST_CHANGE = 0.02  # of the site, after which a fresh plan's count no longer holds
_MOST_LOSS = 0.1  # of the site, that may go unseen so that robots on a budget can stay


class Adjusted(NamedTuple):
    solution: Solution
    fresh_count: int
    change_since_fresh: float
    warnings: tuple[str, ...] = ()


def adjusted(scene: Scene, previous: Plan, progress: Progress) -> Adjusted:
    """First move few robots. If that costs too many, move more, and at last all."""
    gentle = next(solve(scene, progress))
    count = len(previous.nodes) if previous.fresh_count is None else previous.fresh_count
    change = min(previous.change_since_fresh + change_of_site(scene, previous), 1.0)
    if scene.inputs.standing is not None or is_edited(previous):  # someone is waiting
        return Adjusted(gentle, count, change)
    nodes, short = len(gentle.nodes), shortfall(scene, gentle)
    has_grown = nodes > max(len(previous.nodes), _allowed(count))
    has_failed = previous.met and short.any()
    if change <= _MOST_CHANGE and not has_grown and not has_failed and nodes >= count:
        return Adjusted(gentle, count, change, _advice(nodes, count))

    without = dataclasses.replace(scene, inputs=dataclasses.replace(scene.inputs, previous=None))
    *_, fresh = cheapest_mix(without, progress)
    count, fresh_short = len(fresh.nodes), shortfall(scene, fresh)
    if (fresh_short > short).any():  # its count is for less
        return Adjusted(gentle, max(count, nodes), 0.0)
    if has_failed and not fresh_short.any() and not previous.pinned:
        return Adjusted(fresh, count, 0.0, (_all_moved('would have missed the target'),))
    if (loss := short[0] - fresh_short[0]) > _MOST_LOSS and not previous.pinned:
        return Adjusted(fresh, count, 0.0, (_all_moved(f'would have seen {loss:.0%} less'),))
    best = gentle
    if nodes > _allowed(count):
        firm = next(solve(scene, progress, most_nodes=_allowed(count)))
        best = firm if len(firm.nodes) < nodes and (shortfall(scene, firm) <= short).all() else best
    if len(best.nodes) <= _allowed(count) or previous.pinned:
        return Adjusted(best, count, 0.0, _advice(len(best.nodes), count))
    more = counted(len(best.nodes) - count, 'robot')
    return Adjusted(fresh, count, 0.0, (_all_moved(f'would have taken {more} more'),))


def with_changes(plan: Plan, scene: Scene, previous: Plan, found: Adjusted | None) -> Plan:
    """With what has changed. `found` is None for a fresh plan round pinned nodes."""
    changes, warnings = changes_between(previous, plan), list(plan.warnings)
    if found and scene.inputs.standing is None:
        warnings += [*notes_on_settings(scene, previous), *found.warnings]
    if unpinned := sorted(set(previous.pinned) - set(changes.kept)):
        warnings.append(
            f'{named("pinned node", unpinned)} could not stay, as no robot may stand there now, '
            'or there are too few robots'
        )
    return dataclasses.replace(
        plan,
        changes=changes,
        fresh_count=found.fresh_count if found else len(plan.nodes),
        change_since_fresh=round(found.change_since_fresh, 5) if found else 0.0,
        warnings=tuple(warnings),
    )


def _allowed(fresh: int) -> int:
    return max(math.floor(_MOST_ROBOTS * fresh + 1e-9), fresh + 1)


def _advice(nodes: int, fresh: int) -> tuple[str, ...]:
    if nodes <= _allowed(fresh):
        return ()
    return (
        f'a fresh plan would need {counted(nodes - fresh, "robot")} fewer, {fresh:,} in '
        f'place of {nodes:,}, but would move nearly all of them; to get it, unpin them and replan',
    )


def _all_moved(otherwise: str) -> str:
    return (
        f'nearly all goals have moved, because keeping them {otherwise}; pin those that must stay'
    )
