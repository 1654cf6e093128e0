"""Keeps a deployed plan good when its robots or its map change, and moves as few as it can."""

import dataclasses

from landmark_cover.fleet.plan_nodes import robots_of
from landmark_cover.model.plan import Plan

from .actual_coverage import measure_actual, nodes_at
from .drivable_area import DrivableArea
from .plan_mission import mission_for, still_holds
from .swarm import Mission, Swarm


def repair(drivable: DrivableArea, deployed: Mission) -> Mission:
    """Spares fill the gaps. A swarm that was too small takes up the full plan once it can."""
    if _is_intact(drivable, deployed):
        return mission_for(drivable, deployed.plan, deployed.ideal)
    plan, ideal = _repaired(drivable), deployed.ideal
    has_enough = robots_of(ideal) <= len(drivable.free)
    if not plan.met and ideal.met and has_enough and still_holds(drivable, deployed, ideal):
        plan = ideal
    return mission_for(drivable, plan, plan if plan.met else ideal)


def follow_map(drivable: DrivableArea, deployed: Mission) -> Mission:
    """Adjust the deployed plan, which the request brings as the previous one.

    No robot is given back that the others, from where they really stand, cannot do without.
    """
    swarm = drivable.swarm
    holds_its_goals = set(swarm.goals.values()) == set(deployed.placement.values())
    if drivable.request.inputs.previous and holds_its_goals:
        plan = drivable.plan(None, len(drivable.free) or None)
        mission = mission_for(drivable, plan, plan)
        if len(mission.orders) >= len(swarm.goals) or not _falls_short(mission, swarm):
            return mission
    return take_up(drivable)


def take_up(drivable: DrivableArea) -> Mission:
    """A mission in which robots keep the goals that they have, as from an earlier run."""
    plan = _repaired(drivable)
    return mission_for(drivable, plan, plan)


def _repaired(drivable: DrivableArea) -> Plan:
    """One spare goes for each post, if that will do, although a neighbour may have to move."""
    standing, robots = drivable.standing(vacated=drivable.swarm.vacated), len(drivable.free)
    plan, posts = drivable.plan(standing, robots or None), sum(map(len, standing[:2]))
    if len(standing.vacated) and robots_of(plan) - len(drivable.cut_off) > posts:
        fewer = drivable.plan(standing, posts)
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
        and len(swarm.goals) == robots_of(deployed.plan)
        and not swarm.vacated
        and swarm.shut == deployed.shut
        and (deployed.plan.met or len(drivable.free) <= deployed.robots)
        and drivable.can_reach(deployed.plan.nodes[deployed.plan.fixed :])
    )
