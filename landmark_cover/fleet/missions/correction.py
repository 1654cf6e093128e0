"""Makes up for what robots lose by stopping near their goals: by moving few, or with spares."""

import dataclasses
import math
from collections.abc import Callable, Collection

import numpy as np

from landmark_cover.common.progress import Progress
from landmark_cover.fleet.dispatch.poses import distance, yaw_difference
from landmark_cover.fleet.plan_nodes import Node
from landmark_cover.model.plan_parts import Pose
from landmark_cover.visibility.network.links import lengths

from .actual_coverage import ActualCoverage, measure_actual, nodes_at
from .carried_sensors import goals_of
from .drivable_area import DrivableArea
from .orders import SAME, give_orders
from .swarm import Mission, Swarm, as_array

_ON_THE_SPOT = 0.02  # metres from its goal, within which a robot only turns
_MOST_TURN = 0.5  # radians by which an aim may differ from its goal


def correct(drivable: DrivableArea, mission: Mission) -> Mission:
    """The mission, with new aims or more goals. Whichever moves fewer robots is taken.

    A spare is kept back where moving as many others will do, unless those were tried before.
    """
    swarm = drivable.swarm
    movers = _fewest_movers(mission, swarm, drivable.progress)
    is_fresh = bool(movers) and not swarm.aims.keys() & set(movers)
    if not mission.is_saved and not (is_fresh and len(movers) == 1):
        extra = _goals_for_spares(drivable, mission)
        if extra and not (is_fresh and len(movers) <= len(extra)):
            return _with_goals(drivable, mission, extra)
    orders = {name: dataclasses.replace(order, aim=None) for name, order in mission.orders.items()}
    for name in movers:
        orders[name] = dataclasses.replace(
            orders[name], aim=_aim(drivable, name, orders[name].needs_yaw)
        )
    return dataclasses.replace(mission, orders=orders)


def _fewest_movers(mission: Mission, swarm: Swarm, progress: Progress) -> list[str]:
    """Robots that make up the loss by standing on their goals, and of which none can be spared."""

    def with_moved(names: Collection[str]) -> ActualCoverage:
        progress('correcting', 0.0)
        poses = {**swarm.poses, **{name: swarm.goals[name] for name in names}}
        return measure_actual(mission, nodes_at(poses, mission.orders))

    untried = [name for name in swarm.goals if name not in swarm.aims]
    for pool in (untried, list(swarm.goals)):
        if not (best := with_moved(pool)).shortfall:
            break
    else:
        return []
    enough = (best.target + best.coverage) / 2  # they will miss again, if by less
    if (now := with_moved(())).coverage >= best.target:
        enough = min(enough, (best.target + now.coverage) / 2)
    alone = {name: with_moved([name]) for name in pool}
    movers = sorted(alone, key=lambda name: (-alone[name].faults, alone[name].coverage))
    for name in list(movers):
        fewer = [other for other in movers if other != name]
        if not (found := with_moved(fewer)).faults and found.coverage >= enough:
            movers = fewer
    return movers


def _aim(drivable: DrivableArea, name: str, needs_yaw: bool) -> Pose:
    """As far past the goal as the robot stopped short of its last aim, on its way and in yaw.

    The goal itself would not move it: it is within its own tolerance of that already.
    """
    swarm = drivable.swarm
    goal, pose = swarm.goals[name], swarm.poses[name]
    last = swarm.aims.get(name, goal)

    def short_by(measure: Callable[[Pose, Pose], float]) -> float:
        """An aim that it did not follow at all must not make the next one wilder."""
        return min(measure(last, pose), max(measure(goal, pose), measure(last, goal)))

    beyond, aim = min(short_by(distance), swarm.tolerance), pose
    if distance(pose, goal) > _ON_THE_SPOT:
        heading = _heading(pose, goal)
        past = Pose(goal.x + beyond * math.cos(heading), goal.y + beyond * math.sin(heading))
        aim = drivable.beside(past) or goal
    yaw = _heading(pose, aim) if distance(pose, aim) > beyond + _ON_THE_SPOT else pose.yaw
    swing = min(short_by(yaw_difference), _MOST_TURN) if needs_yaw else 0.0
    return aim._replace(
        yaw=goal.yaw + math.copysign(swing, math.remainder(goal.yaw - yaw, math.tau))
    )


def _heading(start: Pose, end: Pose) -> float:
    return math.atan2(end.y - start.y, end.x - start.x)


def _goals_for_spares(drivable: DrivableArea, mission: Mission) -> list[Node]:
    """The fewest that make up the loss while everyone else stays where it really is."""
    swarm, to_map = drivable.swarm, drivable.scene.region.origin.to_map
    if not any(name not in swarm.goals for name in drivable.free):
        return []
    real = {
        name: Pose(*to_map(drivable.sites[name]).tolist())._replace(yaw=swarm.poses[name].yaw)
        for name in swarm.goals
        if name in drivable.sites
    }
    standing = drivable.standing(poses=real)
    plan = drivable.plan(standing, len(drivable.free))
    taken = np.vstack([standing.held, as_array(drivable.cut_off.values())])
    extra = [
        one
        for one in goals_of(plan, drivable.scene)
        if lengths(taken, np.array(one.pose)).min(initial=np.inf) > SAME
    ]
    in_place = nodes_at(swarm.poses, mission.orders)
    for count in range(1, len(extra) + 1):
        if not measure_actual(mission, in_place + extra[:count]).shortfall:
            return extra[:count]
    return []


def _with_goals(drivable: DrivableArea, mission: Mission, extra: list[Node]) -> Mission:
    standing = drivable.standing(extra)
    plan = drivable.plan(standing, len(standing.held))
    orders, routes = give_orders(drivable, goals_of(plan, drivable.scene))
    return dataclasses.replace(mission, plan=plan, ideal=plan, orders=orders, routes=routes)
