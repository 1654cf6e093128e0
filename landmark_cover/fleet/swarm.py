"""The robots as a mission finds them, and the mission that they are given."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array
from ..result import Plan, Pose
from ..scene.model import Scene
from ..settings import NodeSettings
from .robot import Order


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
    is_saved: bool = False  # the plan came from a file, and is never changed

    @property
    def wanted(self) -> int:
        """How many robots its plan takes."""
        return len(self.plan.nodes) - self.plan.fixed

    @property
    def placement(self) -> dict[str, Pose]:
        return {name: order.goal for name, order in self.orders.items()}


def as_array(poses: Iterable[Pose]) -> Array:
    return np.array(list(poses), float).reshape(-1, 3)
