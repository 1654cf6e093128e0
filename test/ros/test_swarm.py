import naive
import pytest
from samples import HALL

pytest.importorskip('rclpy', reason='rclpy is missing: install the extra [ros]')

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from landmark_cover import load_map
from landmark_cover.ros.common.messages import LATCHED

ROBOTS = [f'r{number}' for number in range(20)]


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
    client.start('simulator_node', robots=ROBOTS, speed=25, late=ROBOTS[:10], late_by=1000)
    client.wait(
        'poses and a plan', lambda: client.plans and in_state(client, 'spare') == set(ROBOTS)
    )
    assert client.value('swarm', 'goals') == '0'
    answer = client.call('deploy')
    assert answer.success
    assert 'left out: absent (no pose)' in answer.message
    client.wait(
        'a late robot', lambda: in_state(client, 'waiting for a listener') & set(ROBOTS[:10])
    )
    assert client.set('late_by', 0, node='swarm_simulator').successful
    client.wait('arrival', client.swarm_is_in_place)
    placed = in_state(client, 'arrived')
    assert len(placed) >= 8

    def recover(gone):
        client.wait(
            'the repair',
            lambda: (
                gone in client.value('swarm', 'obstacles').split() and client.swarm_is_in_place()
            ),
        )
        assert placed - {gone} <= in_state(client, 'arrived')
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


def test_robots_get_only_goals_for_the_sensor_that_they_carry(client, tmp_path):
    (tmp_path / 'types.yaml').write_text(
        '- {name: lidar, sensing_radius: 7, cost: 3}\n'
        '- {name: camera, sensing_radius: 9, fov_deg: 120}\n'
    )
    carried = {'r0': 'lidar', **dict.fromkeys(ROBOTS[1:10], 'camera')}
    client.create_publisher(String, 'map_geometry', LATCHED).publish(String(data=HALL.wkt))
    client.start('simulator_node', robots=list(carried), speed=25)
    client.start(
        'planner_node',
        robots=list(carried),
        robot_types=[f'{robot}={name}' for robot, name in carried.items()],
        sensor_types=str(tmp_path / 'types.yaml'),
        min_range=0.3,
        target_radius=0.2,
        epsilon=0.1,
    )
    client.wait('poses', lambda: client.plans and in_state(client, 'spare') == set(carried))
    assert 'as robot1=lidar' in client.set('robot_types', ['r0']).reason
    assert client.call('deploy').success
    client.wait('arrival', client.swarm_is_in_place)
    result = client.plans[-1]
    holders = {client.value(robot, 'goal'): name for robot, name in carried.items()}
    assert [holders[f'{at.x:.2f} {at.y:.2f}'] for at in result.sensors] == [
        optics.type for optics in result.optics
    ]
    assert {optics.min_range for optics in result.optics} == {0.3}
    assert result.area_ignored > 0
    assert float(client.value('swarm', 'actual_coverage')) >= 0.9
