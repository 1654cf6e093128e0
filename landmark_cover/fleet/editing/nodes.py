"""Edits to sensors and relays, which are known by their ids."""

import dataclasses
from collections.abc import Iterable

import numpy as np

from landmark_cover.errors import InputError
from landmark_cover.fleet.dispatch.poses import distance, yaw_difference
from landmark_cover.fleet.plan_nodes import Node, nodes_of, with_nodes
from landmark_cover.model.changes import SAME
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import Changes, Pose
from landmark_cover.output.rviz.caption import advice_text

from .edit import Edit, scene_of
from .sites import site_near


def move_node(node_id: int, drop: Pose, plan: Plan) -> Edit:
    """Move or turn a node, and pin it."""
    nodes = nodes_of(plan)
    node = nodes[number := _number_of(plan, node_id)]
    if distance(drop, node.pose) < SAME:
        if not node.is_camera or yaw_difference(drop, node.pose) < SAME:
            return pin_node(node_id, plan)
        pose, verb, remark = drop, 'turned', ''
    else:
        others = np.delete(plan.nodes, number, 0)
        (pose, remark), verb = site_near(scene_of(plan), drop, others), 'moved'
    nodes[number] = node = node._replace(pose=pose)
    edited = _edited(plan, nodes, {*plan.pinned, node_id})
    return Edit(edited, f'{verb} and pinned {node.title}', remark, node=node)


def add_sensor(drop: Pose, plan: Plan) -> Edit:
    """A pinned sensor, of the cheapest type that is left in stock."""
    scene = scene_of(_parked(plan))
    if len(plan.pinned) + plan.fixed >= scene.problem.budget:
        raise InputError('every robot of the budget is pinned; unpin one, or raise the budget')
    costs, stock, _ = scene.kinds.catalogue
    pinned = [node.optics for node in nodes_of(plan) if node.id in plan.pinned]
    kinds = [n for n, one in enumerate(scene.kinds.optics) if stock[n] > pinned.count(one)]
    if not kinds:
        raise InputError('every sensor in stock is pinned; unpin one')
    pose, remark = site_near(scene, drop, plan.nodes)
    used = (*plan.ids, *(plan.changes.removed if plan.changes else ()))
    node = Node(pose, scene.kinds.optics[min(kinds, key=costs.item)], max(used, default=-1) + 1)
    edited = _edited(plan, [*nodes_of(plan), node], {*plan.pinned, node.id})
    return Edit(edited, f'added and pinned {node.title}', remark, node=node)


def pin_node(node_id: int, plan: Plan) -> Edit:
    node = nodes_of(plan)[_number_of(plan, node_id)]
    pinned = tuple(sorted({*plan.pinned, node_id}))
    return Edit(dataclasses.replace(plan, pinned=pinned), f'pinned {node.title}')


def unpin_node(node_id: int, plan: Plan) -> Edit:
    node = nodes_of(plan)[_number_of(plan, node_id)]
    edited = _edited(plan, nodes_of(plan), set(plan.pinned) - {node_id})
    return Edit(edited, f'unpinned {node.title}')


def remove_node(node_id: int, plan: Plan) -> Edit:
    """If the target needs a node there, adjusting adds one. It gets a new id."""
    nodes = nodes_of(plan)
    node = nodes.pop(_number_of(plan, node_id))
    edited = _edited(plan, nodes, set(plan.pinned) - {node_id})
    edited = dataclasses.replace(edited, changes=Changes(removed=(node_id,)))
    return Edit(edited, f'removed {node.title}', 'another is added only if the plan needs it')


def apply_advice(plan: Plan) -> Edit:
    """Advice changes what there is to cover, so a fresh plan round the pins saves most robots."""
    if not plan.advice:
        raise InputError('the plan on show has no advice to apply')
    return Edit(plan, f'set {advice_text(plan)}', settings=dict(plan.advice), afresh=True)


def _parked(plan: Plan) -> Plan:
    if plan.routes:
        raise InputError('a patrol has no posts; shape it with hot spots and keep-out areas')
    return plan


def _number_of(plan: Plan, node_id: int) -> int:
    if node_id not in _parked(plan).ids:
        raise InputError(f'node {node_id} is no longer in the plan')
    if (number := plan.ids.index(node_id)) < plan.fixed:
        raise InputError(f'sensor {node_id} is fixed; change it in the list of fixed sensors')
    return number


def _edited(plan: Plan, nodes: list[Node], pinned: Iterable[int]) -> Plan:
    """Whatever refers to nodes by their numbers is dropped."""
    plan = dataclasses.replace(with_nodes(plan, nodes), pinned=tuple(sorted(pinned)))
    return dataclasses.replace(plan, base_links=(), critical=(), idle=(), curve=())
