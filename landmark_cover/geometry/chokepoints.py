"""Whether parked robots close a doorway or chokepoint of the floor.

A robot cannot pass between a parked one and a wall that is nearer to that one's centre than three
radii, plus the room that Nav2 needs on both sides. So a parked robot joins the walls that are this
near, and closes a way if they are far apart when measured along the floor's boundary, or are on
different rings of it. Small islands, which can be driven round, and small nooks do not count.
"""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, kernel, wide
from landmark_cover.common.compiler.threads import Scratch

from .floor import Floor, passable
from .mesh import Mesh, after, owner
from .sight import all_round, cast, edge_from

_SMALL = 16  # radii of boundary, round an island or a nook
_LARGE = 400  # radii, round what is as bad to close off as anything
DEAD_END = 0.1  # the blockage of one that is 40 radii round


class Chokepoints(NamedTuple):
    """The floor's boundary: its walls, and the gaps in them that no robot fits through."""

    mesh: Mesh  # of where robots drive, with a door only where one fits through
    ring: Array  # (half-edge,): the first half-edge of its ring; -1 off the boundary
    along: Array  # (half-edge, 2): how far round its ring it starts, and the ring's length
    radius: float  # of a robot
    passing_room: float  # that a passing robot needs on each side, beyond its radius
    pose_error: float  # by which a parked robot may miss its goal


class Touch(NamedTuple):
    """The stretch of one ring that robots are too near to, measured from its first point."""

    ring: int  # -1 for none yet
    first: float
    low: float
    high: float  # inf when they are near two rings


_NO_EDGES, _NO_POINTS = np.empty(0, np.int32), np.empty((0, 2))
_NO_MESH = Mesh(_NO_POINTS, _NO_EDGES, _NO_EDGES, 0, np.empty((0, 0), np.int32), 0.0, 0.0, 1.0)
NO_CHOKEPOINTS = Chokepoints(_NO_MESH, _NO_EDGES, _NO_POINTS, 0.0, 0.0, 0.0)


def find_chokepoints(floor: Floor, passing_room: float, pose_error: float) -> Chokepoints:
    mesh, edges = floor.mesh, 3 * floor.mesh.free
    door = np.where(passable(mesh, floor.radius), mesh.door, np.int32(-1))
    unnumbered = np.repeat(floor.member, 3) & (door[:edges] < 0)
    chokepoints = Chokepoints(
        mesh._replace(door=door),
        np.full(edges, -1, np.int32),
        np.zeros((edges, 2)),
        float(floor.radius),
        float(passing_room),
        float(pose_error),
    )
    _trace(mesh.xy, np.flatnonzero(unnumbered), chokepoints)
    on = chokepoints.ring >= 0
    chokepoints.along[on, 1] = chokepoints.along[chokepoints.ring[on], 1]
    chokepoints.ring[chokepoints.along[:, 1] < _SMALL * floor.radius] = -1
    return chokepoints


def looser_rules(chokepoints: Chokepoints) -> tuple[Chokepoints, ...]:
    """What to fall back on, in order: keeping ways open for robots on their goals; no rule."""
    if not len(chokepoints.ring):
        return ()
    return chokepoints._replace(pose_error=0.0), NO_CHOKEPOINTS


@kernel
def _trace(xy: Array, boundary: Array, chokepoints: Chokepoints) -> None:
    for first in boundary:
        edge, length = first, 0.0
        while chokepoints.ring[edge] < 0:
            ax, ay, bx, by = edge_from(xy, edge, 0.0, 0.0)
            chokepoints.ring[edge], chokepoints.along[edge, 0] = first, length
            length += math.sqrt((bx - ax) ** 2 + (by - ay) ** 2)
            chokepoints.along[first, 1], edge = length, after(edge)
            while chokepoints.mesh.door[edge] >= 0:
                edge = after(wide(chokepoints.mesh.door[edge]))


@inner
def touch(
    chokepoints: Chokepoints, x: float, y: float, reach: float, so_far: Touch, work: Scratch
) -> Touch:
    """Widen the stretch by the walls that are within `reach` of this point."""
    mesh = chokepoints.mesh
    ring, first, low, high = so_far
    for i in range(cast(mesh, all_round(x, y, reach), work)):
        for edge in range(3 * owner(work.entries[i]), 3 * owner(work.entries[i]) + 3):
            if chokepoints.ring[edge] < 0:
                continue
            ax, ay, bx, by = edge_from(mesh.xy, edge, x, y)
            length = math.sqrt((bx - ax) ** 2 + (by - ay) ** 2)
            dx, dy = (bx - ax) / length, (by - ay) / length
            foot = min(max(-(ax * dx + ay * dy), 0.0), length)
            if (ax + foot * dx) ** 2 + (ay + foot * dy) ** 2 >= reach * reach:
                continue
            if ring < 0:
                ring, first = wide(chokepoints.ring[edge]), chokepoints.along[edge, 0] + foot
            offset, lap = chokepoints.along[edge, 0] + foot - first, chokepoints.along[edge, 1]
            offset = offset - lap * math.floor(offset / lap + 0.5)
            low = min(low, offset)
            high = max(high, offset if chokepoints.ring[edge] == ring else np.inf)
    return Touch(ring, first, low, high)


@inner
def blockage(chokepoints: Chokepoints, touched: Touch) -> float:
    """0 if the way stays open; else up to 1, by how much lies behind."""
    stretch = (touched.high - touched.low) / chokepoints.radius
    return min(stretch / _LARGE, 1.0) if stretch > _SMALL else 0.0
