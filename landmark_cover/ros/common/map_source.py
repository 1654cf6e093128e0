"""The topics, and the file, from which a node gets its map."""

import dataclasses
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

from .display_topic import DisplayTopic
from .inputs import Input
from .messages import fingerprint, grid_from, grid_message, shapes_from

_READERS: dict[Any, Callable[[Any], Map]] = {
    OccupancyGrid: grid_from,
    PolygonStamped: shapes_from,
    String: lambda message: parse_shapes(message.data),
}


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
        topics = {OccupancyGrid: grid_topic, PolygonStamped: 'map_polygon', String: 'map_geometry'}
        self.inputs = {kind: Input(node, kind, topic, self._take) for kind, topic in topics.items()}

    def read_grids_from(self, topic: str) -> None:
        self.inputs[OccupancyGrid].move_to(topic)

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
            self._publisher = self._publisher or DisplayTopic(self._node, OccupancyGrid, 'map')
            self._publisher.publish(message)

    def _take(self, message: Any) -> None:
        if (mark := fingerprint(message)) in (self._print, self._refused, *self._published):
            return
        try:
            self.map, self._print, self._refused = _READERS[type(message)](message), mark, b''
        except InputError as error:
            self._refused = mark
            self._on_error(f'{self.inputs[type(message)].topic}: {error}')
        else:
            self.file_error, self._published = '', set()
            self._on_change()
