"""What robots achieve from where they really stand, beside what their plan promised."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

from landmark_cover.common.wording import percent
from landmark_cover.fleet.dispatch.poses import distance, yaw_difference
from landmark_cover.model.plan import Plan
from landmark_cover.model.scene import Scene
from landmark_cover.planning.measure import measure, unmet_requirements
from landmark_cover.visibility.network.links import base_links

from .carried_sensors import SensorPose
from .swarm import Mission

_PARTIAL_SLACK = 0.01  # of coverage, which robots may lose on a plan that is itself short
_STILL = 0.005  # metres or radians; poses that differ by less are not measured again


class ActualCoverage(NamedTuple):
    coverage: float
    target: float
    pieces: int
    surplus_pieces: int  # beyond the plan's, where a network is wanted
    lacks_base: bool
    is_partial: bool  # they fall short of what was asked, even if not of what the plan promised
    unmet: tuple[str, ...] = ()  # a phrase on each place, or the blind-spot limit, that they miss

    @property
    def faults(self) -> int:
        """How many things are wrong, besides the overall coverage."""
        return self.surplus_pieces + self.lacks_base + len(self.unmet)

    @property
    def shortfall(self) -> str:
        """What is missing, in words; empty if nothing is."""
        faults = []
        if self.coverage < self.target:
            faults.append(f'they cover {percent(self.coverage)}, short of {percent(self.target)}')
        if self.surplus_pieces:
            faults.append(f'their network is in {self.pieces} pieces')
        if self.lacks_base:
            faults.append('none links to the base station')
        return ', and '.join([*faults, *self.unmet])


def measure_actual(mission: Mission, sensor_poses: Sequence[SensorPose]) -> ActualCoverage:
    plan, scene = mission.plan, mission.scene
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
    found, connect, problem = measure(actual, scene), scene.settings.connect, scene.problem
    target = 1 - scene.settings.epsilon
    lacks_base = False
    if connect and plan.base_links and problem.base is not None:
        lacks_base = not len(base_links(problem.world, scene.local_nodes(actual), problem.base))
    return ActualCoverage(
        found.coverage,
        target if plan.coverage >= target else max(plan.coverage - _PARTIAL_SLACK, 0.0),
        found.pieces,
        max(found.pieces - plan.pieces, 0) if connect else 0,
        lacks_base,
        found.coverage < target
        or (connect and found.pieces > 1)
        or _misses_requirement(plan, scene),
        unmet_requirements(actual, scene),
    )


def _misses_requirement(plan: Plan, scene: Scene) -> bool:
    has_blind_spot = (plan.blind_radius or 0) > scene.settings.max_blind_radius
    return has_blind_spot or not all(place.met for place in plan.places)


class CoverageMonitor:
    """Measures again only when the mission has changed, or a robot has moved."""

    def __init__(self) -> None:
        self._last: tuple[Mission, Sequence[SensorPose], ActualCoverage] | None = None

    def of(self, mission: Mission, sensor_poses: Sequence[SensorPose]) -> ActualCoverage:
        last = self._last
        if last is None or last[0] is not mission or not _alike(last[1], sensor_poses):
            last = self._last = mission, sensor_poses, measure_actual(mission, sensor_poses)
        return last[2]


def _alike(these: Sequence[SensorPose], those: Sequence[SensorPose]) -> bool:
    return len(these) == len(those) and all(
        a.optics == b.optics
        and max(distance(a.pose, b.pose), yaw_difference(a.pose, b.pose)) < _STILL
        for a, b in zip(these, those, strict=True)
    )
