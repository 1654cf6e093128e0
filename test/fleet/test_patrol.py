"""Robots on patrol, with the status held against where they really drive."""

import csv
import datetime
import itertools
import math

import pytest
import shapely
from swarms import made_once

from benchmarks.closed_loop import World
from landmark_cover import InputError, Settings, patrol
from landmark_cover.fleet.diagnostics import PATROLLING, RECALLED, Level
from landmark_cover.fleet.dispatch.nav2_goals import GoalState
from landmark_cover.fleet.dispatch.states import State
from landmark_cover.fleet.patrol_watch import DUE, OVERDUE
from landmark_cover.fleet.round_log import log_round
from landmark_cover.maps.formats.shapes import from_geometry

# Two halls round a pillar each, and a corridor between them in which robots cannot pass.
CORRIDOR, DOOR = shapely.box(12, 4.5, 16, 5.6), shapely.box(13.9, 4, 14.1, 6)
HALLS = shapely.union_all([shapely.box(0, 0, 12, 10), CORRIDOR, shapely.box(16, 0, 25, 10)])
HALLS -= shapely.union_all([shapely.box(5, 4, 7, 6), shapely.box(19.5, 4, 21.5, 6)])
SETTINGS = Settings(sensing_radius=3.5, robot_speed=0.9, coordinates='metres')


@made_once
def on_patrol(robots, **options):
    world = World(from_geometry(HALLS), SETTINGS, robots, patrol=True, **options)
    world.simulation.speed, world.step = 1.0, 0.25
    world.deploy()
    world.run(1)
    assert world.swarm.level is Level.WARN
    until_it_is(world, PATROLLING)
    return world


def until_it_is(world, state, level=Level.OK):
    for _ in range(250):
        world.run(1)
        assert_no_meeting(world)
        if (world.swarm.values['state'], world.swarm.level) == (state, level):
            assert not world.errors
            return
    raise AssertionError((world.swarm, world.errors))


def assert_no_meeting(world):
    poses = [world.simulation.poses[name] for name in world.simulation.driving]
    inside = [pose for pose in poses if shapely.contains_xy(CORRIDOR, *pose[:2])]
    assert all(math.cos(a.yaw - b.yaw) > 0 for a, b in itertools.combinations(inside, 2))


@pytest.mark.slow
def test_three_robots_keep_the_promise_then_two_take_over_and_the_third_joins_again():
    world = on_patrol(3, heartbeat_topic='scan')
    watch = world.coordinator.upkeep.watch
    world.run(2 * watch.promised)  # until they are evenly spaced
    for _ in range(round(2 * watch.promised)):
        world.run(1)
        assert_no_meeting(world)
        assert world.swarm.level is Level.OK, world.swarm
    assert watch.last_round.seconds == pytest.approx(world.coordinator.deployed.plan.revisit, 0.25)
    assert (watch.last_seen().values > DUE).mean() < 0.03

    world.batteries.levels['r0'] = 0.15
    world.run(8)
    assert world.deployment.patrolling() == ['r1', 'r2']
    assert (world.swarm.level, 'the round is longer: ' in world.swarm.message) == (Level.WARN, True)
    world.run(90)
    assert world.deployment.robots['r0'].home.is_reached
    assert watch.last_round.seen > 0.94
    world.batteries.levels['r0'] = 1.0
    until_it_is(world, PATROLLING)
    assert len(world.deployment.patrolling()) == 3


@pytest.mark.slow
def test_what_is_seen_comes_from_the_robots_and_stop_deploy_and_recall_keep_their_meanings():
    world = on_patrol(2)
    watch = world.coordinator.upkeep.watch
    homes = (world.deployment.robots[name].home_pose for name in ('r0', 'r1'))
    world.coordinator.stop(world.reply, world.now)
    world.run(watch.promised + 2)
    assert world.answers[-1][0]
    assert (world.state('r0'), world.swarm.level) == (State.STOPPED, Level.WARN)
    assert world.swarm.values['actual_coverage'] < 2 * math.pi * 3.5**2 / HALLS.area
    assert world.swarm.values['longest_wait_seconds'] > watch.promised
    assert (watch.last_seen().values == OVERDUE).any()
    world.deploy()
    until_it_is(world, PATROLLING)
    world.start(auto_deploy=True, patrol=True)
    until_it_is(world, PATROLLING)
    world.coordinator.recall(world.reply)
    until_it_is(world, RECALLED)
    assert all(
        map(lambda a, b: math.dist(a[:2], b[:2]) < 1, world.simulation.poses.values(), homes)
    )


def test_a_closed_door_is_reported_and_logged_and_the_rest_of_the_round_goes_on(tmp_path):
    world = on_patrol(1)
    while world.simulation.poses['r0'].x > 8:
        world.run(1)
    world.change_site(from_geometry(HALLS - DOOR), is_mapped=False)
    world.run(200)
    (way,) = world.coordinator.upkeep.site.shut_ways.ways
    assert way.line.intersects(CORRIDOR)
    assert (world.swarm.level, world.state('r0')) == (Level.WARN, State.PATROLLING)
    watch, file = world.coordinator.upkeep.watch, tmp_path / 'rounds.csv'
    for done in watch.rounds:
        log_round(str(file), done, datetime.datetime(2030, 1, 1), 'shut')
    *_, last = csv.DictReader(file.read_text().splitlines())
    assert (last['finished'], 50 < float(last['seen'][:-1]) < 62) == ('yes', True)
    assert ' m² at (2' in last['missed']
    assert world.swarm.values['longest_waiting'].startswith(('(1', '(2'))
    file.write_text('image: map.pgm')
    with pytest.raises(InputError, match='no log of rounds'):
        log_round(str(file), watch.last_round, datetime.datetime(2030, 1, 1), '')


def test_a_saved_patrol_is_driven_as_it_is(tmp_path):
    (saved := patrol(HALLS, SETTINGS)).save(tmp_path / 'patrol.json')
    world = on_patrol(2, plan_file=str(tmp_path / 'patrol.json'))
    assert (world.coordinator.deployed.plan, len(world.deployment.spares())) == (saved, 1)


def test_a_success_that_belongs_to_the_waypoint_before_is_no_alarm():
    world = on_patrol(1)
    robot = world.deployment.robots['r0']
    while math.dist(robot.pose[:2], robot.order.goal[:2]) < 2:
        world.run(0.25)
    world.simulation.stop('r0')
    world.end('r0', GoalState.SUCCEEDED)
    world.run(0.5)
    assert (robot.state, list(world.simulation.driving)) == (State.PATROLLING, ['r0'])
