"""Which nodes link: those that see each other within comm_range."""

import math

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.intrinsics import take_ticket
from landmark_cover.common.compiler.jit import inner, kernel
from landmark_cover.common.compiler.threads import Scratch, on_all_cores, scratch
from landmark_cover.geometry.mesh import locate
from landmark_cover.geometry.sight import free_runs, travel
from landmark_cover.geometry.sight_line_margin import corridor_share
from landmark_cover.model.parking import is_mounted
from landmark_cover.model.problem import Problem, World
from landmark_cover.visibility.landmarks.lattice import from_points
from landmark_cover.visibility.landmarks.views import pairs_in, views_from

from .graph import Graph, pieces_of, unite

MOST_LINKS = 100_000

_BATCH = 32
# Among few points, a ray for each pair is quicker than a cast for each eye.
_MOST_PAIRS, _RAYS_FOR_A_CAST, _RAYS_FOR_A_CALL = 10_000, 16, 400


def in_sight(world: World, eyes: Array, points: Array, reach: float) -> Array:
    """The (eye, point) pairs that link, in single precision: `confirmed` has the last word."""
    if len(eyes) * len(points) <= _MOST_PAIRS:
        eye, point = np.nonzero(lengths(eyes[:, None], points[None]) <= reach)
        if len(eye) <= _RAYS_FOR_A_CAST * len(eyes) + _RAYS_FOR_A_CALL:
            clear = free_runs(world.mesh, eyes[eye], points[point, :2] - eyes[eye, :2]) >= 1
            return np.column_stack([eye[clear], point[clear]])
    marks, order = from_points(points, world.mesh)
    poses = np.column_stack([eyes[:, :2], np.zeros(len(eyes))])
    eye, seen = pairs_in(views_from(world.all_round(reach), marks, poses))
    return np.column_stack([eye, order[seen]])


def confirmed(world: World, these: Array, those: Array) -> Array:
    """Whether each of these points links to the one of those in the same row."""
    return _measure(world, these, those, world.link_margin, world.link_margin) >= world.link_margin


def margins_of(world: World, these: Array, those: Array) -> Array:
    """The share of the pose error, up to 1, that each such link survives; -1 if there is none."""
    return _measure(world, these, those, 0.0, 1.0)


def _measure(world: World, these: Array, those: Array, least: float, most: float) -> Array:
    ends, found = np.hstack([these[:, :2], those[:, :2]]), np.empty(len(these))
    on_all_cores(
        lambda tickets: _fill_margins(world, ends, least, most, found, scratch(), tickets),
        len(ends) // (_BATCH if most and world.pose_error else 64 * _BATCH) + 1,
    )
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
    dx, dy = these[..., 0] - those[..., 0], these[..., 1] - those[..., 1]
    return np.sqrt(dx * dx + dy * dy)  # np.hypot takes several times as long


def is_connected(problem: Problem, nodes: Array, joined: int = 0) -> bool:
    base = None if joined else problem.base
    if base is not None and not len(base_links(problem.world, nodes, base)):
        return False
    links = find_links(problem.world, nodes, working_range(problem, len(nodes)))
    return not pieces_of(len(nodes), links, joined).any()


def survives_loss(problem: Problem, nodes: Array) -> bool:
    """Whether the nodes are one network, linked to the base station, without any one of them."""
    if problem.base is not None and len(base_links(problem.world, nodes, problem.base)) < 2:
        return False
    links = find_links(problem.world, nodes, working_range(problem, len(nodes)))
    return Graph(len(nodes), links).blocks().weakness <= (1, 0)


@inner
def link_margin(
    world: World,
    x: float,
    y: float,
    other_x: float,
    other_y: float,
    least: float,
    most: float,
    work: Scratch,
) -> float:
    """The share of the pose error that a link survives at both ends; -1 if there is no link.

    It is exact from `least` to `most`, and else on the right side of them. Walking from the lesser
    point makes the answer symmetric.
    """
    if (other_x, other_y) < (x, y):
        x, y, other_x, other_y = other_x, other_y, x, y
    dx, dy = other_x - x, other_y - y
    if dx * dx + dy * dy > world.comm_range**2:
        return -1.0
    triangle = locate(world.mesh, x, y)
    if triangle < 0 or travel(world.mesh, x, y, triangle, dx, dy, 1.0) < 1:
        return -1.0
    if most == 0 or world.pose_error == 0:
        return 1.0
    near = 0.0 if is_mounted(world, x, y) else world.pose_error
    far = 0.0 if is_mounted(world, other_x, other_y) else world.pose_error
    if near + far == 0:
        return 1.0
    spare = max(world.comm_range - math.sqrt(dx * dx + dy * dy), 0.0) / (near + far)
    if spare < least:
        return spare
    return min(spare, corridor_share(world.mesh, triangle, x, y, dx, dy, near, far, least, work))


@inner
def is_link(
    world: World, x: float, y: float, other_x: float, other_y: float, work: Scratch
) -> bool:
    asked = world.link_margin
    return link_margin(world, x, y, other_x, other_y, asked, asked, work) >= asked


@kernel
def _fill_margins(
    world: World,
    ends: Array,
    least: float,
    most: float,
    found: Array,
    work: Scratch,
    tickets: Array,
) -> None:
    while True:
        batch = take_ticket(tickets) * _BATCH
        if batch >= len(ends):
            return
        for i in range(batch, min(batch + _BATCH, len(ends))):
            found[i] = link_margin(
                world, ends[i, 0], ends[i, 1], ends[i, 2], ends[i, 3], least, most, work
            )
