"""Takes up robots that an earlier run has left in a good placement, and moves none of them."""

from __future__ import annotations

import dataclasses

from landmark_cover.common.progress import Progress
from landmark_cover.maps.load import Map
from landmark_cover.model.inputs import Inputs, Standing

from .actual_coverage import ActualCoverage, measure_actual
from .carried_sensors import SensorPose, optics_of, sensor_poses_of
from .drivable_area import DrivableArea
from .orders import give_orders, robots_at_goals
from .swarm import Mission, Swarm, as_array

_MOST_ROBOTS = 1.25  # times the plan's; more than that see everything only by chance


def take_over(
    source: Map, inputs: Inputs, swarm: Swarm, mission: Mission, progress: Progress
) -> Mission:
    """The mission for where the robots stand, if that is a placement; else the one given."""
    if not mission.orders:
        return mission
    drivable, plan = DrivableArea(source, inputs, mission.scene, swarm), mission.plan
    holders = robots_at_goals(drivable, sensor_poses_of(plan, mission.scene))
    if len(holders) < mission.wanted:
        needed = _needed(drivable, mission, holders, progress)
        if not needed:
            return mission
        held = as_array(swarm.poses[name] for name in needed)
        types = tuple(
            optics.type if (optics := sensor.optics) else '' for sensor in needed.values()
        )
        plan = drivable.plan(Standing(held, as_array(()), types), len(needed), progress)
        holders = robots_at_goals(drivable, sensor_poses_of(plan, mission.scene))
    has_driven = holders.keys() & set(swarm.have_driven)
    is_no_chance = has_driven or 1 < len(holders) <= _MOST_ROBOTS * mission.wanted
    if len(holders) < len(plan.nodes) - plan.fixed or not is_no_chance:
        return mission
    orders, routes = give_orders(drivable, sensor_poses_of(plan, mission.scene), progress, holders)
    return dataclasses.replace(mission, plan=plan, orders=orders, routes=routes, is_taken_over=True)


def _needed(
    drivable: DrivableArea, mission: Mission, holders: dict[str, int], progress: Progress
) -> dict[str, SensorPose]:
    """The robots that achieve the plan's target from where they stand; the rest are spares."""
    swarm, goals = drivable.swarm, sensor_poses_of(mission.plan, mission.scene)
    needed = {
        name: SensorPose(
            swarm.poses[name],
            goals[holders[name]].optics
            if name in holders
            else optics_of(mission.scene, swarm.carried.get(name, '')),
        )
        for name in drivable.free
    }

    def without(name: str) -> ActualCoverage:
        progress('assigning', 0.0)
        return measure_actual(mission, [one for other, one in needed.items() if other != name])

    actual = measure_actual(mission, list(needed.values()))
    if actual.coverage < actual.target:
        return {}
    # Where some have driven, one that has not is at a goal only by chance.
    sure = holders.keys() & set(swarm.have_driven or holders)
    others = [name for name in needed if name not in sure]
    for name in sorted(others, key=lambda one: (one in swarm.have_driven, -without(one).coverage)):
        rest = without(name)
        if rest.coverage >= rest.target and rest.faults <= actual.faults:
            actual = rest
            del needed[name]
    return {} if actual.shortfall else needed
