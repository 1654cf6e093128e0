"""An interactive marker server in plain rclpy, which sends only messages that RViz survives."""

import math
import time
from collections.abc import Callable, Iterable, Sequence

from rclpy.node import Node
from visualization_msgs.msg import InteractiveMarker
from visualization_msgs.msg import InteractiveMarkerFeedback as Feedback
from visualization_msgs.msg import InteractiveMarkerUpdate as Update
from visualization_msgs.srv import GetInteractiveMarkers as GetMarkers

_DEPTH = 100  # at a depth of 1, a busy node loses clicks
_DRAG_TIMEOUT = 3.0  # seconds; RViz reports a drag at every frame, so after this it is over
_TF_TIME = 2.0  # seconds in which an RViz that has just started hears the static transforms


class MarkerServer:
    """Serves update, feedback and get_interactive_markers under each of its namespaces.

    RViz crashes on a pose update for a marker that it does not know, so markers are always sent
    whole. The marker that is being dragged is left alone until it is dropped: sending it would
    pull it from under the mouse, and erasing it would lose the drop.
    """

    def __init__(
        self,
        node: Node,
        namespaces: Sequence[str],
        on_feedback: Callable[[Feedback], None],
        on_fetch: Callable[[], None],
    ) -> None:
        """`on_fetch` is called when RViz asks for all markers: as it starts, and after Reset.

        It is called again a little later, as RViz drops markers whose frame it does not know yet.
        """
        self.dragged = ''  # the name of a marker
        self._on_feedback, self._on_fetch = on_feedback, on_fetch
        self._wanted: dict[str, InteractiveMarker] = {}
        self._sent: dict[str, InteractiveMarker | None] = {}  # None if RViz has moved its copy
        self._sequence_number = self._subscribers = 0
        self._dragged_at, self._fetched_at = 0.0, math.inf
        self._updates = [node.create_publisher(Update, f'{at}/update', _DEPTH) for at in namespaces]
        for at in namespaces:
            node.create_subscription(Feedback, f'{at}/feedback', self._take, _DEPTH)
            node.create_service(GetMarkers, f'{at}/get_interactive_markers', self._answer)

    @property
    def is_watched(self) -> bool:
        """False if no RViz has a display of these markers that is ticked."""
        return self._subscribers > 0

    def show(self, markers: Iterable[InteractiveMarker]) -> None:
        """Show these and no others. One that is the same object as before is not sent again."""
        self._wanted = {marker.name: marker for marker in markers if marker.controls}
        self._send_changes()

    def tick(self) -> None:
        if time.monotonic() - self._fetched_at > _TF_TIME:
            self._fetched_at = math.inf
            self._on_fetch()
        if self.dragged and time.monotonic() - self._dragged_at > _DRAG_TIMEOUT:
            self._end_drag(self.dragged)
            self._send_changes()
        subscribers = sum(publisher.get_subscription_count() for publisher in self._updates)
        if subscribers > self._subscribers and not self.dragged:
            # It may still show the markers of an earlier run. A gap makes it fetch ours.
            self._publish(Update())
            self._sequence_number += 1
            self._publish(Update())
        self._subscribers = subscribers

    def _take(self, feedback: Feedback) -> None:
        name, event = feedback.marker_name, feedback.event_type
        if event == Feedback.MOUSE_UP:
            self._end_drag(name)
        elif event in (Feedback.MOUSE_DOWN, Feedback.POSE_UPDATE) and name in self._sent:
            self.dragged, self._dragged_at = name, time.monotonic()
        self._on_feedback(feedback)
        self._send_changes()

    def _end_drag(self, name: str) -> None:
        if name == self.dragged:
            self.dragged = ''
        if name in self._sent:
            self._sent[name] = None

    def _send_changes(self) -> None:
        changed = [
            marker
            for name, marker in self._wanted.items()
            if self._sent.get(name) is not marker and name != self.dragged
        ]
        erased = [name for name in self._sent if name not in self._wanted and name != self.dragged]
        if changed or erased:
            self._sent.update((marker.name, marker) for marker in changed)
            for name in erased:
                del self._sent[name]
            self._publish(Update(markers=changed, erases=erased))

    def _publish(self, update: Update) -> None:
        self._sequence_number += 1
        update.type, update.seq_num = Update.UPDATE, self._sequence_number
        for publisher in self._updates:
            publisher.publish(update)

    def _answer(self, _: GetMarkers.Request, response: GetMarkers.Response) -> GetMarkers.Response:
        self._fetched_at = time.monotonic()
        self._on_fetch()
        response.sequence_number = self._sequence_number
        response.markers = list(self._wanted.values())
        return response
