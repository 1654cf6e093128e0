"""What robots achieve from where they really stand, beside what their plan promised."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from landmark_cover.fleet.dispatch.order import Order
from landmark_cover.fleet.dispatch.poses import distance, yaw_difference
from landmark_cover.fleet.plan_nodes import Node, nodes_of, with_nodes
from landmark_cover.model.plan_parts import Pose
from landmark_cover.model.scene import Scene
from landmark_cover.planning.measure import assess, faults_of
from landmark_cover.visibility.requirements import Requirements

from .swarm import Mission

_STILL = 0.005  # metres or radians; poses that differ by less are not measured again


class ActualCoverage(NamedTuple):
    coverage: float
    target: float
    pieces: int
    is_partial: bool  # they fall short of what was asked, even if not of what the plan promised
    unmet: tuple[str, ...]  # a phrase on each promise of the plan that they do not keep

    @property
    def faults(self) -> int:
        """How many things are wrong, besides the overall coverage."""
        return len(self.unmet) - (self.coverage < self.target)

    @property
    def shortfall(self) -> str:
        """What is missing, in words; empty if nothing is."""
        return ', and '.join(self.unmet)


def measure_actual(
    mission: Mission, nodes: Sequence[Node], scene: Scene | None = None
) -> ActualCoverage:
    """In the mission's own scene, unless another is given."""
    plan, scene = mission.plan, scene or mission.scene
    actual = with_nodes(plan, [*nodes_of(plan)[: plan.fixed], *nodes])
    found, connect = assess(actual, scene), scene.settings.connect
    promised = Requirements.promised_by(plan, scene.problem, connect)
    is_partial = bool(Requirements.asked_in(scene.problem, connect).shortfall(found))
    unmet = faults_of(found, promised)
    return ActualCoverage(found.coverage, 1 - promised.gap, found.pieces, is_partial, unmet)


def nodes_at(poses: Mapping[str, Pose], orders: Mapping[str, Order]) -> list[Node]:
    """The robots that have these orders, as they would see from these poses."""
    return [Node(poses[name], order.optics) for name, order in orders.items()]


class CoverageMonitor:
    """Measures again only when the mission or the scene has changed, or a robot has moved."""

    def __init__(self) -> None:
        self._last: tuple[Mission, Scene, Sequence[Node], ActualCoverage] | None = None

    def of(self, mission: Mission, scene: Scene, poses: Sequence[Node]) -> ActualCoverage:
        last = self._last
        if not (last and last[0] is mission and last[1] is scene and _alike(last[2], poses)):
            last = self._last = mission, scene, poses, measure_actual(mission, poses, scene)
        return last[3]


def _alike(these: Sequence[Node], those: Sequence[Node]) -> bool:
    return len(these) == len(those) and all(
        a.optics == b.optics
        and max(distance(a.pose, b.pose), yaw_difference(a.pose, b.pose)) < _STILL
        for a, b in zip(these, those, strict=True)
    )
