"""A plan, and the robots, as RViz markers."""

from collections.abc import Mapping, Sequence

import numpy as np
import shapely
from visualization_msgs.msg import Marker, MarkerArray

from landmark_cover.common.arrays import Array
from landmark_cover.fleet.dispatch.robot import Robot
from landmark_cover.fleet.dispatch.states import STANDING_BY, UNDER_WAY, State
from landmark_cover.geometry.floor import rings
from landmark_cover.geometry.raster import ring_segments
from landmark_cover.model.plan import Plan
from landmark_cover.output.drawing import style
from landmark_cover.output.drawing.framing import Box
from landmark_cover.output.drawing.legend import MOST_NAMED, sensor_groups, sensor_names
from landmark_cover.output.drawing.links import link_groups, trip_groups
from landmark_cover.output.drawing.shapes import Drawing
from landmark_cover.output.drawing.visible_regions import fan
from landmark_cover.output.rviz import text_metrics
from landmark_cover.output.rviz.node_sizes import LEGIBLE, MOST_IN_FULL, plain_width

from . import marker_builder as layers
from .marker_builder import MOST_POINTS, MarkerBuilder

_STATES = {
    State.ARRIVED: style.GOOD,
    **dict.fromkeys(UNDER_WAY, style.UNDER_WAY),
    **dict.fromkeys(STANDING_BY, style.SPARE),
}

# In pixels of the view that RViz opens with.
_NAME_HEIGHT = 15.0
_NAME_WIDTH = 60.0
_ROBOT, _ROUND_A_NODE = 14.0, 5.0

_MOST_TRIANGLES = 30_000  # of one kind of ground
_BROKEN = ' (broken)'  # ends the name of the keep-out round a robot, which has a label of its own
_NUMBER_HEIGHT = 0.72  # of a disc's width
_NUMBER_WIDTH = 0.85  # at most, likewise


def plan_markers(plan: Plan, routes: Mapping[str, Array], with_floor: bool) -> MarkerArray:
    picture = plan.picture()
    builder = MarkerBuilder(plan.frame, picture.box.pixel)
    _draw_ground(builder, picture, with_floor, with_views=len(plan.ids) <= MOST_IN_FULL)
    for (symbol, colour, _), segments in link_groups(plan):
        (builder.lines if symbol == 'line' else builder.dashes)('links', segments, colour, 1.8)
    for entry, segments in trip_groups(plan):
        builder.lines('trips', segments, entry.colour, 1.2)
    for number, (loop, arrows) in enumerate(zip(plan.routes, picture.arrows(), strict=True)):
        colour = style.of_loop(number)
        builder.lines('patrol', ring_segments(np.array(loop.path))[:-1], colour, 2.5)
        builder.area('patrol', arrows, colour, layers.LINES)
    _draw_nodes(builder, plan)
    _draw_zones(builder, picture)
    _draw_blind_spots(builder, plan)
    clearance = plain_width(plan) / 2 + _ROUND_A_NODE
    height = _NAME_HEIGHT if len(routes) <= MOST_NAMED else plain_width(plan) / 2
    for name, route in routes.items():
        builder.lines('routes', ring_segments(route)[:-1], style.ROUTE, 1.2)
        builder.tag('assignment', route[-1], clearance, name, style.ROUTE, height)
    return builder.message()


def _draw_numbers(builder: MarkerBuilder, sensors: Array, width: float, ids: Sequence[int]) -> None:
    """On the disc or, where an earlier number is in the way, beside it."""
    for number, at in enumerate(sensors):
        height = width * min(_NUMBER_HEIGHT, _NUMBER_WIDTH / text_metrics.width(str(ids[number])))
        if (np.hypot(*(sensors[:number] - at).T) < height * builder.pixel).any():
            builder.tag('labels', at, width / 2, str(ids[number]), style.SENSOR, height)
        else:
            builder.text('labels', at, str(ids[number]), style.WHITE, height)


def _draw_nodes(builder: MarkerBuilder, plan: Plan) -> None:
    nodes, width = plan.nodes[:, :2], plain_width(plan)
    ring = width + min(_ROUND_A_NODE, width / 3)
    for at in nodes:
        builder.keep_clear(at, (width, width))
    for entry, members in sensor_groups(plan):
        builder.discs('sensors', nodes[members], entry.colour, width, layers.NODES)
    if len(nodes) <= MOST_IN_FULL:
        _draw_numbers(builder, nodes[: len(plan.sensors)], width, plan.ids)
    for node, name in sensor_names(plan).items():
        builder.tag('names', nodes[node], width / 2, name, style.INK, _NAME_HEIGHT)
    relays, pinned = nodes[len(plan.sensors) :], nodes[np.isin(plan.ids, plan.pinned)]
    builder.discs('relays', relays, style.RELAY, 0.7 * width, layers.NODES, square=True)
    builder.discs('pinned', pinned, style.INK, ring, layers.RINGS - 0.2, square=True)
    builder.discs('critical', nodes[list(plan.critical)], style.CRITICAL, ring, layers.RINGS)
    for node in plan.field.blocking if plan.field else ():
        corner = nodes[node] + width / 2 * builder.pixel
        builder.badge('blocking', corner, style.BLOCKING, max(width, LEGIBLE) / 2)
    stations = [
        ('base_station', plan.picture().base(), 'B', style.INK),
        ('access_points', plan.next_access_point, '+', style.ADVISED),
        *(('access_points', point[:2], 'A', style.ACCESS_POINT) for point in plan.access_points),
    ]
    for name, place, letter, colour in stations:
        if place is not None:
            builder.disc(name, place, colour, LEGIBLE, layers.NODES, Marker.CUBE)
            builder.text(name, np.array(place), letter, style.WHITE, _NAME_HEIGHT)


def _draw_ground(
    builder: MarkerBuilder, picture: Drawing, with_floor: bool, with_views: bool
) -> None:
    if with_floor:  # a polygon map has no Map display, and a click needs something to land on
        builder.area('floor', _largest(picture.floor()), style.WHITE, layers.FLOOR)
        builder.lines('walls', picture.walls(), style.INK, 1.2)
    sights = picture.sights() if with_views else []
    stride = 3 * sum(len(sight.rim) for sight in sights) // MOST_POINTS + 1
    for sight in sights:
        rim = np.vstack([sight.rim[:-1:stride], sight.rim[-1:]])  # only huge plans lose detail
        seen = sight._replace(rim=rim).triangles()
        builder.area('coverage', seen, style.VIEW, layers.VIEWS, style.VIEW_ALPHA)
    builder.area('seen_over', _largest(picture.seen_over()), style.SEEN_OVER, layers.GAPS - 0.5)
    builder.area('overhangs', _largest(picture.overhung()), style.OVERHUNG, layers.GAPS - 0.5)
    builder.area('gaps', _largest(picture.gaps()), style.GAP, layers.GAPS)
    if picture.has_cones:
        cones = np.concatenate([fan(cone) for cone in picture.cones()])
        builder.area('cones', cones, style.CONE, layers.AREAS, 0.85)
    builder.area('keepout', picture.barred(), style.BARRED, layers.AREAS, 0.7)
    builder.area('dead_zones', picture.dead_zones, style.DEAD_ZONE, layers.AREAS, 0.4)
    landmarks = picture.landmarks(1500)
    builder.shape('landmarks', Marker.POINTS, landmarks, style.INK, 1.5, layers.AREAS, 0.35)


def _largest(triangles: Array) -> Array:
    """Of very many, the slivers are dropped."""
    if len(triangles) <= _MOST_TRIANGLES:
        return triangles
    return triangles[np.argsort(-shapely.area(shapely.polygons(triangles)))[:_MOST_TRIANGLES]]


def _draw_blind_spots(builder: MarkerBuilder, plan: Plan) -> None:
    for x, y, radius in plan.blind_spots:
        outline = ring_segments(rings(np.array([x, y]), np.array([radius])))
        builder.lines('blind_spots', outline, style.BLIND, 1.8)


def _draw_zones(builder: MarkerBuilder, picture: Drawing) -> None:
    for name, hot in (('zones', False), ('hot_spots', True)):
        for label, outlines in picture.zones(hot):
            edges = np.concatenate([ring_segments(ring[:-1]) for ring in outlines])
            builder.lines(name, edges, style.ZONE, 2.5)
            if not label.endswith(_BROKEN):
                box = Box.round(outlines[0])
                top = np.array([box.centre[0], box.top])
                builder.tag(name, top, 2.0, label, style.ZONE, _NAME_HEIGHT)


def robot_markers(plan: Plan, robots: Mapping[str, Robot]) -> MarkerArray:
    """Each robot where it is, in the colours of the panel's legend. One in trouble says which."""
    builder = MarkerBuilder(plan.frame, plan.picture().box.pixel)
    node = plain_width(plan)
    # A robot at a goal lies under the node's disc and its ring, and shows round them.
    looks = {
        style.TROUBLE: (node + 3 * _ROUND_A_NODE, layers.ROBOTS),
        style.GOOD: (node + 2 * _ROUND_A_NODE, layers.ROBOTS + 0.3),
    }
    for at in plan.nodes[:, :2]:  # each node, and its robot's name above it
        above = np.add(at, (0, _NAME_HEIGHT * builder.pixel))
        builder.keep_clear(above, (_NAME_WIDTH, node + 2 * _NAME_HEIGHT))
    for name, robot in robots.items():
        if robot.pose is None:
            continue
        at, colour = np.array(robot.pose[:2]), _STATES.get(robot.state, style.TROUBLE)
        width, layer = looks.get(colour, (min(_ROBOT, node), layers.ROBOTS + 0.6))
        builder.disc('robots', at, colour, width, layer)
        if colour == style.TROUBLE:
            builder.tag(
                'trouble', at, width / 2, f'{name}: {robot.state.value}', colour, _NAME_HEIGHT
            )
    return builder.message()
