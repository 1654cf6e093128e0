"""Where a round robot may stand: clear of obstacles, on one floor that it can drive across."""

from typing import NamedTuple

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, kernel
from landmark_cover.common.compiler.threads import Scratch, scratch

from .mesh import (
    Mesh,
    areas,
    arrange,
    centroids,
    corners,
    locate,
    locate_all,
    overlay,
    pieces,
    scatter,
    segments_of,
    walls,
)
from .mesh_refinement import with_marked_narrows
from .polygons import edges_of
from .sight import TURN, clearance, clearances, free_runs

POINT_CLEARANCE = 1e-5  # even a point sensor keeps this far from a wall, so its side is certain

_SIDES_PER_QUARTER = 4


class Floor(NamedTuple):
    mesh: Mesh  # keep-out areas are walls in this one
    member: Array  # (free triangle,) bool: part of the floor
    radius: float


def passable(mesh: Mesh, radius: float) -> Array:
    """Which half-edges a robot fits through."""
    edges = np.flatnonzero(mesh.door >= 0)
    ends = segments_of(mesh.xy, edges)
    wide = np.zeros(len(mesh.door), bool)
    wide[edges] = np.hypot(*(ends[:, 1] - ends[:, 0]).T) >= 2 * radius
    return wide


def find_floor(drivable: Mesh, robot_radius: float, start: Array | None) -> Floor | None:
    """The largest floor, or the one at `start`. None when no robot fits there."""
    radius = max(robot_radius, POINT_CLEARANCE)
    mesh = with_marked_narrows(drivable, 2 * radius) if robot_radius > 0 else drivable
    free = np.ones(mesh.free, bool)
    labels = pieces(mesh.door, free, passable(mesh, radius))
    if start is not None:
        spot = nearest_site(Floor(mesh, free, radius), start)
        spots = np.empty((0, 2)) if spot is None else spot[None]
    else:
        spots = _roomy_spots(mesh, radius)
    if not len(spots):
        return None
    return Floor(mesh, labels == np.bincount(labels[locate_all(mesh, spots)]).argmax(), radius)


def discs(centres: Array, radii: Array | float) -> Array:
    return shapely.buffer(shapely.points(centres[:, :2]), radii, quad_segs=_SIDES_PER_QUARTER)


def with_outlines(mesh: Mesh, shapes: Array) -> Mesh:
    """The same space, with no triangle that is partly inside one of the shapes."""
    triangles = overlay(np.concatenate([walls(mesh), edges_of(shapes)]), snap=False)
    centres = centroids(triangles.xy.reshape(-1, 3, 2))
    return arrange(triangles._replace(free=locate_all(mesh, centres) >= 0))


def mesh_without(mesh: Mesh, shapes: Array) -> Mesh | None:
    """With the shapes as obstacles. None if they leave nothing."""
    triangles = overlay(np.concatenate([walls(mesh), edges_of(shapes)]))
    centres = centroids(triangles.xy.reshape(-1, 3, 2))
    is_taken = shapely.contains_xy(shapely.union_all(shapes), *centres.T)
    free = (locate_all(mesh, centres) >= 0) & ~is_taken
    return arrange(triangles._replace(free=free)) if free.any() else None


def floor_without(floor: Floor, shapes: Array) -> Floor | None:
    """What the shapes leave of the floor, which may be several pieces. None if it is nothing."""
    shapes = shapes[~shapely.is_empty(shapes)]
    if not len(shapes):
        return floor
    if (mesh := mesh_without(floor.mesh, shapes)) is None:
        return None
    mesh = with_marked_narrows(mesh, 2 * floor.radius)
    return Floor(mesh, floor.member[locate_all(floor.mesh, centroids(corners(mesh)))], floor.radius)


def floor_pieces(floor: Floor) -> Array:
    """For each free triangle, the number of the piece that a robot can drive across, or -1."""
    return pieces(floor.mesh.door, floor.member, passable(floor.mesh, floor.radius))


def _roomy_spots(mesh: Mesh, radius: float) -> Array:
    """An even sample of the places where a robot fits; denser ones are tried if none does."""
    triangles, rng = corners(mesh), np.random.default_rng(0)
    for count in (2_000, 200_000):
        spots = scatter(triangles, areas(triangles), count, rng)
        spots = spots[clearances(mesh, spots, radius) >= radius]
        if len(spots) > 50:
            return spots
    spots = np.concatenate([spots, centroids(triangles)])
    return spots[clearances(mesh, spots, radius) >= radius]


def has_sites(floor: Floor) -> bool:
    return bool(are_sites(floor, _roomy_spots(floor.mesh, floor.radius)).any())


def are_sites(floor: Floor, points: Array) -> Array:
    found = np.empty(len(points), bool)
    _are_sites(floor, np.ascontiguousarray(points[:, :2]), scratch(), found)
    return found


def rings(point: Array, radii: Array) -> Array:
    """32 points on a circle of each radius round the point."""
    angles = (np.arange(32) + 0.01) * TURN / 32
    circle = np.stack([np.cos(angles), np.sin(angles)], 1)
    return point[:2] + (radii[:, None, None] * circle).reshape(-1, 2)


def nearest_site(floor: Floor, point: Array) -> Array | None:
    """The point if it is a site, else a site within two radii with no wall between."""
    near = np.vstack([point[:2], rings(point, np.linspace(0.1, 2, 20) * floor.radius)])
    near = near[are_sites(floor, near)]
    clear = free_runs(floor.mesh, near, (point[:2] - near) * (1 - 1e-6)) >= 1
    return near[clear][0] if clear.any() else None


def off_the_wall(mesh: Mesh, point: Array) -> Array | None:
    """The point, moved a hair into the open if it is on a wall. None if it is in an obstacle."""
    hair = 1e-6
    near = np.vstack([point[:2], rings(point, np.array([2 * hair]))])
    room = clearances(mesh, near, 2 * hair)
    if room[0] >= hair:
        return near[0]
    # The middle of the open directions: from there, a corner hides neither of its walls.
    if room[1:].max() > 0:
        middle = near[1:][room[1:] > 0].mean(0)
        return middle if clearances(mesh, middle[None], hair)[0] > 0 else near[room.argmax()]
    tips = np.flatnonzero((np.abs(mesh.xy[: 3 * mesh.free] - point[:2]) < hair).all(1))
    if not len(tips):
        return None
    tip = mesh.xy[tips[0]]  # of a spike too sharp for the ring to find
    inward = centroids(corners(mesh)[tips[:1] // 3])[0] - tip
    return tip + inward * hair / np.hypot(*inward)


@inner
def is_site(floor: Floor, x: float, y: float, work: Scratch) -> bool:
    triangle = locate(floor.mesh, x, y)
    return (
        triangle >= 0
        and floor.member[triangle]
        and clearance(floor.mesh, x, y, triangle, floor.radius, work) >= floor.radius
    )


@kernel
def _are_sites(floor: Floor, points: Array, work: Scratch, found: Array) -> None:
    for i in range(len(points)):
        found[i] = is_site(floor, points[i, 0], points[i, 1], work)
