import naive
import pytest

pytest.importorskip('rclpy', reason='rclpy is missing: install the extra [ros]')

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from landmark_cover import load_map
from landmark_cover.ros.convert import LATCHED

ROBOTS = [f'r{number}' for number in range(24)]


def in_state(client, state):
    return {name for name in ROBOTS if client.value(name) == state}


def test_a_swarm_deploys_loses_two_robots_and_recovers(client):
    client.start(
        'planner_node',
        map='demo',
        robots=[*ROBOTS, 'absent'],
        comm_range=14,
        heartbeat_topic='heartbeat',
        heartbeat_timeout=3,
    )
    client.start('simulator_node', robots=ROBOTS, speed=25, late=ROBOTS[:12], late_by=5)
    client.wait(
        'poses and a plan', lambda: client.plans and in_state(client, 'spare') == set(ROBOTS)
    )
    assert client.value('swarm', 'goals') == '0'
    answer = client.call('deploy')
    assert answer.success
    assert 'left out: absent (no pose)' in answer.message
    client.wait(
        'a late robot', lambda: in_state(client, 'waiting for a listener') & set(ROBOTS[:12])
    )
    client.wait('arrival', client.swarm_is_in_place)
    placed = in_state(client, 'arrived')
    assert len(placed) >= 8

    def recover(gone):
        client.wait(
            'a spare in place',
            lambda: in_state(client, 'arrived') - placed and client.swarm_is_in_place(),
        )
        assert placed - {gone} <= in_state(client, 'arrived')
        assert gone in client.value('swarm', 'obstacles').split()
        assert float(client.value('swarm', 'actual_coverage')) >= 0.95
        assert client.value('swarm', 'network_pieces') == '1'

    removed = min(placed)
    assert client.set('robots', [name for name in ROBOTS if name != removed]).successful
    recover(removed)
    placed = in_state(client, 'arrived')
    assert client.set('failing', [max(placed)], node='swarm_simulator').successful
    recover(max(placed))
    assert in_state(client, 'lost') == {max(placed)}
    assert removed in client.call('clear_obstacles').message
    client.wait('a clear floor', lambda: not client.value('swarm', 'obstacles'))
    naive.check(client.plans[-1], load_map('demo'))
    got = []
    client.create_subscription(MarkerArray, 'landmark_cover/markers', got.append, LATCHED)
    assert {'routes', 'assignment'} <= {
        marker.ns for marker in client.wait('markers', lambda: got)[0].markers
    }


def test_a_robot_that_never_moves_is_replaced_and_one_in_another_frame_is_not_used(client):
    goals = {name: [] for name in ('near', 'far', 'odd')}
    for (name, heard), x in zip(goals.items(), (6.0, 18.0, 3.0), strict=True):
        pose = PoseWithCovarianceStamped()
        pose.header.frame_id = 'odom' if name == 'odd' else 'map'
        pose.pose.pose.position.x, pose.pose.pose.position.y = x, 1.0
        client.create_publisher(PoseWithCovarianceStamped, f'{name}/where', LATCHED).publish(pose)
        client.create_subscription(PoseStamped, f'{name}/goal_pose', heard.append, 10)
    shape = 'POLYGON ((0 0, 20 0, 20 2, 2 2, 2 20, 0 20))'
    client.create_publisher(String, 'map_geometry', LATCHED).publish(String(data=shape))
    client.start(
        'planner_node',
        robots=list(goals),
        pose_topic='where',
        sensing_radius=30,
        goal_timeout=0.5,
        goal_retries=2,
    )
    client.wait(
        'poses', lambda: client.plans and client.value('near') == client.value('far') == 'spare'
    )
    client.wait(
        'the frame error', lambda: 'the pose of odd' in client.value('planner', 'last_error')
    )
    assert not any(goals.values())
    client.set('auto_deploy', True)
    client.wait('the spare to be sent', lambda: goals['far'])
    assert (len(goals['near']), goals['odd']) == (3, [])
    assert goals['far'][0] == goals['near'][0]
    assert (goals['far'][0].header.frame_id, goals['far'][0].header.stamp.sec) == ('map', 0)
