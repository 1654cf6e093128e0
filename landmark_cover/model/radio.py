"""Whether two radios link. Every link in the package is decided here.

Each wall on the way shortens the range, as in the multi-wall model of COST 231. Line of sight is
the case in which one wall leaves no range at all.
"""

import math

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, kernel
from landmark_cover.common.compiler.threads import Scratch, own_tasks, run_kernel
from landmark_cover.geometry.floor import are_sites, is_site
from landmark_cover.geometry.mesh import locate
from landmark_cover.geometry.sight import travel
from landmark_cover.geometry.sight_line_margin import corridor_share
from landmark_cover.geometry.walls_crossed import walls_crossed

from .parking import is_among
from .problem import World

_BATCH = 32
# How far each end of a link is moved sideways, in pose errors, to see what walls come between.
_MISSES = ((1.0, 1.0), (-1.0, -1.0), (1.0, -1.0), (-1.0, 1.0), (0.5, 0.5), (-0.5, -0.5), (0.0, 0.0))
_MARGIN_IF_ANY_FAILS = 0.5  # at most


def confirmed(world: World, these: Array, those: Array) -> Array:
    """Whether each of these points links to the one of those in the same row."""
    return _measure(world, these, those, world.link_margin, world.link_margin) >= world.link_margin


def margins_of(world: World, these: Array, those: Array) -> Array:
    """The share of the pose error, up to 1, that each such link survives; -1 if there is none."""
    return _measure(world, these, those, 0.0, 1.0)


def are_reached(world: World, points: Array, by: Array) -> Array:
    """Whether each point links to at least one of the points `by`."""
    found = np.zeros(len(points), bool)
    for other in by:
        left = np.flatnonzero(~found)
        found[left] = confirmed(world, points[left], np.tile(other, (len(left), 1)))
    return found


def may_stand_at(world: World, points: Array) -> Array:
    """`may_stand`, for each point."""
    found = are_sites(world.floor, points)
    if not world.radio.multi_hop:
        robust = world._replace(link_margin=1.0)
        found[found] = are_reached(robust, points[found], world.radio.access_points)
    return found


@inner
def may_stand(world: World, x: float, y: float, work: Scratch) -> bool:
    """On a site. If robots pass nothing on, also with a robust link to an access point."""
    points, is_linked = world.radio.access_points, world.radio.multi_hop
    if not is_site(world.floor, x, y, work):
        return False
    for i in range(len(points)):
        is_linked = (
            is_linked or link_margin(world, x, y, points[i, 0], points[i, 1], 1.0, 1.0, work) >= 1
        )
    return is_linked


@inner
def is_link(
    world: World, x: float, y: float, other_x: float, other_y: float, work: Scratch
) -> bool:
    asked = world.link_margin
    return link_margin(world, x, y, other_x, other_y, asked, asked, work) >= asked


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
    radio, dx, dy = world.radio, other_x - x, other_y - y
    wired = is_among(radio.access_points, x, y) + is_among(radio.access_points, other_x, other_y)
    if wired == 2:
        return 1.0
    if dx * dx + dy * dy > world.comm_range**2 or not (wired or radio.multi_hop):
        return -1.0
    triangle, length = locate(world.mesh, x, y), math.sqrt(dx * dx + dy * dy)
    is_in_sight = triangle >= 0 and travel(world.mesh, x, y, triangle, dx, dy, 1.0) >= 1
    if not is_in_sight and not _gets_through(world, x, y, dx, dy, _walls_allowed(world, length)):
        return -1.0
    if most == 0 or world.pose_error == 0:
        return 1.0
    near = 0.0 if is_among(world.mounted, x, y) else world.pose_error
    far = 0.0 if is_among(world.mounted, other_x, other_y) else world.pose_error
    if near + far == 0:
        return 1.0
    spare = max(world.comm_range - length, 0.0) / (near + far)
    if spare < least:
        return spare
    share = _share_through_walls(world, x, y, dx, dy, near, far, least)
    if share < 1 and is_in_sight:
        share = max(
            share, corridor_share(world.mesh, triangle, x, y, dx, dy, near, far, least, work)
        )
    return min(spare, share)


@inner
def _walls_allowed(world: World, length: float) -> float:
    radio = world.radio
    if radio.wall_loss_db == np.inf:
        return 0.0
    return 20 * math.log10(radio.open_range / length) / radio.wall_loss_db


@inner
def _gets_through(world: World, x: float, y: float, dx: float, dy: float, walls: float) -> bool:
    return walls == np.inf or (
        walls >= 1 and walls_crossed(world.mesh, x, y, dx, dy, walls) <= walls
    )


@inner
def _share_through_walls(
    world: World, x: float, y: float, dx: float, dy: float, near: float, far: float, least: float
) -> float:
    """1 if the link has a wall to spare, wherever its ends are moved to by `near` and `far`.

    The spare wall is for what lies between the lines that are tried, such as a pillar.
    """
    length, held = max(math.sqrt(dx * dx + dy * dy), 1e-12), 0
    walls, across = _walls_allowed(world, length + near + far) - 1, complex(-dy, dx) / length
    for here, there in _MISSES:
        start, step = complex(x, y) + here * near * across, (there * far - here * near) * across
        if _gets_through(world, start.real, start.imag, dx + step.real, dy + step.imag, walls):
            held += 1
        elif least > _MARGIN_IF_ANY_FAILS:
            return 0.0
    return 1.0 if held == len(_MISSES) else _MARGIN_IF_ANY_FAILS * held / len(_MISSES)


def _measure(world: World, these: Array, those: Array, least: float, most: float) -> Array:
    ends, found = np.hstack([these[:, :2], those[:, :2]]), np.empty(len(these))
    tasks = len(ends) // (_BATCH if most and world.pose_error else 64 * _BATCH) + 1
    run_kernel(_fill_margins, world, ends, least, most, found, tasks=tasks)
    return found


@kernel
def _fill_margins(
    world: World, ends: Array, least: float, most: float, out: Array, work: Scratch, tickets: Array
) -> None:
    for i in own_tasks(tickets, len(ends), _BATCH):
        x, y, other_x, other_y = ends[i, 0], ends[i, 1], ends[i, 2], ends[i, 3]
        out[i] = link_margin(world, x, y, other_x, other_y, least, most, work)
