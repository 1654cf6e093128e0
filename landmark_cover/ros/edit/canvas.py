"""The frame and the scale in which handles are drawn, and the parts that they are made of."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from geometry_msgs.msg import Quaternion
from visualization_msgs.msg import InteractiveMarker, MenuEntry
from visualization_msgs.msg import InteractiveMarkerControl as Control

from landmark_cover.model.plan_parts import Pose
from landmark_cover.ros.common.messages import pose_message
from landmark_cover.ros.rviz.marker_builder import MarkerBuilder

Menu = tuple[tuple[int, str], ...]


class Canvas(NamedTuple):
    """RViz drags in single precision, so far from the map's origin this is a nearer frame."""

    frame: str
    x: float  # of the frame's origin, in the map's frame
    y: float
    pixel: float  # metres

    def from_map(self, pose: Pose) -> Pose:
        return Pose(pose.x - self.x, pose.y - self.y, pose.yaw)

    def to_map(self, pose: Pose) -> Pose:
        return Pose(pose.x + self.x, pose.y + self.y, pose.yaw)

    def builder(self) -> MarkerBuilder:
        """For shapes that are placed relative to their interactive marker."""
        return MarkerBuilder('', self.pixel, is_handle=True)

    def marker(
        self, name: str, pose: Pose, controls: Sequence[Control], menu: Menu = ()
    ) -> InteractiveMarker:
        """It has no time stamp, so RViz reports its poses in this frame."""
        marker = InteractiveMarker(name=name, scale=1.0, controls=controls)
        marker.header.frame_id, marker.pose = self.frame, pose_message(self.from_map(pose))
        marker.menu_entries = [MenuEntry(id=int(item), title=title) for item, title in menu]
        return marker


def control(name: str, mode: int, builder: MarkerBuilder, hint: str = '') -> Control:
    """The builder's shapes. RViz shows the hint in its status bar while the mouse is over them."""
    return Control(
        name=name,
        interaction_mode=mode,
        orientation=Quaternion(w=math.sqrt(0.5), y=math.sqrt(0.5)),  # its plane is the floor
        always_visible=True,
        markers=builder.shapes(),
        description=hint,
    )
