"""An order and a route for each robot that a plan needs."""

from collections.abc import Mapping, Sequence

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.fleet.dispatch.order import Order
from landmark_cover.fleet.dispatch.poses import yaw_difference
from landmark_cover.fleet.plan_nodes import Node
from landmark_cover.fleet.routing.assignment import assign, match
from landmark_cover.planning.warm_up import warm_up_for_robots
from landmark_cover.visibility.network.links import lengths

from .carried_sensors import may_take, optics_of
from .drivable_area import DrivableArea
from .swarm import as_array

SAME = 1e-6  # metres or radians


def give_orders(
    drivable: DrivableArea, nodes: Sequence[Node], taken_up: Mapping[str, int] | None = None
) -> tuple[dict[str, Order], dict[str, Array]]:
    """Robots keep their goals unless they are barred. `taken_up` says who stands at which goal."""
    names, swarm, taken_up = list(drivable.sites), drivable.swarm, taken_up or {}
    if not names or not nodes:
        return {}, {}
    warm_up_for_robots(drivable.progress)
    goals = as_array(node.pose for node in nodes)
    kept = {names.index(name): goal for name, goal in taken_up.items()}
    for robot, name in enumerate(names):
        if name in swarm.goals and name not in swarm.barred and robot not in kept:
            apart = lengths(goals, np.array(swarm.goals[name]))
            if apart.min() < SAME and apart.argmin() not in kept.values():
                kept[robot] = int(apart.argmin())
    parked = [robot for robot in kept if names[robot] in (*swarm.arrived, *taken_up)]
    by_id = {node.id: goal for goal, node in enumerate(nodes)}
    for robot, name in enumerate(names):  # a node that has moved takes its robot along
        if name in swarm.nodes and name not in swarm.barred and robot not in kept:
            number = by_id.get(swarm.nodes[name])
            if number is not None and number not in kept.values():
                kept[robot] = number
    sites = np.array(list(drivable.sites.values()))
    allowed = may_take([swarm.carried.get(name, '') for name in names], nodes)
    orders, routes = {}, {}
    ends = drivable.local(goals)
    for trip in assign(drivable.floor, sites, ends, kept, drivable.progress, parked, allowed):
        name, node = names[trip.robot], nodes[trip.goal]
        goal, held = node.pose, swarm.goals.get(name)
        if held and lengths(np.array(held), np.array(goal)) + yaw_difference(held, goal) < SAME:
            goal = held  # the very same numbers, so that it is not sent again
        after = tuple(names[other] for other in trip.after)
        optics = node.optics or optics_of(drivable.scene, swarm.carried.get(name, ''))
        is_exact = taken_up.get(name) != trip.goal
        orders[name] = Order(goal, after, is_exact=is_exact, optics=optics, node=node.id)
        routes[name] = drivable.scene.region.origin.to_map(trip.route)
    return orders, routes


def robots_at_goals(drivable: DrivableArea, nodes: Sequence[Node]) -> dict[str, int]:
    """The goal at which each robot stands. One that was sent to a goal stands at no other."""
    swarm, names = drivable.swarm, list(drivable.sites)
    if not names or not nodes:
        return {}
    goals = as_array(node.pose for node in nodes)
    allowed = may_take([swarm.carried.get(name, '') for name in names], nodes)
    spots = [swarm.goals[name] if name in swarm.arrived else swarm.poses[name] for name in names]
    apart = lengths(as_array(spots)[:, None], goals[None])
    for row, name in enumerate(names):
        if name in swarm.goals:
            apart[row, lengths(goals, np.array(swarm.goals[name])) > swarm.tolerance] = np.inf
    rows, columns = match(np.where(allowed & (apart <= swarm.tolerance), apart, np.inf))
    return {names[row]: int(column) for row, column in zip(rows, columns, strict=True)}
