"""Finds out whether keep-out areas cost many robots, and says which and why."""

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import Progress
from landmark_cover.common.wording import square_metres
from landmark_cover.geometry.mesh import areas, centroids, corners, locate_all
from landmark_cover.geometry.polygons import polygons_in
from landmark_cover.model.plan import Plan
from landmark_cover.model.scene import Scene, random_stream
from landmark_cover.solvers.refine.cover import covers_of_one_type

from .build_scene import without_keepouts
from .solve import solve

_COSTLY = 1.15  # times the robots of a plan without them, and at least two more
_SUSPECT = 1.08  # likewise, of greedy covers, from which it is worth making that plan
_NAMED, _LEAST_BLAME = 3, 0.25  # areas; of the floor that the worst one takes


def costly_keepouts(scene: Scene, plan: Plan, progress: Progress) -> list[str]:
    """A warning, or none. An adjusted plan is looked into only if its count has jumped."""
    previous, nodes = scene.inputs.previous, len(plan.nodes)
    is_as_before = (
        previous and not scene.inputs.is_fresh and nodes <= _SUSPECT * len(previous.nodes)
    )
    if not len(scene.barred) or plan.budget_spent or scene.inputs.standing or is_as_before:
        return []
    free = without_keepouts(scene)
    if _greedy_count(scene, progress) < _SUSPECT * _greedy_count(free, progress):
        return []
    fewer = len(next(solve(free, progress)).nodes)
    if nodes <= max(_COSTLY * fewer, fewer + 1):
        return []
    return [
        f'keep-out areas raise the count from {fewer:,} robots to {nodes:,}: '
        f'{"; ".join(_causes(scene, free))}. What robots cannot enter has to be watched from '
        'outside; leave a way in, or give that part a weight of 0'
    ]


def _greedy_count(scene: Scene, progress: Progress) -> int:
    rng = random_stream(scene.settings, 'report')
    return len(covers_of_one_type(scene.problem, rng, progress)[0].search)


def _causes(scene: Scene, free: Scene) -> list[str]:
    """The areas that take most floor, by lying on it or by shutting the way to it."""
    floor, whole = scene.driving_floor, free.driving_floor
    triangles = corners(floor.mesh)
    was_floor = whole.member[locate_all(whole.mesh, centroids(triangles))]
    shut = _joined(triangles[was_floor & ~floor.member])
    barred = _joined(scene.barred)
    behind = np.zeros(len(barred))
    touching, piece = shapely.STRtree(shut).query(barred, 'dwithin', 2 * floor.radius)
    np.add.at(behind, touching, shapely.area(shut[piece]))
    taken = behind + shapely.area(barred)
    worst = [n for n in np.argsort(-taken)[:_NAMED] if taken[n] >= _LEAST_BLAME * taken.max()]
    return [
        f'{_name(scene, barred[n])} shuts robots out of {square_metres(behind[n])} behind it'
        if behind[n] > barred[n].area / 2
        else f'{_name(scene, barred[n])} covers {square_metres(barred[n].area)}'
        for n in worst
    ]


def _joined(triangles: Array) -> Array:
    return polygons_in(shapely.union_all(shapely.polygons(triangles[areas(triangles) > 0])))


def _name(scene: Scene, area: shapely.Geometry) -> str:
    point = shapely.get_coordinates(area.point_on_surface())
    x, y = scene.region.origin.to_map(point)[0]
    zones = [zone.name for zone in scene.zones if zone.keepout and zone.holds(point)[0]]
    return f'zone "{zones[-1]}"' if zones else f'the keep-out mask at ({x:.1f}, {y:.1f})'
