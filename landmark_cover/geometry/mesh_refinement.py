"""Adds vertices to a mesh without changing the space that it describes."""

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, kernel, wide

from .mesh import Mesh, Triangles, after, arrange, cross, dot, point_at, unarranged

_SLANT = 2.718281828  # x + _SLANT * y tells vertices apart


def with_small_triangles(mesh: Mesh, largest_area: float) -> Mesh:
    """Halve free triangles until none is larger, so that none holds too many landmarks."""
    return _refined(mesh, largest_area, 0.0)


def with_marked_narrows(mesh: Mesh, width: float) -> Mesh:
    """Give each wall a vertex opposite every corner that is nearer to it than `width`.

    Every passage narrower than `width` is then closed by edges shorter than `width`, so a disc
    of that diameter can go exactly where the longer edges lead.
    """
    return _refined(mesh, np.inf, width)


def _refined(mesh: Mesh, largest_area: float, width: float) -> Mesh:
    xy, twin, free = unarranged(mesh)
    count, done = len(free), False
    originals = np.sort(xy[:, 0] + _SLANT * xy[:, 1]) if width else np.empty(0)
    while not done:
        spare = len(free) // 2 + 64
        grown = Triangles(
            np.concatenate([xy, np.empty((3 * spare, 2))]),
            np.concatenate([twin, np.empty(3 * spare, np.int32)]),
            np.concatenate([free, np.zeros(spare, bool)]),
        )
        xy, twin, free = grown
        count, done = _refine(
            grown, count, float(largest_area), float(width), originals, np.empty(4096, np.int64)
        )
    if 3 * count == len(mesh.twin):
        return mesh
    return arrange(Triangles(xy[: 3 * count], twin[: 3 * count], free[:count]))


@kernel
def _refine(
    mesh: Triangles, count: int, largest_area: float, width: float, originals: Array, stack: Array
) -> tuple[int, bool]:
    """Split until nothing is left to split (True) or the arrays are full (False)."""
    changed = True
    while changed:
        changed, edge = False, 0
        while edge < 3 * count:
            if count + 2 > len(mesh.free):
                return count, False
            target, share = -1, 0.5
            if mesh.free[edge // 3] and width > 0:
                target, share = _wall_facing(mesh, edge, width)
                # Only the map's own corners: added ones would echo between close walls for ever.
                if target >= 0 and not _is_among(point_at(mesh.xy, after(after(edge))), originals):
                    target = -1
            elif mesh.free[edge // 3] and _is_longest_of_large(mesh.xy, edge, largest_area):
                target = edge
            if target >= 0:
                _split(mesh, target, share, count, stack)
                count, changed = count + 2, True
            edge += 1
    return count, True


@inner
def _is_among(point: complex, keys: Array) -> bool:
    key, low, high = point.real + _SLANT * point.imag, 0, len(keys) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return keys[low] == key


@inner
def _is_longest_of_large(xy: Array, edge: int, largest_area: float) -> bool:
    a, b, c = point_at(xy, edge), point_at(xy, after(edge)), point_at(xy, after(after(edge)))
    return cross(b - a, c - a) > 2 * largest_area and dot(b - a, b - a) >= max(
        dot(c - b, c - b), dot(a - c, a - c)
    )


@inner
def _wall_facing(mesh: Triangles, edge: int, width: float) -> tuple[int, float]:
    """The wall within `width` of the corner opposite `edge`, and how far along it the foot is."""
    corner = point_at(mesh.xy, after(after(edge)))
    for _ in range(len(mesh.free)):
        a, b = point_at(mesh.xy, edge) - corner, point_at(mesh.xy, after(edge)) - corner
        length = np.sqrt(dot(b - a, b - a))
        along, away = dot(-a, b - a) / length, cross(a, b) / length
        slack = 1e-3 * width  # a vertex this near the foot marks the narrow well enough
        if not (slack < along < length - slack and slack < away < width):
            break
        beyond = wide(mesh.twin[edge])
        if not mesh.free[beyond // 3]:
            return edge, along / length
        apex = point_at(mesh.xy, after(after(beyond))) - corner
        longer_first = dot(apex - a, apex - a) > dot(apex - b, apex - b)
        edge = after(beyond) if longer_first else after(after(beyond))
    return -1, 0.5


@inner
def _set(mesh: Triangles, edge: int, start: complex, twin: int) -> None:
    mesh.xy[edge, 0], mesh.xy[edge, 1], mesh.twin[edge] = start.real, start.imag, twin
    if twin >= 0:
        mesh.twin[twin] = edge


@inner
def _split(mesh: Triangles, edge: int, share: float, count: int, stack: Array) -> None:
    """Put a vertex on `edge`, making triangles `count` and `count + 1`, then restore Delaunay."""
    a, b = point_at(mesh.xy, edge), point_at(mesh.xy, after(edge))
    point, other = a + share * (b - a), wide(mesh.twin[edge])
    for side in range(2):
        old, across = (edge, other) if side == 0 else (other, edge)
        new, far = 3 * (count + side), after(old)
        mesh.free[count + side] = mesh.free[old // 3]
        _set(mesh, new, point, across)
        _set(mesh, new + 1, point_at(mesh.xy, far), wide(mesh.twin[far]))
        _set(mesh, new + 2, point_at(mesh.xy, after(far)), far)
        mesh.xy[far, 0], mesh.xy[far, 1] = point.real, point.imag
        stack[2 * side], stack[2 * side + 1] = new + 1, after(far)
    depth = 4
    while depth:
        depth -= 1
        suspect = stack[depth]
        other = wide(mesh.twin[suspect])
        if depth + 2 <= len(stack) and _should_flip(mesh, suspect, other):
            ours, theirs = after(after(suspect)), after(after(other))
            near, opposite = point_at(mesh.xy, ours), point_at(mesh.xy, theirs)
            our_twin, their_twin = wide(mesh.twin[ours]), wide(mesh.twin[theirs])
            _set(mesh, suspect, opposite, their_twin)
            _set(mesh, other, near, our_twin)
            _set(mesh, ours, near, theirs)
            stack[depth], stack[depth + 1] = suspect, after(other)
            depth += 2


@inner
def _should_flip(mesh: Triangles, edge: int, other: int) -> bool:
    if other < 0 or mesh.free[edge // 3] != mesh.free[other // 3]:
        return False
    d = point_at(mesh.xy, after(after(other)))
    a, b = point_at(mesh.xy, edge) - d, point_at(mesh.xy, other) - d
    c = point_at(mesh.xy, after(after(edge))) - d
    aa, bb, cc = dot(a, a), dot(b, b), dot(c, c)
    in_circle = aa * cross(b, c) + bb * cross(c, a) + cc * cross(a, b)
    noise = 1e-12 * np.sqrt(aa * bb * cc * (aa + bb + cc))
    return in_circle > noise and cross(b, c) > 0 and cross(c, a) > 0
