"""The interactive markers of the real planner, over DDS, worked as RViz works them."""

import json
import math
import re

import numpy as np
import pytest
import shapely
from samples import HALL

pytest.importorskip('rclpy', reason='rclpy is missing: install the extra [ros]')

from geometry_msgs.msg import Point, PointStamped
from nav_msgs.msg import OccupancyGrid
from puppets import Puppet, driving, publish_map, start
from std_msgs.msg import String
from visualization_msgs.msg import InteractiveMarkerFeedback as Feedback
from visualization_msgs.msg import MarkerArray
from visualization_msgs.srv import GetInteractiveMarkers

from benchmarks.mouse import Mouse
from landmark_cover import Pose, load_plan
from landmark_cover.ros.common.messages import LATCHED


class Operator(Mouse):
    """Also reads the answers."""

    def __init__(self, client):
        super().__init__(client)
        self.client, self.notices = client, []
        client.create_subscription(
            String,
            'landmark_cover/edit/notice',
            lambda message: self.notices.append(json.loads(message.data)[0]),
            LATCHED,
        )

    def reads(self, words):
        self.client.wait(f'"{words}"', lambda: self.notices and words in self.notices[-1])

    def sees(self, check):
        plans = self.client.plans
        return self.client.wait('the edited plan', lambda: check(plans[-1]) and plans[-1])


def begin(client, shape=HALL, **parameters):
    client.create_publisher(String, 'map_geometry', LATCHED).publish(String(data=shape.wkt))
    client.start('planner_node', **parameters)
    return client.wait('a plan', lambda: client.plans)[0], Operator(client)


def pose_of(plan, node_id):
    return Pose(*plan.nodes[plan.ids.index(node_id)])


def test_each_edit_is_made_undone_saved_and_brought_back(client, tmp_path):
    saved = tmp_path / 'saved.json'
    first, mouse = begin(client, fov_deg=200, save_file=str(saved))
    mouse.hold('sensor_0', to := Pose(2, 2, 1.0))
    seen = mouse.find('preview').controls[0].markers[0]
    assert max(math.hypot(point.x, point.y) for point in seen.points) == pytest.approx(8, abs=0.01)
    assert client.plans == [first]
    mouse.send('sensor_0', Feedback.MOUSE_UP, to)
    moved = mouse.sees(lambda plan: plan.pinned == (0,))
    assert pose_of(moved, 0) == pytest.approx(to)
    assert 0 in moved.changes.moved
    client.wait('no preview', lambda: 'preview' not in mouse.markers)

    mouse.drag('sensor_0', Pose(5.5, 6))
    mouse.reads('Refused: no robot fits there')
    assert mouse.pose_of('sensor_0') == pytest.approx(to)
    mouse.choose('sensor_0', 'Unpin')
    mouse.choose('sensor_1', 'Remove')  # without waiting, so that the edits must add up
    mouse.drag('add_sensor', Pose(4.1, 6))
    mouse.reads('from the drop, as that point is in an obstacle')
    assert 1 not in mouse.sees(lambda plan: plan.pinned and 0 not in plan.pinned).ids
    for _ in range(3):
        assert client.call('undo').success
    mouse.sees(lambda plan: plan == moved)

    clicks = client.create_publisher(PointStamped, 'clicked_point', 10)
    client.wait('the planner', clicks.get_subscription_count)
    for x in (18.0, 18.2):
        clicks.publish(PointStamped(point=Point(x=x, y=10.0)))
    mouse.drag('add_keep_out', Pose(9, 10))
    mouse.drag('hot_spot_1/size', Pose(18, 8.5))
    mouse.drag('keep_out_1/corner_2', Pose(11, 11))
    mouse.reads('Resized keep-out 1')
    assert client.call('save').message == f'saved {saved}'
    work = mouse.sees(lambda plan: plan == load_plan(saved))
    assert (work.hot_spots, work.hot_spot_radii, work.pinned) == (((18, 10),), (1.5,), (0,))
    assert shapely.from_wkt(work.drawn_zones[0].wkt).bounds[2:] == (11, 11)

    assert client.call('replan').success
    fresh = mouse.sees(lambda plan: plan is not work)
    assert (pose_of(fresh, 0), fresh.drawn_zones) == (pytest.approx(to), work.drawn_zones)
    client.stop()

    client.start('planner_node', fov_deg=200, previous=str(saved), save_file=str(saved))
    back = mouse.sees(lambda plan: plan is not fresh and plan.settings['previous'])
    assert (back.sensors, back.pinned) == (work.sensors, work.pinned)
    assert (back.hot_spots, back.drawn_zones) == (work.hot_spots, work.drawn_zones)


def test_undo_sets_the_parameters_back_to_those_of_the_plan(client, tmp_path):
    first, mouse = begin(client, base_station='1,1', save_file=str(tmp_path / 'a.json'))
    for name, value in (('sensing_radius', 5), ('base_station', '19,1'), ('start', '2,2')):
        assert client.set(name, value).successful
    assert client.call('adjust').success
    assert 'also give sensing_radius:=5 ' in client.call('save').message
    client.wait('nothing to save', lambda: client.value('planner', 'unsaved') == 'False')
    assert client.call('undo').success
    mouse.sees(lambda plan: plan == first)
    assert client.call('adjust').message.endswith(f'; {len(first.ids)} kept')
    given = mouse.sees(lambda plan: plan.changes).settings
    assert (given['sensing_radius'], given['base_station'], given['start']) == (8, (1, 1), None)


def test_bad_feedback_is_refused_and_reset_brings_everything_again(client):
    first, mouse = begin(client)
    client.wait(
        'a gap, which makes RViz fetch all',
        lambda: 2 in np.diff([update.seq_num for update in mouse.updates]),
    )
    for name, pose, frame, words in (
        ('nobody', Pose(1, 1), 'map', 'there is no handle "nobody"'),
        ('sensor_0', Pose(1, 1), 'odom', 'it is in frame "odom"'),
        ('sensor_0', Pose(math.nan, 1), 'map', 'NaN'),
        ('add_hot_spot', Pose(1e30, 1), 'map', 'far off any map'),
    ):
        for event in (Feedback.MOUSE_DOWN, Feedback.POSE_UPDATE, Feedback.MOUSE_UP):
            mouse.send(name, event, pose, frame=frame)
        mouse.reads(words)
    mouse.send('sensor_0', Feedback.MENU_SELECT, Pose(1, 1), menu_entry_id=99)
    mouse.reads('does not apply to sensor 0')
    mouse.drag('sensor_0', mouse.pose_of('sensor_0'))
    mouse.drag('add_sensor', mouse.pose_of('add_sensor'))
    mouse.reads('drag it onto the map')
    assert 'nothing to undo' in client.call('undo').message

    drawn = []
    client.create_subscription(MarkerArray, 'landmark_cover/markers', drawn.append, LATCHED)
    client.wait('the markers', lambda: drawn)
    mouse.reset()
    client.wait('the markers again', lambda: len(drawn) > 1)
    assert client.plans == [first]


def test_displays_that_are_added_by_topic_get_the_plan_and_its_handles(client):
    client.start('planner_node', map='demo', sensing_radius=30, pose_error=0)
    client.wait('a plan', lambda: client.plans)
    heard = set()
    topics = {'map': OccupancyGrid, 'landmark_cover/coverage': OccupancyGrid}
    topics['landmark_cover/markers'] = MarkerArray
    for topic, kind in topics.items():
        client.create_subscription(kind, topic, lambda _, topic=topic: heard.add(topic), 5)
    client.wait('volatile subscribers to hear', lambda: heard == topics.keys())
    assert len(client.plans) == 1
    Mouse(client, client.get_namespace()).choose('sensor_0', 'Pin')
    client.wait('the pin', lambda: client.plans[-1].pinned == (0,))


def test_reset_brings_the_plan_again_when_the_handles_are_unticked(client):
    client.create_publisher(String, 'map_geometry', LATCHED).publish(String(data=HALL.wkt))
    client.start('planner_node')
    client.start('view_node')
    drawn = []
    client.create_subscription(MarkerArray, 'landmark_cover/markers', drawn.append, LATCHED)
    client.wait('the markers', lambda: drawn)
    client.call('landmark_cover_view/window/get_interactive_markers', kind=GetInteractiveMarkers)
    client.wait('the markers again', lambda: len(drawn) > 1)
    client.wait('and once more, for an RViz that had no TF yet', lambda: len(drawn) > 2)


def test_a_large_plan_far_from_the_origin_has_few_handles_in_a_near_frame(client):
    shift = np.array([355_000, 6_689_000])
    far_hall = shapely.transform(HALL, lambda xy: xy + shift)
    client.start('view_node')
    first, mouse = begin(client, far_hall, sensing_radius=1.0, robot_radius=0, connect=False)
    client.wait('a near frame', lambda: mouse.find('nodes').header.frame_id != 'map')
    assert len(mouse.markers) < 20 < 60 < len(first.ids)
    node_id = first.ids[7]
    at = Pose(*pose_of(first, node_id)[:2] - shift - (10, 6))  # from the middle of the map
    mouse.choose('nodes', 'Pin', at)
    mouse.sees(lambda plan: plan.pinned == (node_id,))
    assert mouse.pose_of(f'sensor_{node_id}')[:2] == pytest.approx(at[:2])
    mouse.drag('nodes', Pose(-9 - at.x, -5 - at.y), at)
    mouse.sees(lambda plan: math.dist(pose_of(plan, node_id)[:2], shift + 1) < 1e-6)


def test_with_auto_deploy_a_drop_sends_the_robot(client):
    robot = Puppet(client, 'robot', Pose(1, 1))
    publish_map(client)
    start(client, ['robot'], sensing_radius=30, auto_deploy=True)
    mouse = Operator(client)
    driving(client, 'robot', robot)
    mouse.drag('sensor_0', Pose(2, 1.5))
    client.wait('the new goal', lambda: robot.heard[-1][:2] == pytest.approx((2, 1.5)))
    driving(client, 'robot', robot)
    mouse.send('gone', Feedback.MENU_SELECT, Pose(math.nan, 0), None, 'odom', menu_entry_id=6)
    client.wait('a stop, which is never refused', lambda: robot.was_cancelled)
    mouse.choose('robot/robot', 'Relieve robot')
    mouse.reads('no spare to relieve robot')


def test_a_robot_is_relieved_and_returned_to_duty_from_its_menu(client):
    robot, spare = Puppet(client, 'robot', Pose(1, 1)), Puppet(client, 'spare', Pose(15, 1))
    publish_map(client)
    start(client, ['robot', 'spare'], sensing_radius=30)
    mouse = Operator(client)
    client.call('deploy')
    driving(client, 'robot', robot)
    robot.move(*robot.heard[-1])
    robot.end('succeed')
    mouse.choose('sensor_0', 'Relieve robot')
    driving(client, 'spare', spare)
    mouse.choose('robot/robot', 'Return robot to duty')
    mouse.reads('obot is on duty')


@pytest.mark.slow
def test_a_relay_is_dragged_and_a_camera_is_turned_where_it_stands(client):
    first, mouse = begin(client, fov_deg=200, comm_range=2.5)
    relay = first.ids[-1]
    assert first.relays
    mouse.drag(f'relay_{relay}', Pose(2, 2))
    moved = mouse.sees(lambda plan: plan.pinned == (relay,))
    assert moved.nodes[moved.ids.index(relay), :2].tolist() == [2, 2]
    mouse.reads(f'Moved and pinned relay {relay}')

    camera = moved.ids[0]
    turned = pose_of(moved, camera)._replace(yaw=math.remainder(moved.sensors[0].yaw + 1, math.tau))
    mouse.drag(f'sensor_{camera}', turned)
    mouse.reads(f'Turned and pinned sensor {camera}')
    assert client.call('adjust').success
    assert client.call('replan').success
    last = mouse.sees(lambda plan: set(plan.pinned) == {relay, camera})
    assert pose_of(last, camera) == pytest.approx(turned)


def test_a_refused_click_is_explained_and_unsaved_edits_outlast_the_node(client, tmp_path):
    _, mouse = begin(client)
    clicks = client.create_publisher(PointStamped, 'clicked_point', 10)
    client.wait('the planner', clicks.get_subscription_count)
    for x, words in (
        (18.0, 'Added hot spot 1'),
        (18.2, 'Refused: hot spot 1 is there already'),
        (50.0, 'Refused: a hot spot there holds no free space'),
    ):
        clicks.publish(PointStamped(point=Point(x=x, y=10.0)))
        mouse.reads(words)
    client.wait('something to save', lambda: client.value('planner', 'unsaved') == 'True')
    assert client.stop() == [0]
    (kept,) = re.findall(r'unsaved edits; .* previous:=(.+)', (tmp_path / 'log').read_text())
    assert load_plan(kept).hot_spots == ((18, 10),)


def test_areas_are_moved_and_removed_by_their_handles(client):
    _, mouse = begin(client)
    mouse.drag('add_hot_spot', Pose(18, 10))
    mouse.drag('add_hot_spot', Pose(18.2, 10))
    mouse.reads('hot spot 1 is there already')
    mouse.drag('hot_spot_1', Pose(2, 2))
    mouse.drag('add_keep_out', Pose(9, 10))
    mouse.drag('keep_out_1', Pose(17, 3))
    mouse.reads('Moved keep-out 1')
    moved = mouse.sees(lambda plan: plan.drawn_zones and plan.hot_spots == ((2, 2),))
    assert [place.met for place in moved.places] == [True]
    mouse.sees(lambda plan: shapely.from_wkt(plan.drawn_zones[0].wkt).covers(shapely.Point(17, 3)))
    mouse.choose('hot_spot_1', 'Remove')
    mouse.choose('keep_out_1/corner_1', 'Remove')
    mouse.sees(lambda plan: not (plan.hot_spots or plan.drawn_zones))
    client.wait('no handles', lambda: not {'hot_spot_1', 'keep_out_1'} & mouse.markers.keys())


def test_access_points_are_added_moved_and_removed_and_outlast_a_replan(client, tmp_path):
    (listed := tmp_path / 'fixed.csv').write_text('x,y,role\n1,1,access_point\n')
    _, mouse = begin(client, fixed=str(listed), comm_range=9, pose_error=0)

    def has(*points):
        return mouse.sees(lambda plan: [one[:2] for one in plan.access_points] == [(1, 1), *points])

    mouse.drag('access_point_1', Pose(3, 3))
    mouse.reads('a row of the fixed list')
    mouse.drag('add_access_point', Pose(40, 3))
    mouse.reads('off the floor')
    mouse.drag('add_access_point', Pose(18, 10))
    has((18, 10))
    mouse.drag('access_point_2', Pose(17, 2.5))
    moved = has((17, 2.5))
    assert client.call('replan').success
    mouse.sees(lambda plan: plan is not moved and plan.access_points == moved.access_points)
    mouse.choose('access_point_2', 'Remove')
    has()
    assert client.call('undo').success
    restored = has((17, 2.5))
    assert client.call('replan').success
    mouse.sees(lambda plan: plan is not restored and plan.access_points == moved.access_points)


@pytest.mark.slow
def test_the_advice_is_applied_and_the_map_is_drawn_as_it_is_then_read(client, tmp_path):
    (tmp_path / 'map.pgm').write_bytes(b'P5 40 20 255 ' + (b'\xfe' * 20 + b'\xcd' * 20) * 20)
    (tmp_path / 'map.yaml').write_text(
        'image: map.pgm\nresolution: 0.2\norigin: [0, 0, 0]\nnegate: 0\n'
        'occupied_thresh: 0.65\nfree_thresh: 0.25\n'
    )
    grids = []
    client.create_subscription(OccupancyGrid, 'map', grids.append, LATCHED)
    client.start('planner_node', map=str(tmp_path / 'map.yaml'), save_file=str(tmp_path / 'a.json'))
    first, mouse = client.wait('a plan', lambda: client.plans)[0], Operator(client)
    assert client.call('apply_advice').success
    assert mouse.sees(lambda plan: plan.settings['grey_is_unknown']).area == pytest.approx(
        first.area / 2
    )
    client.wait('unknown cells', lambda: -1 in grids[-1].data)
    assert client.call('save').message.endswith('also give grey_is_unknown:=true')
    assert client.call('undo').success
    mouse.sees(lambda plan: plan == first)
    assert client.call('save').message.endswith('a.json')
    assert client.call('adjust').success
    assert mouse.sees(lambda plan: plan.changes).area == first.area
