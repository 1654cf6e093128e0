"""Keeps parked robots out of the doorways and other chokepoints that they would close."""

from __future__ import annotations

import math

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, kernel
from landmark_cover.common.compiler.threads import Scratch, scratch
from landmark_cover.geometry.chokepoints import Chokepoints, Touch, blockage, touch

from .problem import World
from .spacing import SpatialHash, slot_of, spatial_hash


def blocking(world: World, chokepoints: Chokepoints, robots: Array, points: Array) -> Array:
    """The `blockage` that a robot at each point would make, alone or with `robots` beside it."""
    found = np.zeros(len(points))
    if len(chokepoints.door):
        taken = spatial_hash(np.ascontiguousarray(robots), len(robots), world.spacing)
        _blocking(world, chokepoints, taken, np.ascontiguousarray(points[:, :2]), scratch(), found)
    return found


@inner
def blocks(
    world: World,
    chokepoints: Chokepoints,
    taken: SpatialHash,
    robot: int,
    x: float,
    y: float,
    work: Scratch,
) -> float:
    """Robots with no room to pass between them count as one, as many as `work.group` holds."""
    if not len(chokepoints.door):
        return 0.0
    touched, done, size = Touch(-1, 0.0, 0.0, 0.0), 0, 0
    while True:
        touched = touch(world.floor, chokepoints, x, y, touched, work)
        size = _enlist_neighbours(world, taken, robot, x, y, work.group, size)
        if done == size or touched.high == np.inf:
            return blockage(world.floor, touched)
        x, y = taken.poses[work.group[done], 0], taken.poses[work.group[done], 1]
        done += 1


@inner
def _enlist_neighbours(
    world: World, taken: SpatialHash, robot: int, x: float, y: float, group: Array, size: int
) -> int:
    """Add those too near the point to pass, and give the new size. Mounted sensors are no bar."""
    apart = 2 * world.spacing
    column, row = math.floor(x / apart), math.floor(y / apart)
    for square in range(9):
        entry = taken.heads[slot_of(taken, column + square % 3 - 1, row + square // 3 - 1)]
        while entry and size < len(group):
            other, entry = taken.entries[entry, 0], taken.entries[entry, 1]
            ox, oy = taken.poses[other, 0], taken.poses[other, 1]
            is_new = other != robot and (ox - x) ** 2 + (oy - y) ** 2 < apart * apart
            for i in range(size if is_new else 0):
                is_new &= group[i] != other
            if is_new and not is_mounted(world, ox, oy):
                group[size], size = other, size + 1
    return size


@inner
def is_mounted(world: World, x: float, y: float) -> bool:
    for i in range(len(world.mounted)):
        if world.mounted[i, 0] == x and world.mounted[i, 1] == y:
            return True
    return False


@kernel
def _blocking(
    world: World,
    chokepoints: Chokepoints,
    taken: SpatialHash,
    points: Array,
    work: Scratch,
    found: Array,
) -> None:
    for i in range(len(points)):
        found[i] = blocks(world, chokepoints, taken, -1, points[i, 0], points[i, 1], work)
