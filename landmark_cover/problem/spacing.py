"""What a moving sensor must respect besides the floor: spacing, and the links that it keeps."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..compiler.jit import inner, kernel
from ..geometry.mesh import locate
from ..geometry.sight import travel
from .model import World


class SpatialHash(NamedTuple):
    """A spatial hash of the robots. A robot that moves is entered again; old entries are idle."""

    heads: Array  # (slot,): the newest entry, or 0
    entries: Array  # (entry, 2): robot, and the entry before it; row 0 holds their number
    poses: Array


class Tethers(NamedTuple):
    """Points to which each sensor must keep a link."""

    starts: Array  # (sensor + 1,); what comes before the first is tied to the base station
    others: Array  # a sensor, or -1 for the base station
    base: Array  # (2,)


def spatial_hash(poses: Array, present: int, spacing: float) -> SpatialHash:
    """The first `present` poses, with room for every pose to be entered once more."""
    taken = SpatialHash(
        np.zeros(2 ** (4 * len(poses)).bit_length(), np.int32),
        np.zeros((present + len(poses) + 1, 2), np.int32),
        poses,
    )
    _enter_all(taken, present, spacing)
    return taken


def tethers_for(count: int, links: Array, base: Array | None = None) -> Tethers:
    """Both ends of each link are tied. An end of -1 is the base station."""
    ends = np.concatenate([links, links[:, ::-1]]).astype(np.int64)
    ends = ends[np.argsort(ends[:, 0], kind='stable')]
    return Tethers(
        np.searchsorted(ends[:, 0], np.arange(count + 1)),
        ends[:, 1].copy(),
        np.zeros(2) if base is None else base,
    )


@inner
def _slot(taken: SpatialHash, column: int, row: int) -> int:
    return (column * 7919 + row * 1_000_003) & (len(taken.heads) - 1)


@kernel
def enter(taken: SpatialHash, robot: int, spacing: float) -> None:
    slot = _slot(
        taken,
        math.floor(taken.poses[robot, 0] / (2 * spacing)),
        math.floor(taken.poses[robot, 1] / (2 * spacing)),
    )
    entry = taken.entries[0, 0] = taken.entries[0, 0] + 1
    taken.entries[entry, 0], taken.entries[entry, 1] = robot, taken.heads[slot]
    taken.heads[slot] = entry


@kernel
def _enter_all(taken: SpatialHash, count: int, spacing: float) -> None:
    for robot in range(count):
        enter(taken, robot, spacing)


@kernel
def has_room(taken: SpatialHash, robot: int, x: float, y: float, spacing: float) -> bool:
    """Whether the point is `spacing` from every robot but `robot`."""
    column, row = math.floor(x / (2 * spacing) - 0.5), math.floor(y / (2 * spacing) - 0.5)
    for square in range(4):
        entry = taken.heads[_slot(taken, column + (square & 1), row + (square >> 1))]
        while entry:
            other, entry = taken.entries[entry, 0], taken.entries[entry, 1]
            if other != robot and (
                (taken.poses[other, 0] - x) ** 2 + (taken.poses[other, 1] - y) ** 2
                < spacing * spacing
            ):
                return False
    return True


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


@inner
def keeps_links(
    world: World, tethers: Tethers, poses: Array, sensor: int, x: float, y: float
) -> bool:
    for i in range(tethers.starts[sensor], tethers.starts[sensor + 1]):
        other = poses[tethers.others[i]] if tethers.others[i] >= 0 else tethers.base
        if not is_link(world, x, y, other[0], other[1]):
            return False
    return True
