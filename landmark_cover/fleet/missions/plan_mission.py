"""A plan for the robots that there are, with an order for each."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from landmark_cover.common.progress import Progress, quiet
from landmark_cover.maps.load import Map
from landmark_cover.model.inputs import Inputs, Standing
from landmark_cover.model.plan import Plan
from landmark_cover.model.scene import Scene
from landmark_cover.planning.build_scene import build_scene
from landmark_cover.planning.planner import plan_with_scene
from landmark_cover.settings import Settings
from landmark_cover.visibility.network.links import lengths

from .carried_sensors import sensor_poses_of
from .drivable_area import DrivableArea
from .orders import SAME, give_orders
from .swarm import Mission, Swarm

_MOST_TRIES = 3  # at a repair with fewer spares


def plan_mission(
    source: Map,
    settings: Settings,
    inputs: Inputs,
    swarm: Swarm,
    earlier: Mission | None = None,
    progress: Progress = quiet,
    on_draft: Callable[[Plan, Scene], None] | None = None,
) -> Mission:
    """Plan, or repair, and assign. Pass the `earlier` mission if only the swarm has changed."""
    if not (earlier or swarm.poses or swarm.vacated or swarm.obstacles):
        ideal, scene = plan_with_scene(source, settings, inputs, progress, on_draft)
        return Mission(ideal, ideal, scene)
    scene = earlier.scene if earlier else build_scene(source, settings, inputs)
    drivable = DrivableArea(source, inputs, scene, swarm)
    standing = drivable.standing(vacated=swarm.vacated) if swarm.goals or swarm.vacated else None
    if earlier and not _still_holds(earlier, drivable):
        earlier = None
    if earlier and (standing is None or not (earlier.plan is earlier.ideal or earlier.plan.met)):
        ideal = earlier.ideal  # a swarm that was too small takes this up once it is large enough
    else:
        ideal = drivable.plan(standing, None, progress, on_draft)
        if standing is not None and len(standing.vacated):
            ideal = _sparing(drivable, standing, ideal, progress)
    chosen, robots = ideal, len(drivable.free)
    if 0 < robots < len(ideal.nodes) - ideal.fixed - len(drivable.cut_off):
        if earlier and standing is None and earlier.robots == robots:
            chosen = earlier.plan
        else:
            chosen = drivable.plan(standing, robots, progress)
    orders, routes = give_orders(drivable, sensor_poses_of(chosen, scene), progress)
    off_floor = tuple(name for name in swarm.poses if name not in (*drivable.free, *orders))
    obstacles = frozenset(swarm.obstacles)
    return Mission(
        chosen, ideal, scene, orders, routes, off_floor, robots, obstacles, drivable.stock()
    )


def _sparing(drivable: DrivableArea, standing: Standing, ideal: Plan, progress: Progress) -> Plan:
    """A repair that takes one spare for each robot that is gone, and more only for the target.

    Spares that bought margins would be missing at the next loss. Mending buys what proves needed.
    """
    placed = len(ideal.nodes) - ideal.fixed - len(drivable.cut_off)
    before = len(standing.held) + len(standing.vacated)
    if ideal.met and not drivable.scene.settings.survive_loss:
        for robots in range(before, min(placed, before + _MOST_TRIES)):
            if (lean := drivable.plan(standing, robots, progress)).met and _keeps(lean, standing):
                return lean
    return ideal


def _keeps(plan: Plan, standing: Standing) -> bool:
    """Whether nobody has to leave a place."""
    apart = lengths(standing.held[:, None], plan.nodes[None])
    return bool((apart.min(1, initial=np.inf) < SAME).all())


def _still_holds(earlier: Mission, drivable: DrivableArea) -> bool:
    """Whether no broken robot has got in the way or left, and the same sensors are there."""
    return (
        earlier.stock == drivable.stock()
        and earlier.obstacles <= drivable.swarm.obstacles.keys()
        and all(
            drivable.can_reach(plan.nodes[plan.fixed :]) for plan in (earlier.ideal, earlier.plan)
        )
    )
