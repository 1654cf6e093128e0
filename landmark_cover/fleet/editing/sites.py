"""Where a robot can stand that is dropped at a point."""

import math

import numpy as np
from scipy.spatial import KDTree

from landmark_cover.common.arrays import Array
from landmark_cover.errors import InputError
from landmark_cover.geometry.floor import are_sites, rings
from landmark_cover.geometry.sight import clearances
from landmark_cover.model.plan_parts import Pose
from landmark_cover.model.scene import Scene

_RINGS = 40  # of points round the drop, on which a site is looked for
_SHARE_OF_THE_MAP = 1 / 50  # that the search reaches at least: a mouse is no more exact than that


def site_near(scene: Scene, drop: Pose, others: Array) -> tuple[Pose, str]:
    """The drop if a robot fits there, clear of the `others`. Else the nearest site, and why.

    Poses are in the map's frame. Raises InputError if no site is near.
    """
    world, origin = scene.problem.world, scene.region.origin
    point = origin.to_local(np.array(drop[:2]))
    reach = max(1.0, 4 * world.floor.radius, _SHARE_OF_THE_MAP * scene.region.span)
    points = np.vstack([point, rings(point, np.linspace(0, reach, _RINGS + 1)[1:])])
    fits = are_sites(world.floor, points)
    if len(others):
        fits &= KDTree(origin.to_local(others[:, :2])).query(points)[0] > world.spacing
    if fits[0]:
        return drop, ''
    cause = _why_no_site(scene, point)
    if not fits.any():
        raise InputError(f'no robot fits there, or within {reach:.2g} m: {cause}')
    x, y = origin.to_map(points[fits.argmax()]).tolist()
    site = Pose(x, y, drop.yaw)
    return site, f'it is {math.dist(site[:2], drop[:2]):.2f} m from the drop, as {cause}'


def is_on_the_floor(scene: Scene, x: float, y: float, radius: float) -> bool:
    """Whether some of this disc is free space in the planned region."""
    centre = scene.region.origin.to_local(np.array([x, y]))
    points = rings(centre, np.linspace(0, 0.9 * radius, 8))
    return bool((clearances(scene.region.mesh, points, radius) >= 0).any())


def _why_no_site(scene: Scene, point: Array) -> str:
    floor, points = scene.driving_floor, point[None]
    from_walls, from_keep_outs = (
        clearances(mesh, points, floor.radius)[0] for mesh in (scene.region.mesh, floor.mesh)
    )
    if from_walls < 0:
        return 'that point is in an obstacle, or off the planned floor'
    if from_keep_outs < 0:
        return 'that point is in a keep-out area'
    if from_keep_outs < floor.radius:
        near = 'a wall' if from_walls < floor.radius else 'a keep-out area'
        return f'that point is within robot_radius of {near}'
    if not are_sites(floor, points)[0]:
        return 'no robot can drive to that point'
    if not are_sites(scene.problem.world.floor, points)[0]:
        return 'that point is under something that is lower than the sensor, or too near it'
    return 'another node stands at that point'
