"""What robots achieve from where they really stand, beside what their plan promised."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

from landmark_cover.fleet.dispatch.poses import distance, yaw_difference
from landmark_cover.model.scene import Scene
from landmark_cover.planning.measure import assess, faults_of
from landmark_cover.visibility.requirements import Requirements

from .carried_sensors import SensorPose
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
    mission: Mission, sensor_poses: Sequence[SensorPose], scene: Scene | None = None
) -> ActualCoverage:
    """In the mission's own scene, unless another is given."""
    plan, scene = mission.plan, scene or mission.scene
    actual = dataclasses.replace(
        plan,
        sensors=(
            *plan.sensors[: plan.fixed],
            *(sensor_pose.pose for sensor_pose in sensor_poses if sensor_pose.optics),
        ),
        optics=(
            *plan.optics[: plan.fixed],
            *(sensor_pose.optics for sensor_pose in sensor_poses if sensor_pose.optics),
        ),
        relays=tuple(sensor_pose.pose for sensor_pose in sensor_poses if not sensor_pose.optics),
    )
    found, connect = assess(actual, scene), scene.settings.connect
    promised = Requirements.promised_by(plan, scene.problem, connect)
    is_partial = bool(Requirements.asked_in(scene.problem, connect).shortfall(found))
    unmet = faults_of(found, promised)
    return ActualCoverage(found.coverage, 1 - promised.gap, found.pieces, is_partial, unmet)


class CoverageMonitor:
    """Measures again only when the mission or the scene has changed, or a robot has moved."""

    def __init__(self) -> None:
        self._last: tuple[Mission, Scene, Sequence[SensorPose], ActualCoverage] | None = None

    def of(self, mission: Mission, scene: Scene, poses: Sequence[SensorPose]) -> ActualCoverage:
        last = self._last
        if not (last and last[0] is mission and last[1] is scene and _alike(last[2], poses)):
            last = self._last = mission, scene, poses, measure_actual(mission, poses, scene)
        return last[3]


def _alike(these: Sequence[SensorPose], those: Sequence[SensorPose]) -> bool:
    return len(these) == len(those) and all(
        a.optics == b.optics
        and max(distance(a.pose, b.pose), yaw_difference(a.pose, b.pose)) < _STILL
        for a, b in zip(these, those, strict=True)
    )
