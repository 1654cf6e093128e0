"""A constrained Delaunay triangulation as flat arrays, and finding a point in it."""

import math
from typing import Any, NamedTuple

import numpy as np
import pythoncdt
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import at, inner, kernel, wide
from landmark_cover.common.progress import in_background, pulse

from .polygons import segments_in

_GRID = 2.0**-26  # metres; snapping to it makes noding robust, and it is exact in binary


class Mesh(NamedTuple):
    """Triangles over the whole map, blocked space included, so that a walk can cross walls.

    Half-edge `3 * t + i` runs anticlockwise from corner i of triangle t. Free triangles come
    first, in Hilbert order, so neighbours in space are neighbours in memory.
    """

    xy: Array  # (half-edge, 2): where it starts
    twin: Array  # (half-edge,): the same edge seen from the other side; -1 on the hull
    door: Array  # (half-edge,): the twin where both sides are free, else -1
    free: int  # how many triangles are free
    hints: Array  # (row, column): a triangle near each cell of a coarse grid
    x0: float
    y0: float
    pitch: float


class Triangles(NamedTuple):
    """A triangulation in no particular order; `arrange` makes a Mesh of it."""

    xy: Array
    twin: Array
    free: Array  # (triangle,) bool


def triangulate(segments: Array) -> Triangles:
    """Triangulate (n, 2, 2) segments. Triangles inside an odd number of rings are free."""
    as_complex = np.ascontiguousarray(segments, np.float64).reshape(-1, 2).view(np.complex128)
    points, index = np.unique(as_complex.ravel() + 0.0, return_inverse=True)
    edges = index.reshape(-1, 2).astype(np.uintc)
    cdt: Any = pythoncdt.Triangulation(
        pythoncdt.VertexInsertionOrder.AUTO, pythoncdt.IntersectingConstraintEdges.TRY_RESOLVE, 0.0
    )
    cdt.insert_vertices(points.view(np.float64).reshape(-1, 2))
    pulse()
    cdt.insert_edges(np.ascontiguousarray(edges[edges[:, 0] != edges[:, 1]]))
    pulse()
    found = cdt.triangles_array()
    xy = cdt.vertices_array().view(np.float64).reshape(-1, 2)[found['vertices'].ravel()]
    twin = np.empty(len(xy), np.int32)
    _pair_edges(np.ascontiguousarray(found['neighbors']).view(np.int32), twin)
    return Triangles(xy, twin, np.array(cdt.calculate_triangle_depths(), np.int32) % 2 == 1)


def overlay(segments: Array, snap: bool = True) -> Triangles:
    """As `triangulate`, for segments that may cross or overlap. The caller decides what is free.

    Not to `snap` is far quicker, but leaves slivers between lines that only rounding sets apart.
    """
    lines, grid = shapely.multilinestrings(shapely.linestrings(segments)), _GRID if snap else None
    return triangulate(segments_in(in_background(lambda: shapely.union_all(lines, grid_size=grid))))


def arrange(triangles: Triangles) -> Mesh:
    """Sort the triangles and index them for `locate`. At least one must be free."""
    pulse()
    xy, twin, free = triangles
    inside = xy[np.repeat(free, 3)]
    x0, y0 = inside[:, 0].min(), inside[:, 1].min()
    width, height = inside[:, 0].max() - x0, inside[:, 1].max() - y0
    keys = np.empty(len(free), np.int64)
    _hilbert_keys(xy, free, x0, y0, max(width, height), keys)
    keys.sort()
    count, cells = int(free.sum()), len(free) // 2 + 1
    pitch = max(math.sqrt(width * height / cells), max(width, height) / cells)
    hints = np.zeros((int(height / pitch) + 1, int(width / pitch) + 1), np.int32)
    to_fill = np.empty_like(xy), np.empty_like(twin), np.empty_like(twin)
    mesh = Mesh(*to_fill, count, hints, float(x0), float(y0), float(pitch))
    _fill(xy, twin, keys & 0x7FFFFFFF, np.empty(len(free), np.int32), mesh)
    return mesh


def unarranged(mesh: Mesh) -> Triangles:
    return Triangles(mesh.xy, mesh.twin, np.arange(len(mesh.twin) // 3) < mesh.free)


def corners(mesh: Mesh) -> Array:
    """The free triangles, (n, 3, 2)."""
    return mesh.xy[: 3 * mesh.free].reshape(-1, 3, 2)


def areas(triangles: Array) -> Array:
    """Signed areas of (n, 3, 2) triangles."""
    u, v = triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]
    return (u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0]) / 2


def centroids(triangles: Array) -> Array:
    return (triangles[:, 0] + triangles[:, 1] + triangles[:, 2]) / 3


def segments_of(xy: Array, edges: Array) -> Array:
    """Both ends of the given half-edges, (n, 2, 2)."""
    return np.stack([xy[edges], xy[edges + np.where(edges % 3 == 2, -2, 1)]], 1)


def walls(mesh: Mesh) -> Array:
    """The boundary of free space, (n, 2, 2), with free space to the left of each segment."""
    return segments_of(mesh.xy, np.flatnonzero(mesh.door[: 3 * mesh.free] < 0))


def scatter(triangles: Array, mass: Array, count: int, rng: np.random.Generator) -> Array:
    """Random points, stratified so that each triangle gets its share by mass."""
    total = np.cumsum(mass)
    marks = (np.arange(count) + rng.random(count)) * (total[-1] / count)
    a, b, c = triangles[np.searchsorted(total[:-1], marks, 'right')].transpose(1, 0, 2)
    out, across = np.sqrt(rng.random((count, 1))), rng.random((count, 1))
    return a + out * (b - a + across * (c - b))


def pieces(twin: Array, member: Array, passable: Array) -> Array:
    """Number the groups of member triangles that passable edges join; -1 for the others."""
    labels = np.where(member, -2, -1).astype(np.int32)
    _flood(twin, passable, labels, np.empty(len(labels), np.int32))
    return labels


def locate_all(mesh: Mesh, points: Array) -> Array:
    """The free triangle that holds each point, or -1."""
    found = np.empty(len(points), np.int64)
    _locate_all(mesh, np.ascontiguousarray(points[:, :2], np.float64), found)
    return found


@inner
def point_at(xy: Array, row: int) -> complex:
    """Plane vectors are complex numbers, which kernels hold without allocating."""
    return complex(xy[at(row), 0], xy[at(row), 1])


@inner
def cross(u: complex, v: complex) -> float:
    return u.real * v.imag - u.imag * v.real


@inner
def dot(u: complex, v: complex) -> float:
    return u.real * v.real + u.imag * v.imag


@inner
def after(edge: int) -> int:
    """The next half-edge round the same triangle."""
    return edge - 2 if owner(edge) * 3 + 2 == edge else edge + 1


@inner
def owner(edge: int) -> int:
    """The triangle of a half-edge: `edge // 3` without the sign fix-up."""
    return wide(edge) * 0xAAAAAAAB >> 33


@kernel
def locate(mesh: Mesh, x: float, y: float) -> int:
    """The free triangle that holds the point, or -1."""
    row, column = (y - mesh.y0) / mesh.pitch, (x - mesh.x0) / mesh.pitch
    if not (0 <= row < mesh.hints.shape[0] and 0 <= column < mesh.hints.shape[1]):
        return -1
    triangle = _walk(mesh.xy, mesh.twin, wide(mesh.hints[int(row), int(column)]), x, y)
    return triangle if triangle < mesh.free else -1


@inner
def locate_anywhere(mesh: Mesh, x: float, y: float) -> int:
    """The triangle that holds the point, blocked or free; -1 far outside the map."""
    row = int(min(max((y - mesh.y0) / mesh.pitch, 0), mesh.hints.shape[0] - 1))
    column = int(min(max((x - mesh.x0) / mesh.pitch, 0), mesh.hints.shape[1] - 1))
    return _walk(mesh.xy, mesh.twin, wide(mesh.hints[row, column]), x, y)


@inner
def _walk(xy: Array, twin: Array, triangle: int, x: float, y: float) -> int:
    """Step towards the point. Trying edges in a shuffled order keeps the walk out of cycles."""
    came, shuffle = -1, 1
    for _ in range(4 * len(twin)):
        shuffle = shuffle * 48271 % 2147483647
        edge, moved = 3 * triangle + (shuffle >> 8) % 3, False
        for _ in range(3):
            ahead = after(edge)
            ax, ay = xy[at(edge), 0] - x, xy[at(edge), 1] - y
            if edge != came and ax * (xy[at(ahead), 1] - y) < ay * (xy[at(ahead), 0] - x):
                came, moved = wide(twin[at(edge)]), True
                break
            edge = ahead
        if not moved:
            return triangle
        if came < 0:
            break
        triangle = owner(came)
    return -1


@kernel
def _locate_all(mesh: Mesh, points: Array, found: Array) -> None:
    for i in range(len(points)):
        found[i] = locate(mesh, points[i, 0], points[i, 1])


@kernel
def _pair_edges(neighbours: Array, twin: Array) -> None:
    for triangle in range(len(neighbours)):
        for i in range(3):
            other = neighbours[triangle, i]
            twin[3 * triangle + i] = -1
            for j in range(3):
                if other >= 0 and neighbours[other, j] == triangle:
                    twin[3 * triangle + i] = 3 * other + j


@kernel
def _hilbert_keys(xy: Array, free: Array, x0: float, y0: float, size: float, keys: Array) -> None:
    for t in range(len(free)):
        rank = 1 << 30
        if free[t]:
            rank = 0
            x = int(((xy[3 * t, 0] + xy[3 * t + 1, 0] + xy[3 * t + 2, 0]) / 3 - x0) / size * 4095)
            y = int(((xy[3 * t, 1] + xy[3 * t + 1, 1] + xy[3 * t + 2, 1]) / 3 - y0) / size * 4095)
            for level in range(11, -1, -1):
                east, north = x >> level & 1, y >> level & 1
                rank = rank << 2 | (3 * east ^ north)
                if north == 0:
                    x, y = y ^ -east, x ^ -east
        keys[t] = rank << 31 | t


@kernel
def _fill(xy: Array, twin: Array, order: Array, rank: Array, mesh: Mesh) -> None:
    for t in range(len(order)):
        rank[order[t]] = t
    for t in range(len(order)):
        for i in range(3):
            old, new = 3 * order[t] + i, 3 * t + i
            mesh.xy[new, 0], mesh.xy[new, 1] = xy[old, 0], xy[old, 1]
            other = 3 * rank[twin[old] // 3] + twin[old] % 3 if twin[old] >= 0 else -1
            mesh.twin[new] = other
            mesh.door[new] = other if t < mesh.free and other < 3 * mesh.free else -1
    near = 0
    for row in range(mesh.hints.shape[0]):
        near = wide(mesh.hints[max(row - 1, 0), 0])
        for column in range(mesh.hints.shape[1]):
            x, y = mesh.x0 + (column + 0.5) * mesh.pitch, mesh.y0 + (row + 0.5) * mesh.pitch
            near = max(_walk(mesh.xy, mesh.twin, near, x, y), 0)
            mesh.hints[row, column] = near


@kernel
def _flood(twin: Array, passable: Array, labels: Array, stack: Array) -> None:
    label = 0
    for seed in range(len(labels)):
        if labels[seed] != -2:
            continue
        labels[seed], stack[0], depth = label, seed, 1
        while depth:
            depth -= 1
            first = 3 * stack[depth]
            for edge in range(first, first + 3):
                if passable[edge] and twin[edge] >= 0 and labels[twin[edge] // 3] == -2:
                    labels[twin[edge] // 3], stack[depth] = label, twin[edge] // 3
                    depth += 1
        label += 1
