"""Keeps robots apart."""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, kernel


class SpatialHash(NamedTuple):
    """A spatial hash of the robots. A robot that moves is entered again; old entries are idle."""

    heads: Array  # (slot,): the newest entry, or 0
    entries: Array  # (entry, 2): robot, and the entry before it; row 0 holds their number
    poses: Array
    spacing: float  # the least distance between two robots, and half the side of a square


def spatial_hash(poses: Array, present: int, spacing: float) -> SpatialHash:
    """The first `present` poses, with room for every pose to be entered once more."""
    taken = SpatialHash(
        np.zeros(2 ** (4 * len(poses)).bit_length(), np.int32),
        np.zeros((present + len(poses) + 1, 2), np.int32),
        poses,
        spacing,
    )
    _enter_all(taken, present)
    return taken


@inner
def slot_of(taken: SpatialHash, column: int, row: int) -> int:
    return (column * 7919 + row * 1_000_003) & (len(taken.heads) - 1)


@kernel
def enter(taken: SpatialHash, robot: int) -> None:
    x, y, side = taken.poses[robot, 0], taken.poses[robot, 1], 2 * taken.spacing
    slot = slot_of(taken, math.floor(x / side), math.floor(y / side))
    entry = taken.entries[0, 0] = taken.entries[0, 0] + 1
    taken.entries[entry, 0], taken.entries[entry, 1] = robot, taken.heads[slot]
    taken.heads[slot] = entry


@kernel
def _enter_all(taken: SpatialHash, count: int) -> None:
    for robot in range(count):
        enter(taken, robot)


@kernel
def has_room(taken: SpatialHash, robot: int, x: float, y: float) -> bool:
    """Whether the point is far enough from every robot but `robot`."""
    poses, spacing = taken.poses, taken.spacing
    column, row = math.floor(x / (2 * spacing) - 0.5), math.floor(y / (2 * spacing) - 0.5)
    for square in range(4):
        entry = taken.heads[slot_of(taken, column + (square & 1), row + (square >> 1))]
        while entry:
            other, entry = taken.entries[entry, 0], taken.entries[entry, 1]
            apart2 = (poses[other, 0] - x) ** 2 + (poses[other, 1] - y) ** 2
            if other != robot and apart2 < spacing * spacing:
                return False
    return True
