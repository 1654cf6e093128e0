"""Finds the pairs that link among many points, without trying every pair."""

import math

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.sight import free_runs
from landmark_cover.model.problem import Problem, World
from landmark_cover.model.radio import confirmed
from landmark_cover.visibility.landmarks.lattice import from_points
from landmark_cover.visibility.landmarks.views import pairs_in, views_from

from .graph import pieces_of, unite

MOST_LINKS = 100_000

# Among few points, a ray for each pair is quicker than a cast for each eye.
_MOST_PAIRS, _RAYS_FOR_A_CAST, _RAYS_FOR_A_CALL = 10_000, 16, 400
_PAIRS_AT_A_TIME, _NEIGHBOURS = 1_000_000, 12


def likely_links(world: World, eyes: Array, points: Array, reach: float) -> Array:
    """The (eye, point) pairs that link, if no margin is asked. `confirmed` has the last word."""
    if world.radio.passes_walls:
        return _tried_in_turn(world._replace(link_margin=0.0), eyes, points, reach)
    if len(eyes) * len(points) <= _MOST_PAIRS:
        eye, point = np.nonzero(lengths(eyes[:, None], points[None]) <= reach)
        if len(eye) <= _RAYS_FOR_A_CAST * len(eyes) + _RAYS_FOR_A_CALL:
            clear = free_runs(world.mesh, eyes[eye], points[point, :2] - eyes[eye, :2]) >= 1
            return np.column_stack([eye[clear], point[clear]])
    marks, order = from_points(points, world.mesh)
    eye, seen = pairs_in(views_from(world.all_round(reach), marks, eyes[:, :2]))
    return np.column_stack([eye, order[seen]])


def with_nearest(radios: Array, points: Array) -> Array:
    """(radio, point) for the few radios nearest to each point, where radio passes walls.

    A point then hears many, and a search gains little from the far ones.
    """
    from scipy.spatial import KDTree  # late, as it is slow to import

    count = min(_NEIGHBOURS, len(radios))
    nearest = KDTree(radios[:, :2]).query(points[:, :2], count)[1] if count else np.empty(0, int)
    return np.column_stack([nearest.ravel(), np.repeat(np.arange(len(points)), count)])


def _tried_in_turn(world: World, eyes: Array, points: Array, reach: float) -> Array:
    found, step = [np.empty((0, 2), int)], _PAIRS_AT_A_TIME // (len(points) + 1) + 1
    for first in range(0, len(eyes), step):
        near = lengths(eyes[first : first + step, None], points[None]) <= reach
        pairs = np.argwhere(near) + np.array([first, 0])
        found.append(pairs[confirmed(world, eyes[pairs[:, 0]], points[pairs[:, 1]])])
    return np.concatenate(found)


def working_range(problem: Problem, nodes: int) -> float:
    """How far a search looks for links. Among many nodes, far ones cost much and add little."""
    world = problem.world
    if nodes <= 100 or not world.radio.multi_hop:
        return world.comm_range
    return min(world.comm_range, max(2.5 * world.reach, 3 * math.sqrt(problem.area / nodes)))


def listing_range(world: World, nodes: Array) -> float:
    """The range within which there are all the links or, if they are many, about MOST_LINKS."""
    if len(nodes) ** 2 > 2 * MOST_LINKS:
        sample = nodes[:: len(nodes) // 64 + 1]
        pairs = likely_links(world, sample, nodes, world.comm_range)
        keep = 2 * MOST_LINKS * len(sample) // len(nodes)
        if len(pairs) > keep:
            return float(np.sort(lengths(sample[pairs[:, 0]], nodes[pairs[:, 1]]))[keep])
    return world.comm_range


def find_links(world: World, radios: Array, reach: float) -> Array:
    """The links (i, j), i < j, up to `reach` long, and longer ones where they join two pieces.

    The first radios are the access points. The cables between them count as links.
    """
    wired = len(world.radio.access_points)
    cables = np.column_stack([np.arange(wired - 1), np.arange(1, wired)])
    if world.radio.passes_walls and reach < world.comm_range:
        pairs = np.unique(np.sort(with_nearest(radios, radios)), axis=0)
    else:
        pairs = likely_links(world, radios, radios, reach)
    pairs = pairs[(pairs[:, 0] < pairs[:, 1]) & (pairs[:, 1] >= wired)]
    links = np.concatenate([cables, _checked(world, radios, pairs)])
    if reach < world.comm_range:
        piece = pieces_of(len(radios), links)
        apart = np.flatnonzero(piece != np.bincount(piece).argmax())
        for eyes in np.array_split(apart, len(apart) // 256 + 1) if len(apart) else ():
            pairs = likely_links(world, radios[eyes], radios, world.comm_range)
            pairs[:, 0] = eyes[pairs[:, 0]]
            pairs = _checked(
                world, radios, np.sort(pairs[piece[pairs[:, 0]] != piece[pairs[:, 1]]])
            )
            links = np.concatenate([links, pairs[unite(piece, pairs)]])
    return links


def _checked(world: World, radios: Array, pairs: Array) -> Array:
    return pairs[confirmed(world, radios[pairs[:, 0]], radios[pairs[:, 1]])]


def linked_to(world: World, radios: Array, point: Array) -> Array:
    """The numbers of the radios that link to the point."""
    return np.flatnonzero(confirmed(world, radios, np.tile(point, (len(radios), 1))))


def lengths(these: Array, those: Array) -> Array:
    dx, dy = these[..., 0] - those[..., 0], these[..., 1] - those[..., 1]
    return np.sqrt(dx * dx + dy * dy)  # np.hypot takes several times as long


def apart_from(points: Array, others: Array, spacing: float) -> Array:
    """Those of the points that are at least `spacing` from all the others."""
    return points[lengths(points[:, None], others[None]).min(1, initial=np.inf) >= spacing]
