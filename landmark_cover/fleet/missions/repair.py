"""Keeps a deployed plan good when its robots or its map change, and moves as few as it can."""

import dataclasses

from landmark_cover.common.progress import Progress, quiet
from landmark_cover.maps.load import Map
from landmark_cover.model.inputs import Inputs
from landmark_cover.model.plan import Plan
from landmark_cover.planning.build_scene import build_scene
from landmark_cover.settings import Settings

from .actual_coverage import measure_actual, nodes_at
from .drivable_area import DrivableArea
from .plan_mission import mission_for, still_holds
from .swarm import Mission, Swarm


def repair(
    source: Map, inputs: Inputs, swarm: Swarm, deployed: Mission, progress: Progress = quiet
) -> Mission:
    """Spares fill the gaps. A swarm that was too small takes up the full plan once it can."""
    drivable = DrivableArea(source, inputs, deployed.scene, swarm)
    if _is_intact(drivable, deployed):
        return mission_for(drivable, deployed.plan, deployed.ideal, progress)
    plan, ideal = _repaired(drivable, progress), deployed.ideal
    has_enough = len(ideal.nodes) - ideal.fixed <= len(drivable.free)
    if not plan.met and ideal.met and has_enough and still_holds(drivable, deployed, ideal):
        plan = ideal
    return mission_for(drivable, plan, plan if plan.met else ideal, progress)


def follow_map(
    source: Map,
    settings: Settings,
    inputs: Inputs,
    swarm: Swarm,
    deployed: Mission,
    progress: Progress = quiet,
) -> Mission:
    """Adjust the deployed plan, which `inputs` brings as the previous one.

    No robot is given back that the others, from where they really stand, cannot do without.
    """
    drivable = DrivableArea(source, inputs, build_scene(source, settings, inputs), swarm)
    if inputs.previous and set(swarm.goals.values()) == set(deployed.placement.values()):
        plan = drivable.plan(None, len(drivable.free) or None, progress)
        mission = mission_for(drivable, plan, plan, progress)
        if len(mission.orders) >= len(swarm.goals) or not _falls_short(mission, swarm):
            return mission
    plan = _repaired(drivable, progress)
    return mission_for(drivable, plan, plan, progress)


def take_up(
    source: Map, settings: Settings, inputs: Inputs, swarm: Swarm, progress: Progress
) -> Mission:
    """A mission in which robots keep the goals that an earlier run gave them."""
    drivable = DrivableArea(source, inputs, build_scene(source, settings, inputs), swarm)
    plan = _repaired(drivable, progress)
    return mission_for(drivable, plan, plan, progress)


def _repaired(drivable: DrivableArea, progress: Progress) -> Plan:
    """One spare goes for each post, if that will do, although a neighbour may have to move."""
    standing, robots = drivable.standing(vacated=drivable.swarm.vacated), len(drivable.free)
    plan, posts = drivable.plan(standing, robots or None, progress), sum(map(len, standing[:2]))
    if len(standing.vacated) and len(plan.nodes) - plan.fixed - len(drivable.cut_off) > posts:
        fewer = drivable.plan(standing, posts, progress)
        is_as_safe = not plan.settings['survive_loss'] or len(fewer.critical) <= len(plan.critical)
        if fewer.met and is_as_safe:
            return dataclasses.replace(fewer, budget_spent=plan.budget_spent)
    return plan


def _falls_short(mission: Mission, swarm: Swarm) -> bool:
    """With the robots that keep their goals standing where they do now."""
    goals = mission.placement
    staying = [name for name in swarm.arrived if swarm.goals[name] == goals.get(name)]
    poses = goals | {name: swarm.poses[name] for name in staying}
    return bool(measure_actual(mission, nodes_at(poses, mission.orders)).shortfall)


def _is_intact(drivable: DrivableArea, deployed: Mission) -> bool:
    """Whether every goal is held, and the plan has nothing to gain from the change."""
    swarm = drivable.swarm
    return (
        set(swarm.goals.values()) == set(deployed.placement.values())
        and len(swarm.goals) == deployed.wanted
        and not swarm.vacated
        and swarm.shut == deployed.shut
        and (deployed.plan.met or len(drivable.free) <= deployed.robots)
        and drivable.can_reach(deployed.plan.nodes[deployed.plan.fixed :])
    )
