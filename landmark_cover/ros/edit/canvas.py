"""The frame and the scale in which handles and buttons are drawn."""

from typing import NamedTuple

from landmark_cover.model.plan_parts import Pose
from landmark_cover.ros.rviz.marker_builder import MarkerBuilder


class Canvas(NamedTuple):
    """RViz drags in single precision, so far from the map's origin this is a nearer frame."""

    frame: str
    x: float  # of the frame's origin, in the map's frame
    y: float
    pixel: float  # metres
    height: float  # above the floor

    def from_map(self, pose: Pose) -> Pose:
        return Pose(pose.x - self.x, pose.y - self.y, pose.yaw)

    def to_map(self, pose: Pose) -> Pose:
        return Pose(pose.x + self.x, pose.y + self.y, pose.yaw)

    def builder(self) -> MarkerBuilder:
        """For shapes that are placed relative to their interactive marker."""
        return MarkerBuilder('', self.pixel, self.height)
