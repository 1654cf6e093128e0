"""The interactive markers under ~/edit: draws them, and turns the mouse's feedback into edits."""

import contextlib
import functools
import json
import math
import time
from collections.abc import Callable

from geometry_msgs.msg import Pose as PoseMessage
from rclpy.node import Node
from std_msgs.msg import String
from visualization_msgs.msg import InteractiveMarker
from visualization_msgs.msg import InteractiveMarkerFeedback as Feedback

from landmark_cover.common.limits import MAX_COORDINATE
from landmark_cover.errors import InputError
from landmark_cover.fleet.coordinator import Coordinator
from landmark_cover.fleet.editing.editor import Editor
from landmark_cover.fleet.replies import Reply
from landmark_cover.model.plan_parts import Pose
from landmark_cover.output.drawing.framing import View
from landmark_cover.ros.common.messages import LATCHED, frame_of, pose_from
from landmark_cover.ros.rviz.marker_server import MarkerServer

from .canvas import Canvas
from .handles import Handle, Item
from .looks import Shape
from .map_handles import CROWD, MapHandles
from .preview import preview_marker

_VIEW_NODE = 'landmark_cover_view'
_LEAST_DRAG, _LEAST_TURN = 2.0, 0.02  # pixels and radians; less is a click
_PREVIEW_EVERY, _ROBOTS_EVERY = 0.04, 0.5  # seconds


class EditLink:
    def __init__(
        self,
        node: Node,
        editor: Editor,
        coordinator: Coordinator,
        stop: Callable[[Reply], None],
        on_reset: Callable[[], None],
    ) -> None:
        """`on_reset` must send RViz the plan again."""
        self._node, self._editor, self._coordinator = node, editor, coordinator
        self._stop, self._on_reset, self._handles = stop, on_reset, MapHandles()
        self._window: View | None = None  # what RViz shows, if a view node has said so
        self._picked: Handle | None = None  # from a crowd, when the mouse went down
        self._markers: list[InteractiveMarker] = []
        self._drawn: object = None
        self._drawn_at = self._previewed_at = 0.0
        self._preview: InteractiveMarker | None = None
        self._previewed: Pose | None = None
        # "Add by topic" takes the first part of a name. Deeper down, other planners may share it.
        _, first, *rest = node.get_fully_qualified_name().split('/')
        namespaces = ['~/edit', f'/{first}'] if len(rest) <= 1 else ['~/edit']
        self._server = MarkerServer(node, namespaces, self._take_feedback, on_reset)
        node.create_subscription(String, f'{_VIEW_NODE}/view', self._take_view, LATCHED)

    def tick(self) -> None:
        self._server.tick()
        self.draw()

    def draw(self, force: bool = False) -> None:
        robots, now = self._coordinator.deployment.robots, time.monotonic()
        plan, canvas = drawn = self._editor.plan, self._canvas()
        if force or drawn != self._drawn or (robots and now - self._drawn_at > _ROBOTS_EVERY):
            self._drawn, self._drawn_at = drawn, now
            self._handles.update(plan, robots)
            self._markers = self._handles.markers(canvas)
        if not self._server.dragged:
            self._preview = self._previewed = None
        self._server.show([*self._markers, *filter(None, [self._preview])])

    def _take_view(self, message: String) -> None:
        """It comes again after Reset, which is the only sign of that if our display is off."""
        if not self._server.is_watched:
            self._on_reset()
        with contextlib.suppress(TypeError, ValueError):  # the view node is of another version
            frame, x, y, pixel = json.loads(message.data)
            if abs(x) + abs(y) + pixel < MAX_COORDINATE and pixel > 0:
                self._window = View(str(frame), float(x), float(y), float(pixel))

    def _canvas(self) -> Canvas:
        plan, view = self._editor.plan, self._window
        frame, pixel = (plan.frame, plan.picture().box.pixel) if plan else ('map', 1.0)
        if view and view.is_far and view.frame == frame:  # the view node has a TF frame there
            return Canvas(self._node.resolve_topic_name(_VIEW_NODE)[1:], view.x, view.y, pixel)
        return Canvas(frame, 0.0, 0.0, pixel)

    def _take_feedback(self, feedback: Feedback) -> None:
        event = feedback.event_type
        try:
            if event in (Feedback.POSE_UPDATE, Feedback.MOUSE_DOWN):  # the drop says what is wrong
                with contextlib.suppress(InputError):
                    self._drag(feedback)
            elif event == Feedback.MENU_SELECT and feedback.menu_entry_id == Item.STOP:
                self._stop(self._editor.tell)  # which is never refused
            elif event == Feedback.MENU_SELECT:
                self._choose(feedback)
            elif event == Feedback.MOUSE_UP:
                self._drop(feedback)
        except InputError as error:
            self._editor.tell(False, f'refused: {error}')
        self.draw(force=event == Feedback.MOUSE_UP)

    def _drag(self, feedback: Feedback) -> None:
        if feedback.marker_name == CROWD and feedback.event_type == Feedback.MOUSE_DOWN:
            self._picked = None
            self._picked = self._node_under(feedback)
        if time.monotonic() - self._previewed_at < _PREVIEW_EVERY:
            return
        (handle, pose), plan = self._handle_and_pose(feedback), self._editor.plan
        if plan and handle.on_drop and pose not in (handle.pose, self._previewed):
            edit = None
            with contextlib.suppress(InputError):
                edit = handle.on_drop(pose, plan)
            self._preview = preview_marker(self._canvas(), pose, edit)
            self._previewed, self._previewed_at = pose, time.monotonic()

    def _drop(self, feedback: Feedback) -> None:
        handle, pose = self._handle_and_pose(feedback)
        if handle.on_drop and pose != handle.pose:
            self._editor.apply(functools.partial(handle.on_drop, pose))
        elif handle.look.shape is Shape.NEW:
            self._editor.tell(True, 'hold the mouse button down on that, and drag it onto the map')

    def _choose(self, feedback: Feedback) -> None:
        name, item = feedback.marker_name, feedback.menu_entry_id
        handle = self._node_under(feedback) if name == CROWD else self._handle(name)
        self._checked(feedback, feedback.pose)
        if (entry := handle.menu.get(item)) is None:
            raise InputError(f'that does not apply to {handle.look.title}')
        if entry.change:
            self._editor.apply(entry.change)
        elif item == Item.RELIEVE:
            self._coordinator.relieve(entry.robot, self._editor.tell)
        else:
            self._coordinator.return_to_duty(entry.robot, self._editor.tell)

    def _handle(self, name: str) -> Handle:
        if name not in self._handles.by_name:
            raise InputError(f'there is no handle "{name[:40]}"; the plan may have changed')
        return self._handles.by_name[name]

    def _node_under(self, feedback: Feedback) -> Handle:
        point = self._checked(feedback, PoseMessage(position=feedback.mouse_point))
        if not (feedback.mouse_point_valid and (handle := self._handles.select_node_at(point))):
            raise InputError('RViz did not say which node was meant; try again')
        return handle

    def _handle_and_pose(self, feedback: Feedback) -> tuple[Handle, Pose]:
        """Where the handle has been dragged to. What has barely changed stays exactly as it was."""
        canvas = self._canvas()
        if feedback.marker_name == CROWD and self._picked:
            handle, moved = self._picked, canvas.from_map(self._checked(feedback, feedback.pose))
            pose = handle.pose._replace(x=handle.pose.x + moved.x, y=handle.pose.y + moved.y)
        else:
            handle = self._handle(feedback.marker_name)
            pose = self._checked(feedback, feedback.pose)
        if math.dist(pose[:2], handle.pose[:2]) < _LEAST_DRAG * canvas.pixel:
            pose = handle.pose._replace(yaw=pose.yaw)
        turn = abs(math.remainder(pose.yaw - handle.pose.yaw, math.tau))
        if turn < _LEAST_TURN or handle.look.shape is not Shape.CAMERA:
            pose = pose._replace(yaw=handle.pose.yaw)
        return handle, pose

    def _checked(self, feedback: Feedback, message: PoseMessage) -> Pose:
        """A pose of this feedback, in the map's frame."""
        canvas, pose = self._canvas(), pose_from(message)
        if (frame := frame_of(feedback.header, canvas.frame)) != canvas.frame:
            raise InputError(
                f'it is in frame "{frame[:40]}", but the handles are in "{canvas.frame}"'
            )
        if abs(pose.x) + abs(pose.y) > MAX_COORDINATE:
            raise InputError('it is far off any map')
        return canvas.to_map(pose)
