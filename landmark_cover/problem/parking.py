"""Keeps parked robots out of the doorways and necks that they would close."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..compiler.jit import inner, kernel
from ..compiler.threads import Scratch, scratch
from ..geometry.necks import Necks, Touch, closure, touch
from .model import World
from .spacing import SpatialHash, slot_of, spatial_hash


def blocking(world: World, necks: Necks, robots: Array, points: Array) -> Array:
    """The `closure` that a robot at each point would make, alone or with `robots` beside it."""
    found = np.zeros(len(points))
    if len(necks.door):
        taken = spatial_hash(np.ascontiguousarray(robots), len(robots), world.spacing)
        _blocking(world, necks, taken, np.ascontiguousarray(points[:, :2]), scratch(), found)
    return found


@inner
def blocks(
    world: World, necks: Necks, taken: SpatialHash, robot: int, x: float, y: float, work: Scratch
) -> float:
    """Robots with no room to pass between them count as one. Mounted sensors are not in the way."""
    if not len(necks.door):
        return 0.0
    touched, apart = (
        touch(world.floor, necks, x, y, Touch(-1, 0.0, 0.0, 0.0), work),
        2 * world.spacing,
    )
    column, row = math.floor(x / apart), math.floor(y / apart)
    for square in range(9):
        entry = taken.heads[slot_of(taken, column + square % 3 - 1, row + square // 3 - 1)]
        while entry:
            other, entry = taken.entries[entry, 0], taken.entries[entry, 1]
            ox, oy = taken.poses[other, 0], taken.poses[other, 1]
            near = other != robot and (ox - x) ** 2 + (oy - y) ** 2 < apart * apart
            if near and not is_mounted(world, ox, oy):
                touched = touch(world.floor, necks, ox, oy, touched, work)
    return closure(world.floor, touched)


@inner
def is_mounted(world: World, x: float, y: float) -> bool:
    for i in range(len(world.mounted)):
        if world.mounted[i, 0] == x and world.mounted[i, 1] == y:
            return True
    return False


@kernel
def _blocking(
    world: World, necks: Necks, taken: SpatialHash, points: Array, work: Scratch, found: Array
) -> None:
    for i in range(len(points)):
        found[i] = blocks(world, necks, taken, -1, points[i, 0], points[i, 1], work)
