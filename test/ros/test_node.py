import dataclasses
import math
import time

import naive
import numpy as np
import pytest
from samples import HALL, office

pytest.importorskip('rclpy', reason='rclpy is missing: install the extra [ros]')

from geometry_msgs.msg import Point, Point32, PointStamped, PolygonStamped, PoseArray
from nav_msgs.msg import OccupancyGrid
from rcl_interfaces.srv import DescribeParameters
from std_msgs.msg import Header, String
from visualization_msgs.msg import Marker, MarkerArray

from landmark_cover import Grid, Origin, Settings, load_map, plan
from landmark_cover.ros.common.messages import LATCHED, grid_from, grid_message, pose_from
from landmark_cover.settings import specs


def send(client, topic, message, qos=1):
    publisher = client.create_publisher(type(message), topic, qos)
    client.wait('a subscriber', publisher.get_subscription_count)
    publisher.publish(message)
    return publisher


def latched(client, topic, kind):
    got = []
    subscription = client.create_subscription(kind, topic, got.append, LATCHED)
    client.wait(topic, lambda: got)
    client.destroy_subscription(subscription)
    return got[0]


def plan_where(client, check=lambda _: True):
    return client.wait(
        'a plan', lambda: client.plans and check(client.plans[-1]) and client.plans[-1]
    )


def error_with(client, text):
    client.wait(f'an error with "{text}"', lambda: text in client.value('planner', 'last_error'))


def namespaces_obeying_rviz(array, frame):
    first, *markers = array.markers
    assert (first.action, first.header.frame_id) == (Marker.DELETEALL, frame)
    assert len({(marker.ns, marker.id) for marker in markers}) == len(markers)
    for marker in markers:
        scale, at = marker.scale, marker.pose.position
        assert marker.ns
        assert (marker.header.frame_id, marker.header.stamp.sec, marker.pose.orientation.w) == (
            frame,
            0,
            1,
        )
        assert min(scale.x, scale.y, scale.z, marker.color.a) > 0
        assert math.isfinite(sum(p.x + p.y + p.z for p in [at, scale, *marker.points]))
        assert len(marker.colors) in (0, len(marker.points))
        if marker.type in (Marker.TRIANGLE_LIST, Marker.LINE_LIST):
            assert marker.points
            assert len(marker.points) % (3 if marker.type == Marker.TRIANGLE_LIST else 2) == 0
        if marker.type == Marker.TRIANGLE_LIST:
            assert (scale.x, scale.y, scale.z) == (1, 1, 1)
        if marker.type == Marker.TEXT_VIEW_FACING:
            assert len(marker.text.split()) == 1
    return {marker.ns for marker in markers}


def test_a_map_latched_before_the_node_started_reaches_a_late_subscriber(client):
    grid = Grid(office().values, 0.1, Origin(3, -4, 0.8), 'world')
    client.create_publisher(OccupancyGrid, 'map', LATCHED).publish(grid_message(grid))
    client.start('planner_node', sensing_radius=4, fov_deg=120)
    result = plan_where(client)
    naive.check(result, grid)
    goals = latched(client, 'landmark_cover/goals', PoseArray)
    assert goals.header.frame_id == result.frame == 'world'
    assert np.array([pose_from(pose) for pose in goals.poses]) == pytest.approx(
        np.array(result.sensors)
    )
    assert len(latched(client, 'landmark_cover/relays', PoseArray).poses) == len(result.relays)
    markers = latched(client, 'landmark_cover/markers', MarkerArray)
    assert namespaces_obeying_rviz(markers, 'world') >= {
        'sensors',
        'labels',
        'coverage',
        'cones',
        'links',
        'landmarks',
    }

    counts = grid_from(latched(client, 'landmark_cover/coverage', OccupancyGrid))
    centres = grid.origin.to_map((np.argwhere(grid.values == 0)[::7, ::-1] + 0.5) * 0.1)
    depth = naive.depth(naive.polygon_of(grid), result.sensors, centres, 4, 120)
    assert np.mean(counts.sample(centres, -1) == np.where(depth, depth, 100)) > 0.995
    assert not counts.values[grid.values != 0].any()


def test_it_waits_then_plans_each_new_volatile_map_once(client):
    client.start('planner_node')
    client.wait('diagnostics', lambda: client.value('planner') == 'waiting')
    answer = client.call('replan')
    assert not answer.success
    assert f'{client.get_namespace()}/map_geometry' in answer.message

    message = grid_message(office())
    message.header.frame_id, message.info.origin.orientation.w = '', 0.0
    publisher = send(client, 'map', message)
    assert plan_where(client) == plan(office())
    for second in range(1, 6):
        message.header.stamp.sec, until = second, time.monotonic() + 0.2
        publisher.publish(message)
        client.wait('a moment', lambda until=until: time.monotonic() > until)
    assert len(client.plans) == 1

    ring = PolygonStamped(header=Header(frame_id='site'))
    ring.polygon.points = [Point32(x=x, y=y) for x, y in ((0.0, 0.0), (9.0, 0.0), (0.0, 6.0))]
    send(client, 'map_polygon', ring)
    assert plan_where(client, lambda p: p.frame == 'site').area == 27
    send(client, 'map_geometry', String(data=HALL.wkt))
    naive.check(plan_where(client, lambda p: p.area > 200), HALL)
    markers = latched(client, 'landmark_cover/markers', MarkerArray)
    assert namespaces_obeying_rviz(markers, 'map') >= {'walls', 'floor', 'sensors'}


def test_parameters_are_described_checked_and_used_by_replan(client):
    client.start('planner_node', map='demo')
    first = plan_where(client)
    published = grid_from(latched(client, 'map', OccupancyGrid))
    assert first == plan(load_map('demo')) == plan(published)
    names = list(specs(Settings))
    described = client.call(
        'describe_parameters', DescribeParameters.Request(names=names), DescribeParameters
    )
    assert [d.description for d in described.descriptors] == [
        spec.description for spec in specs(Settings).values()
    ]
    for name, value in (
        ('epsilon', 2.0),
        ('solver', 7),
        ('robots', ['a b']),
        ('pose_topic', ''),
        ('start', None),
    ):
        refusal = client.set(name, value)
        assert not refusal.successful
        assert refusal.reason.startswith(name)

    assert client.set('sensing_radius', 4).successful
    answer = client.call('replan')
    second = plan_where(client, lambda p: p.settings['sensing_radius'] == 4)
    assert answer.success
    assert f'{len(second.sensors)} sensors' in answer.message
    assert len(second.sensors) > len(first.sensors)
    assert client.set('max_sensors', 3).successful
    answer = client.call('replan')
    assert not answer.success
    assert 'budget of 3' in answer.message


def test_long_work_shows_a_draft_answers_meanwhile_and_can_be_stopped(client):
    client.start('planner_node', map='demo', time_limit=600)
    assert plan_where(client).met
    client.wait('progress', lambda: client.value('planner') == 'planning')
    waiting = [client.ask('replan') for _ in range(30)]  # more than a queue holds by default
    for _ in waiting:  # the node takes one call from each service in turn
        assert client.set('seed', 1).successful
    assert not any(call.done() for call in waiting)
    assert client.call('cancel').success
    client.wait('their answers', lambda: all(call.done() for call in waiting))
    assert all(call.result().message.startswith('cancelled') for call in waiting)
    client.wait('rest', lambda: client.value('planner') == 'met')
    assert not client.call('cancel').success

    waiting = client.ask('replan')
    client.wait('progress', lambda: client.value('planner') == 'planning')
    client.set('time_limit', 0)
    send(client, 'map', grid_message(office()))
    assert plan_where(client, lambda p: p.area < 200) == plan(office(), Settings(seed=1))
    client.wait('the overtaken call', waiting.done)
    assert waiting.result().success


def test_it_outlives_bad_input_and_keeps_its_plan(client):
    client.start('planner_node', map='missing.yaml')
    error_with(client, 'missing.yaml: cannot be read')
    maps = send(client, 'map', grid_message(office()))
    good = plan_where(client)
    short, flat, lost = (grid_message(office()) for _ in range(3))
    short.info.width, flat.info.resolution, lost.info.origin.position.x = 161, 0.0, math.nan
    huge = OccupancyGrid()
    huge.info.width = huge.info.height = 2**31
    for message, text in [
        (short, 'width x height'),
        (flat, 'resolution is 0'),
        (lost, 'NaN'),
        (OccupancyGrid(), 'empty'),
        (huge, 'over the limit'),
        (grid_message(Grid(np.full((5, 5), 100), 1.0)), 'no free space'),
    ]:
        maps.publish(message)
        error_with(client, text)
    for topic, message, text in [
        ('map_geometry', String(data='POLYGON (('), 'valid WKT'),
        ('map_polygon', PolygonStamped(), 'no polygon'),
        (
            'weight_map',
            grid_message(Grid(np.ones((2, 2), int), 1.0, frame='odom')),
            'weight_map: it is in frame "odom"',
        ),
        (
            'clicked_point',
            PointStamped(header=Header(frame_id='odom')),
            'clicked_point: it is in frame',
        ),
    ]:
        send(client, topic, message)
        error_with(client, text)
    assert client.plans == [good]
    answer = client.call('replan')
    assert answer.success
    assert 'the newest map was refused' in answer.message
    client.set('zones', 'none.json')
    assert 'none.json: cannot be read' in client.call('replan').message
    assert client.plans[-1] == good


def test_replan_tries_a_map_file_again_and_never_passes_off_the_old_map(client, tmp_path):
    client.start('planner_node', map='demo')
    old = plan_where(client)
    client.set('map', str(tmp_path / 'hall.wkt'))
    answer = client.call('replan')
    assert (answer.success, client.plans) == (False, [old])
    assert 'hall.wkt: cannot be read' in answer.message
    (tmp_path / 'hall.wkt').write_text(HALL.wkt)
    assert client.call('replan').success
    plan_where(client, lambda result: result.area == pytest.approx(HALL.area))


def test_a_bad_parameter_at_start_up_is_one_line_and_exit_2(client, tmp_path):
    assert client.start('planner_node', epsilon=5).wait(60) == 2
    client.processes.clear()
    assert (
        tmp_path / 'log'
    ).read_text() == 'error: epsilon must be a number from 0.0001 to 0.99, not 5\n'


def test_masks_and_clicks(client):
    client.start('planner_node', sensing_radius=3, max_sensors=1)
    send(client, 'map_geometry', String(data='POLYGON ((0 0, 40 0, 40 4, 0 4))'))
    plan_where(client)
    send(client, 'weight_map', grid_message(Grid(np.array([[100]]), 2.0, Origin(29, 1))), LATCHED)
    assert plan_where(client, lambda p: p.weighted).sensors[0].x == pytest.approx(30, abs=2)
    click = PointStamped(header=Header(frame_id='map'))
    click.point.x, click.point.y = 8.0, 2.0
    client.set('max_sensors', 2)
    send(client, 'clicked_point', click)
    assert plan_where(client, lambda p: p.zones).zones[0].coverage > 0.99
    send(client, 'keepout_filter_mask', grid_message(Grid(np.array([[100]]), 25.0, Origin(20, -5))))
    plan_where(client, lambda p: p.nodes[:, 0].max() < 20)
    markers = latched(client, 'landmark_cover/markers', MarkerArray)
    assert namespaces_obeying_rviz(markers, 'map') >= {'hot_spots', 'keepout'}
    assert client.call('clear_hotspots').message == 'cleared 1 hot spot'
    plan_where(client, lambda p: not p.zones)


@pytest.mark.slow
def test_a_short_storm(client):
    from benchmarks.soak import soak

    assert soak(client, 25, most_open=8)['answered with a plan'] >= 25


def test_adjust_takes_up_parameters_and_previous_brings_its_hot_spots(client, tmp_path):
    saved = plan(load_map('demo'), Settings(seed=5, hot_spots='12,8'))
    dataclasses.replace(saved, settings={**saved.settings, 'hot_spots': None}).save(
        tmp_path / 'plan.json'
    )
    client.start('planner_node', map='demo', previous=str(tmp_path / 'plan.json'))
    assert set(plan_where(client).sensors) == set(saved.sensors)
    client.set('sensing_radius', 8.2)
    assert 'kept' in client.call('adjust').message
    adjusted = plan_where(client, lambda result: result.settings['sensing_radius'] == 8.2)
    assert len(adjusted.changes.kept) >= len(saved.nodes) - 3
    clicks = client.create_publisher(PointStamped, 'clicked_point', 10)
    client.wait('a subscriber', clicks.get_subscription_count)
    for x in (12.1, 14.0):
        clicks.publish(PointStamped(point=Point(x=x, y=8.0)))
    assert plan_where(client, lambda result: (14, 8) in result.hot_spots).hot_spots[:-1] == (
        (12, 8),
    )
    assert client.call('clear_hotspots').message == 'cleared 2 hot spots'
    assert client.call('replan').success
    assert plan_where(client, lambda result: result.changes is None).hot_spots == ()
