"""A plan's sensors and relays, each as one record."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import Optics, Pose


class Node(NamedTuple):
    """Where a robot stands or should, and what it sees with."""

    pose: Pose
    optics: Optics | None  # None if it only relays
    id: int = -1  # in the plan, if it is part of one

    @property
    def title(self) -> str:
        return f'{"sensor" if self.optics else "relay"} {self.id}'

    @property
    def type(self) -> str:
        return self.optics.type if self.optics else ''

    @property
    def is_camera(self) -> bool:
        return self.optics is not None and self.optics.fov_deg < 360


def nodes_of(plan: Plan) -> list[Node]:
    optics = (*plan.optics, *[None] * len(plan.relays))
    return list(map(Node, plan.sensors + plan.relays, optics, plan.ids))


def robots_of(plan: Plan) -> int:
    """How many it takes, parked or on patrol."""
    return len(plan.ids) - plan.fixed


def with_nodes(plan: Plan, nodes: Sequence[Node]) -> Plan:
    """The plan with these in place of its own, and without its links. Its figures are stale."""
    sensors = [node for node in nodes if node.optics]
    relays = [node for node in nodes if not node.optics]
    return dataclasses.replace(
        plan,
        sensors=tuple(node.pose for node in sensors),
        optics=tuple(node.optics for node in sensors if node.optics),
        relays=tuple(node.pose for node in relays),
        ids=tuple(node.id for node in sensors + relays),
        links=(),
        access_links=(),
        field=None,
    )
