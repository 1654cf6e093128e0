"""The floor on which a robot's centre may move, and quick routes between many points of it.

The floor is shrunk by the robot's clearance, so any line within it is safe to drive. A few
hundred hubs are spread over it, with the driving distance between every two. A route goes by way of
the best hubs, and skips those that it can. That takes microseconds, but is not quite the shortest.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, kernel, wide
from landmark_cover.common.progress import in_background, pulse

from .floor import Floor
from .mesh import (
    Mesh,
    areas,
    arrange,
    centroids,
    corners,
    locate_all,
    segments_of,
    triangulate,
    walls,
)
from .polygons import (
    edges_of,
    holes_in,
    lengths_of,
    polygons_in,
    turned_left,
    unit_vectors,
    without_holes,
)
from .sight import clearances, free_runs, travel

_LEAST_CLEARANCE = 2e-3  # metres; a saved route is rounded, and must still clear the walls
_FOR_CHORDS, _TOLERANCE = 1.06, 0.04  # of the clearance: arcs become chords, and then fewer chords
_HUBS = 500  # on an open floor; ragged walls take more
_HUBS_IN_SIGHT = 8
_LINK_SPACINGS = 4  # the longest link that is looked for, in spacings of the hubs


class Hubs(NamedTuple):
    """Points of a clear floor, of which the first are its hubs."""

    mesh: Mesh
    xy: Array  # (point, 2)
    triangle: Array  # (point,)
    in_sight: Array  # (point, few): hubs that it can drive straight to, nearest first, then -1
    apart: Array  # (hub, hub) float32: the driving distance
    toward: Array  # (hub, hub) int32: the next hub on the way from the one to the other


def clear_floor(
    floor: Floor, clearance: float, start: Array | None = None, exact: bool = False
) -> Mesh | None:
    """The largest piece of the floor that is this far from all walls, or that nearest `start`.

    If `exact`, it holds every point that is so far from them, and is up to 2% nearer at corners.
    """
    clearance = max(clearance, _LEAST_CLEARANCE)
    by, sides = (0.999 * clearance, 7) if exact else ((_FOR_CHORDS + _TOLERANCE) * clearance, 4)

    def shrunk(face: shapely.Geometry) -> shapely.Geometry:
        """Ring by ring, which on a ragged map takes less than half the time."""
        holes = shapely.union_all(shapely.buffer(holes_in(face), by, quad_segs=sides))
        return shapely.buffer(without_holes(face), -by, quad_segs=sides) - holes

    def shrink() -> Array:
        faces = polygons_in(shapely.polygonize(shapely.linestrings(walls(floor.mesh))))
        return polygons_in(np.array([*map(shrunk, faces[_triangles_in(floor, faces) >= 0])]))

    pieces = in_background(shrink)
    pieces = pieces[floor.member[_triangles_in(floor, pieces)]]
    if not len(pieces):
        return None
    rank = (
        -shapely.area(pieces) if start is None else shapely.distance(pieces, shapely.Point(start))
    )
    simple = in_background(
        lambda: pieces[rank.argmin()].simplify(0 if exact else clearance * _TOLERANCE)
    )
    return arrange(triangulate(edges_of(simple)))


def _triangles_in(floor: Floor, polygons: Array) -> Array:
    return locate_all(floor.mesh, shapely.get_coordinates(shapely.point_on_surface(polygons)))


def outer_corners(mesh: Mesh) -> Array:
    """A point just off each corner round which a shortest route may bend."""
    sides = walls(mesh)
    starts, ends = (np.ascontiguousarray(sides[:, i]).view(complex).ravel() for i in range(2))
    along = unit_vectors(sides[:, 1] - sides[:, 0])
    before, after = along[np.argsort(ends)], along[order := np.argsort(starts)]
    is_outer = (turned_left(before) * after).sum(1) < 0
    points = (sides[order, 0] + _LEAST_CLEARANCE * unit_vectors(before - after))[is_outer]
    return points[locate_all(mesh, points) >= 0]


def with_hubs(mesh: Mesh, points: Array) -> Hubs:
    """The hubs, followed by those of the points that can drive straight to one."""
    spacing = math.sqrt(areas(corners(mesh)).sum() / _HUBS)
    hubs, links = _spread_hubs(mesh, spacing)
    xy = np.vstack([hubs, points])
    triangle = locate_all(mesh, xy)
    xy, triangle = xy[triangle >= 0], triangle[triangle >= 0]
    in_sight = np.full((len(xy), _HUBS_IN_SIGHT), -1, np.int32)
    found = Hubs(mesh, xy, triangle, in_sight, *_direct_links(mesh, hubs, links, spacing))
    for hub in range(len(hubs)):
        pulse()
        _allow_by_way_of(hub, found.apart, found.toward)
    left, reach = np.arange(len(xy)), spacing * _LINK_SPACINGS / 2
    while len(left) and reach < 4 * mesh.pitch * sum(mesh.hints.shape):
        _find_hubs_in_sight(found, left, reach, np.empty(_HUBS_IN_SIGHT))
        left, reach = left[in_sight[left, 0] < 0], 4 * reach
    kept = in_sight[:, 0] >= 0
    return found._replace(xy=xy[kept], triangle=triangle[kept], in_sight=in_sight[kept])


def _spread_hubs(mesh: Mesh, spacing: float) -> tuple[Array, Array]:
    """Hubs, and pairs of them that see each other and that join the whole floor.

    The middles of the triangles and of their shared edges make a graph that reaches everywhere.
    Each of those points gets a hub that it sees. Where the points of two hubs meet, the hubs are
    linked: by way of those points, if they do not see each other.
    """
    doors = np.flatnonzero(mesh.door[: 3 * mesh.free] > np.arange(3 * mesh.free))
    points = np.vstack([centroids(corners(mesh)), segments_of(mesh.xy, doors).mean(1)])
    sides = np.concatenate([doors, mesh.door[doors]]) // 3
    pairs = np.column_stack([sides, mesh.free + np.tile(np.arange(len(doors)), 2)])
    room, hub_of = clearances(mesh, points, spacing), np.full(len(points), -1)
    tree = shapely.STRtree(shapely.points(points))
    for point in np.argsort(-room, kind='stable').tolist():
        if hub_of[point] < 0:
            pulse()
            near = tree.query(shapely.box(*(points[point] - spacing), *(points[point] + spacing)))
            near = near[hub_of[near] < 0]
            hub_of[near[_see(mesh, points[point], points[near])]] = hub_of[point] = point
    chains = np.column_stack([hub_of[pairs[:, 0]], pairs, hub_of[pairs[:, 1]]])
    chains = chains[chains[:, 0] != chains[:, 3]]
    chains = np.where(chains[:, :1] < chains[:, 3:], chains, chains[:, ::-1])
    for middle in (1, 2):  # a point that can be skipped becomes the one before it
        is_spare = _see(mesh, points[chains[:, middle - 1]], points[chains[:, middle + 1]])
        chains[is_spare, middle] = chains[is_spare, middle - 1]
    is_direct = _see(mesh, points[chains[:, 0]], points[chains[:, 3]])
    chains[is_direct, 1:3] = chains[is_direct, :1]
    chains = chains[np.lexsort((-room[chains[:, 2]], np.count_nonzero(np.diff(chains), axis=1)))]
    chains = chains[np.unique(chains[:, [0, 3]], axis=0, return_index=True)[1]]
    used = np.union1d(chains, hub_of)
    links = np.stack([chains[:, :-1], chains[:, 1:]], -1).reshape(-1, 2)
    return points[used], np.searchsorted(used, links)


def _see(mesh: Mesh, these: Array, those: Array) -> Array:
    return free_runs(mesh, these, those - these) >= 1


def _direct_links(mesh: Mesh, hubs: Array, links: Array, spacing: float) -> tuple[Array, Array]:
    """`apart` and `toward`, for the given links and for all other short ones."""
    spots = shapely.points(hubs)
    near = shapely.STRtree(spots).query(spots, 'dwithin', spacing * _LINK_SPACINGS).T
    near = near[near[:, 0] <= near[:, 1]]
    a, b = np.vstack([links, near[_see(mesh, hubs[near[:, 0]], hubs[near[:, 1]])]]).T
    apart = np.full((len(hubs), len(hubs)), np.inf, np.float32)
    apart[a, b] = apart[b, a] = lengths_of(hubs[a] - hubs[b])
    return apart, np.tile(np.arange(len(hubs), dtype=np.int32), (len(hubs), 1))


@kernel
def _allow_by_way_of(hub: int, apart: Array, toward: Array) -> None:
    """One step of Floyd and Warshall's algorithm."""
    onward = apart[hub]
    for start in range(len(apart)):
        far, step, row, steps = apart[start, hub], toward[start, hub], apart[start], toward[start]
        if far < np.inf and start != hub:
            for end in range(len(row)):
                is_shorter = far + onward[end] < row[end]
                row[end] = far + onward[end] if is_shorter else row[end]
                steps[end] = step if is_shorter else steps[end]


@kernel
def _find_hubs_in_sight(hubs: Hubs, points: Array, reach: float, fars: Array) -> None:
    for point in points:
        found, count = hubs.in_sight[point], 0
        for hub in range(len(hubs.apart)):
            far = straight_distance(hubs, point, hub)
            if far < (reach if count < len(found) else fars[-1]) and is_straight(hubs, point, hub):
                count = min(count + 1, len(found))
                slot = count - 1
                while slot and fars[slot - 1] > far:
                    fars[slot], found[slot], slot = fars[slot - 1], found[slot - 1], slot - 1
                fars[slot], found[slot] = far, hub


@inner
def straight_distance(hubs: Hubs, a: int, b: int) -> float:
    return math.sqrt((hubs.xy[a, 0] - hubs.xy[b, 0]) ** 2 + (hubs.xy[a, 1] - hubs.xy[b, 1]) ** 2)


@inner
def is_straight(hubs: Hubs, a: int, b: int) -> bool:
    """Whether a robot can drive straight from the one point to the other."""
    x, y = hubs.xy[a, 0], hubs.xy[a, 1]
    return travel(hubs.mesh, x, y, hubs.triangle[a], hubs.xy[b, 0] - x, hubs.xy[b, 1] - y, 1.0) >= 1


@inner
def rough_distance(hubs: Hubs, a: int, b: int) -> float:
    """To drive, give or take the spacing of the hubs."""
    by_hubs = hubs.apart[hubs.in_sight[a, 0], hubs.in_sight[b, 0]]
    return max(by_hubs, straight_distance(hubs, a, b))


@kernel
def find_route(hubs: Hubs, start: int, end: int, route: Array) -> int:
    """Write the points at which the route bends, with both ends, and return their number."""
    route[0], route[1] = start, end
    if is_straight(hubs, start, end):
        return 2
    best, hub, last = np.inf, -1, -1
    for first in hubs.in_sight[start]:
        to_first = straight_distance(hubs, start, first)
        for other in hubs.in_sight[end]:
            if first >= 0 and other >= 0:
                far = to_first + hubs.apart[first, other] + straight_distance(hubs, other, end)
                if far < best:
                    best, hub, last = far, wide(first), wide(other)
    count = 1
    while hub != end:
        ahead = end if hub == last else wide(hubs.toward[hub, last])
        if not is_straight(hubs, route[count - 1], ahead):
            route[count], count = hub, count + 1
        hub = ahead
    route[count] = end
    return count + 1
