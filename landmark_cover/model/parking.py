"""Keeps parked robots out of the doorways and other chokepoints that they would close."""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, kernel
from landmark_cover.common.compiler.threads import Scratch, own_tasks, run_kernel
from landmark_cover.geometry.chokepoints import DEAD_END, Chokepoints, Touch, blockage, touch

from .problem import World
from .spacing import SpatialHash, slot_of, spatial_hash

# The most blockage of a robot that leaves a way open unless it misses its goal. Any robot that
# closes a way from its very goal has more.
ONLY_WITH_ERRORS = 0.03

_BATCH = 128
_MOST_SQUARES_ACROSS = 9  # of the spatial hash that are searched; only tiny robots get this far


class Parked(NamedTuple):
    """Robots, and the ways that they must leave open."""

    taken: SpatialHash
    mounted: Array  # the points among them that are in nobody's way
    chokepoints: Chokepoints


def blocking(world: World, chokepoints: Chokepoints, robots: Array, points: Array) -> Array:
    """The `blockage` that a robot at each point would make, alone or with `robots` beside it."""
    found = np.zeros(len(points))
    if len(chokepoints.ring):
        taken = spatial_hash(np.ascontiguousarray(robots), len(robots), world.spacing)
        parked, xy = Parked(taken, world.mounted, chokepoints), np.ascontiguousarray(points[:, :2])
        run_kernel(_blocking, parked, xy, found, tasks=len(xy) // _BATCH + 1)
    return found


@inner
def blocks(parked: Parked, robot: int, x: float, y: float, work: Scratch) -> float:
    """The `blockage` with robots on their goals; a small share of it if only errors cause it.

    A short dead end that only errors can close does not count.
    """
    if not len(parked.chokepoints.ring):
        return 0.0
    at_worst = _blocks(parked, robot, x, y, parked.chokepoints.pose_error, work)
    if at_worst == 0:
        return 0.0
    on_goal = _blocks(parked, robot, x, y, 0.0, work)
    return on_goal if on_goal > 0 or at_worst <= DEAD_END else ONLY_WITH_ERRORS * at_worst


@inner
def _blocks(parked: Parked, robot: int, x: float, y: float, error: float, work: Scratch) -> float:
    """Robots with no room to pass between them count as one, as many as `work.group` holds."""
    taken, _, chokepoints = parked
    reach = 3 * chokepoints.radius + 2 * chokepoints.passing_room + error
    touched, done, size = Touch(-1, 0.0, 0.0, 0.0), 0, 0
    while True:
        touched = touch(chokepoints, x, y, reach, touched, work)
        apart = reach - error + chokepoints.radius
        size = _enlist_neighbours(parked, robot, x, y, apart, work.group, size)
        if done == size or touched.high == np.inf:
            return blockage(chokepoints, touched)
        x, y = taken.poses[work.group[done], 0], taken.poses[work.group[done], 1]
        done += 1


@inner
def _enlist_neighbours(
    parked: Parked, robot: int, x: float, y: float, apart: float, group: Array, size: int
) -> int:
    """Add the robots within `apart`, and give the new size. Mounted sensors are in nobody's way."""
    taken, side = parked.taken, 2 * parked.taken.spacing  # of a square of the hash
    across = min(math.ceil(2 * apart / side) + 1, _MOST_SQUARES_ACROSS)
    column, row = math.floor(x / side - (across - 1) / 2), math.floor(y / side - (across - 1) / 2)
    for square in range(across * across):
        entry = taken.heads[slot_of(taken, column + square % across, row + square // across)]
        while entry and size < len(group):
            other, entry = taken.entries[entry, 0], taken.entries[entry, 1]
            ox, oy = taken.poses[other, 0], taken.poses[other, 1]
            is_new = other != robot and (ox - x) ** 2 + (oy - y) ** 2 < apart * apart
            for i in range(size if is_new else 0):
                is_new &= group[i] != other
            if is_new and not is_among(parked.mounted, ox, oy):
                group[size], size = other, size + 1
    return size


@inner
def is_among(points: Array, x: float, y: float) -> bool:
    for i in range(len(points)):  # noqa: SIM110 (a kernel cannot run a generator)
        if points[i, 0] == x and points[i, 1] == y:
            return True
    return False


@kernel
def _blocking(parked: Parked, points: Array, found: Array, work: Scratch, tickets: Array) -> None:
    for i in own_tasks(tickets, len(points), _BATCH):
        found[i] = blocks(parked, -1, points[i, 0], points[i, 1], work)
