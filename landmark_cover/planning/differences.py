"""How today's site and settings differ from those of the previous plan."""

from typing import Any

import numpy as np

from landmark_cover.model.plan import Plan
from landmark_cover.model.previous_plan import shape_of
from landmark_cover.model.scene import Scene
from landmark_cover.settings import Settings, specs
from landmark_cover.visibility.coverage.exact import verify

# These say how a plan is searched for, or where its inputs are kept, and not what it must achieve.
_INCIDENTAL = {'seed', 'time_limit', 'bound', 'previous', 'hot_spots', 'keep_hot_spots'}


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
    spots = {(x, y) for x, y, _ in scene.inputs.hot_spots}
    return bool(
        _has_other_inputs(scene, previous)
        or _change_of_area(scene, previous) > 1e-4
        or not spots >= set(previous.hot_spots)
        or len(previous.places) > len(scene.problem.places)
        or is_edited(previous)
        or abs(previous.coverage - _coverage_now(scene, previous)) > 1e-3
    )


def _has_other_inputs(scene: Scene, previous: Plan) -> bool:
    inputs, problem = scene.inputs, scene.problem
    return bool(
        changed_settings(scene, previous)
        or previous.zone_shapes != tuple(map(shape_of, inputs.zones))
        or previous.drawn_zones != tuple(map(shape_of, inputs.drawn_zones))
        or previous.sensor_types != inputs.sensor_types
        or previous.mounts != scene.kinds.fixed_mounts
        or previous.access_points != inputs.access_points
        or previous.weighted != problem.demand.is_weighted
    )


def _coverage_now(scene: Scene, previous: Plan) -> float:
    """Of its sensors, on today's map with today's weights."""
    kinds = [scene.kinds.named(optics.type) for optics in previous.optics[previous.fixed :]]
    poses = scene.region.origin.to_local(previous.nodes[previous.fixed : len(previous.sensors)])
    sensors = np.vstack([scene.problem.fixed, np.column_stack([poses, kinds])])
    return 1 - verify(scene.problem, sensors).gap


def change_of_site(scene: Scene, previous: Plan) -> float:
    """About the share by which a fresh plan's count may have changed. It is 1 if unknown."""
    if _has_other_inputs(scene, previous):
        return 1.0
    gained = max(_coverage_now(scene, previous) - previous.coverage, 0.0)
    return _change_of_area(scene, previous) / scene.region.area + gained


def notes_on_settings(scene: Scene, previous: Plan) -> list[str]:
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


def _change_of_area(scene: Scene, previous: Plan) -> float:
    """In square metres: of the floor, of what is seen over, and of what overhangs."""
    change, heights = abs(previous.area - scene.region.area), scene.region.heights
    now = (heights.seen_over.area, heights.overhung.area) if heights else (0.0, 0.0)
    before = (previous.area_seen_over, previous.area_overhung)
    return change + sum(abs(round(new, 4) - old) for new, old in zip(now, before, strict=True))


def is_edited(plan: Plan) -> bool:
    """An edit clears the figures that it makes stale."""
    return not plan.curve
