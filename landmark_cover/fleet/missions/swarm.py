"""The robots as a mission finds them, and the mission that they are given."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.dispatch.robot import Order, State
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import Pose
from landmark_cover.model.scene import Scene
from landmark_cover.settings import NodeSettings


@dataclass(frozen=True)
class Swarm:
    """With goals, held or vacated, a mission repairs the placement."""

    poses: Mapping[str, Pose] = field(default_factory=dict)  # of the robots that can be sent
    goals: Mapping[str, Pose] = field(default_factory=dict)
    vacated: tuple[Pose, ...] = ()
    arrived: tuple[str, ...] = ()
    barred: tuple[str, ...] = ()  # their goals were aborted, perhaps for a robot in the way
    aims: Mapping[str, Pose] = field(default_factory=dict)  # where these differ from the goals
    obstacles: Mapping[str, Pose] = field(default_factory=dict)  # broken robots
    tolerance: float = NodeSettings.goal_tolerance
    carried: Mapping[str, str] = field(default_factory=dict)  # the types that robots were told
    goal_types: Mapping[Pose, str] = field(default_factory=dict)  # of those held and vacated

    def type_of(self, name: str) -> str:
        """The type that a robot was told or else, once it has a goal, was fitted with."""
        fitted = self.goal_types.get(self.goals[name], '') if name in self.goals else ''
        return self.carried.get(name, fitted)


@dataclass(frozen=True)
class Mission:
    plan: Plan
    ideal: Plan  # the plan for as many robots as it takes
    scene: Scene  # of the map alone, with no robot in it
    orders: Mapping[str, Order] = field(default_factory=dict)
    routes: Mapping[str, Array] = field(default_factory=dict)
    off_floor: tuple[str, ...] = ()
    robots: int = 0  # how many could be used
    obstacles: frozenset[str] = frozenset()  # the broken robots that it keeps clear of
    stock: Mapping[str, int] | None = None  # of each type, if the robots' types limit that
    is_saved: bool = False  # the plan came from a file, and is never changed

    @property
    def wanted(self) -> int:
        """How many robots its plan takes."""
        return len(self.plan.nodes) - self.plan.fixed

    @property
    def placement(self) -> dict[str, Pose]:
        return {name: order.goal for name, order in self.orders.items()}


def swarm_of(deployment: Deployment, to_repair: Mission | None) -> Swarm:
    """The robots' goals count only if there is a mission to repair."""
    settings, orders = deployment.settings, deployment.orders()
    swarm = Swarm(
        deployment.candidates(),
        obstacles=deployment.obstacles(),
        tolerance=settings.goal_tolerance,
        carried=settings.carried,
    )
    if to_repair is None:
        return swarm
    given = [*to_repair.orders.values(), *orders.values()]
    return replace(
        swarm,
        goals=deployment.goals(),
        vacated=tuple(deployment.vacated),
        arrived=tuple(deployment.in_state(State.ARRIVED)),
        barred=tuple(deployment.in_state(State.RETRYING)),
        aims={name: order.aim for name, order in orders.items() if order.aim},
        goal_types={order.goal: order.optics.type for order in given if order.optics},
    )


def as_array(poses: Iterable[Pose]) -> Array:
    return np.array(list(poses), float).reshape(-1, 3)
