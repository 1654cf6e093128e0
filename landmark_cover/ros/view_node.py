"""The view node: opens RViz on the whole map, and gives it what the planner does not."""

import array
import contextlib
import json
import math
import shutil
from pathlib import Path

import numpy as np
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import OccupancyGrid
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import String
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

from landmark_cover.errors import InputError
from landmark_cover.maps.frame import Origin
from landmark_cover.maps.grid import Grid
from landmark_cover.output.drawing import style
from landmark_cover.output.drawing.framing import MARGIN, Box, View, box_of, view_of
from landmark_cover.output.drawing.shapes import GAP_VALUE
from landmark_cover.ros.common.display_topic import DisplayTopic
from landmark_cover.ros.common.inputs import Input
from landmark_cover.ros.common.messages import LATCHED, grid_from, grid_message
from landmark_cover.ros.common.planner_link import PLANNER, PlannerLink
from landmark_cover.ros.common.process import spin
from landmark_cover.ros.rviz.marker_builder import MarkerBuilder
from landmark_cover.ros.rviz.marker_server import MarkerServer
from landmark_cover.ros.rviz.window import Window, config_path, fitted

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # it comes with RViz, so there is nobody to hear it either
    TFMessage = None

_TICK = 0.1  # seconds
_UNSUITED = "the map no longer suits RViz's window; press Fit view"
# In RViz's costmap scheme: clear for no sensor, cyan for one, blue for two, purple for more.
_DEPTH_COLOURS, _RED = np.array([0, 99, 1, 50], np.int8), 98


class ViewNode(Node):
    """It only listens to the planner, so it can be started late, or on another machine."""

    def __init__(self) -> None:
        super().__init__(f'{PLANNER}_view')
        self._view_frame = self.get_fully_qualified_name().lstrip('/')
        self._planner = PlannerLink(self)
        self._grid: tuple[OccupancyGrid, str, Box] | None = None
        self._view: View | None = None
        self._drawn: object = None
        self._backdrop: object = None

        self._card = DisplayTopic(self, MarkerArray, '~/card')
        self._map = DisplayTopic(self, OccupancyGrid, '~/map')
        self._depths = DisplayTopic(self, OccupancyGrid, '~/coverage')
        self._views = self.create_publisher(String, '~/view', LATCHED)
        self._hints = self.create_publisher(String, '~/hint', LATCHED)
        # It has no markers. That RViz asks for them is the only sign that Reset was pressed.
        self._resets = MarkerServer(self, ['~/window'], lambda _: None, self._publish_again)
        self._tf = TFMessage and self.create_publisher(TFMessage, '/tf_static', LATCHED)
        self._grids = Input(self, OccupancyGrid, '', self._take_grid)
        self.create_subscription(OccupancyGrid, f'{PLANNER}/coverage', self._recolour, LATCHED)
        self.create_service(Trigger, '~/fit', self._fit)
        self._window = self._make_window()
        self.create_timer(_TICK, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def destroy_node(self) -> None:
        if window := getattr(self, '_window', None):
            window.close()
        super().destroy_node()

    def _make_window(self) -> Window | None:
        program = self.declare_parameter('rviz', '').value
        path = self.declare_parameter('rviz_config', '').value
        if not program:
            return None
        if not shutil.which(program):
            raise InputError(f'rviz is {program}, which cannot be run; give the path of rviz2')
        try:
            config = Path(path).read_text()
        except OSError as error:
            raise InputError(
                f'rviz_config cannot be read; give the path of plan.rviz: {error}'
            ) from None
        sim_time = f'use_sim_time:={self.get_parameter("use_sim_time").value}'
        arguments = ['--ros-args', '-r', f'__ns:={self.get_namespace()}', '-p', sim_time]
        saved = config_path(self.get_namespace())
        return Window(program, arguments, config, saved, self.get_logger().warning)

    def _take_grid(self, message: OccupancyGrid) -> None:
        with contextlib.suppress(InputError):  # the planner reports it
            grid = grid_from(message)
            message.header.frame_id = grid.frame
            message.header.stamp.sec = message.header.stamp.nanosec = 0
            self._grid = message, grid.frame, box_of(grid)

    def _recolour(self, message: OccupancyGrid) -> None:
        counts = np.frombuffer(message.data, np.int8)
        colours = np.where(counts == GAP_VALUE, _RED, _DEPTH_COLOURS.take(counts, mode='clip'))
        message.data = array.array('b', colours.astype(np.int8).tobytes())
        self._depths.publish(message)

    def _tick(self) -> None:
        self._resets.tick()
        caption, given = self._planner.caption, self._planner.parameters
        if 'map_topic' in given:  # the planner publishes a file's grid on `map`
            self._grids.move_to('map' if given['map'] else given['map_topic'])
        grid = self._grid if caption.get('on_grid', True) else None
        if caption:
            box = Box(*caption['box'])
            self._show(grid[0] if grid else None, caption['frame'], box, caption['headline'])
        elif grid:
            self._show(*grid, '')

    def _show(self, grid: OccupancyGrid | None, frame: str, box: Box, headline: str) -> None:
        """RViz cannot be told to zoom or to change its frame, so an open window keeps its view."""
        old, is_open = self._view, self._window and self._window.is_open
        stays = is_open or (old and old.suits(frame, box))
        self._view = view = old if old and stays else view_of(frame, box)
        self._publish_map(grid if grid and grid.header.frame_id == view.frame else None, view)
        if (drawn := (view, frame, box, headline)) != self._drawn:
            self._drawn = drawn
            self._publish_view(view)
            self._card.publish(_scale_bar(frame, box, headline))
            self._hints.publish(String(data='' if view.suits(frame, box) else _UNSUITED))
        if self._window and old is None:
            topics = {'Map': self._map.name, 'Coverage grid': self._depths.name}
            self._window.open(lambda config: fitted(config, view, self._view_frame, topics))

    def _fit(self, _: Trigger.Request, __: Trigger.Response) -> Trigger.Response:
        if not (self._window and self._view):
            return Trigger.Response(message='there is no map yet, or this node did not start RViz')
        self._view = None
        return Trigger.Response(success=True, message='opening RViz again, fitted to the map')

    def _publish_again(self) -> None:
        """RViz forgets latched messages when Reset is pressed. The planner follows suit."""
        self._drawn = self._backdrop = None

    def _publish_map(self, grid: OccupancyGrid | None, view: View) -> None:
        """Latched, whatever its source. RViz warns of no map, so polygons get an unknown cell."""
        if grid is not None and grid is not self._backdrop:
            self._map.publish(grid)
        elif grid is None and view != self._backdrop:
            cell = Grid(np.array([[-1]]), 0.01, Origin(view.x, view.y), view.frame)
            self._map.publish(grid_message(cell))
        self._backdrop = view if grid is None else grid

    def _publish_view(self, view: View) -> None:
        """Our TF frame is a leaf under the map's, so no other frame's parent changes."""
        if self._tf:
            leaf = TransformStamped(child_frame_id=self._view_frame)
            leaf.header.frame_id, leaf.transform.rotation.w = view.frame, 1.0
            leaf.transform.translation.x, leaf.transform.translation.y = view.x, view.y
            self._tf.publish(TFMessage(transforms=[leaf]))
        self._views.publish(String(data=json.dumps(view)))


def _scale_bar(frame: str, box: Box, headline: str) -> MarkerArray:
    """Under the map, and beside it the plan's headline, for a window that has no panel."""
    builder, metres = MarkerBuilder(frame, box.pixel), 10 ** round(math.log10(40 * box.pixel))
    left = np.array([box.left, box.bottom - MARGIN / 2 * box.pixel])
    builder.lines('scale', left + np.array([(0, 0), (metres, 0)]), style.INK, 4.0)
    middle = np.add(left, (metres + 24 * box.pixel, 0))
    builder.text('scale', middle, f'{metres:g} m', style.INK, 15.0)
    builder.text('headline', np.array([box.centre[0], left[1]]), headline, style.INK, 15.0)
    return builder.message()


def main() -> None:
    spin(ViewNode)


if __name__ == '__main__':
    main()
