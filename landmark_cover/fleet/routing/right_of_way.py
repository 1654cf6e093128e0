"""Who waits for whom, so that no robot stands in a doorway that another has yet to pass."""

import numpy as np
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.floor import Floor
from landmark_cover.geometry.sight import free_runs
from landmark_cover.visibility.network.links import lengths

_DOORWAY = 4  # robot radii; with walls nearer than this on both sides, a robot blocks the way
_TOUCHING = 2.5  # robot radii between two centres


def waits_to_park(floor: Floor, routes: Array, goals: Array) -> Array:
    """Pairs (i, j), with no cycle among them, where goal i is in a doorway on route j."""
    pairs, _ = _in_doorways(floor, routes, goals)
    length = shapely.length(routes)
    return pairs[~_in_cycle(pairs, len(goals)) | (length[pairs[:, 0]] < length[pairs[:, 1]])]


def waits_to_leave_and_park(floor: Floor, routes: Array, starts: Array, goals: Array) -> Array:
    """Pairs (i, j), with no cycle among them, where robot i waits until robot j has arrived.

    Robots that stand in a doorway, or on another's goal, go first. Those that will park in a
    doorway go last, unless they are in the way already.
    """
    in_doorways, along = _in_doorways(floor, routes, starts)
    on_goals = np.argwhere(lengths(goals[:, None], starts[None]) < _TOUCHING * floor.radius)
    kept = np.empty((0, 2), int)
    for pair in [*in_doorways[along > 0, ::-1], *on_goals, *waits_to_park(floor, routes, goals)]:
        if not _in_cycle(more := np.vstack([kept, pair]), len(goals)).any():
            kept = more
    return np.unique(kept, axis=0)


def _in_cycle(pairs: Array, count: int) -> Array:
    i, j = pairs.T
    graph = csr_matrix((np.ones(len(i)), (i, j)), (count, count))
    component = connected_components(graph, connection='strong')[1]
    return component[i] == component[j]


def _in_doorways(floor: Floor, routes: Array, spots: Array) -> tuple[Array, Array]:
    """Pairs (i, j) where spot i is in a doorway on route j, and how far along the route it is."""
    width = _DOORWAY * floor.radius
    angles = np.arange(16) * np.pi / 8 + 0.01
    spokes = np.tile(width * np.stack([np.cos(angles), np.sin(angles)], 1), (len(spots), 1))
    walled = (free_runs(floor.mesh, np.repeat(spots, 16, 0), spokes) < 1).reshape(-1, 2, 8)
    narrow = (walled[:, 0] & walled[:, 1]).sum(1) > 0
    points = shapely.points(spots)
    i, j = shapely.STRtree(routes).query(points, 'dwithin', distance=width)
    along = shapely.line_locate_point(routes[j], points[i])
    nearest = shapely.get_coordinates(shapely.line_interpolate_point(routes[j], along))
    passes = (
        narrow[i]
        & (i != j)
        & (along < shapely.length(routes)[j] - 1e-6)
        & (free_runs(floor.mesh, spots[i], nearest - spots[i]) >= 1)
    )
    return np.column_stack([i, j])[passes], along[passes]
