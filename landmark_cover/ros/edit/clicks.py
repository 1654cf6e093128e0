"""Hot spots that come on clicked_point, as from RViz's Publish Point."""

import functools
from collections.abc import Callable

from geometry_msgs.msg import PointStamped
from rclpy.node import Node

from landmark_cover.common.limits import MAX_COORDINATE
from landmark_cover.common.wording import counted
from landmark_cover.errors import InputError
from landmark_cover.fleet.editing import areas
from landmark_cover.fleet.editing.editor import Editor
from landmark_cover.fleet.replies import Reply
from landmark_cover.model.plan_parts import Pose
from landmark_cover.ros.common.map_source import MapSource
from landmark_cover.ros.common.messages import frame_of
from landmark_cover.ros.planner.log import Log
from landmark_cover.ros.planner.tf_frames import Frames
from landmark_cover.settings import Point


class Clicks:
    """A click is an edit. One that comes before there is a plan to edit waits for the first."""

    def __init__(
        self,
        node: Node,
        editor: Editor,
        source: MapSource,
        frames: Frames,
        on_change: Callable[[], None],
        log: Log,
    ) -> None:
        """`on_change` is called when the clicks that wait have changed."""
        self._node, self._editor, self._source, self._frames = node, editor, source, frames
        self._on_change, self._log = on_change, log
        self._waiting: list[Point] = []
        node.create_subscription(PointStamped, 'clicked_point', self._take, 10)

    def waiting(self) -> tuple[Point, ...]:
        """Those that no plan holds yet."""
        if plan := self._editor.plan:
            self._waiting = [point for point in self._waiting if point not in plan.hot_spots]
        return tuple(self._waiting)

    def clear(self, reply: Reply) -> None:
        """Remove all hot spots."""
        plan, count, self._waiting = self._editor.plan, len(self.waiting()), []
        if plan and plan.hot_spots and not self._setting('plan_file'):
            self._editor.apply(areas.clear_hot_spots, reply)
            return
        if count:
            self._on_change()
        reply(True, f'cleared {counted(count, "hot spot")}')

    def _take(self, message: PointStamped) -> None:
        try:
            x, y = self._point_of(message)
            radius = float(self._setting('hot_spot_radius'))
            if self._editor.plan:
                self._editor.apply(functools.partial(areas.add_hot_spot, Pose(x, y), radius=radius))
            elif (x, y) not in self._waiting:
                self._waiting.append((x, y))
                self._on_change()
        except InputError as error:
            self._log.error(f'clicked_point: {error}')

    def _point_of(self, message: PointStamped) -> Point:
        at, source, plan = message.point, self._source.map, self._editor.plan
        frame = source.frame if source else frame_of(message.header)
        if self._setting('plan_file'):
            raise InputError('a saved plan is not changed; clear plan_file to plan anew')
        transform = self._frames.into(frame, frame_of(message.header, frame))
        if not abs(at.x) + abs(at.y) + abs(at.z) <= MAX_COORDINATE:
            raise InputError('it is NaN, or far off any map; send a point on the map')
        areas.check_count(len(self.waiting()) + (len(plan.hot_spots) if plan else 0))
        return transform.point(at.x, at.y, at.z)

    def _setting(self, name: str) -> str:
        return str(self._node.get_parameter(name).value)
