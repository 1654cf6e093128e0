"""Orders that are for no goal of the plan: to go home, and to come and relieve a robot."""

import itertools
from collections.abc import Iterable, Mapping

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.fleet.dispatch.duties import GoHome, Relieve
from landmark_cover.fleet.dispatch.order import Order
from landmark_cover.fleet.dispatch.robot import Duty
from landmark_cover.fleet.dispatch.way_duties import DriveHome
from landmark_cover.fleet.plan_nodes import Node
from landmark_cover.fleet.routing.right_of_way import waits_to_leave_and_park
from landmark_cover.geometry.floor import Floor, discs, floor_without, nearest_site, rings
from landmark_cover.geometry.routes import Roadmap
from landmark_cover.geometry.sight import free_runs
from landmark_cover.model.plan_parts import Pose
from landmark_cover.planning.warm_up import warm_up_for_robots
from landmark_cover.solvers.patrol.traffic import Way
from landmark_cover.visibility.network.links import lengths

from .actual_coverage import measure_actual, nodes_at
from .carried_sensors import may_take
from .drivable_area import DrivableArea
from .swarm import Mission, as_array

# In robot radii.
_TOUCHING = 2.2  # between two centres
_CLEAR = 3.5  # between a robot and a goal for another, which stops only near its goal
_BODY = 1.5  # round the centre of a parked robot, which no other's body enters
_RINGS = np.array([3.6, 5, 8, 14, 24])  # round a robot, on which its relief may wait

_LEAST_RADIUS = 0.2  # metres, for spacing robots that are planned for as points
_SPOTS_TRIED = 8  # on each ring


def errands_of(drivable: DrivableArea, mission: Mission) -> dict[str, Duty]:
    warm_up_for_robots(drivable.progress)
    swarm = drivable.swarm
    errands = _orders_to_go_home(drivable, mission) if swarm.homeward else {}
    for name in swarm.to_relieve:
        drivable.progress('routing', 0.0)
        if name in mission.orders:
            errands |= _order_to_relieve(drivable, mission, name, errands)
    return errands


def _orders_to_go_home(drivable: DrivableArea, mission: Mission) -> dict[str, Duty]:
    """A robot whose home is taken parks beside it."""
    swarm, floor = drivable.swarm, drivable.floor
    staying = [pose for name, pose in swarm.everyone.items() if name not in swarm.homeward]
    taken = as_array([*staying, *(() if swarm.is_recalled else mission.placement.values())])
    homes = {name: swarm.homes[name] for name in swarm.homeward}
    for name, home in homes.items():
        if lengths(taken, np.array(home)).min(initial=np.inf) < _TOUCHING * floor.radius:
            others = np.vstack([taken, as_array(homes[other] for other in homes if other != name)])
            homes[name] = drivable.beside(home, others, _CLEAR * floor.radius) or home
    names, roadmap = list(homes), Roadmap(floor)
    starts = drivable.local(as_array(swarm.everyone[name] for name in names))[:, :2]
    ends = drivable.local(as_array(homes.values()))[:, :2]
    routes = [_route(floor, roadmap, *pair) for pair in zip(starts, ends, strict=True)]
    # Where we find no route, Nav2 still may.
    lines = [
        shapely.LineString(route if len(route) else [start, start])
        for route, start in zip(routes, starts, strict=True)
    ]
    waits = waits_to_leave_and_park(floor, np.array(lines), starts, ends)
    errands: dict[str, Duty] = {}
    for number, name in enumerate(names):
        after = tuple(names[other] for other in waits[waits[:, 0] == number, 1])
        errands[name] = GoHome(Order(homes[name], after, is_exact=False))
        if mission.plan.routes and len(routes[number]):  # it must keep out of the patrol's way
            order = Order(homes[name], is_exact=False, way=Way.along(routes[number]))
            errands[name] = DriveHome(order, drivable.scene.region.origin)
    return errands


def _order_to_relieve(
    drivable: DrivableArea, mission: Mission, name: str, errands: Mapping[str, Duty]
) -> dict[str, Duty]:
    """Send a spare to where it sees most in the robot's place, and leaves it a way home."""
    swarm, order = drivable.swarm, mission.orders[name]
    spares = [
        spare
        for spare in swarm.spares
        if spare not in mission.orders and spare not in errands
        if may_take([swarm.carried.get(spare, '')], [Node(order.goal, order.optics)]).all()
    ]
    parked = {other: swarm.poses[other] for other in mission.orders}
    floor = _floor_among(drivable, parked.values()) if spares else None
    if floor is None:
        return {}
    sites = {spare: nearest_site(floor, drivable.local(swarm.poses[spare])) for spare in spares}
    starts = {spare: site for spare, site in sites.items() if site is not None}
    roadmap, others = Roadmap(floor), [pose for other, pose in parked.items() if other != name]
    taken = [*swarm.everyone.values(), *(errand.first_order.goal for errand in errands.values())]
    # With no home, or no way to it, it must at least be able to leave the way that a spare came.
    ends = filter(None, [swarm.homes.get(name), *(swarm.poses[spare] for spare in starts)])
    end = next((end for end in ends if _can_leave(drivable, name, end, others)), None)
    settings = drivable.scene.settings
    roomy = settings.pose_error + 2 * settings.passing_room  # the spare will miss its spot
    for margin, ring in itertools.product((roomy, 0.0), _RINGS) if starts else ():
        for spot in _waiting_spots(drivable, mission, name, ring, as_array(taken)):
            trips = roadmap.distances(np.array(list(starts.values())), drivable.local(spot)[None])
            reach = {spare: trip for spare, (trip,) in zip(starts, trips, strict=True)}
            able = [spare for spare in reach if np.isfinite(reach[spare])]
            if able and (end is None or _can_leave(drivable, name, end, others, spot, margin)):
                spare = min(able, key=lambda one: (-swarm.spares[one], reach[one]))
                return {spare: Relieve(Order(spot, is_exact=False), name)}
    return {}


def _waiting_spots(
    drivable: DrivableArea, mission: Mission, name: str, ring: float, taken: Array
) -> list[Pose]:
    """Sites on a ring round a robot and in its sight, the best first."""
    swarm, order = drivable.swarm, mission.orders[name]
    radius, at = max(drivable.floor.radius, _LEAST_RADIUS), drivable.local(swarm.poses[name])[:2]
    spots = rings(at, np.array([ring * radius]))
    spots = spots[drivable.can_park(spots)]
    spots = spots[free_runs(drivable.scene.region.mesh, spots, at - spots) >= 1]
    spots = drivable.scene.region.origin.to_map(spots)
    spots = spots[lengths(spots[:, None], taken[None]).min(1) >= _CLEAR * radius]
    others = {other: one for other, one in mission.orders.items() if other != name}

    def loss(spot: Pose) -> tuple[int, float]:
        actual = measure_actual(mission, [*nodes_at(swarm.poses, others), Node(spot, order.optics)])
        return actual.faults, -actual.coverage

    tried = spots[:: max(len(spots) // _SPOTS_TRIED, 1)].tolist()
    return sorted((Pose(x, y, order.goal.yaw) for x, y in tried), key=loss)


def _can_leave(
    drivable: DrivableArea,
    name: str,
    end: Pose,
    parked: Iterable[Pose],
    spare: Pose | None = None,
    margin: float = 0.0,
) -> bool:
    """Past the parked robots, and with so many metres of margin round the spare."""
    if (floor := _floor_among(drivable, parked, spare, margin)) is None:
        return False
    start = drivable.local(drivable.swarm.poses[name])
    return bool(len(_route(floor, Roadmap(floor), start, drivable.local(end))))


def _floor_among(
    drivable: DrivableArea, parked: Iterable[Pose], spare: Pose | None = None, margin: float = 0.0
) -> Floor | None:
    body = _BODY * drivable.floor.radius
    taken = discs(drivable.local(as_array(parked)), body)
    if spare:
        taken = np.append(taken, discs(drivable.local(spare)[None], body + margin))
    return floor_without(drivable.floor, taken)


def _route(floor: Floor, roadmap: Roadmap, start: Array, end: Array) -> Array:
    """Between the sites nearest to two points; empty if there is none."""
    first, last = nearest_site(floor, start), nearest_site(floor, end)
    return np.empty((0, 2)) if first is None or last is None else roadmap.route(first, last)
