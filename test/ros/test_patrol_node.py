import csv

from nav_msgs.msg import OccupancyGrid

from landmark_cover.ros.common.messages import LATCHED

ROBOTS = ['robot1', 'robot2', 'robot3']


def test_three_robots_patrol_one_is_switched_off_and_the_rounds_are_logged(client, tmp_path):
    log, grids = tmp_path / 'rounds.csv', []
    client.create_subscription(OccupancyGrid, 'landmark_cover/last_seen', grids.append, LATCHED)
    options = {'patrol': True, 'patrol_log': str(log), 'robot_speed': 2.0, 'epsilon': 0.2}
    client.start('planner_node', map='demo', robots=ROBOTS, sensing_radius=12, **options)
    client.start('simulator_node', robots=ROBOTS, speed=3)
    client.wait('poses', lambda: client.plans and client.value('swarm', 'spares') == '3')
    assert client.call('deploy').message.startswith('sending 3 robots; met: 3 robots see')
    client.wait('a patrol', lambda: client.value('swarm') == 'patrolling')
    assert float(client.value('swarm', 'actual_coverage')) >= 0.8
    assert 0 < max(grids[-1].data) <= 100

    assert client.set('powered_off', ['robot2'], node='swarm_simulator').successful
    client.wait('a warning', lambda: 'the round is longer: ' in client.value('swarm', 'message'))
    assert client.value('swarm', 'level') == 'WARN'
    client.wait('a round', lambda: log.exists() and 'robot2 (lost)' in log.read_text())
    assert next(csv.DictReader(log.read_text().splitlines()))['round'] == '1'
    assert client.call('stop').success
    assert client.set('patrol', False).successful
    client.wait('a parked plan', lambda: not client.plans[-1].routes)
