"""A mission for a plan from a file, which is checked against the map and never changed."""

import dataclasses

from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import maximum_bipartite_matching

from landmark_cover.common.arrays import Array
from landmark_cover.common.text_files import about
from landmark_cover.errors import InputError
from landmark_cover.geometry.floor import nearest_site
from landmark_cover.maps.load import Map
from landmark_cover.model.inputs import Inputs
from landmark_cover.model.plan import Plan, load_plan
from landmark_cover.model.scene import Scene
from landmark_cover.output.drawing.shapes import draw
from landmark_cover.output.summary import percent
from landmark_cover.planning.measure import measure
from landmark_cover.planning.restore_scene import scene_of
from landmark_cover.visibility.network.links import lengths

from .carried_sensors import goals_of, may_take
from .drivable_area import DrivableArea
from .orders import give_orders, robots_at_goals
from .patrol_mission import patrol_mission
from .swarm import Mission

_COVERAGE_SLACK = 0.005  # by which a map that SLAM has touched up may lower the coverage
_SITE_SLACK = 0.25  # robot radii, likewise, by which a goal may be too near a wall
_ADVICE = 'give the map and masks that it was made for, or clear plan_file to plan anew'


def saved_mission(drivable: DrivableArea, saved: Mission) -> Mission:
    """Robots that stand at its goals keep them. Too few robots take its first goals."""
    plan, scene, swarm = saved.plan, drivable.scene, drivable.swarm
    if plan.routes:
        return patrol_mission(drivable, saved)
    nodes = goals_of(plan, scene)
    if swarm.obstacles:
        nodes = [node._replace(pose=spot) for node in nodes if (spot := drivable.beside(node.pose))]
    allowed = may_take([swarm.carried.get(name, '') for name in drivable.sites], nodes)
    holders = robots_at_goals(drivable, nodes)
    wanted = list(holders.values())
    others = allowed[[name not in holders for name in drivable.sites]]
    wanted += _first_that_can_be_filled(others, [n for n in range(len(nodes)) if n not in wanted])
    taken_up = {name: place for place, name in enumerate(holders)}
    orders, routes = give_orders(drivable, [nodes[number] for number in wanted], taken_up)
    off_floor = tuple(name for name in swarm.poses if name not in drivable.sites)
    return Mission(plan, plan, scene, orders, routes, off_floor, len(drivable.sites), is_saved=True)


def _first_that_can_be_filled(allowed: Array, goals: list[int]) -> list[int]:
    chosen: list[int] = []
    for goal in goals:
        if len(chosen) < len(allowed) and (
            maximum_bipartite_matching(csr_matrix(allowed[:, [*chosen, goal]])).min() >= 0
        ):
            chosen.append(goal)
    return chosen


def load_mission(path: str, source: Map, inputs: Inputs) -> Mission:
    """It has no orders yet."""
    plan = load_plan(path)
    with about(path):
        scene = scene_of(plan, source, dataclasses.replace(inputs, hot_spots=()))
        _check(plan, scene)
    plan = draw(plan, scene)
    return Mission(plan, plan, scene, is_saved=True)


def _check(plan: Plan, scene: Scene) -> None:
    floor = scene.problem.world.floor
    for number, goal in list(enumerate(scene.local_nodes(plan)))[plan.fixed :]:
        site = nearest_site(floor, goal)
        if site is None or lengths(site, goal) > _SITE_SLACK * floor.radius:
            x, y, _ = plan.nodes[number]
            raise InputError(
                f'no robot can stand at its node {plan.ids[number]}, ({x:.2f}, {y:.2f}); {_ADVICE}'
            )
    found = measure(plan, scene)
    if found.coverage < plan.coverage - _COVERAGE_SLACK:
        raise InputError(
            f'it covers {percent(found.coverage)} of this map, not {percent(plan.coverage)}; '
            + _ADVICE
        )
    if scene.settings.connect and found.pieces > plan.pieces:
        raise InputError(f'on this map its network is in {found.pieces} pieces; {_ADVICE}')
