"""A plan, and the robots, as RViz markers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from ..arrays import Array
from ..fleet.deployment import Robot, State
from ..geometry.raster import ring_segments
from ..present import drawing as style
from ..present.drawing import Colour, Drawing
from ..result import Plan

_WHITE, _INK, _ROUTE = (1.0, 1.0, 1.0), (0.08, 0.08, 0.1), (0.66, 0.3, 0.05)
_STATES = {
    State.ARRIVED: (0.1, 0.7, 0.2),
    State.MOVING: (0.95, 0.75, 0.0),
    State.YIELDING: (0.95, 0.75, 0.0),
    State.SPARE: (0.55, 0.55, 0.6),
}
_MOST_POINTS = 300_000  # in one layer; RViz and DDS both stall on more
_FAR = 10_000  # metres, at which single precision still has millimetres
_FLOOR, _VIEWS, _AREAS, _LINES, _RINGS, _NODES, _TEXT = range(7)


class _Sheet:
    """Collects markers. Lengths are in units of the drawing's size, and layers stack upwards."""

    def __init__(self, frame: str, size: float) -> None:
        self.frame, self.size = frame, size
        self.markers = [Marker(action=Marker.DELETEALL)]
        self.markers[0].header.frame_id = frame
        self._counts: dict[str, int] = {}

    def add(
        self,
        name: str,
        kind: int,
        colour: Colour,
        alpha: float,
        scale: tuple[float, ...],
        at: Iterable[float],
        layer: float,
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
        marker.pose.position.z, marker.pose.orientation.w = (layer + 1) * self.size / 10, 1.0
        self.markers.append(marker)
        return marker

    def shape(
        self,
        name: str,
        kind: int,
        points: Array,
        colour: Colour,
        alpha: float,
        width: float,
        layer: float,
    ) -> None:
        """Far points are sent relative to the first, since RViz draws in single precision."""
        points = points.reshape(-1, 2)[:_MOST_POINTS]
        if len(points):
            scale = 1.0 if kind == Marker.TRIANGLE_LIST else width * self.size
            anchor = points[0] if np.abs(points[0]).max() > _FAR else np.zeros(2)
            marker = self.add(name, kind, colour, alpha, (scale,) * 3, anchor, layer)
            x, y = (points - anchor).T
            places, index = np.unique(x + 1j * y, return_inverse=True)
            made = [Point(x=at.real, y=at.imag) for at in places.tolist()]  # slow, so shared
            marker.points = [made[i] for i in index.tolist()]

    def area(self, name: str, triangles: Array, colour: Colour, alpha: float, layer: float) -> None:
        self.shape(name, Marker.TRIANGLE_LIST, triangles, colour, alpha, 1.0, layer)

    def lines(self, name: str, segments: Array, colour: Colour, width: float) -> None:
        self.shape(name, Marker.LINE_LIST, segments, colour, 1.0, width, _LINES)

    def disc(
        self,
        name: str,
        at: Iterable[float],
        colour: Colour,
        width: float,
        layer: float,
        kind: int = Marker.CYLINDER,
    ) -> None:
        self.add(
            name,
            kind,
            colour,
            1.0,
            (width * self.size, width * self.size, self.size / 20),
            at,
            layer,
        )

    def text(
        self, name: str, at: Iterable[float], text: str, colour: Colour, height: float
    ) -> None:
        marker = self.add(
            name, Marker.TEXT_VIEW_FACING, colour, 1.0, (height * self.size,) * 3, at, _TEXT + 4
        )
        marker.text = '_'.join(text.split()) or '?'  # RViz does not scale spaces


def _fan(ring: Array) -> Array:
    return np.stack([np.broadcast_to(ring[0], ring[2:].shape), ring[1:-1], ring[2:]], 1)


def plan_markers(plan: Plan, routes: Mapping[str, Array], with_floor: bool) -> MarkerArray:
    picture, nodes = plan.picture(), plan.nodes[:, :2]
    sheet = _Sheet(plan.frame, picture.size)
    _draw_ground(sheet, picture, with_floor)
    sheet.lines('links', style.link_lines(plan), style.LINK, 0.12)
    for name, route in routes.items():
        sheet.lines('routes', ring_segments(route)[:-1], _ROUTE, 0.07)
        sheet.text('assignment', route[-1] - (0, 1.7 * sheet.size), name, _ROUTE, 0.8)
    for node, at in enumerate(nodes):
        if node < len(plan.sensors):
            sheet.disc(
                'sensors', at, style.FIXED if node < plan.fixed else style.SENSOR, 1.3, _NODES
            )
            sheet.text('labels', at, str(node), _WHITE, 0.85)
        else:
            sheet.disc('relays', at, style.RELAY, 0.95, _NODES, Marker.CUBE)
    for node in plan.critical:
        sheet.disc('critical', nodes[node], style.CRITICAL, 1.65, _RINGS)
    if (base := picture.base()) is not None:
        sheet.disc('base_station', base, _INK, 1.3, _NODES, Marker.CUBE)
        sheet.text('base_station', base, 'B', _WHITE, 0.85)
    return MarkerArray(markers=sheet.markers)


def _draw_ground(sheet: _Sheet, picture: Drawing, with_floor: bool) -> None:
    if with_floor:  # a polygon map has no Map display, and a click needs something to land on
        sheet.area('floor', picture.floor(), _WHITE, 1.0, _FLOOR)
        sheet.lines('walls', picture.walls(), _INK, 0.08)
    views = picture.views()
    stride = 3 * sum(map(len, views)) // _MOST_POINTS + 1  # only huge plans lose detail
    for number, ring in enumerate(views):
        ring = np.vstack([ring[0], ring[1:-1:stride], ring[-1]])
        sheet.area('coverage', _fan(ring), style.VIEWS[number % len(style.VIEWS)], 0.18, _VIEWS)
    if picture.has_cones and views:
        sheet.area(
            'cones',
            np.concatenate([_fan(cone) for cone in picture.cones()]),
            style.SENSOR,
            0.5,
            _AREAS,
        )
    sheet.area('keepout', picture.barred(), style.BARRED, 0.35, _AREAS)
    sheet.shape('landmarks', Marker.POINTS, picture.landmarks(1500), _INK, 0.35, 0.1, _AREAS)
    for name, hot in (('zones', False), ('hot_spots', True)):
        for label, rings in picture.zones(hot):
            sheet.lines(
                name, np.concatenate([ring_segments(ring[:-1]) for ring in rings]), style.ZONE, 0.15
            )
            above = (
                (rings[0][:, 0].min() + rings[0][:, 0].max()) / 2,
                rings[0][:, 1].max() + sheet.size / 2,
            )
            sheet.text(name, above, label, style.ZONE, 0.9)


def robot_markers(plan: Plan, robots: Mapping[str, Robot]) -> MarkerArray:
    """Each robot where it is: green arrived, yellow on its way, grey spare, red in trouble."""
    sheet = _Sheet(plan.frame, plan.picture().size)
    for robot in robots.values():
        if robot.pose is not None:
            # A robot at a goal lies under the sensor's disc, and shows as a ring round it.
            width = {State.ARRIVED: 2.1, State.LOST: 2.6, State.STUCK: 2.6}.get(robot.state, 1.0)
            colour = _STATES.get(robot.state, style.GAP)
            sheet.disc('robots', robot.pose[:2], colour, width, _LINES + 0.9 - width / 4)
    return MarkerArray(markers=sheet.markers)
