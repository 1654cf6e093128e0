"""What a point sees, by triangular expansion, and how far a single ray gets."""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import at, inner, kernel, wide
from landmark_cover.common.compiler.threads import Scratch, scratch

from .mesh import Mesh, after, locate, owner

TURN = 2 * math.pi


class Eye(NamedTuple):
    """Where a cast is made from, and what it takes in."""

    x: float
    y: float
    yaw: float
    reach: float
    fov: float
    blind: float  # nothing nearer is seen; that is for the reader of the wedges to heed


@inner
def all_round(x: float, y: float, reach: float) -> Eye:
    return Eye(x, y, 0.0, reach, TURN, 0.0)


@inner
def squared_distance(ax: float, ay: float, bx: float, by: float) -> float:
    """From the origin to the segment ab."""
    dx, dy = bx - ax, by - ay
    share = min(max(-(ax * dx + ay * dy) / (dx * dx + dy * dy + 1e-300), 0.0), 1.0)
    return (ax + share * dx) ** 2 + (ay + share * dy) ** 2


@inner
def edge_from(xy: Array, edge: int, x: float, y: float) -> tuple[float, float, float, float]:
    """Both ends of a half-edge, as seen from the point."""
    a, b = at(edge), at(after(edge))
    return xy[a, 0] - x, xy[a, 1] - y, xy[b, 0] - x, xy[b, 1] - y


@inner
def cast(mesh: Mesh, eye: Eye, work: Scratch) -> int:
    """As `cast_from`. An eye outside free space sees nothing."""
    triangle = locate(mesh, eye.x, eye.y)
    return cast_from(mesh, eye, triangle, work) if triangle >= 0 else 0


@kernel
def cast_from(mesh: Mesh, eye: Eye, triangle: int, work: Scratch) -> int:
    """List in `work` the wedges that an eye in `triangle` sees, and return their number.

    A wedge is the part of one triangle between two rays from the eye. Wedges do not overlap and,
    cut off at its reach, they are exactly the visible region. A list that does not fit is cut
    short, which `work.overflows` records.

    The list is its own breadth-first queue. Each wedge writes both of its children to fixed
    places, and the void ones are squeezed out once a level is done, so that neither a branch nor
    an address waits for the arithmetic. A queued child is one integer: see `_child`.
    """
    xy, door, rays, entries = mesh.xy, mesh.door, work.rays, work.entries
    x, y, first, reach2 = eye.x, eye.y, 3 * triangle, eye.reach * eye.reach
    # A hair towards the centroid, so that the eye is on no edge or corner.
    x += ((xy[first, 0] + xy[first + 1, 0] + xy[first + 2, 0]) / 3 - x) * 1e-10
    y += ((xy[first, 1] + xy[first + 1, 1] + xy[first + 2, 1]) / 3 - y) * 1e-10
    count = head = _first_wedges(xy, x, y, first, eye.yaw, eye.fov, work)
    for i in range(head):
        ax, ay, bx, by = edge_from(xy, entries[i], x, y)
        entries[count] = _child(door[entries[i]], i, 0)
        count += wide(entries[count] >= 0 and squared_distance(ax, ay, bx, by) < reach2)
    while head < count:
        end = spare = count
        if 3 * end - 2 * head >= len(entries):
            work.overflows[0] += 1
            return head
        for i in range(head, end):
            code = entries[at(i)]
            entry, parent = code >> 32, at((code >> 2) & 0x3FFFFFFF)
            rx, ry = rays[parent, at((code & 1) << 2)], rays[parent, at(((code & 1) << 2) + 1)]
            lx, ly = rays[parent, at((code & 2) + 2)], rays[parent, at((code & 2) + 3)]
            right = after(entry)
            left = after(right)
            cx, cy = xy[at(left), 0] - x, xy[at(left), 1] - y
            n = at(i)
            entries[n], rays[n, 0], rays[n, 1], rays[n, 2], rays[n, 3] = entry, rx, ry, lx, ly
            rays[n, 4], rays[n, 5] = cx, cy
            past_right, before_left = wide(rx * cy > ry * cx), wide(cx * ly > cy * lx)
            go_right, go_left = past_right, before_left
            if cx * cx + cy * cy >= reach2:
                go_right &= wide(
                    squared_distance(xy[at(right), 0] - x, xy[at(right), 1] - y, cx, cy) < reach2
                )
                go_left &= wide(
                    squared_distance(xy[at(entry), 0] - x, xy[at(entry), 1] - y, cx, cy) < reach2
                )
            entries[at(spare)] = _child(door[at(right)], i, 2 * before_left) | (go_right - 1)
            entries[at(spare + 1)] = _child(door[at(left)], i, past_right) | (go_left - 1)
            spare += 2
        head = end
        for i in range(end, spare, 2):
            one, other = entries[at(i)], entries[at(i + 1)]
            entries[at(count)] = one
            entries[at(count + wide(one >= 0))] = other
            count += wide(one >= 0) + wide(other >= 0)
    return count


@inner
def _child(entry: int, parent: int, narrowed: int) -> int:
    """Negative behind a wall. Bit 0 or 1 says that the parent's apex is its right or left ray."""
    return wide(entry) << 32 | parent << 2 | narrowed


@inner
def _first_wedges(
    xy: Array, x: float, y: float, first: int, yaw: float, fov: float, work: Scratch
) -> int:
    """The eye's own triangle: a wedge towards each edge, cut down to the field of view."""
    count, opening = 0, yaw - fov / 2
    for edge in range(first, first + 3):
        ax, ay, bx, by = edge_from(xy, edge, x, y)
        begin, end = 0.0, 1.0
        if fov < TURN:
            begin = (math.atan2(ay, ax) - opening) % TURN
            end = begin + math.atan2(abs(ax * by - ay * bx), ax * bx + ay * by)
        for lap in range(2):
            if min(end, lap * TURN + fov) <= max(begin, lap * TURN):
                continue
            ray = work.rays[count]
            ray[0], ray[1], ray[2], ray[3], ray[4], ray[5] = ax, ay, bx, by, ax, ay
            if lap:
                ray[0], ray[1] = math.cos(opening), math.sin(opening)
            if end > lap * TURN + fov:
                ray[2], ray[3] = math.cos(opening + fov), math.sin(opening + fov)
            work.entries[count] = edge
            count += 1
    return count


@inner
def write_unit_rays(rays: Array, out: Array) -> None:
    """A wedge's right and left ray, each with a length of 1."""
    for side in range(0, 4, 2):
        dx, dy = rays[side], rays[side + 1]
        scale = 1 / math.sqrt(dx * dx + dy * dy + 1e-300)
        out[side], out[side + 1] = dx * scale, dy * scale


@inner
def travel(
    mesh: Mesh, x: float, y: float, triangle: int, dx: float, dy: float, limit: float
) -> float:
    """How many times (dx, dy) a ray goes before it meets a wall; at most `limit`."""
    edge, nearest = first_exit(mesh.xy, x, y, triangle, dx, dy)
    for _ in range(mesh.free):
        if nearest >= limit or mesh.door[edge] < 0:
            break
        edge, nearest = next_exit(mesh.xy, x, y, wide(mesh.door[edge]), dx, dy, nearest)
    return max(min(nearest, limit), 0.0)


@inner
def first_exit(
    xy: Array, x: float, y: float, triangle: int, dx: float, dy: float
) -> tuple[int, float]:
    """The half-edge by which a ray leaves its triangle, and after how many times (dx, dy)."""
    edge, nearest = -1, np.inf
    for side in range(3 * triangle, 3 * triangle + 3):
        ax, ay, bx, by = edge_from(xy, side, x, y)
        outward = dx * (by - ay) - dy * (bx - ax)
        if outward > 0 and (ax * by - ay * bx) / outward < nearest:
            edge, nearest = side, (ax * by - ay * bx) / outward
    return edge, nearest


@inner
def next_exit(
    xy: Array, x: float, y: float, entry: int, dx: float, dy: float, so_far: float
) -> tuple[int, float]:
    """Likewise, for the triangle that it enters by the half-edge `entry`."""
    edge = after(entry)
    apex = after(edge)
    if dx * (xy[apex, 1] - y) <= dy * (xy[apex, 0] - x):
        edge = apex
    ax, ay, bx, by = edge_from(xy, edge, x, y)
    outward = dx * (by - ay) - dy * (bx - ax)
    return edge, max(so_far, (ax * by - ay * bx) / outward) if outward > 0 else so_far


@inner
def clearance(mesh: Mesh, x: float, y: float, triangle: int, limit: float, work: Scratch) -> float:
    """The distance to the nearest wall; at most `limit`."""
    xy, least, roomy = mesh.xy, limit * limit, True
    for edge in range(3 * triangle, 3 * triangle + 3):
        ax, ay, bx, by = edge_from(xy, edge, x, y)
        roomy &= (ax * by - ay * bx) ** 2 >= least * ((bx - ax) ** 2 + (by - ay) ** 2)
    if roomy:
        return limit
    for i in range(cast_from(mesh, all_round(x, y, limit), triangle, work)):
        first = 3 * owner(work.entries[i])
        for edge in range(first, first + 3):
            if mesh.door[edge] < 0:
                ax, ay, bx, by = edge_from(xy, edge, x, y)
                least = min(least, squared_distance(ax, ay, bx, by))
    return limit if least == limit * limit else math.sqrt(least)


def clearances(mesh: Mesh, points: Array, limit: float) -> Array:
    """Each point's distance to the nearest wall, at most `limit`; -1 outside free space."""
    found = np.empty(len(points))
    _clearances(mesh, np.ascontiguousarray(points[:, :2]), float(limit), scratch(), found)
    return found


def free_runs(mesh: Mesh, origins: Array, steps: Array) -> Array:
    """The share of each step, from 0 to 1, that can be taken without crossing a wall."""
    found = np.empty(len(steps))
    origins = np.array(np.broadcast_to(origins[..., :2], steps.shape), order='C')
    _free_runs(mesh, origins, np.ascontiguousarray(steps), found)
    return found


def outline(mesh: Mesh, pose: Array, reach: float, fov: float) -> Array:
    """The region that a sensor sees, as the far ends of an anticlockwise fan of rays."""
    x, y, yaw = (float(value) for value in pose)
    work, triangle = scratch(), locate(mesh, x, y)
    if triangle < 0:
        return np.empty((0, 2))
    eye = Eye(x, y, yaw, float(reach), float(fov), 0.0)
    rays = work.rays[: cast_from(mesh, eye, triangle, work)].reshape(-1, 2)
    opening = yaw - fov / 2
    grazing = np.unique((np.arctan2(rays[:, 1], rays[:, 0]) - opening) % TURN)
    arc = np.linspace(0, fov, math.ceil(fov / TURN * 96) + 1)
    angles = np.sort(np.concatenate([grazing - 1e-7, grazing + 1e-7, arc]))
    angles = angles[(angles >= 0) & (angles <= fov)] + opening
    length = min(reach, 2 * mesh.pitch * sum(mesh.hints.shape))

    def shoot(angles: Array) -> tuple[Array, Array]:
        steps = length * np.stack([np.cos(angles), np.sin(angles)], 1)
        runs = free_runs(mesh, pose, steps)
        return pose[:2] + steps * runs[:, None], runs

    # More rays where the arc meets a wall, which is at no vertex.
    meets = np.flatnonzero(np.diff(shoot(angles)[1] < 1) & (np.diff(angles) > 1e-4))
    between = np.linspace(angles[meets], angles[meets + 1], 18)[1:-1].ravel()
    return shoot(np.sort(np.concatenate([angles, between])))[0]


@kernel
def _clearances(mesh: Mesh, points: Array, limit: float, work: Scratch, found: Array) -> None:
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        triangle = locate(mesh, x, y)
        found[i] = clearance(mesh, x, y, triangle, limit, work) if triangle >= 0 else -1.0


@kernel
def _free_runs(mesh: Mesh, origins: Array, steps: Array, found: Array) -> None:
    for i in range(len(steps)):
        x, y = origins[i, 0], origins[i, 1]
        triangle = locate(mesh, x, y)
        found[i] = 0.0
        if triangle >= 0:
            found[i] = travel(mesh, x, y, triangle, steps[i, 0], steps[i, 1], 1.0)
