"""A goal for one robot, with what it must know to get there."""

from dataclasses import dataclass

from landmark_cover.model.plan_parts import Optics, Pose
from landmark_cover.solvers.patrol.traffic import Way

from .poses import distance, yaw_difference

_YAW_TOLERANCE = 0.5  # radians


@dataclass(frozen=True)
class Order:
    goal: Pose
    after: tuple[str, ...] = ()  # robots that must get to their goals first
    aim: Pose | None = None  # sent in place of the goal, to a robot that stops short
    is_exact: bool = True  # it is sent even to a robot that is within `goal_tolerance` already
    optics: Optics | None = None  # what it sees with there
    way: Way | None = None  # that a patrol takes to its goal and on from there, in the local frame
    is_optional: bool = False  # a waypoint of a patrol, which the first abort ends
    node: int | None = None  # the id of the plan's node

    @property
    def needs_yaw(self) -> bool:
        return self.optics is not None and self.optics.fov_deg < 360

    def offset(self, pose: Pose, tolerance: float) -> float:
        """How far a pose is from the goal, in tolerances: of position or, for a camera, of yaw."""
        turned = yaw_difference(pose, self.goal) if self.needs_yaw else 0.0
        return max(distance(pose, self.goal) / tolerance, turned / _YAW_TOLERANCE)
