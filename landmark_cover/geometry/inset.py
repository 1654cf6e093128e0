"""Trims triangles to what is at least some distance from every wall.

What is too near a wall is a convex band with round ends. A triangle is cut along the sides of each
band that it meets, so its pieces stay convex and no outline has to be built.
"""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, kernel, wide
from landmark_cover.common.progress import pulse

from .mesh import Mesh, after, cross, dot, locate, owner, point_at
from .sight import squared_distance

THIN = 1e-9  # metres; a cut leaves no sliver that is thinner

_CHORD = math.pi / 12  # six to a quarter circle stray from it by under 1% of the radius
_CORNERS, _BATCH = 12, 4096


class _Work(NamedTuple):
    """Buffers for one batch of triangles."""

    queue: Array  # (mesh triangle,)
    visitor: Array  # (mesh triangle,): the last triangle of the batch whose search reached it
    walls: Array  # the half-edges that are near the triangle in hand
    pieces: Array  # (depth, corner, 2): a stack of convex polygons
    frames: Array  # (depth, 2): the corners of each, and the first wall that it may be too near
    kept: Array  # (room, 3, 2)
    parents: Array  # (room,)


def inset(triangles: Array, mesh: Mesh, distance: float) -> tuple[Array, Array]:
    """The trimmed triangles, and which one each came from. No wall may cross one of them.

    Straight edges are exact. Round a corner, a little more than the true area is kept.
    """
    kept, parents = [np.empty((0, 3, 2))], [np.empty(0, np.int64)]
    for first in range(0, len(triangles), _BATCH):
        batch, count, room = np.ascontiguousarray(triangles[first : first + _BATCH]), -1, _BATCH
        while count < 0:
            pulse()
            room *= 4
            work = _Work(
                np.empty(mesh.free, np.int64),
                np.full(mesh.free, -1, np.int16),
                np.empty(3 * mesh.free, np.int64),
                np.empty((room // 16, _CORNERS, 2)),
                np.empty((room // 16, 2), np.int64),
                np.empty((room, 3, 2)),
                np.empty(room, np.int64),
            )
            count = _inset(batch, mesh, float(distance), work)
        kept.append(work.kept[:count])
        parents.append(first + work.parents[:count])
    return np.concatenate(kept), np.concatenate(parents)


@inner
def clip(piece: Array, corners: int, a: float, b: float, c: float, out: Array) -> int:
    """Write the part of the piece where a x + b y <= c, and return how many corners it has."""
    count, px, py = 0, piece[corners - 1, 0], piece[corners - 1, 1]
    before = a * px + b * py - c
    for i in range(corners):
        x, y = piece[i, 0], piece[i, 1]
        now = a * x + b * y - c
        if min(before, now) < -THIN / 2 and max(before, now) > THIN / 2 and count < len(out):
            share = before / (before - now)
            out[count, 0], out[count, 1] = px + share * (x - px), py + share * (y - py)
            count += 1
        if now <= THIN / 2 and count < len(out):
            out[count, 0], out[count, 1] = x, y
            count += 1
        px, py, before = x, y, now
    return count


@kernel
def _inset(triangles: Array, mesh: Mesh, distance: float, work: _Work) -> int:
    """Returns how many triangles are kept, or -1 if a buffer is too small."""
    pieces, frames, piece, kept = work.pieces, work.frames, work.pieces[0], 0
    for number in range(len(triangles)):
        walls = _walls_near(mesh, triangles[number], number, distance, work)
        frames[1, 0], frames[1, 1] = copy_piece(triangles[number], 3, pieces[1]), 0
        top = wide(walls >= 0)
        while top:
            if top + 1 >= len(pieces) or kept + _CORNERS > len(work.kept):
                return -1
            corners, wall = copy_piece(pieces[top], frames[top, 0], piece), frames[top, 1]
            top -= 1
            while wall < walls and _is_clear(piece, corners, mesh, work.walls[wall], distance):
                wall += 1
            if wall == walls:
                kept = _keep(piece, corners, number, kept, work)
                continue
            normal, offset = _side_facing(piece, corners, mesh, work.walls[wall], distance)
            if normal == 0:
                continue
            is_crowded = corners == _CORNERS
            if is_crowded:  # cut along a diagonal first
                normal = (point_at(piece, corners // 2) - point_at(piece, 0)) * 1j
                normal /= abs(normal)
                offset = dot(normal, point_at(piece, 0))
            for sign in (-1.0, 1.0):
                a, b = sign * normal.real, sign * normal.imag
                count = clip(piece, corners, a, b, sign * offset, pieces[top + 1])
                if count >= 3:
                    top += 1
                    frames[top, 0], frames[top, 1] = count, wall + (sign < 0 and not is_crowded)
    return kept


@inner
def copy_piece(piece: Array, corners: int, out: Array) -> int:
    for i in range(corners):
        out[i, 0], out[i, 1] = piece[i, 0], piece[i, 1]
    return corners


@inner
def _walls_near(mesh: Mesh, triangle: Array, number: int, distance: float, work: _Work) -> int:
    """List the walls that may be too near, and return their number; -1 if nothing will be left."""
    middle = (point_at(triangle, 0) + point_at(triangle, 1) + point_at(triangle, 2)) / 3
    work.queue[0] = locate(mesh, middle.real, middle.imag)
    if work.queue[0] < 0:
        return -1
    work.visitor[work.queue[0]], head, tail, walls = number, 0, 1, 0
    while head < tail:
        for edge in range(3 * work.queue[head], 3 * work.queue[head] + 3):
            beyond = owner(wide(mesh.door[edge])) if mesh.door[edge] >= 0 else -1
            if beyond >= 0 and work.visitor[beyond] == number:
                continue
            if _is_surely_clear(triangle, 3, mesh, edge, distance):
                continue
            if beyond >= 0:
                work.queue[tail], work.visitor[beyond], tail = beyond, number, tail + 1
            elif _side_facing(triangle, 3, mesh, edge, distance)[0] == 0:
                return -1
            else:
                work.walls[walls], walls = edge, walls + 1
        head += 1
    return walls


@inner
def _is_surely_clear(piece: Array, corners: int, mesh: Mesh, edge: int, distance: float) -> bool:
    """Whether the edge is that far outside the piece's box, or outside one of its sides."""
    a, b = point_at(mesh.xy, edge), point_at(mesh.xy, after(edge))
    left, right, bottom, top = np.inf, -np.inf, np.inf, -np.inf
    before = point_at(piece, corners - 1)
    for i in range(corners):
        point = point_at(piece, i)
        side = point - before
        outside = min(cross(a - point, side), cross(b - point, side))
        if outside > 0 and outside * outside > distance * distance * dot(side, side):
            return True
        left, right = min(left, point.real), max(right, point.real)
        bottom, top, before = min(bottom, point.imag), max(top, point.imag), point
    across = max(left - max(a.real, b.real), min(a.real, b.real) - right)
    return max(across, bottom - max(a.imag, b.imag), min(a.imag, b.imag) - top) > distance


@inner
def _is_clear(piece: Array, corners: int, mesh: Mesh, wall: int, distance: float) -> bool:
    if _is_surely_clear(piece, corners, mesh, wall, distance):
        return True
    a, b = point_at(mesh.xy, wall), point_at(mesh.xy, after(wall))
    before, least = point_at(piece, corners - 1), (distance - THIN) ** 2
    for i in range(corners):
        point = point_at(piece, i)
        pairs = (a - point, b - point), (before - a, point - a), (before - b, point - b)
        for one, other in pairs:
            if squared_distance(one.real, one.imag, other.real, other.imag) < least:
                return False
        before = point
    return True


@inner
def _side_facing(
    piece: Array, corners: int, mesh: Mesh, wall: int, distance: float
) -> tuple[complex, float]:
    """The side of the wall's band that faces the farthest corner, as a normal and an offset.

    The normal is 0 if the whole piece is in the band.
    """
    start = point_at(mesh.xy, wall)
    along = point_at(mesh.xy, after(wall)) - start
    farthest, foot, is_at_end = 0j, start, False
    for i in range(corners):
        offset = point_at(piece, i) - start
        share = dot(offset, along) / dot(along, along)
        nearest = min(max(share, 0.0), 1.0) * along
        if dot(offset - nearest, offset - nearest) > dot(farthest, farthest):
            farthest, foot, is_at_end = offset - nearest, start + nearest, not 0 <= share <= 1
    if dot(farthest, farthest) <= (distance + THIN) ** 2:
        return 0j, 0.0
    if not is_at_end:
        normal = along * (math.copysign(1.0, cross(along, farthest)) * 1j / abs(along))
        return normal, dot(normal, foot) + distance
    chord = math.floor(math.atan2(cross(along, farthest), dot(along, farthest)) / _CHORD) + 0.5
    normal = along / abs(along) * complex(math.cos(chord * _CHORD), math.sin(chord * _CHORD))
    return normal, dot(normal, foot) + distance * math.cos(_CHORD / 2)


@inner
def _keep(piece: Array, corners: int, parent: int, kept: int, work: _Work) -> int:
    """Add the piece as a fan of triangles, and return how many there are now."""
    apex = point_at(piece, 0)
    for i in range(1, corners - 1):
        if cross(point_at(piece, i) - apex, point_at(piece, i + 1) - apex) > 0:
            for j, corner in enumerate((0, i, i + 1)):
                work.kept[kept, j, 0], work.kept[kept, j, 1] = piece[corner, 0], piece[corner, 1]
            work.parents[kept], kept = parent, kept + 1
    return kept
