"""The view node: opens RViz on the whole map, and draws a card that says what it shows."""

import array
import contextlib
import json
import shutil
import time
from pathlib import Path

import numpy as np
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import OccupancyGrid
from rcl_interfaces.srv import GetParameters
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import String
from visualization_msgs.msg import InteractiveMarkerFeedback, MarkerArray

from landmark_cover.errors import InputError
from landmark_cover.maps.frame import Origin
from landmark_cover.maps.grid import Grid
from landmark_cover.output.drawing.framing import NO_MAP, Box, View, box_of, view_of
from landmark_cover.output.drawing.shapes import GAP_VALUE
from landmark_cover.ros.common.inputs import Input
from landmark_cover.ros.common.messages import LATCHED, grid_from, grid_message
from landmark_cover.ros.common.process import spin
from landmark_cover.ros.rviz.card import card_markers
from landmark_cover.ros.rviz.fit_button import FIT_VIEW, fit_button
from landmark_cover.ros.rviz.marker_server import MarkerServer
from landmark_cover.ros.rviz.planner_news import PlannerNews
from landmark_cover.ros.rviz.window import Window, config_path, fitted

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # it comes with RViz, so there is nobody to hear it either
    TFMessage = None

_PLANNER = 'landmark_cover'
_TICK = 0.1  # seconds
_ASK_EVERY = 2.0  # seconds between looks at the planner's parameters
_WAIT_FOR_A_MAP, _WAIT_FOR_THE_PLANNER = 8.0, 30.0  # seconds before RViz opens without either
# In RViz's costmap scheme: clear for no sensor, cyan for one, blue for two, purple for more.
_DEPTH_COLOURS, _RED = np.array([0, 99, 1, 50], np.int8), 98


class ViewNode(Node):
    """It only listens to the planner, so it can be started late, or on another machine."""

    def __init__(self) -> None:
        super().__init__(f'{_PLANNER}_view')
        self._view_frame = self.get_fully_qualified_name().lstrip('/')
        self._planner = PlannerNews(self, _PLANNER)
        self._depth_grid: OccupancyGrid | None = None
        self._grid: tuple[OccupancyGrid, str, Box] | None = None
        self._view: View | None = None
        self._wants_refit = False
        self._drawn: object = None
        self._backdrop: object = None
        self._began = time.monotonic()

        self._card = self.create_publisher(MarkerArray, '~/card', LATCHED)
        self._map = self.create_publisher(OccupancyGrid, '~/map', LATCHED)
        self._depths = self.create_publisher(OccupancyGrid, '~/coverage', LATCHED)
        self._views = self.create_publisher(String, '~/view', LATCHED)
        self._buttons = MarkerServer(self, '~/window', self._take_click, self._publish_again)
        self._tf = TFMessage and self.create_publisher(TFMessage, '/tf_static', LATCHED)
        self._grids = Input(self, OccupancyGrid, '', self._take_grid)
        self.create_subscription(OccupancyGrid, f'{_PLANNER}/coverage', self._recolour, LATCHED)
        self._asker = self.create_client(GetParameters, f'{_PLANNER}/get_parameters')
        self._asked: Future | None = None
        self._asked_at = 0.0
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
        self._depth_grid = message
        self._depths.publish(message)

    def _ask_for_the_map_topic(self) -> None:
        if time.monotonic() - self._asked_at > _ASK_EVERY and self._asker.service_is_ready():
            if self._asked and not self._asked.done():
                self._asker.remove_pending_request(self._asked)
            request = GetParameters.Request(names=['map', 'map_topic'])
            self._asked, self._asked_at = self._asker.call_async(request), time.monotonic()
            self._asked.add_done_callback(self._follow_the_map_topic)

    def _follow_the_map_topic(self, answer: Future) -> None:
        if values := answer.result().values:  # none while the planner is starting
            file, topic = (value.string_value for value in values)
            self._grids.move_to('map' if file else topic)  # it publishes a file's grid on `map`

    def _tick(self) -> None:
        self._ask_for_the_map_topic()
        self._buttons.tick()
        self._draw()

    def _draw(self) -> None:
        caption = self._planner.caption
        grid = self._grid if caption is None or caption.on_grid else None
        extent = (caption.frame, caption.box) if caption else grid[1:] if grid else None
        if (view := self._choose_view(extent)) is None:
            return
        self._publish_map(grid[0] if grid and grid[1] == view.frame else None, view)
        if (drawn := (view, self._planner.status, caption, self._planner.notice)) != self._drawn:
            self._drawn = drawn
            self._card.publish(card_markers(*drawn))
            is_unsuited = extent is not None and not view.suits(*extent)
            self._buttons.show([fit_button(view, *extent)] if extent and is_unsuited else [])
        must_open = self._view is None or self._wants_refit
        if view != self._view:
            self._publish_view(view)
        self._view, self._wants_refit = view, False
        if self._window and must_open:
            topics = {'Map': self._map.topic_name, 'Coverage grid': self._depths.topic_name}
            self._window.open(lambda config: fitted(config, view, self._view_frame, topics))

    def _choose_view(self, extent: tuple[str, Box] | None) -> View | None:
        """None while it is too early. An open window keeps its frame and its scale."""
        if extent is None:
            patience = _WAIT_FOR_A_MAP if self._planner.is_heard else _WAIT_FOR_THE_PLANNER
            is_late = time.monotonic() - self._began > patience
            status = self._planner.status
            is_due = status.is_error or (is_late and status.state in ('waiting', 'idle'))
            return self._view or (NO_MAP if is_due else None)
        if self._view is None or self._wants_refit:
            return view_of(*extent)
        if self._window and self._window.is_open:
            return self._view.following(*extent)
        return self._view if self._view.suits(*extent) else view_of(*extent)

    def _take_click(self, feedback: InteractiveMarkerFeedback) -> None:
        is_click = feedback.event_type == InteractiveMarkerFeedback.BUTTON_CLICK
        if is_click and feedback.marker_name == FIT_VIEW and self._window and self._window.is_open:
            self.get_logger().info('opening RViz again, fitted to the map')
            self._wants_refit = True

    def _publish_again(self) -> None:
        """RViz forgets latched messages when Reset is pressed."""
        self._drawn = self._backdrop = None
        if self._view:
            self._publish_view(self._view)
        if self._depth_grid:
            self._depths.publish(self._depth_grid)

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


def main() -> None:
    spin(ViewNode)


if __name__ == '__main__':
    main()
