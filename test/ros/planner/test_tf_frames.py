"""Poses, clicks and masks by TF."""

import math

import pytest

pytest.importorskip('tf2_ros', reason='tf2_ros has no wheel; source a ROS installation')
pytest.importorskip('test_msgs', reason='test_msgs is missing: install it with rosdep')

from geometry_msgs.msg import PointStamped, TransformStamped
from nav_msgs.msg import OccupancyGrid
from puppets import Puppet, in_state, pause, publish_map, start
from rclpy.duration import Duration
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from landmark_cover import Grid, Pose
from landmark_cover.ros.common.messages import LATCHED, grid_message, pose_message


def link(parent, child, pose, stamp=None):
    message = TransformStamped(header=Header(frame_id=parent), child_frame_id=child)
    message.header.stamp = stamp or message.header.stamp
    message.transform.translation.x, message.transform.translation.y = map(float, pose[:2])
    message.transform.rotation = pose_message(pose).orientation
    return message


@pytest.mark.parametrize(('topic', 'prefix'), [('robot/tf', ''), ('/tf', 'robot/')])
def test_tf_gives_the_pose_that_amcl_is_silent_about(client, topic, prefix):
    robot, where = Puppet(client, 'robot', (9, 1)), [Pose(0, -8)]
    publisher = client.create_publisher(TFMessage, topic, 10)

    def broadcast():
        now = client.get_clock().now().to_msg()
        odom = link('map', f'{prefix}odom', Pose(1, 1, math.pi / 2), now)
        base = link(f'{prefix}odom', f'{prefix}base_link', where[-1], now)
        publisher.publish(TFMessage(transforms=[odom, base]))

    timer = client.create_timer(0.05, broadcast)
    publish_map(client)
    client.start(
        'planner_node', robots=['robot'], sensing_radius=30, auto_deploy=True, heartbeat_timeout=3
    )
    client.wait('a goal', lambda: robot.is_driving)
    where.append(Pose(robot.heard[0].y - 1, 1 - robot.heard[0].x))
    robot.end('succeed')
    in_state(client, 'swarm', 'in place')
    assert float(client.value('swarm', 'actual_coverage')) >= 0.95
    pause(client, 1.0)  # TF is relied on only once it has kept coming at rest
    timer.cancel()
    client.wait('it to be lost', lambda: 'its TF has stopped' in client.value('robot', 'cause'))
    timer.reset()
    in_state(client, 'swarm', 'in place')


def test_a_click_and_a_mask_in_another_frame_are_moved_into_the_map_s(client):
    publish_map(client, 'POLYGON ((0 0, 40 0, 40 4, 0 4))')
    client.start('planner_node', sensing_radius=3, max_sensors=1)
    client.wait('a plan', lambda: client.plans)
    mask = grid_message(Grid([[100]], 30.0, frame='site'))
    client.create_publisher(OccupancyGrid, 'keepout_filter_mask', LATCHED).publish(mask)
    client.wait('a refusal', lambda: 'TF does not join' in client.value('planner', 'last_error'))
    site = TFMessage(transforms=[link('map', 'site', Pose(41, 10, math.pi))])
    client.create_publisher(TFMessage, '/tf_static', LATCHED).publish(site)
    client.wait('the mask', lambda: len(client.plans) > 1)
    assert client.plans[-1].nodes[0, 0] < 11

    clicks = client.create_publisher(PointStamped, 'clicked_point', 1)
    client.wait('a subscriber', clicks.get_subscription_count)
    click = PointStamped(header=Header(frame_id='site'))
    click.point.x, click.point.y = 36.0, 8.0
    clicks.publish(click)
    (spot,) = client.wait('a hot spot', lambda: client.plans[-1].hot_spots)
    assert spot == pytest.approx((5, 2))


def test_a_jump_that_tf_would_interpolate_is_noticed(client):
    """AMCL's corrections are dated ahead of the odometry, and may come seldom."""
    Puppet(client, 'robot', (9, 1))
    publisher, where = client.create_publisher(TFMessage, 'robot/tf', 10), [Pose(9, 1)]

    def broadcast(parent, child, pose, ahead):
        stamp = (client.get_clock().now() + Duration(seconds=ahead)).to_msg()
        publisher.publish(TFMessage(transforms=[link(parent, child, pose, stamp)]))

    client.create_timer(0.05, lambda: broadcast('odom', 'base_link', Pose(0, 0), 0))
    client.create_timer(1, lambda: broadcast('map', 'odom', where[-1], 1.5))
    publish_map(client)
    start(client, ['robot'], sensing_radius=30)
    pause(client, 3)
    where.append(Pose(15, 1))
    client.wait('doubt', lambda: 'jumped by 6.0 m' in client.value('robot', 'cause'))
