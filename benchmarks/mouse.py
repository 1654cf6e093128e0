"""Sends an interactive marker server what RViz would, for the tests and the benchmark."""

from __future__ import annotations

from typing import Any

from visualization_msgs.msg import InteractiveMarker, InteractiveMarkerUpdate
from visualization_msgs.msg import InteractiveMarkerFeedback as Feedback
from visualization_msgs.srv import GetInteractiveMarkers

from landmark_cover.model.plan_parts import Pose
from landmark_cover.ros.client import Client
from landmark_cover.ros.common.messages import pose_from, pose_message


class Mouse:
    """Keeps a copy of the markers, and raises RuntimeError on a message that would crash RViz."""

    def __init__(self, client: Client, namespace: str = 'landmark_cover/edit') -> None:
        self.markers: dict[str, InteractiveMarker] = {}
        self.updates: list[InteractiveMarkerUpdate] = []
        self._client, self._namespace = client, namespace
        self._feedback = client.create_publisher(Feedback, f'{namespace}/feedback', 100)
        client.create_subscription(InteractiveMarkerUpdate, f'{namespace}/update', self._take, 100)
        client.wait('the server', lambda: self.updates and self._feedback.get_subscription_count())
        self.reset()

    def reset(self) -> None:
        """Forget the markers, and fetch them all."""
        service = f'{self._namespace}/get_interactive_markers'
        answer = self._client.call(service, kind=GetInteractiveMarkers)
        self.markers = {marker.name: marker for marker in answer.markers}
        for update in self.updates:
            if update.seq_num > answer.sequence_number:
                self._apply(update)

    def find(self, name: str) -> InteractiveMarker:
        return self._client.wait(f'the marker {name}', lambda: self.markers.get(name))

    def pose_of(self, name: str) -> Pose:
        return pose_from(self.find(name).pose)

    def hold(self, name: str, to: Pose, at: Pose | None = None) -> None:
        """Press on a marker, at a point if given, and move it to a pose without letting go."""
        self.send(name, Feedback.MOUSE_DOWN, self.pose_of(name), at)
        self.send(name, Feedback.POSE_UPDATE, to)

    def drag(self, name: str, to: Pose, at: Pose | None = None) -> None:
        self.hold(name, to, at)
        self.send(name, Feedback.MOUSE_UP, to)

    def choose(self, name: str, title: str, at: Pose | None = None) -> None:
        """Right-click on a marker, and choose from its menu."""

        def entries() -> list[int]:
            return [entry.id for entry in self.find(name).menu_entries if entry.title == title]

        (entry,) = self._client.wait(f'"{title}" in the menu of {name}', entries)
        self.send(name, Feedback.MENU_SELECT, self.pose_of(name), at, menu_entry_id=entry)

    def send(
        self,
        name: str,
        event: int,
        pose: Pose,
        at: Pose | None = None,
        frame: str = '',
        **more: Any,
    ) -> None:
        feedback = Feedback(marker_name=name, event_type=event, pose=pose_message(pose), **more)
        feedback.header.frame_id = frame or self.find(name).header.frame_id
        if at:
            feedback.mouse_point, feedback.mouse_point_valid = pose_message(at).position, True
        self._feedback.publish(feedback)

    def _take(self, update: InteractiveMarkerUpdate) -> None:
        if update.poses or not all(marker.controls for marker in update.markers):
            raise RuntimeError('RViz can crash on a pose update, or a marker without controls')
        self.updates.append(update)
        self._apply(update)

    def _apply(self, update: InteractiveMarkerUpdate) -> None:
        self.markers.update((marker.name, marker) for marker in update.markers)
        for name in update.erases:
            self.markers.pop(name, None)
