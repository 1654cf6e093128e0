"""How today's site and settings differ from those of the previous plan."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from landmark_cover.common.wording import counted, named
from landmark_cover.model.changes import changes_between
from landmark_cover.model.plan import Plan
from landmark_cover.model.previous_plan import shape_of
from landmark_cover.model.scene import Scene
from landmark_cover.settings import Settings, specs
from landmark_cover.visibility.coverage.exact import verify

# These say how a plan is searched for, or where its inputs are kept, and not what it must achieve.
_INCIDENTAL = {'seed', 'time_limit', 'bound', 'previous', 'hot_spots', 'keep_hot_spots'}
_CLEARLY_MORE = 1.1  # times the robots of a fresh plan, and at least two
_OTHER_AREA = 0.05


def changed_settings(scene: Scene, previous: Plan) -> dict[str, tuple[Any, Any]]:
    """The old and the new value of each. One that the plan lacks is taken to be unchanged."""
    now = scene.settings.as_dict()
    return {
        name: (old, now[name])
        for name, old in previous.settings.items()
        if name in now.keys() - _INCIDENTAL and old != now[name]
    }


def may_need_fewer(scene: Scene, previous: Plan) -> bool:
    """False if nothing has changed but for new hot spots, so that no robot can be saved."""
    inputs, problem = scene.inputs, scene.problem
    spots = {(x, y) for x, y, _ in inputs.hot_spots}
    return bool(
        changed_settings(scene, previous)
        or _change_of_area(scene, previous) > 1e-4
        or previous.zone_shapes != tuple(map(shape_of, inputs.zones))
        or previous.drawn_zones != tuple(map(shape_of, inputs.drawn_zones))
        or previous.sensor_types != inputs.sensor_types
        or previous.fixed != len(problem.fixed)
        or previous.weighted != problem.demand.is_weighted
        or not spots >= set(previous.hot_spots)
        or len(previous.places) > len(problem.places)
        or _is_edited(previous)
        or abs(previous.coverage - _coverage_now(scene, previous)) > 1e-3
    )


def _coverage_now(scene: Scene, previous: Plan) -> float:
    """Of its sensors, on today's map with today's weights."""
    kinds = [scene.kinds.named(optics.type) for optics in previous.optics[previous.fixed :]]
    poses = scene.region.origin.to_local(previous.nodes[previous.fixed : len(previous.sensors)])
    sensors = np.vstack([scene.problem.fixed, np.column_stack([poses, kinds])])
    return 1 - verify(scene.problem, sensors).gap


def with_changes(
    plan: Plan, scene: Scene, previous: Plan, plan_afresh: Callable[[], int | None]
) -> Plan:
    """The adjusted plan, with what has changed and how it compares with a fresh one.

    `plan_afresh` counts the nodes of a fresh plan that is as good. It is slow, so seldom called.
    """
    changes, nodes, fresh = (
        changes_between(previous, plan),
        len(plan.nodes),
        last_fresh_count(previous),
    )
    warnings = list(plan.warnings)
    if scene.inputs.is_fresh:
        fresh = nodes
    elif scene.inputs.standing is None:  # robots that wait for a repair must not wait for this
        if _is_worth_a_fresh_plan(scene, previous, nodes):
            fresh = plan_afresh() or nodes
        warnings += _notes_on_settings(scene, previous) + _fresh_plan_advice(nodes, fresh)
    if unpinned := sorted(set(previous.pinned) - set(changes.kept)):
        warnings.append(
            f'{named("pinned node", unpinned)} could not stay, as no robot may stand there now, '
            'or there are too few robots'
        )
    return dataclasses.replace(plan, changes=changes, fresh_count=fresh, warnings=tuple(warnings))


def _notes_on_settings(scene: Scene, previous: Plan) -> list[str]:
    """A forgotten flag would silently change the plan, so name what fell to its default."""
    table, defaults = specs(Settings), Settings().as_dict()
    return [
        f'{name} was {_shown(old)} in the previous plan, and now has its default, {_shown(new)}'
        for name, (old, new) in changed_settings(scene, previous).items()
        if (new == defaults[name] and table[name].default is not None)
        or (new is None and table[name].kind in ('path', 'point'))
    ]


def _shown(value: Any) -> str:
    return 'none' if value is None else f'{value:g}' if isinstance(value, float) else str(value)


def _is_worth_a_fresh_plan(scene: Scene, previous: Plan, nodes: int) -> bool:
    """Whether the site or the count has moved so far that a fresh plan may need clearly fewer."""
    has_grown = nodes > len(previous.nodes) and nodes >= clearly_more_than(
        last_fresh_count(previous)
    )
    is_other_site = _change_of_area(scene, previous) > _OTHER_AREA * scene.region.area
    has_other_zones = previous.zone_shapes != tuple(map(shape_of, scene.inputs.zones))
    has_changed = has_grown or is_other_site or has_other_zones or changed_settings(scene, previous)
    return bool(has_changed) and not _is_edited(previous)  # whoever edits is waiting


def _change_of_area(scene: Scene, previous: Plan) -> float:
    """In square metres: of the floor, of what is seen over, and of what overhangs."""
    change, heights = abs(previous.area - scene.region.area), scene.region.heights
    now = (heights.seen_over.area, heights.overhung.area) if heights else (0.0, 0.0)
    before = (previous.area_seen_over, previous.area_overhung)
    return change + sum(abs(round(new, 4) - old) for new, old in zip(now, before, strict=True))


def _is_edited(plan: Plan) -> bool:
    """An edit clears the figures that it makes stale."""
    return not plan.curve


def last_fresh_count(plan: Plan) -> int:
    return len(plan.nodes) if plan.fresh_count is None else plan.fresh_count


def clearly_more_than(fresh: int) -> int:
    return max(math.ceil(_CLEARLY_MORE * fresh - 1e-9), fresh + 2)


def _fresh_plan_advice(nodes: int, fresh: int) -> list[str]:
    if nodes < clearly_more_than(fresh):
        return []
    return [
        f'a fresh plan would need {counted(nodes - fresh, "robot")} fewer, {fresh:,} in '
        f'place of {nodes:,}, but would move nearly all of them; to get it, replan'
    ]
