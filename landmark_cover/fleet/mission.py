"""A plan for the robots that there are, with an order for each."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array
from ..geometry.floor import nearest_site
from ..maps.load import Map
from ..network.links import lengths
from ..planner import plan, plan_with_scene
from ..problem.inputs import Inputs, Standing
from ..progress import Progress, quiet
from ..result import Plan, Pose
from ..scene.model import Scene
from ..settings import Settings
from .assignment import assign
from .deployment import Order


@dataclass(frozen=True)
class Swarm:
    """The robots as they are. With goals, held or vacated, a mission repairs the placement."""

    poses: Mapping[str, Pose] = field(default_factory=dict)
    goals: Mapping[str, Pose] = field(default_factory=dict)
    vacated: tuple[Pose, ...] = ()


@dataclass(frozen=True)
class Mission:
    plan: Plan
    ideal: Plan  # the plan for as many robots as it takes
    scene: Scene  # the ideal plan's, from which the other differs only in its budget
    orders: Mapping[str, Order] = field(default_factory=dict)
    routes: Mapping[str, Array] = field(default_factory=dict)
    off_floor: tuple[str, ...] = ()
    robots: int = 0  # how many could be used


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
    if swarm.goals or swarm.vacated:
        inputs = dataclasses.replace(
            inputs, standing=Standing(_array(*swarm.goals.values()), _array(*swarm.vacated))
        )
    if earlier is not None and (inputs.standing is None or earlier.plan is not earlier.ideal):
        # A swarm that was too small takes this up once it is large enough.
        ideal, scene = earlier.ideal, earlier.scene
    else:
        ideal, scene = plan_with_scene(source, settings, inputs, progress, on_draft)
    sites = {
        name: nearest_site(scene.problem.world.floor, scene.region.origin.to_local(np.array(pose)))
        for name, pose in swarm.poses.items()
    }
    usable = {name: site for name, site in sites.items() if site is not None}
    chosen, needed = ideal, len(ideal.nodes) - ideal.fixed
    if 0 < len(usable) < needed:
        if earlier and inputs.standing is None and earlier.robots == len(usable):
            chosen = earlier.plan
        else:
            chosen = plan(
                source, settings, dataclasses.replace(inputs, robots=len(usable)), progress=progress
            )
    orders, routes = _give_orders(chosen, scene, usable, swarm.goals, progress)
    off_floor = tuple(name for name in sites if name not in usable)
    return Mission(chosen, ideal, scene, orders, routes, off_floor, len(usable))


def _give_orders(
    result: Plan,
    scene: Scene,
    sites: dict[str, Array],
    held: Mapping[str, Pose],
    progress: Progress,
) -> tuple[dict[str, Order], dict[str, Array]]:
    names, goals = list(sites), result.nodes[result.fixed :]
    if not sites or not len(goals):
        return {}, {}
    origin, aims = scene.region.origin, result.settings['fov_deg'] < 360
    kept = {}
    for robot, name in enumerate(names):
        if name in held and (apart := lengths(goals, np.array(held[name]))).min() < 1e-6:
            kept[robot] = int(apart.argmin())
    orders, routes = {}, {}
    for trip in assign(
        scene.problem.world.floor,
        np.array(list(sites.values())),
        origin.to_local(goals),
        kept,
        progress,
    ):
        name, goal = names[trip.robot], Pose(*goals[trip.goal].tolist())
        if trip.robot in kept and abs(np.sin((goal.yaw - held[name].yaw) / 2)) < 1e-6:
            goal = held[name]  # the very same numbers, so that it is not sent again
        orders[name] = Order(goal, tuple(names[other] for other in trip.after), aims)
        routes[name] = origin.to_map(trip.route)
    return orders, routes


def _array(*poses: Pose) -> Array:
    return np.array(poses, float).reshape(-1, 3)
