"""A plan for the robots that there are, with an order for each."""

from collections.abc import Callable

from landmark_cover.common.progress import Progress, quiet
from landmark_cover.maps.load import Map
from landmark_cover.model.inputs import Inputs
from landmark_cover.model.plan import Plan
from landmark_cover.model.scene import Scene
from landmark_cover.planning.build_scene import build_scene
from landmark_cover.planning.planner import plan_with_scene
from landmark_cover.settings import Settings

from .carried_sensors import goals_of
from .drivable_area import DrivableArea
from .orders import give_orders
from .swarm import Mission, Swarm


def plan_mission(
    source: Map,
    settings: Settings,
    inputs: Inputs,
    swarm: Swarm,
    earlier: Mission | None = None,
    progress: Progress = quiet,
    on_draft: Callable[[Plan, Scene], None] | None = None,
) -> Mission:
    """Plan, and assign. Pass the `earlier` mission if only the swarm has changed."""
    if not (earlier or swarm.poses or swarm.obstacles):
        ideal, scene = plan_with_scene(source, settings, inputs, progress, on_draft)
        return Mission(ideal, ideal, scene)
    scene = earlier.scene if earlier else build_scene(source, settings, inputs)
    drivable = DrivableArea(source, inputs, scene, swarm)
    if earlier and still_holds(drivable, earlier, earlier.ideal):
        ideal = earlier.ideal
    else:
        ideal = drivable.plan(None, None, progress, on_draft)
    chosen, robots = ideal, len(drivable.free)
    if 0 < robots < len(ideal.nodes) - ideal.fixed - len(drivable.cut_off):
        if earlier and earlier.robots == robots and still_holds(drivable, earlier, earlier.plan):
            chosen = earlier.plan
        else:
            chosen = drivable.plan(None, robots, progress)
    return mission_for(drivable, chosen, ideal, progress)


def mission_for(drivable: DrivableArea, plan: Plan, ideal: Plan, progress: Progress) -> Mission:
    scene, swarm = drivable.scene, drivable.swarm
    orders, routes = give_orders(drivable, goals_of(plan, scene), progress)
    off_floor = tuple(name for name in swarm.poses if name not in (*drivable.free, *orders))
    robots, obstacles = len(drivable.free), frozenset(swarm.obstacles)
    return Mission(
        plan,
        ideal,
        scene,
        orders,
        routes,
        off_floor,
        robots,
        obstacles,
        swarm.shut,
        drivable.stock(),
    )


def still_holds(drivable: DrivableArea, earlier: Mission, plan: Plan) -> bool:
    """Whether no broken robot has got in a plan's way or left, and the same sensors are there."""
    return (
        earlier.stock == drivable.stock()
        and earlier.shut == drivable.swarm.shut
        and earlier.obstacles <= drivable.swarm.obstacles.keys()
        and drivable.can_reach(plan.nodes[plan.fixed :])
    )
