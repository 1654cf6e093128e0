"""A patrol for the robots that there are, with a way onto it for each."""

import dataclasses

import numpy as np

from landmark_cover.fleet.dispatch.order import Order
from landmark_cover.fleet.plan_nodes import robots_of
from landmark_cover.fleet.routing.assignment import match
from landmark_cover.geometry.floor import are_sites
from landmark_cover.geometry.routes import Roadmap
from landmark_cover.model.driving import poses_along
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import Pose
from landmark_cover.planning.measure import measure
from landmark_cover.planning.warm_up import warm_up_for_robots
from landmark_cover.solvers.patrol.traffic import STEP, Traffic, Way

from .drivable_area import DrivableArea
from .swarm import Mission, Swarm

_NOISE = 0.005  # of coverage, between two SLAM maps of one site
_PHASES = 12  # at which robots may join a loop, within each one's share of it


def patrol_mission(drivable: DrivableArea, earlier: Mission | None) -> Mission:
    """The `earlier` one is for the same settings. Its plan is kept for as long as it serves."""
    swarm, robots = drivable.swarm, len(drivable.free)
    same_site = earlier and earlier.obstacles == {*swarm.obstacles} and earlier.shut == swarm.shut
    is_clear = not (swarm.obstacles or swarm.shut)
    is_new_map = earlier is not None and earlier.scene is not drivable.scene
    if earlier and is_new_map and not _still_serves(drivable, earlier.plan):
        earlier = None
    if earlier and (earlier.is_saved or (same_site and earlier.robots == robots)):
        plan = earlier.plan
    elif earlier and is_clear and robots_of(earlier.ideal) == robots and not is_new_map:
        plan = earlier.ideal
    else:
        plan = drivable.plan(None, robots or None)
    ideal = plan
    if earlier and (kept := robots_of(earlier.ideal)) <= swarm.listed and earlier.orders:
        ideal = earlier.ideal if kept > robots_of(plan) or swarm.shut else plan
    orders = dict(earlier.orders) if earlier and plan is earlier.plan else {}
    are_on_it = all(swarm.ways.get(name) is order.way for name, order in orders.items())
    if not are_on_it or len(orders) < min(robots, robots_of(plan)):
        orders = _orders(drivable, plan)
    _ = ideal.picture().waits  # the status needs them, and they are slow to work out
    is_saved = bool(earlier and earlier.is_saved)
    return dataclasses.replace(drivable.mission(plan, ideal, orders), is_saved=is_saved)


def with_traffic(mission: Mission, swarm: Swarm) -> Mission:
    """Among those on patrol, those who are sent home, and those who are on their way there."""
    orders = {name: duty.first_order for name, duty in mission.errands.items()}
    orders |= {} if swarm.is_recalled else mission.orders
    ways = {**swarm.ways, **{name: order.way for name, order in orders.items() if order.way}}
    return dataclasses.replace(mission, traffic=Traffic(mission.scene.driving_floor, ways))


def _still_serves(drivable: DrivableArea, plan: Plan) -> bool:
    """Whether robots can drive it on this map, and see as much."""
    scene, least = drivable.scene, 1 - plan.settings['epsilon']
    least = least if plan.coverage >= least else plan.coverage - _NOISE
    points = np.vstack([poses_along(path, STEP)[0] for path in scene.local_paths(plan)])
    floor = scene.driving_floor
    is_same_frame = scene.region.origin == plan.picture().scene.region.origin
    is_clear = are_sites(floor._replace(radius=floor.radius / 2), points).all()
    return bool(is_same_frame and is_clear and measure(plan, scene).coverage >= least)


def _orders(drivable: DrivableArea, plan: Plan) -> dict[str, Order]:
    """Robots join the loops evenly spaced, and where that is nearest for them."""
    scene, names = drivable.scene, drivable.free
    if not names:
        return {}
    warm_up_for_robots(drivable.progress)
    speed, roadmap = plan.settings['robot_speed'], Roadmap(drivable.floor)
    loops = [Way.round(path, speed, n) for n, path in enumerate(scene.local_paths(plan))]
    places = [
        (loop, np.searchsorted(loop.times[:-2], loop.times[-1] * shares / route.robots))
        for loop, route in zip(loops, plan.routes, strict=True)
        for shares in np.arange(route.robots * _PHASES).reshape(-1, _PHASES) / _PHASES
    ]
    sites = np.array([drivable.sites[name] for name in names])
    points = np.vstack([loop.poses[firsts] for loop, firsts in places])
    trips = roadmap.distances(sites, points).reshape(len(names), len(places), _PHASES)
    is_alone = np.array([plan.routes[loop.loop].robots == 1 for loop, _ in places])
    options = []
    for phase in range(_PHASES):
        phases = np.where(is_alone, trips.argmin(2), phase)
        costs = np.take_along_axis(trips, phases[..., None], 2)[..., 0]
        pairs = match(costs)
        options.append(((-len(pairs[0]), costs[pairs].max(initial=0)), pairs, phases))
    _, pairs, phases = min(options, key=lambda option: option[0])
    orders = {}
    for robot, place in zip(*pairs, strict=True):
        loop, first = places[place][0], places[place][1][phases[robot, place]]
        way = Way.along(roadmap.route(sites[robot], loop.poses[first]))
        goal = Pose(*scene.region.origin.to_map(loop.poses[first]).tolist())
        orders[names[robot]] = Order(goal, way=way.then(loop, first) if loop.times[-1] else way)
    return orders
