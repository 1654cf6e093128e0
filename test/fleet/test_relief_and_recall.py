import dataclasses
import math

import pytest
import shapely
from samples import office
from swarms import made_once

from benchmarks.closed_loop import World
from landmark_cover import InputError, Inputs, Pose, Settings, plan
from landmark_cover.fleet.diagnostics import IN_PLACE, RECALLED, Level, of_robot
from landmark_cover.fleet.dispatch.nav2_goals import GoalState
from landmark_cover.fleet.dispatch.states import State
from landmark_cover.maps.formats.shapes import from_geometry
from landmark_cover.maps.sensors.sensor_types import SensorType
from landmark_cover.settings import NodeSettings

OFFICE, SETTINGS = office(), Settings(sensing_radius=5)


@made_once
def deployed(spares, **options):
    """The world, where its robots started, and the robot that has gone furthest."""
    world = World.with_spares(OFFICE, SETTINGS, spares, **options)
    homes = dict(world.simulation.poses)
    world.deploy()
    assert world.settle() == IN_PLACE
    world.sent.clear()
    return world, homes, max(homes, key=lambda name: away(world, name, homes[name]))


def away(world, name, place):
    return math.dist(world.simulation.poses[name][:2], place[:2])


@pytest.mark.parametrize('why', ['battery', 'request'])
def test_a_spare_arrives_before_the_robot_goes_home_and_nobody_else_moves(why):
    world, homes, tired = deployed(2)
    goals, spares = world.deployment.goals(), world.deployment.spares()
    if why == 'battery':
        world.batteries.levels[tired] = 0.19
    else:
        world.coordinator.relieve(tired, world.reply)
        assert world.answers[-1][0]
    for _ in range(200):
        world.run(0.2)
        if tired in world.sent:
            break
    spare = world.sent[0]
    assert spare in spares
    assert away(world, spare, goals[tired]) < 1.5
    assert world.settle() == IN_PLACE
    assert set(world.sent) == {spare, tired}
    assert world.deployment.goals()[spare] == goals[tired]
    assert away(world, tired, homes[tired]) < 1.2
    resting = State.LOW_BATTERY if why == 'battery' else State.OFF_DUTY
    world.batteries.levels[tired] = 0.5
    world.deploy()
    assert (world.settle(), world.state(tired), world.swarm.level) == (IN_PLACE, resting, Level.OK)
    world.batteries.levels[tired] = 0.8
    world.coordinator.return_to_duty(tired, world.reply)
    assert (world.settle(), world.state(tired)) == (IN_PLACE, State.SPARE)


def test_with_no_spare_a_robot_stays_until_its_battery_is_critical():
    world, homes, tired = deployed(0)
    world.coordinator.relieve(tired, world.reply)
    assert world.answers[-1] == (
        False,
        f'there is no spare to relieve {tired}; add one, or take {tired} off robots',
    )
    world.batteries.levels[tired] = 0.15
    assert (world.settle(), world.sent, world.swarm.level) == (IN_PLACE, [], Level.WARN)
    assert f'no spare is coming for {tired}' in world.swarm.message
    world.batteries.levels[tired] = 0.09
    world.settle()
    assert world.state(tired) is State.LOW_BATTERY
    assert away(world, tired, homes[tired]) < 1.2
    world.batteries.levels[tired] = 1.0
    assert (world.settle(), world.swarm.level) == (IN_PLACE, Level.OK)


def test_the_status_agrees_with_the_answer_while_a_spare_is_being_sent():
    world, _, tired = deployed(1)
    world.coordinator.relieve(tired, world.reply)
    assert world.answers[-1][1].startswith('a spare is coming')
    assert world.swarm.message.endswith(f'; waiting for a spare to relieve {tired}')


def test_a_relief_whose_spare_is_lost_is_taken_on_by_another():
    world, _, tired = deployed(2)
    world.batteries.levels[tired] = 0.19
    while not world.sent:
        world.run(0.2)
    world.power_off(world.sent[0])
    world.run(21)
    assert (world.settle(), world.state(tired)) == (IN_PLACE, State.LOW_BATTERY)


def test_a_stop_holds_a_relief():
    world, _, tired = deployed(1)
    world.coordinator.stop(world.reply, world.now)
    world.batteries.levels[tired] = 0.05
    world.run(10)
    assert world.sent == []
    world.deploy()
    assert (world.settle(), world.state(tired)) == (IN_PLACE, State.LOW_BATTERY)


def test_a_recall_brings_all_home_and_holds_them_until_deploy():
    world, homes, far = deployed(1)
    world.configure(docks=f'{far}=2:2:1.5', auto_deploy=True)
    world.coordinator.recall(world.reply)
    assert world.answers[-1][0]
    assert (world.settle(), world.swarm.level) == (RECALLED, Level.OK)
    homes[far] = Pose(2, 2)
    assert max(away(world, name, home) for name, home in homes.items()) <= 0.5
    world.sent.clear()
    world.coordinator.map_changed(world.request._replace(source=office()))
    world.run(10)
    assert (world.sent, world.deployment.in_state(State.HOME)) == ([], list(homes))
    world.deploy()
    assert world.settle() == IN_PLACE


def test_a_recall_parks_the_robot_whose_dock_is_in_the_door_last():
    hall = shapely.box(0, 0, 14, 4) - shapely.box(4, 0, 5, 1.55) - shapely.box(4, 2.45, 5, 4)
    docks = 'r0=4.5:2,r1=1:1,r2=1:3'
    world = World(from_geometry(hall), Settings(), 3, docks=docks, max_pose_jump=math.inf)
    world.simulation.poses.update(r0=Pose(6, 1), r1=Pose(10, 1), r2=Pose(13, 3))
    world.run(25)
    world.coordinator.recall(world.reply)
    assert world.settle() == RECALLED
    assert (world.sent[-1], len(world.sent), world.swarm.level) == ('r0', 3, Level.OK)


@pytest.mark.parametrize('docks', ['a', 'a=1', '=1:2', 'a=1:x', 'a=1:nan', 'a=1:2,a=3:4'])
def test_docks_that_are_ill_written_are_refused(docks):
    with pytest.raises(InputError, match=r'^docks '):
        NodeSettings(docks=docks)


def test_a_robot_that_is_low_from_the_start_stays_at_home_without_a_warning():
    world = World.with_spares(OFFICE, SETTINGS, 2)
    world.batteries.levels['r0'] = 0.1
    world.run(1)
    world.deploy()
    assert (world.settle(), world.swarm.level, 'r0' in world.sent) == (IN_PLACE, Level.OK, False)
    assert 'left out: r0 (low battery)' in world.answers[0][1]


def dock(world, name, metres):
    """As Nav2's docking server does, along the x axis."""
    navigation, (x, y, _) = world.deployment.robots[name].driver.nav2, world.simulation.poses[name]
    navigation.other_actions.add('dock_robot')
    for step in range(1, 11):
        world.run(0.4)
        world.simulation.poses[name] = Pose(x + metres * step / 10, y)
    world.run(1)
    navigation.other_actions.clear()


@pytest.mark.parametrize('why', ['battery', 'recall'])
@pytest.mark.parametrize(
    ('metres', 'is_charging', 'stays'), [(1.2, False, True), (3, True, True), (3, False, False)]
)
def test_a_robot_that_was_docked_is_not_pulled_off_its_charger(why, metres, is_charging, stays):
    world, homes, tired = deployed(1)
    if why == 'battery':
        world.batteries.levels[tired] = 0.19
    else:
        world.coordinator.recall(world.reply)
    settled = world.settle()
    world.sent.clear()
    dock(world, tired, metres if homes[tired].x < 5 else -metres)
    world.charging = {tired} if is_charging else set()
    assert (world.settle(), world.sent) == (settled, [] if stays else [tired])


def test_a_battery_that_goes_on_falling_at_home_is_a_warning():
    world, _, tired = deployed(1)
    world.batteries.levels[tired] = 0.19
    world.settle()
    for charge, level in ((0.18, Level.OK), (0.15, Level.WARN), (0.25, Level.OK)):
        world.batteries.levels[tired] = charge
        world.run(1)
        assert world.swarm.level == level


def test_a_relief_is_refused_if_no_spare_carries_the_right_sensor():
    world = World.with_spares(OFFICE, SETTINGS, 1)
    types = (SensorType('lidar', 5), SensorType('camera', 2, 60))
    world.request = world.request._replace(inputs=Inputs(sensor_types=types))
    world.start(robots=list(world.statuses)[1:])
    world.deploy()
    world.settle()
    orders = world.deployment.orders()
    tired = next(name for name, order in orders.items() if order.optics.type == 'lidar')
    world.configure(robots=['r0', *orders], robot_types='r0=camera')
    world.run(1)
    world.coordinator.relieve(tired, world.reply)
    assert not world.answers[-1][0]
    assert world.answers[-1][1].startswith('no spare carries a lidar')


@pytest.mark.parametrize(('x', 'restarts'), [(10.4, False), (10.6, False), (10.4, True)])
def test_a_spare_that_stops_short_does_not_shut_in_the_robot_that_it_relieves(
    x, restarts, tmp_path
):
    hall = shapely.box(0, 0, 12, 4) - shapely.box(9, 0, 9.2, 1.6) - shapely.box(9, 2.4, 9.2, 4)
    source, settings = from_geometry(hall), Settings(sensing_radius=20, max_sensors=1)
    behind_the_door = (Pose(x, 2.3),)
    saved = dataclasses.replace(plan(source, settings), sensors=behind_the_door, coverage=0.1)
    saved.save(tmp_path / 'plan.json')
    world = World(source, settings, 2, plan_file=str(tmp_path / 'plan.json'))
    world.deploy()
    world.settle()
    if restarts:
        world.start(plan_file=str(tmp_path / 'plan.json'), auto_deploy=True)
    (tired,) = world.deployment.goals()
    world.coordinator.relieve(tired, world.reply)
    world.run(30)
    assert world.deployment.robots[tired].home.is_reached


def test_a_robot_whose_way_home_was_shut_tries_again():
    world, _, tired = deployed(1)
    world.batteries.levels[tired], world.held = 0.19, {tired}
    for _ in range(300):
        world.run(0.2)
        world.end(tired, GoalState.ABORTED)
        if world.state(tired) is State.STUCK:
            break
    assert world.state(tired) is State.STUCK
    world.held = set()
    world.simulation.stop(tired)
    world.run(70)
    assert (world.deployment.robots[tired].home.is_reached, world.swarm.level) == (True, Level.OK)


@pytest.mark.parametrize('why', ['heartbeat', 'request'])
def test_a_spare_that_is_called_off_goes_home_and_can_then_relieve(why):
    world, homes, far = deployed(1, heartbeat_topic='scan')
    (spare,), world.simulation.speed = world.deployment.spares(), 1
    if why == 'heartbeat':
        world.silent = {far}
    else:
        world.coordinator.relieve(far, world.reply)
    for _ in range(100):
        world.run(0.2)
        if away(world, spare, homes[spare]) > 3:
            break
    world.silent = set()
    world.coordinator.return_to_duty(far, world.reply)
    world.run(1.4)
    assert 'going home' in of_robot(world.deployment.robots[spare]).message
    world.batteries.levels[far] = 0.19
    world.run(60)
    assert world.state(far) is State.LOW_BATTERY
