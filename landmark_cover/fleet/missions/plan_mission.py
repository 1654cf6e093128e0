"""A plan for the robots that there are, with an order for each."""

import dataclasses
from collections.abc import Callable

from landmark_cover.fleet.plan_nodes import robots_of
from landmark_cover.model.plan import Plan
from landmark_cover.model.scene import Scene

from .carried_sensors import goals_of
from .drivable_area import DrivableArea
from .orders import give_orders
from .swarm import Mission


def plan_mission(
    drivable: DrivableArea,
    earlier: Mission | None = None,
    on_draft: Callable[[Plan, Scene], None] | None = None,
) -> Mission:
    """Plan, and assign. Pass the `earlier` mission if only the swarm has changed."""
    if earlier and still_holds(drivable, earlier, earlier.ideal):
        ideal = earlier.ideal
    else:
        ideal = drivable.plan(None, None, on_draft)
    chosen, robots = ideal, len(drivable.free)
    if 0 < robots < robots_of(ideal) - len(drivable.cut_off):
        if earlier and earlier.robots == robots and still_holds(drivable, earlier, earlier.plan):
            chosen = earlier.plan
        else:
            chosen = drivable.plan(None, robots)
    return mission_for(drivable, chosen, ideal)


def mission_for(drivable: DrivableArea, plan: Plan, ideal: Plan) -> Mission:
    orders, routes = give_orders(drivable, goals_of(plan, drivable.scene))
    return dataclasses.replace(drivable.mission(plan, ideal, orders), routes=routes)


def still_holds(drivable: DrivableArea, earlier: Mission, plan: Plan) -> bool:
    """Whether no broken robot has got in a plan's way or left, and the same sensors are there."""
    return (
        earlier.stock == drivable.stock()
        and earlier.shut == drivable.swarm.shut
        and earlier.obstacles <= drivable.swarm.obstacles.keys()
        and drivable.can_reach(plan.nodes[plan.fixed :])
    )
