"""Flat shapes and text, as RViz markers."""

import math
from collections.abc import Iterable

import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from landmark_cover.common.arrays import Array
from landmark_cover.output.drawing import style
from landmark_cover.output.drawing.framing import FAR
from landmark_cover.output.drawing.style import Colour
from landmark_cover.output.drawing.visible_regions import fan
from landmark_cover.output.rviz import text_metrics
from landmark_cover.output.rviz.node_sizes import MOST_IN_FULL

MOST_POINTS = 300_000  # in one marker; RViz and DDS both stall on more
# The floor is under the height of a Map display, 0, so that it hides none.
FLOOR, VIEWS, GAPS, AREAS, LINES, ROBOTS, RINGS, NODES, PLATES, TEXT = -1, *range(1, 10)
_LAYER_HEIGHT = 0.5  # pixels
_CAMERA_ROOM = 15.0  # metres to a layer at most, as RViz's top-down camera is 500 m up
_DASH = 5.0  # pixels
_TRIANGLE = np.array([(-1, -0.58), (1, -0.58), (0, 1.15)])
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])


class MarkerBuilder:
    """Collects markers. Places are in metres, widths in pixels, and layers stack upwards."""

    def __init__(self, frame: str, pixel: float, is_handle: bool = False) -> None:
        """A handle lies above all the layers of a plan, which would otherwise take its clicks."""
        self.frame, self.pixel, self._lowest = frame, pixel, TEXT + 1 if is_handle else 0
        self._layer_height = min(_LAYER_HEIGHT * pixel, _CAMERA_ROOM)
        self._markers = [Marker(action=Marker.DELETEALL)]
        self._markers[0].header.frame_id = frame
        self._counts: dict[str, int] = {}
        self._taken: list[tuple[float, ...]] = []  # boxes in pixels: x, y, width and height

    def message(self) -> MarkerArray:
        return MarkerArray(markers=self._markers)

    def shapes(self) -> list[Marker]:
        """The markers alone, for a control of an interactive marker."""
        return self._markers[1:]

    def add(
        self,
        name: str,
        kind: int,
        colour: Colour,
        scale: tuple[float, ...],
        at: Iterable[float],
        layer: float,
        alpha: float = 1.0,
    ) -> Marker:
        self._counts[name] = self._counts.get(name, -1) + 1
        red, green, blue = colour
        marker = Marker(
            ns=name,
            id=self._counts[name],
            type=kind,
            color=ColorRGBA(r=red, g=green, b=blue, a=alpha),
        )
        marker.header.frame_id = self.frame
        marker.scale.x, marker.scale.y, marker.scale.z = map(float, scale)
        marker.pose.position.x, marker.pose.position.y = map(float, at)
        marker.pose.position.z = (self._lowest + layer) * self._layer_height
        marker.pose.orientation.w = 1.0
        self._markers.append(marker)
        return marker

    def shape(
        self,
        name: str,
        kind: int,
        points: Array,
        colour: Colour,
        width: float,
        layer: float,
        alpha: float = 1.0,
    ) -> None:
        """Far points are sent relative to the first, since RViz draws in single precision."""
        points = points.reshape(-1, 2)[:MOST_POINTS]
        if len(points):
            scale = 1.0 if kind == Marker.TRIANGLE_LIST else width * self.pixel
            anchor = points[0] if np.abs(points[0]).max() > FAR else np.zeros(2)
            marker = self.add(name, kind, colour, (scale,) * 3, anchor, layer, alpha)
            x, y = (points - anchor).T
            places, index = np.unique(x + 1j * y, return_inverse=True)
            made = [Point(x=at.real, y=at.imag) for at in places.tolist()]  # slow, so shared
            marker.points = [made[i] for i in index.tolist()]

    def area(
        self, name: str, triangles: Array, colour: Colour, layer: float, alpha: float = 1.0
    ) -> None:
        self.shape(name, Marker.TRIANGLE_LIST, triangles, colour, 1.0, layer, alpha)

    def lines(
        self, name: str, segments: Array, colour: Colour, width: float, layer: float = LINES
    ) -> None:
        self.shape(name, Marker.LINE_LIST, segments, colour, width, layer)

    def dashes(self, name: str, segments: Array, colour: Colour, width: float) -> None:
        pieces = [np.empty((0, 2))]
        for start, end in segments:
            count = math.ceil(math.dist(start, end) / self.pixel / (2 * _DASH))
            pieces.append(np.linspace(start, end, 2 * count))
        self.lines(name, np.concatenate(pieces), colour, width, LINES - 0.5)

    def badge(self, name: str, at: Array, colour: Colour, width: float) -> None:
        """A triangle with a white edge."""
        for scale, shade, layer in ((0.75, style.WHITE, PLATES - 0.6), (0.5, colour, PLATES - 0.3)):
            self.area(name, at + _TRIANGLE * scale * width * self.pixel, shade, layer)

    def disc(
        self,
        name: str,
        at: Iterable[float],
        colour: Colour,
        width: float,
        layer: float,
        kind: int = Marker.CYLINDER,
        alpha: float = 1.0,
    ) -> None:
        across = width * self.pixel
        self.add(name, kind, colour, (across, across, self._layer_height / 20), at, layer, alpha)

    def discs(
        self, name: str, at: Array, colour: Colour, width: float, layer: float, square: bool = False
    ) -> None:
        """Very many are one marker, of square dots."""
        if len(at) > MOST_IN_FULL:
            self.shape(name, Marker.POINTS, at, colour, width, layer)
            return
        for place in at:
            self.disc(name, place, colour, width, layer, Marker.CUBE if square else Marker.CYLINDER)

    def plate(
        self, name: str, middle: Array, size: tuple[float, float], colour: Colour, layer: float
    ) -> None:
        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * size * self.pixel / 2
        self.area(name, fan(middle + corners), colour, layer)

    def text(self, name: str, at: Array, text: str, colour: Colour, height: float) -> None:
        """A marker for each word, because releases of RViz differ in how wide they draw a space."""
        size = height * self.pixel
        for word, middle in text_metrics.word_centres(text):
            place = np.add(at, (middle * size, -text_metrics.RISE * size))
            self.add(name, Marker.TEXT_VIEW_FACING, colour, (size,) * 3, place, TEXT).text = word

    def keep_clear(self, middle: Array, size: Iterable[float]) -> None:
        """Later tags avoid this box."""
        self._taken.append((*middle / self.pixel, *size))

    def tag(
        self, name: str, near: Array, clearance: float, text: str, colour: Colour, height: float
    ) -> None:
        """Text on a white plate, which can be read on walls too, on the freest side of a point."""
        size = np.array([text_metrics.width(text) + 0.5, 1.1]) * height
        places = near / self.pixel + _SIDES * (size / 2 + clearance)
        taken = np.reshape(self._taken, (-1, 4))
        overlaps = (size + taken[:, 2:]) / 2 - np.abs(places[:, None] - taken[:, :2])
        hidden = np.maximum(overlaps, 0).prod(2).sum(1).round()
        at = places[hidden.argmin()] * self.pixel
        self.keep_clear(at, size)
        self.plate(name, at, tuple(size), style.WHITE, PLATES)
        self.text(name, at, text, colour, height)
