"""Which nodes link: those that see each other within comm_range."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..compiler.jit import inner, kernel
from ..geometry.mesh import locate
from ..geometry.sight import TURN, travel
from ..landmarks.lattice import from_points
from ..landmarks.views import pairs_in, views_from
from ..problem.model import Problem, World
from .graph import pieces_of, unite

MOST_LINKS = 100_000


def in_sight(world: World, eyes: Array, points: Array, reach: float) -> Array:
    """The (eye, point) pairs that link, in single precision: `confirmed` has the last word."""
    marks, order = from_points(points, world.mesh)
    poses = np.column_stack([eyes[:, :2], np.zeros(len(eyes))])
    eye, seen = pairs_in(views_from(world.mesh, marks, poses, reach, TURN))
    return np.column_stack([eye, order[seen]])


def confirmed(world: World, these: Array, those: Array) -> Array:
    """Whether each of these points links to the one of those in the same row."""
    found = np.empty(len(these), bool)
    _confirm(world, np.ascontiguousarray(these[:, :2]), np.ascontiguousarray(those[:, :2]), found)
    return found


def working_range(problem: Problem, nodes: int) -> float:
    """How far a search looks for links. Among many nodes, far ones cost much and add little."""
    world = problem.world
    if nodes <= 100:
        return world.comm_range
    return min(world.comm_range, max(2.5 * world.reach, 3 * math.sqrt(problem.area / nodes)))


def all_links(world: World, nodes: Array) -> Array:
    """Every link or, past about MOST_LINKS, the shortest ones and enough others to join them."""
    if len(nodes) ** 2 > 2 * MOST_LINKS:
        sample = nodes[:: len(nodes) // 64 + 1]
        pairs = in_sight(world, sample, nodes, world.comm_range)
        keep = 2 * MOST_LINKS * len(sample) // len(nodes)
        if len(pairs) > keep:
            apart = np.sort(lengths(sample[pairs[:, 0]], nodes[pairs[:, 1]]))
            return find_links(world, nodes, float(apart[keep]))
    return find_links(world, nodes, world.comm_range)


def find_links(world: World, nodes: Array, reach: float) -> Array:
    """The links (i, j), i < j, up to `reach` long, and longer ones where they join two pieces."""
    pairs = in_sight(world, nodes, nodes, reach)
    links = _checked(world, nodes, pairs[pairs[:, 0] < pairs[:, 1]])
    if reach < world.comm_range:
        piece = pieces_of(len(nodes), links)
        apart = np.flatnonzero(piece != np.bincount(piece).argmax())
        for eyes in np.array_split(apart, len(apart) // 256 + 1) if len(apart) else ():
            pairs = in_sight(world, nodes[eyes], nodes, world.comm_range)
            pairs[:, 0] = eyes[pairs[:, 0]]
            pairs = _checked(world, nodes, np.sort(pairs[piece[pairs[:, 0]] != piece[pairs[:, 1]]]))
            links = np.concatenate([links, pairs[unite(piece, pairs)]])
    return links


def _checked(world: World, nodes: Array, pairs: Array) -> Array:
    return pairs[confirmed(world, nodes[pairs[:, 0]], nodes[pairs[:, 1]])]


def base_links(world: World, nodes: Array, base: Array) -> Array:
    """The nodes that link to the base station."""
    return np.flatnonzero(confirmed(world, nodes, np.tile(base, (len(nodes), 1))))


def lengths(these: Array, those: Array) -> Array:
    return np.hypot(these[..., 0] - those[..., 0], these[..., 1] - those[..., 1])


def is_connected(problem: Problem, nodes: Array) -> bool:
    if problem.base is not None and not len(base_links(problem.world, nodes, problem.base)):
        return False
    links = find_links(problem.world, nodes, working_range(problem, len(nodes)))
    return not pieces_of(len(nodes), links).any()


@inner
def is_link(world: World, x: float, y: float, other_x: float, other_y: float) -> bool:
    """Whether two points link. Walking from the lesser one makes the answer symmetric."""
    if (other_x, other_y) < (x, y):
        x, y, other_x, other_y = other_x, other_y, x, y
    dx, dy = other_x - x, other_y - y
    if dx * dx + dy * dy > world.comm_range**2:
        return False
    triangle = locate(world.mesh, x, y)
    return triangle >= 0 and travel(world.mesh, x, y, triangle, dx, dy, 1.0) >= 1


@kernel
def _confirm(world: World, these: Array, those: Array, found: Array) -> None:
    for i in range(len(these)):
        found[i] = is_link(world, these[i, 0], these[i, 1], those[i, 0], those[i, 1])
