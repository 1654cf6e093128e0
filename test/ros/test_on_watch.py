"""A deployed swarm over DDS: its faults, its batteries, and recall."""

import math
import signal
import time

import pytest
from samples import HALL

pytest.importorskip('test_msgs', reason='test_msgs is missing: install the extra [ros]')

from geometry_msgs.msg import PoseWithCovarianceStamped
from puppets import Puppet, driving, in_state, pause, publish_map, start
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState, LaserScan
from std_msgs.msg import Empty
from std_srvs.srv import SetBool

from landmark_cover import Pose
from landmark_cover.ros.common.messages import pose_message


def test_power_off_a_dead_nav2_relief_and_recall_with_default_settings(client):
    robots = [f'r{number}' for number in range(8)]

    def those(state):
        return [name for name in robots if client.value(name) == state]

    def simulate(fault, names):
        assert client.set(fault, names or [''], node='swarm_simulator').successful

    def is_well():
        return client.swarm_is_in_place() and client.value('swarm', 'level') == 'OK'

    publish_map(client, HALL.wkt)
    client.start('simulator_node', robots=robots, speed=15, charge_time=1e6)
    start(client, robots, sensing_radius=20, epsilon=0.15)
    assert client.call('deploy').success
    client.wait('arrival', is_well)
    first, placed = those('arrived')[0], those('arrived')
    for fault in ('powered_off', 'dead_nav2'):
        simulate(fault, [first])
        in_state(client, first, 'lost')
        assert client.value(first, 'cause') == 'its Nav2 has left the ROS graph'
        assert client.value('swarm', 'level') == 'WARN'
        simulate(fault, [])
        client.wait('its goal back', lambda: is_well() and those('arrived') == placed)

    simulate('low_battery', [first])
    client.wait('its relief', lambda: client.value(first) == 'low battery' and is_well())
    assert client.value(first, 'battery') == '0.15'
    second = those('arrived')[0]
    assert client.call(
        f'landmark_cover/relieve/{second}', SetBool.Request(data=True), SetBool
    ).success
    client.wait('its relief', lambda: client.value(second) == 'off duty' and is_well())
    assert client.call('recall').success
    in_state(client, 'swarm', 'recalled')
    assert client.value('swarm', 'message') == '8 of 8 robots at home'


def test_a_restart_a_jump_another_navigator_and_odd_batteries(client):
    robot = Puppet(client, 'robot', (18, 1))
    publish_map(client)

    def restart(node):
        client.processes.remove(node)
        node.send_signal(signal.SIGKILL)
        node.wait()
        client.status = {}
        return client.start('planner_node', robots=['robot'], sensing_radius=30)

    node = start(client, ['robot'], sensing_radius=30)
    client.call('deploy')
    driving(client, 'robot', robot)
    node = restart(node)
    client.wait('the new node', lambda: client.value('planner'))
    assert client.call('stop').message.startswith('stopped 1 robot')
    assert robot.was_cancelled

    robot.move(*(goal := robot.heard[0]))
    restart(node)
    client.wait('its pose', lambda: client.value('robot') in ('spare', 'arrived'))
    client.wait('a plan', lambda: client.value('planner') == 'met')
    assert client.call('deploy').success
    in_state(client, 'swarm', 'in place')

    robot.move(18, 1)
    in_state(client, 'robot', 'pose in doubt')
    robot.move(*goal)
    in_state(client, 'robot', 'arrived')
    robot.move(*goal, variance=1.1**2, across=0.1**2)  # as in a corridor
    pause(client, 0.8)
    assert client.value('robot') == 'arrived'
    robot.move(*goal, variance=4.0)
    client.wait('doubt', lambda: 'uncertain by 2.0 m' in client.value('robot', 'cause'))
    robot.move(*goal)
    in_state(client, 'robot', 'arrived')
    robot.navigate_through_poses(True)
    in_state(client, 'robot', 'following another goal')
    robot.navigate_through_poses(False)
    in_state(client, 'robot', 'arrived')

    batteries = client.create_publisher(BatteryState, 'robot/battery_state', 10)
    battery = BatteryState(percentage=math.nan)
    client.create_timer(0.05, lambda: batteries.publish(battery))  # best effort may lose one
    for level, shown in ((0.9, '0.90'), (math.nan, '0.90'), (-1.0, '0.90'), (55.0, '0.55')):
        battery.percentage = level
        pause(client, 0.2)
        client.wait(f'{level}', lambda shown=shown: client.value('robot', 'battery') == shown)
    assert len(robot.heard) == 1

    carried_to = PoseWithCovarianceStamped()
    carried_to.pose.pose = pose_message(Pose(1, 15))
    robot.move(1, 15)
    in_state(client, 'robot', 'pose in doubt')
    initial_poses = client.create_publisher(PoseWithCovarianceStamped, 'robot/initialpose', 1)
    client.wait('a subscriber', initial_poses.get_subscription_count)
    initial_poses.publish(carried_to)
    driving(client, 'robot', robot)


def test_nobody_is_lost_when_simulated_time_begins_or_starts_again(client, tmp_path):
    Puppet(client, 'robot', (9, 1))
    scans = client.create_publisher(Empty, 'robot/scan', 1)
    clock = client.create_publisher(Clock, '/clock', 1)
    publish_map(client)
    start(client, ['robot'], heartbeat_topic='scan', use_sim_time=True)
    client.wait('subscribers', lambda: scans.get_subscription_count())

    def set_clock(seconds):
        message = Clock()
        message.clock.sec = int(seconds)
        clock.publish(message)

    for seconds in (5000, 5001, 3, 4):
        set_clock(seconds)
        pause(client, 0.3)
    assert 'lost' not in (tmp_path / 'log').read_text()
    began = time.monotonic()
    timer = client.create_timer(0.1, lambda: set_clock(5 + 5 * (time.monotonic() - began)))
    in_state(client, 'robot', 'lost')
    timer.cancel()


def test_one_robot_in_the_root_namespace_with_a_laser_a_battery_and_an_undock(client):
    robot = Puppet(client, '/', (9, 1))
    publish_map(client)
    options = {'battery_topic': 'platform/bms/state', 'heartbeat_type': 'sensor_msgs/LaserScan'}
    client.start('planner_node', robots=['/'], heartbeat_topic='scan', **options)
    scans = client.create_publisher(LaserScan, '/scan', 1)
    batteries = client.create_publisher(BatteryState, '/platform/bms/state', 1)
    scan = LaserScan(angle_min=0.6, angle_increment=0.01, range_max=12.0)
    scan.header.frame_id, battery = 'base_link', BatteryState()
    scan.ranges = [1 / math.sin(0.6 + 0.01 * beam) for beam in range(190)]
    client.create_timer(0.1, lambda: (scans.publish(scan), batteries.publish(battery)))
    in_state(client, 'the_robot', 'spare')
    pause(client, 1)
    assert (client.value('the_robot'), client.value('the_robot', 'battery')) == ('spare', '')
    battery.percentage = 0.5
    client.wait('its battery', lambda: client.value('the_robot', 'battery') == '0.50')

    right, scan.ranges = scan.ranges, [4.0] * 190
    client.wait('doubt', lambda: 'pass through walls' in client.value('the_robot', 'cause'))
    scan.ranges = right
    in_state(client, 'the_robot', 'spare')
    assert client.call('deploy').success
    driving(client, 'the_robot', robot)
    assert client.call('stop').success

    undock = Puppet(client, '/', action='undock_robot')
    undock.give_goal()
    in_state(client, 'the_robot', 'following another goal')
    assert client.call('stop').message.startswith('stopped 1 robot;')
    assert undock.was_cancelled
