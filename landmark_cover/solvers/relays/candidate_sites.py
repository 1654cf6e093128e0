"""The sites from which relays are chosen."""

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.floor import Floor, are_sites, passable, rings
from landmark_cover.geometry.mesh import areas, corners, scatter, segments_of
from landmark_cover.geometry.routes import Roadmap
from landmark_cover.geometry.sight import clearances
from landmark_cover.model.problem import World
from landmark_cover.visibility.network.links import lengths

_DOOR = 8  # robot radii or pose errors, whichever is more: wider gates need no aiming through
_STEPS_BACK = np.array([-7, -3.3, 3.3, 7])  # robot radii from a door, where a robot leaves it open
_SITES_PER_HOP, _MOST_ON_A_WAY = 8, 2000
_NUDGES = np.array([0.05, 0.3])  # robot radii, by which a point that cuts a corner is moved
_MOST_SITES = 1_000_000


def relay_sites(world: World, nodes: int, density: int, rng: np.random.Generator) -> Array:
    """Sites to choose relays from. Small triangles, which are where the doors are, get extra."""
    floor = world.floor
    triangles = corners(floor.mesh)[floor.member]
    area = areas(triangles).clip(0)
    count = min(
        density * int(20 * nodes + 200 + 30 * area.sum() / world.comm_range**2), _MOST_SITES
    )
    points = scatter(triangles, area / area.sum() + np.sqrt(area) / np.sqrt(area).sum(), count, rng)
    if density > 1:
        gates = _gates(floor)
        points = np.concatenate([points, gates[:, 0] * 0.5001 + gates[:, 1] * 0.4999])
    if world.link_margin:
        points = np.concatenate([points, _facing_doors(world, count, rng)])
        needed = world.link_margin * world.pose_error
        points = points[clearances(world.mesh, points, needed) >= needed]
    return points[are_sites(floor, points)]


def _facing_doors(world: World, most: int, rng: np.random.Generator) -> Array:
    """Points on the axis of narrow gates: few others see through one with a margin."""
    floor = world.floor
    gates = _gates(floor)
    across = gates[:, 1] - gates[:, 0]
    width = np.hypot(*across.T)
    doors = np.flatnonzero(width < _DOOR * max(floor.radius, world.pose_error))
    doors = rng.permutation(doors)[: most // len(_STEPS_BACK)]
    axes = (across[:, ::-1] * (1, -1) / width[:, None])[doors] * max(
        floor.radius, world.pose_error / 2
    )
    return (gates[doors].mean(1) + _STEPS_BACK[:, None, None] * axes).reshape(-1, 2)


def _gates(floor: Floor) -> Array:
    """Both ends of each edge that a robot fits through."""
    edges = np.flatnonzero(passable(floor.mesh, floor.radius))
    return segments_of(floor.mesh.xy, edges[edges < floor.mesh.door[edges]])


def sites_along_the_floor(world: World, nodes: Array, piece: Array) -> Array:
    """Sites close together on the way from each piece to the nearest node of an earlier one.

    Chance may leave no site in a narrow passage, but a robot can always drive through.
    """
    floor, roadmap = world.floor, Roadmap(world.floor)
    on_floor = are_sites(floor, nodes)
    nodes, piece, ways = nodes[on_floor], piece[on_floor], [np.empty((0, 2))]
    for name in np.unique(piece)[1:]:
        ours, theirs = nodes[piece == name], nodes[piece < name]
        apart = lengths(ours[:, None], theirs[None])
        here, there = np.unravel_index(apart.argmin(), apart.shape)
        if len(route := roadmap.route(ours[here], theirs[there])):
            way = shapely.linestrings(route)
            step = max(
                min(floor.radius / 2, world.comm_range / _SITES_PER_HOP),
                way.length / _MOST_ON_A_WAY,
            )
            ways.append(shapely.get_coordinates(shapely.segmentize(way, step)))
    points = np.concatenate(ways)
    fits = are_sites(floor, points)
    near = (points[~fits, None] + rings(np.zeros(2), floor.radius * _NUDGES)).reshape(-1, 2)
    return np.concatenate([points[fits], near[are_sites(floor, near)]])
