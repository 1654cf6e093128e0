"""The interactive markers under ~/edit: draws them, and turns the mouse's feedback into edits."""

import contextlib
import functools
import json
import math
import time
from collections.abc import Callable, Mapping

from geometry_msgs.msg import Pose as PoseMessage
from rclpy.node import Node
from std_msgs.msg import String
from visualization_msgs.msg import InteractiveMarker
from visualization_msgs.msg import InteractiveMarkerFeedback as Feedback

from landmark_cover.common.limits import MAX_COORDINATE
from landmark_cover.errors import InputError
from landmark_cover.fleet.coordinator import Coordinator
from landmark_cover.fleet.editing import areas, nodes
from landmark_cover.fleet.editing.editor import Editor
from landmark_cover.fleet.replies import Reply
from landmark_cover.model.plan_parts import Pose
from landmark_cover.output.drawing.framing import NO_MAP, View, view_of
from landmark_cover.ros.common.messages import LATCHED, frame_of, pose_from
from landmark_cover.ros.rviz.marker_builder import card_height, handle_height
from landmark_cover.ros.rviz.marker_server import MarkerServer

from . import toolbar
from .canvas import Canvas
from .handles import Drop, Handle, Item
from .looks import Look, Shape
from .map_handles import CROWD, MapHandles
from .notices import Notices
from .preview import preview_marker

Action = Callable[[Reply | None], None]
"""Puts its answer on the card, and gives it to the caller too, if there is one."""

_VIEW_NODE = 'landmark_cover_view'
_LEAST_DRAG, _LEAST_TURN = 2.0, 0.02  # pixels and radians; less is a click
_PREVIEW_EVERY, _ROBOTS_EVERY = 0.04, 0.5  # seconds
_ADDITIONS: dict[str, Drop] = {
    toolbar.ADD_SENSOR: nodes.add_sensor,
    toolbar.ADD_HOT_SPOT: areas.add_hot_spot,
    toolbar.ADD_KEEP_OUT: areas.add_keep_out,
}


class EditLink:
    def __init__(
        self,
        node: Node,
        editor: Editor,
        coordinator: Coordinator,
        actions: Mapping[str, Action],
        on_reset: Callable[[], None],
    ) -> None:
        """`actions` has one for each button. `on_reset` must send RViz the plan again."""
        self._node, self._editor, self._coordinator = node, editor, coordinator
        self._actions, self._on_reset, self._handles = actions, on_reset, MapHandles()
        self._window: View | None = None  # what RViz shows, if a view node has said so
        self._picked: Handle | None = None  # from a crowd, when the mouse went down
        self._markers: list[InteractiveMarker] = []
        self._drawn: object = None
        self._drawn_at = self._previewed_at = 0.0
        self._preview: InteractiveMarker | None = None
        self._previewed: Pose | None = None
        self._notices = Notices(node, editor)
        self._server = MarkerServer(node, '~/edit', self._take_feedback, on_reset)
        node.create_subscription(String, f'{_VIEW_NODE}/view', self._take_view, LATCHED)

    def tick(self) -> None:
        self._server.tick()
        self.draw()

    def draw(self, force: bool = False) -> None:
        editor, (view, on_map, on_card) = self._editor, self._canvases()
        plan, robots, now = editor.plan, self._coordinator.deployment.robots, time.monotonic()
        idle = {'undo': not editor.can_undo, 'apply_advice': not (plan and plan.advice)}
        idle.update(dict.fromkeys(('deploy', 'recall'), not robots), save=plan is None)
        urged = {'apply_advice', *(['deploy'] if self._coordinator.is_proposal else [])}
        drawn = (plan, view, on_map, idle, urged)
        if force or drawn != self._drawn or (robots and now - self._drawn_at > _ROBOTS_EVERY):
            self._drawn, self._drawn_at = drawn, now
            self._handles.update(plan if plan and plan.frame == view.frame else None, robots)
            faint = {name for name, is_idle in idle.items() if is_idle}
            self._markers = toolbar.toolbar_markers(on_card, view, faint, urged)
            self._markers += self._handles.markers(on_map)
        if not self._server.dragged:
            self._preview = self._previewed = None
        self._server.show([*self._markers, *filter(None, [self._preview])])
        self._notices.publish()

    def _take_view(self, message: String) -> None:
        """It comes again after Reset, which is the only sign of that if our display is off."""
        if not self._server.is_watched:
            self._on_reset()
        with contextlib.suppress(TypeError, ValueError):  # the view node is of another version
            frame, x, y, pixel = json.loads(message.data)
            if abs(x) + abs(y) + pixel < MAX_COORDINATE and pixel > 0:
                self._window = View(str(frame), float(x), float(y), float(pixel))

    def _canvases(self) -> tuple[View, Canvas, Canvas]:
        """The view, and where to draw on the map and on the card."""
        plan = self._editor.plan
        own = view_of(plan.frame, plan.picture().box) if plan else NO_MAP
        view = self._window or own
        origin = view.frame, 0.0, 0.0
        if self._window and view.is_far:  # the view node has a TF frame there
            origin = self._node.resolve_topic_name(_VIEW_NODE).lstrip('/'), view.x, view.y
        on_map = Canvas(*origin, own.pixel, handle_height(own.pixel))
        return view, on_map, Canvas(*origin, view.pixel, card_height(own.pixel, view.pixel))

    def _take_feedback(self, feedback: Feedback) -> None:
        event = feedback.event_type
        try:
            if event in (Feedback.POSE_UPDATE, Feedback.MOUSE_DOWN):  # the drop says what is wrong
                with contextlib.suppress(InputError):
                    self._drag(feedback)
            elif event in (Feedback.BUTTON_CLICK, Feedback.MENU_SELECT, Feedback.MOUSE_UP):
                self._act(feedback)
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
            self._preview = preview_marker(self._canvases()[1], pose, edit)
            self._previewed, self._previewed_at = pose, time.monotonic()

    def _act(self, feedback: Feedback) -> None:
        name, event, editor = feedback.marker_name, feedback.event_type, self._editor
        is_click, is_choice = event == Feedback.BUTTON_CLICK, event == Feedback.MENU_SELECT
        if (is_click and name == 'stop') or (is_choice and feedback.menu_entry_id == Item.STOP):
            self._actions['stop'](None)  # which is never refused
        elif name in toolbar.BUTTONS:
            if is_click:
                self._checked(feedback, feedback.pose)
                self._actions[name](None)
        elif is_choice:
            self._choose(feedback)
        elif event == Feedback.MOUSE_UP and name != toolbar.BACKGROUND:
            handle, pose = self._handle_and_pose(feedback)
            if handle.on_drop and pose != handle.pose:
                editor.apply(functools.partial(handle.on_drop, pose))
            elif name in toolbar.PALETTE:
                editor.tell(True, 'hold the mouse button down on that, and drag it onto the map')
        else:
            self._handle(name)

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
        if name in toolbar.PALETTE:
            at = toolbar.palette_poses(self._canvases()[0])[name]
            return Handle(name, at, Look(Shape.MOVE), _ADDITIONS[name])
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
        canvas = self._canvases()[1]
        if feedback.marker_name == CROWD and self._picked:
            handle, moved = self._picked, canvas.from_map(self._checked(feedback, feedback.pose))
            pose = handle.pose._replace(x=handle.pose.x + moved.x, y=handle.pose.y + moved.y)
        else:
            handle, pose = (
                self._handle(feedback.marker_name),
                self._checked(feedback, feedback.pose),
            )
        if math.dist(pose[:2], handle.pose[:2]) < _LEAST_DRAG * canvas.pixel:
            pose = handle.pose._replace(yaw=pose.yaw)
        turn = abs(math.remainder(pose.yaw - handle.pose.yaw, math.tau))
        if turn < _LEAST_TURN or handle.look.shape is not Shape.CAMERA:
            pose = pose._replace(yaw=handle.pose.yaw)
        return handle, pose

    def _checked(self, feedback: Feedback, message: PoseMessage) -> Pose:
        """A pose of this feedback, in the map's frame."""
        canvas, pose = self._canvases()[1], pose_from(message)
        if (frame := frame_of(feedback.header, canvas.frame)) != canvas.frame:
            raise InputError(
                f'it is in frame "{frame[:40]}", but the handles are in "{canvas.frame}"'
            )
        if abs(pose.x) + abs(pose.y) > MAX_COORDINATE:
            raise InputError('it is far off any map')
        return canvas.to_map(pose)
