"""The topics, and the file, from which a node gets its map."""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PolygonStamped
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from std_msgs.msg import String

from landmark_cover.errors import InputError
from landmark_cover.maps.formats.shapes import parse_shapes
from landmark_cover.maps.load import Map, grid_of, load_map
from landmark_cover.settings import Settings

from .mailbox import Mailbox
from .messages import LATCHED, fingerprint, grid_from, grid_message, shapes_from
from .qos_events import unwatched_subscription


class Input:
    """A subscription to latched and volatile publishers, whose topic can be changed.

    A latched message may arrive twice. With a `mailbox`, messages wait in that.
    """

    def __init__(
        self,
        node: Node,
        kind: Any,
        topic: str,
        callback: Callable[[str, Any], None],
        mailbox: Mailbox | None = None,
    ) -> None:
        self.topic = ''
        self._node, self._kind, self._callback, self._mailbox = node, kind, callback, mailbox
        self._subscriptions: list[Any] = []
        self.move_to(topic)

    def move_to(self, topic: str) -> None:
        if topic == self.topic:
            return
        self.close()
        self.topic, take = topic, functools.partial(self._callback, topic)
        subscribe = self._mailbox.subscribe if self._mailbox else self._node.create_subscription
        self._subscriptions = [  # a mismatch is expected of the first
            subscribe(self._kind, topic, take, LATCHED, event_callbacks=unwatched_subscription()),
            subscribe(self._kind, topic, take, 1),
        ]

    def close(self) -> None:
        if self._mailbox:
            self._mailbox.close()
        while self._subscriptions and not self._mailbox:
            self._node.destroy_subscription(self._subscriptions.pop())


class MapSource:
    """Holds the newest map that could be decoded, and tells when it has changed."""

    def __init__(
        self,
        node: Node,
        on_change: Callable[[], None],
        on_error: Callable[[str], None],
        grid_topic: str,
    ) -> None:
        self.map: Map | None = None
        self.file_error = ''  # why the newest map, which is a file, could not be read
        self._node, self._on_change, self._on_error = node, on_change, on_error
        self._print, self._refused = b'', b''
        self._publisher: Any = None
        self._published: set[bytes] = set()  # fingerprints of the file's grid, which we hear too
        self._hides_grey = False
        readers: list[tuple[str, Any, Callable[[Any], Map]]] = [
            (grid_topic, OccupancyGrid, grid_from),
            ('map_polygon', PolygonStamped, shapes_from),
            ('map_geometry', String, lambda message: parse_shapes(message.data)),
        ]
        self._inputs = [
            Input(node, kind, topic, functools.partial(self._take, read))
            for topic, kind, read in readers
        ]

    @property
    def topics(self) -> list[str]:
        return [entry.topic for entry in self._inputs]

    def read_grids_from(self, topic: str) -> None:
        self._inputs[0].move_to(topic)

    def load(self, path: str, settings: Settings) -> None:
        """Use a map file and, if it is a grid, publish it as a map server would."""
        try:
            self.map, self._print, self.file_error = load_map(path), b'', ''
        except InputError as error:
            self.file_error = str(error)
            self._on_error(self.file_error)
            return
        self._published = set()
        self._publish_file(self.map, settings)
        self._on_change()

    def publish_as_read(self, settings: Settings) -> None:
        """Publish a map file's grid again, if these settings read its grey cells differently."""
        if self.map and self._published and settings.grey_is_unknown != self._hides_grey:
            self._publish_file(self.map, settings)

    def _publish_file(self, source: Map, settings: Settings) -> None:
        if (grid := grid_of(source, settings)) is not None:
            message = grid_message(dataclasses.replace(grid, values=grid.as_read(settings)))
            self._published.add(fingerprint(message))
            self._hides_grey = settings.grey_is_unknown
            self._publisher = self._publisher or self._node.create_publisher(
                OccupancyGrid, 'map', LATCHED
            )
            self._publisher.publish(message)

    def _take(self, read: Callable[[Any], Map], topic: str, message: Any) -> None:
        if (mark := fingerprint(message)) in (self._print, self._refused, *self._published):
            return
        try:
            self.map, self._print, self._refused = read(message), mark, b''
        except InputError as error:
            self._refused = mark
            self._on_error(f'{topic}: {error}')
        else:
            self.file_error, self._published = '', set()
            self._on_change()
