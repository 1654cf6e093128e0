import dataclasses
import itertools

import numpy as np
import pytest
import shapely
from samples import HALL

pytest.importorskip('rclpy', reason='rclpy is missing: install the extra [ros]')

from landmark_cover import Inputs, Pose, Settings, draw, plan
from landmark_cover.fleet.dispatch.robot import Robot
from landmark_cover.fleet.dispatch.states import State
from landmark_cover.fleet.plan_nodes import Node, with_nodes
from landmark_cover.maps.zones import Zone
from landmark_cover.output.drawing import style
from landmark_cover.output.rviz import text_metrics
from landmark_cover.ros.panel.report import ROBOT_LEGEND
from landmark_cover.ros.rviz.plan_markers import plan_markers, robot_markers
from landmark_cover.settings import NodeSettings


def robot_in(state, pose):
    robot = Robot('a', NodeSettings(), 0)
    robot.state, robot.motion.pose = state, pose
    return robot


@pytest.mark.parametrize('shift', [(30, -20), (355_000, 6_689_000)])
def test_walls_are_in_place_in_single_precision(shift):
    hall = shapely.transform(HALL, lambda xy: xy + shift + 0.123)
    (walls,) = [m for m in plan_markers(plan(hall), {}, True).markers if m.ns == 'walls']
    anchor = walls.pose.position.x, walls.pose.position.y
    points = np.array([(p.x, p.y) for p in walls.points], np.float32).astype(float) + anchor
    assert [*points.min(0), *points.max(0)] == pytest.approx(hall.bounds, abs=1e-4)
    assert (anchor == (0, 0)) == (shift[0] < 100)


def test_a_lost_robot_shows_round_the_spare_and_the_sensor_in_its_place():
    result = plan(HALL)
    at = Pose(*result.sensors[0])
    robots = {'a': robot_in(State.LOST, at), 'b': robot_in(State.ARRIVED, at)}
    sensor = next(m for m in plan_markers(result, {}, False).markers if m.ns == 'sensors')
    markers = robot_markers(result, robots).markers
    lost, spare = (m for m in markers if m.ns == 'robots')
    assert [m.text for m in markers if m.text] == ['a:', 'lost']
    assert lost.scale.x > spare.scale.x > sensor.scale.x
    assert lost.pose.position.z < spare.pose.position.z < sensor.pose.position.z


def test_thousands_of_nodes_take_few_markers():
    result = plan(HALL)
    poses = tuple(Pose(x, y) for x in np.linspace(16, 19, 50) for y in np.linspace(1, 11, 50))
    crowd = with_nodes(result, [Node(pose, result.optics[0], n) for n, pose in enumerate(poses)])
    markers = plan_markers(dataclasses.replace(crowd, drawing=result.drawing), {}, True).markers
    assert len(markers) < 30
    assert sum(len(m.points) for m in markers if m.ns == 'sensors') == len(poses)


def shape_of(marker):
    corners = np.array([(p.x, p.y) for p in marker.points]).reshape(-1, 3, 2)
    return shapely.union_all(shapely.make_valid(shapely.polygons(corners)))


def test_ground_that_lacks_its_redundancy_is_marked_above_the_floor_and_the_views():
    result = plan(HALL, Settings(redundancy=2, epsilon=0.2, sensing_radius=6))
    markers = {m.ns: m for m in plan_markers(result, {}, True).markers}
    floor, views, gaps = (markers[name].pose.position.z for name in ('floor', 'coverage', 'gaps'))
    assert floor < 0 < views < gaps  # a Map display lies at 0
    assert shape_of(markers['gaps']).area / HALL.area == pytest.approx(
        1 - result.coverage, abs=0.005
    )


def test_each_state_of_a_robot_has_a_colour_in_the_legend():
    result, colours = plan(HALL), {}
    for state in State:
        colour = robot_markers(result, {'a': robot_in(state, Pose(1, 1))}).markers[1].color
        colours[state] = colour.r, colour.g, colour.b
    assert set(colours.values()) == {colour for _, colour, _ in ROBOT_LEGEND}
    assert colours[State.SENT] == colours[State.RETRYING] == style.UNDER_WAY
    assert colours[State.STOPPED] == colours[State.BUSY] == style.SPARE


def test_the_names_and_numbers_of_close_robots_do_not_overprint():
    result = plan(HALL)
    poses = tuple(Pose(9 + 0.05 * number, 6) for number in range(3))
    close = dataclasses.replace(result, sensors=poses, relays=(), links=(), critical=())
    routes = {f'robot{n}': np.array([(1, 1), pose[:2]]) for n, pose in enumerate(poses)}
    markers = plan_markers(draw(close, result.picture().scene), routes, False).markers
    assert {m.text for m in markers if m.text} == {'0', '1', '2', *routes}
    plates = [shape_of(m) for m in markers if m.ns in ('labels', 'assignment') and m.points]
    assert len(plates) == 5  # the first number stays on its disc
    assert all(a.intersection(b).area < a.area / 5 for a, b in itertools.combinations(plates, 2))


def test_a_lost_robot_has_one_label_which_hides_no_other():
    wreck = Zone('a (broken)', shapely.Point(2, 2).buffer(0.5), keepout=True)
    result = plan(HALL, inputs=Inputs(zones=(wreck,)))
    beside = Pose(result.sensors[0].x, result.sensors[0].y - 0.5)
    routes = {'b': np.array([(1, 1), result.sensors[0][:2]])}
    markers = plan_markers(result, routes, False).markers
    markers += robot_markers(result, {'a': robot_in(State.LOST, beside)}).markers
    assert [m.text for m in markers if m.text and m.ns != 'labels'] == ['b', 'a:', 'lost']
    name, trouble = (shape_of(m) for m in markers if m.ns in ('assignment', 'trouble') and m.points)
    assert name.disjoint(trouble)


def test_a_long_number_fits_on_its_disc():
    result = plan(HALL)
    result = dataclasses.replace(result, ids=tuple(200 + number for number in result.ids))
    markers = plan_markers(result, {}, False).markers
    disc, label = (next(m for m in markers if m.ns == name) for name in ('sensors', 'labels'))
    assert text_metrics.width(label.text) * label.scale.z < disc.scale.x
