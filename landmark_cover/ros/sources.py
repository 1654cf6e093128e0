"""The topics, and the file, from which a node gets its map and what is laid over it."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PointStamped, PolygonStamped
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from std_msgs.msg import String

from ..errors import InputError
from ..limits import MAX_COORDINATE
from ..maps.grid import Grid
from ..maps.load import Map, load_map
from ..maps.shapes import parse_shapes
from ..problem.inputs import Inputs
from ..settings import Point, Settings
from .convert import (
    LATCHED,
    check_frame,
    fingerprint,
    frame_of,
    grid_from,
    grid_message,
    shapes_from,
)

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks

MAP_TOPICS: dict[str, tuple[Any, Callable[[Any], Map]]] = {
    'map': (OccupancyGrid, grid_from),
    'map_polygon': (PolygonStamped, shapes_from),
    'map_geometry': (String, lambda message: parse_shapes(message.data)),
}
_MASK_TOPICS = {'weight_map': 'weight_map', 'keepout_filter_mask': 'keepout'}
_MOST_HOT_SPOTS = 100


def subscribe_to_any(
    node: Node, kind: Any, topic: str, callback: Callable[[Any], None]
) -> list[Any]:
    """Hear latched and volatile publishers alike. A latched message may arrive twice."""
    unwarned = SubscriptionEventCallbacks(use_default_callbacks=False)  # a mismatch is expected
    return [
        node.create_subscription(kind, topic, callback, LATCHED, event_callbacks=unwarned),
        node.create_subscription(kind, topic, callback, 1),
    ]


class MapSource:
    """Holds the newest map that could be decoded, and tells when it has changed."""

    def __init__(
        self, node: Node, on_change: Callable[[], None], on_error: Callable[[str], None]
    ) -> None:
        self.map: Map | None = None
        self.file_error = ''  # why the newest map, which is a file, could not be read
        self._node, self._on_change, self._on_error = node, on_change, on_error
        self._print, self._refused = b'', b''
        self._publisher: Any = None
        for topic, (kind, _) in MAP_TOPICS.items():
            subscribe_to_any(node, kind, topic, functools.partial(self._take, topic))

    def load(self, path: str, settings: Settings) -> None:
        """Use a map file and, if it is a grid, publish it as a map server would."""
        try:
            self.map, self._print, self.file_error = load_map(path), b'', ''
        except InputError as error:
            self.file_error = str(error)
            self._on_error(self.file_error)
            return
        if isinstance(self.map, Grid):
            message = grid_message(dataclasses.replace(self.map, values=self.map.as_read(settings)))
            self._print = fingerprint(message)
            self._publisher = self._publisher or self._node.create_publisher(
                OccupancyGrid, 'map', LATCHED
            )
            self._publisher.publish(message)
        self._on_change()

    def _take(self, topic: str, message: Any) -> None:
        if (mark := fingerprint(message)) in (self._print, self._refused):
            return
        try:
            self.map, self._print, self._refused = MAP_TOPICS[topic][1](message), mark, b''
        except InputError as error:
            self._refused = mark
            self._on_error(f'{topic}: {error}')
        else:
            self.file_error = ''
            self._on_change()


class Overlays:
    """The weight map, the keep-out mask and the clicked hot spots."""

    def __init__(
        self,
        node: Node,
        source: MapSource,
        on_change: Callable[[bool], None],
        on_error: Callable[[str], None],
    ) -> None:
        """`on_change` is told whether a person made the change."""
        self.hot_spots: list[Point] = []
        self._source, self._on_change, self._on_error = source, on_change, on_error
        self._masks: dict[str, Grid] = {}
        self._prints: dict[str, bytes] = {}
        for topic in _MASK_TOPICS:
            subscribe_to_any(node, OccupancyGrid, topic, functools.partial(self._take, topic))
        node.create_subscription(PointStamped, 'clicked_point', self._click, 10)

    def inputs(self) -> Inputs:
        masks: dict[str, Any] = {_MASK_TOPICS[topic]: grid for topic, grid in self._masks.items()}
        return Inputs(hot_spots=tuple(self.hot_spots), **masks)

    def _take(self, topic: str, message: OccupancyGrid) -> None:
        if self._prints.get(topic) == (mark := fingerprint(message)):
            return
        self._prints[topic] = mark
        try:
            if self._source.map is not None:
                check_frame(message.header, self._source.map.frame)
            self._masks[topic] = grid_from(message, default_frame='')
        except InputError as error:
            self._on_error(f'{topic}: {error}')
        else:
            self._on_change(False)

    def _click(self, message: PointStamped) -> None:
        try:
            check_frame(
                message.header,
                self._source.map.frame if self._source.map else frame_of(message.header),
            )
            if not abs(message.point.x) + abs(message.point.y) <= MAX_COORDINATE:
                raise InputError('it is NaN, or far off any map; send a point on the map')
            if len(self.hot_spots) >= _MOST_HOT_SPOTS:
                raise InputError(
                    f'there are {_MOST_HOT_SPOTS} hot spots already; clear them, or '
                    'use a weight map'
                )
        except InputError as error:
            self._on_error(f'clicked_point: {error}')
        else:
            self.hot_spots.append((message.point.x, message.point.y))
            self._on_change(True)
