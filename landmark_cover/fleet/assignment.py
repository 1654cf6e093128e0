"""Who goes where, by which route, and who waits for whom."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching

from ..arrays import Array
from ..geometry.floor import Floor
from ..geometry.routes import Roadmap
from ..geometry.sight import free_runs
from ..progress import Progress, quiet

_DOORWAY = 4  # robot radii; with walls nearer than this on both sides, a robot blocks the way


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
    low, high, most = 0, len(limits) - 1, size_within(limits[-1])
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if size_within(limits[middle]) == most else (middle + 1, high)
    allowed = costs <= limits[low] * (1 + 1e-9)
    rows, columns = linear_sum_assignment(np.where(allowed, costs, (limits[low] + 1) * (most + 1)))
    return rows[allowed[rows, columns]], columns[allowed[rows, columns]]


def assign(
    floor: Floor,
    robots: Array,
    goals: Array,
    kept: dict[int, int] | None = None,
    progress: Progress = quiet,
) -> list[Trip]:
    """Send robots to goals, both on the floor. `kept` maps a robot to a goal that stays its own."""
    pairs, roadmap = dict(kept or {}), Roadmap(floor)
    free = np.setdiff1d(np.arange(len(robots)), list(pairs)).astype(int)
    open_goals = np.setdiff1d(np.arange(len(goals)), list(pairs.values())).astype(int)
    if len(free) and len(open_goals):
        costs = []
        for first in range(0, len(free), 16):
            progress('assigning', first / len(free))
            costs.append(roadmap.distances(robots[free[first : first + 16]], goals[open_goals]))
        rows, columns = match(np.vstack(costs))
        pairs.update(zip(free[rows].tolist(), open_goals[columns].tolist(), strict=True))
    if not pairs:
        return []
    movers, ends = list(pairs), goals[list(pairs.values())]
    routes = []
    for i, robot in enumerate(movers):
        progress('routing', i / len(movers))
        routes.append(roadmap.route(robots[robot], ends[i]))
    lines = np.array([shapely.LineString(route) for route in routes])
    waits = _waits(floor, lines, ends[:, :2])
    return [
        Trip(
            robot,
            pairs[robot],
            routes[i],
            lines[i].length,
            tuple(movers[j] for j in waits[waits[:, 0] == i, 1]),
        )
        for i, robot in enumerate(movers)
    ]


def _waits(floor: Floor, routes: Array, goals: Array) -> Array:
    """Pairs (i, j), with no cycle among them, where goal i is in a doorway on route j."""
    width = _DOORWAY * floor.radius
    angles = np.arange(16) * np.pi / 8 + 0.01
    spokes = np.tile(width * np.stack([np.cos(angles), np.sin(angles)], 1), (len(goals), 1))
    walled = (free_runs(floor.mesh, np.repeat(goals, 16, 0), spokes) < 1).reshape(-1, 2, 8)
    narrow = (walled[:, 0] & walled[:, 1]).sum(1) > 0
    spots = shapely.points(goals)
    i, j = shapely.STRtree(routes).query(spots, 'dwithin', distance=width)
    along, length = shapely.line_locate_point(routes[j], spots[i]), shapely.length(routes)
    nearest = shapely.get_coordinates(shapely.line_interpolate_point(routes[j], along))
    passes = (
        narrow[i]
        & (i != j)
        & (along < length[j] - 1e-6)
        & (free_runs(floor.mesh, goals[i], nearest - goals[i]) >= 1)
    )
    i, j = i[passes], j[passes]
    graph = csr_matrix((np.ones(len(i)), (i, j)), (len(goals),) * 2)
    cycle = connected_components(graph, connection='strong')[1]
    return np.column_stack([i, j])[(cycle[i] != cycle[j]) | (length[i] < length[j])]
