"""Who goes where, by which route, and who waits for whom."""

import bisect
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import maximum_bipartite_matching

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import Progress, quiet
from landmark_cover.geometry.floor import Floor
from landmark_cover.geometry.routes import Roadmap

from .blocked_routes import Parked
from .right_of_way import waits_to_park

_BATCH = 16  # robots whose distances are found between two reports of progress


@dataclass(frozen=True)
class Trip:
    robot: int
    goal: int
    route: Array  # (n, 2)
    length: float
    after: tuple[int, ...] = ()  # robots that must pass this goal before it is taken


def match(costs: Array) -> tuple[Array, Array]:
    """Rows and columns of a largest matching with the least longest cost, then the least total."""

    def size_within(limit: float) -> int:
        return int((maximum_bipartite_matching(csr_matrix(costs <= limit)) >= 0).sum())

    limits = np.unique(costs[np.isfinite(costs)])
    if not len(limits):
        return np.empty(0, int), np.empty(0, int)
    most = size_within(limits[-1])
    longest = limits[bisect.bisect_left(limits, most, key=size_within)]
    allowed = costs <= longest * (1 + 1e-9)
    rows, columns = linear_sum_assignment(np.where(allowed, costs, (longest + 1) * (most + 1)))
    return rows[allowed[rows, columns]], columns[allowed[rows, columns]]


def assign(
    floor: Floor,
    robots: Array,
    goals: Array,
    kept: dict[int, int] | None = None,
    progress: Progress = quiet,
    parked: Collection[int] = (),
    allowed: Array | None = None,
) -> list[Trip]:
    """Send robots to goals, both on the floor.

    `kept` maps a robot to a goal that stays its own, unless it would bar another's only way. Those
    that are `parked` have got there. `allowed` says which robot may take which goal.
    """
    if allowed is None:
        allowed = np.ones((len(robots), len(goals)), bool)
    roadmap, pairs, routes = Roadmap(floor), {}, {}
    for robot, goal in (kept or {}).items():
        if allowed[robot, goal] and len(route := roadmap.route(robots[robot], goals[goal])):
            pairs[robot], routes[robot] = goal, route
    in_the_way = Parked(
        floor, {robot: robots[robot] if robot in parked else goals[pairs[robot]] for robot in pairs}
    )
    matched = _match_the_rest(roadmap, robots, goals, pairs, allowed, progress)
    for done, (robot, goal) in enumerate(matched.items()):
        progress('routing', done / len(matched))
        routes[robot], barring = in_the_way.get_past(roadmap.route(robots[robot], goals[goal]))
        ends = [*(pairs[other] for other in barring), goal]
        if not allowed[[robot, *barring], ends].all():  # then it is left to Nav2 to squeeze past
            barring, ends = [], [goal]
        pairs.update(zip([robot, *barring], ends, strict=True))
        for mover in [robot, *barring] if barring else ():
            routes[mover] = roadmap.route(robots[mover], goals[pairs[mover]])
    return _trips(floor, goals, pairs, routes) if pairs else []


def _match_the_rest(
    roadmap: Roadmap,
    robots: Array,
    goals: Array,
    taken: dict[int, int],
    allowed: Array,
    progress: Progress,
) -> dict[int, int]:
    free = np.setdiff1d(np.arange(len(robots)), list(taken)).astype(int)
    open_goals = np.setdiff1d(np.arange(len(goals)), list(taken.values())).astype(int)
    if not len(free) or not len(open_goals):
        return {}
    costs = []
    for first in range(0, len(free), _BATCH):
        progress('assigning', first / len(free))
        costs.append(roadmap.distances(robots[free[first : first + _BATCH]], goals[open_goals]))
    rows, columns = match(np.where(allowed[np.ix_(free, open_goals)], np.vstack(costs), np.inf))
    return dict(zip(free[rows].tolist(), open_goals[columns].tolist(), strict=True))


def _trips(
    floor: Floor, goals: Array, pairs: dict[int, int], routes: dict[int, Array]
) -> list[Trip]:
    movers, ends = list(pairs), goals[list(pairs.values())]
    lines = np.array([shapely.LineString(routes[robot]) for robot in movers])
    waits = waits_to_park(floor, lines, ends[:, :2])
    return [
        Trip(
            robot,
            pairs[robot],
            routes[robot],
            lines[i].length,
            tuple(movers[j] for j in waits[waits[:, 0] == i, 1]),
        )
        for i, robot in enumerate(movers)
    ]
