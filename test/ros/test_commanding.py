"""The node with robots that answer, over DDS."""

import dataclasses
import math
import re
import signal
from pathlib import Path

import pytest
import shapely
import yaml
from samples import two_rooms

pytest.importorskip('test_msgs', reason='test_msgs is missing: install the extra [ros]')

from nav_msgs.msg import OccupancyGrid, Odometry
from puppets import Puppet, driving, in_state, pause, publish_map, start
from std_msgs.msg import Empty

from landmark_cover import Grid, Origin, Pose, Settings, measure, plan, scene_of
from landmark_cover.ros.common.messages import LATCHED, grid_message

CORRIDOR = shapely.box(0, 0, 16, 1.6)


def save_plan(folder, shape, sensors, **settings):
    """A plan with its sensors just there."""
    result = dataclasses.replace(plan(shape, Settings(**settings)), sensors=sensors, relays=())
    found = measure(result, scene_of(result, shape))
    result = dataclasses.replace(result, links=(), coverage=found.coverage, pieces=found.pieces)
    result.save(folder / 'plan.json')
    return str(folder / 'plan.json')


def test_goals_are_cancelled_on_stop_removal_and_ctrl_c_but_another_s_is_not(client):
    first, second = Puppet(client, 'first', (6, 1)), Puppet(client, 'second', (1, 12))
    other = Puppet(client, 'other', (18, 1))
    publish_map(client)
    node = start(client, ('first', 'second', 'other'), sensing_radius=30, auto_deploy=False)
    assert client.call('deploy').success
    driving(client, 'first', first)
    other.give_goal()
    in_state(client, 'other', 'following another goal')

    answer = client.call('stop')
    assert answer.success
    assert first.was_cancelled
    assert 'stopped 1 robot; left alone, with a goal from elsewhere: other' in answer.message
    client.set('auto_deploy', True)
    pause(client, 1)
    assert (client.value('first'), first.is_driving, second.heard) == ('stopped', False, [])
    assert client.call('deploy').success
    driving(client, 'first', first)

    first.move(first.heard[0].x + 0.15, first.heard[0].y)
    client.set('robots', ['second', 'other'])
    driving(client, 'second', second)
    assert first.was_cancelled
    assert math.dist(second.heard[0][:2], (first.heard[0].x + 0.15, first.heard[0].y)) > 0.6

    client.processes.remove(node)
    node.send_signal(signal.SIGINT)
    client.wait('the node to end', lambda: node.poll() is not None)
    assert (node.returncode, second.was_cancelled, other.is_driving) == (0, True, True)


def test_nav2_s_answers_drive_the_states(client):
    robot, spare = (
        Puppet(client, 'robot', (9, 1), is_active=False),
        Puppet(client, 'spare', (1, 18)),
    )
    publish_map(client)
    start(client, ('robot', 'spare'), sensing_radius=30, goal_timeout=0.5, goal_retries=1)
    client.call('deploy')
    in_state(client, 'robot', 'waiting for a listener')
    assert 'may not be active' in client.value('robot', 'cause')
    robot.is_active = True
    driving(client, 'robot', robot)

    sent = len(robot.heard)
    for x in (8, 7, 6, 5):  # halts, each of which is longer than goal_timeout
        pause(client, 0.6)
        robot.move(x, 1)
    assert (client.value('robot'), len(robot.heard), spare.heard) == ('moving', sent, [])

    robot.end('abort')
    in_state(client, 'robot', 'trying again')
    driving(client, 'robot', robot)
    robot.end('abort')
    in_state(client, 'robot', 'stuck')
    assert client.value('robot', 'cause') == 'Nav2 aborted its goal 2 times'
    assert (client.value('robot', 'level'), client.value('swarm', 'level')) == ('ERROR', 'WARN')

    driving(client, 'spare', spare)
    robot.move(*robot.heard[-1])
    in_state(client, 'robot', 'arrived')
    client.wait('its relief to be called off', lambda: spare.was_cancelled)
    in_state(client, 'swarm', 'in place')


def test_a_robot_that_is_given_up_is_cancelled(client):
    robot = Puppet(client, 'robot', (9, 1))
    publish_map(client)
    start(client, ['robot'], sensing_radius=30, goal_timeout=0.05, auto_deploy=True)
    in_state(client, 'robot', 'stuck')
    client.wait('the cancel', lambda: robot.was_cancelled)
    assert client.value('swarm', 'message') == 'no robot is left to send'


def test_a_shortfall_is_a_warning_until_it_is_mended_and_a_restart_finds_the_robots(
    client, tmp_path
):
    goals = Pose(4, 0.8), Pose(12, 0.8)
    path = save_plan(tmp_path, CORRIDOR, goals, sensing_radius=4.1, comm_range=8.1, epsilon=0.01)
    west, east = Puppet(client, 'west', (1, 0.8)), Puppet(client, 'east', (15, 0.8))
    publish_map(client, CORRIDOR.wkt)
    node = start(client, ('west', 'east'), plan_file=path)
    assert client.plans[-1].sensors == goals
    client.call('deploy')
    driving(client, 'west', west)
    driving(client, 'east', east)
    assert (west.heard, east.heard) == ([goals[0]], [goals[1]])

    west.move(*goals[0])
    west.end('succeed')
    client.processes.remove(node)
    node.kill()
    node.wait()
    client.status = {}
    start(client, ('west', 'east'), plan_file=path)
    in_state(client, 'west', 'arrived')
    in_state(client, 'east', 'following another goal')
    client.call('deploy')
    client.wait('a goal of this run', lambda: len(east.handles) == 2)

    east.move(12.4, 0.8)
    east.end('succeed')
    in_state(client, 'swarm', 'mending')
    assert client.value('swarm', 'level') == 'WARN'
    assert 'short of 99.00%, and their network is in 2 pieces' in client.value('swarm', 'message')
    driving(client, 'east', east)
    assert east.heard[-1] == pytest.approx(Pose(11.6, 0.8))
    east.move(12, 0.8)
    east.end('succeed')
    in_state(client, 'swarm', 'in place')
    assert (client.value('swarm', 'level'), len(west.heard)) == ('OK', 1)
    assert all(result.sensors == goals for result in client.plans)


def test_a_robot_parked_in_a_doorway_moves_up_for_the_spare(client, tmp_path):
    rooms, goals = two_rooms(0.9), (Pose(6.1, 2), Pose(9, 2))
    path = save_plan(tmp_path, rooms, goals)
    door, far = Puppet(client, 'door', goals[0]), Puppet(client, 'far', goals[1])
    spare = Puppet(client, 'spare', (1, 2))
    publish_map(client, rooms.wkt)
    start(client, ('door', 'far', 'spare'), plan_file=path)
    client.wait('both to be taken up', lambda: client.value('swarm', 'arrived') == '2')
    client.call('deploy')
    far.give_goal()
    driving(client, 'door', door)
    assert door.heard == [goals[1]]
    door.move(*goals[1])
    door.end('succeed')
    driving(client, 'spare', spare)
    assert spare.heard == [goals[0]]


def test_the_manual_s_settings_suit_a_stock_bring_up(client):
    """Its map and mask are under a robot's namespace, and at rest it has a scan but no odom."""
    manual = (Path(__file__).parents[2] / 'docs/swarm.md').read_text()
    (block,) = re.findall(r'```yaml(.*?)```', manual, re.S)
    settings = yaml.safe_load(block)['/**']['ros__parameters']
    for topic, grid in (
        ('robot1/map', Grid([[0] * 12], 1.0)),
        ('robot1/keepout_filter_mask', Grid([[100]], 6.0, Origin(0, -1))),
    ):
        client.create_publisher(OccupancyGrid, topic, LATCHED).publish(grid_message(grid))
    scans = []
    for number, name in enumerate(settings['robots']):
        Puppet(client, name, (8 + number, 0.5))
        client.create_publisher(Odometry, f'{name}/odom', 1)
        scans.append(client.create_publisher(Empty, f'{name}/scan', 1))
    client.create_timer(0.1, lambda: [scan.publish(Empty()) for scan in scans])
    start(client, heartbeat_timeout=2, **settings)
    client.wait('a plan outside the mask', lambda: client.plans[-1].nodes[:, 0].min() > 6)
    scans.pop()
    in_state(client, 'robot3', 'lost')
    assert 'nothing on its scan for 2 s' in client.value('robot3', 'cause')
    in_state(client, 'robot1', 'spare')
    in_state(client, 'robot2', 'spare')

    assert 'cannot be part of a topic name' in client.set('map_topic', 'a b').reason
    other = grid_message(Grid([[0] * 14], 1.0))
    client.create_publisher(OccupancyGrid, 'robot2/map', LATCHED).publish(other)
    client.set('map_topic', f'{client.get_namespace()}/robot2/map')
    client.wait('the other map', lambda: client.plans[-1].area == 14)
