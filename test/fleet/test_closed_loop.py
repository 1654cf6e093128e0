"""The coordinator and simulated robots together, with no ROS and on a clock of their own."""

import dataclasses
import math
import os

import pytest
import shapely
from samples import HALL, office, two_rooms

from benchmarks.closed_loop import World
from landmark_cover import Grid, Inputs, Pose, Settings, load_map, plan
from landmark_cover.fleet.diagnostics import CORRECTING, IN_PLACE, SHORT, Level
from landmark_cover.fleet.dispatch.states import State
from landmark_cover.fleet.jobs import NO_TRIPS
from landmark_cover.fleet.request import Request
from landmark_cover.maps.formats.shapes import from_geometry

OFFICE, SETTINGS = office(), Settings(sensing_radius=4)


@pytest.mark.parametrize('seed', range(3))
def test_robots_that_stop_short_end_with_the_target_met_and_one_network(seed):
    world = World.with_spares(load_map('demo'), Settings(seed=seed), 3, auto_deploy=True)
    assert world.settle() == IN_PLACE
    assert world.swarm.values['actual_coverage'] >= 0.95
    assert (world.swarm.values['network_pieces'], world.swarm.level) == (1, Level.OK)


def corridor_plan(tmp_path):
    """Two robots that see all of a corridor, and each other, only from where they should be."""
    corridor = from_geometry(shapely.box(0, 0, 16, 1.6))
    settings = Settings(sensing_radius=4.2, comm_range=8.1)
    result = plan(corridor, dataclasses.replace(settings, connect=False, max_sensors=2))
    exact = dataclasses.replace(
        result,
        sensors=(Pose(4, 0.8), Pose(12, 0.8)),
        coverage=0.99,
        pieces=1,
        settings=dataclasses.asdict(settings),
    )
    exact.save(tmp_path / 'plan.json')
    return corridor, settings, str(tmp_path / 'plan.json')


@pytest.mark.parametrize(('attempts', 'end'), [(3, IN_PLACE), (0, SHORT)])
def test_a_split_network_is_a_warning_and_is_corrected_without_a_spare(tmp_path, attempts, end):
    corridor, settings, path = corridor_plan(tmp_path)
    world = World(
        corridor, settings, 2, plan_file=path, max_pose_jump=math.inf, mend_attempts=attempts
    )
    world.simulation.poses.update(r0=Pose(1, 0.8), r1=Pose(15, 0.8))
    world.run(3)
    world.deploy()
    assert world.settle() == end
    assert (CORRECTING if attempts else SHORT, Level.WARN) in world.seen
    assert ('network is in 2 pieces' in world.swarm.message) == (end == SHORT)


def test_correcting_gives_up(tmp_path):
    corridor, settings, path = corridor_plan(tmp_path)
    world = World(
        corridor,
        settings,
        2,
        plan_file=path,
        max_pose_jump=math.inf,
        mend_attempts=2,
        goal_tolerance=1.5,
    )
    world.simulation.poses.update(r0=Pose(1, 0.8), r1=Pose(15, 0.8))
    world.simulation.tolerance = 2
    world.run(3)
    world.deploy()
    assert world.settle() == SHORT
    sent = len(world.sent)
    world.run(20)
    assert (world.coordinator.upkeep.corrections, len(world.sent)) == (2, sent)


def test_a_spare_corrects_what_moving_cannot():
    world = World.with_spares(OFFICE, SETTINGS, 8, mend_attempts=8, goal_tolerance=1)
    world.simulation.tolerance = 1.5
    world.deploy()
    world.run(1)
    planned = world.deployment.goals()
    assert world.settle() == IN_PLACE
    assert planned.items() < world.deployment.goals().items()


def test_a_robot_that_finds_another_parked_in_its_way_has_that_one_move_up(tmp_path):
    rooms, path = from_geometry(two_rooms(0.9)), tmp_path / 'plan.json'
    goals = Pose(7, 2), Pose(9.5, 2)
    dataclasses.replace(plan(rooms), sensors=goals, relays=(), links=(), coverage=0).save(path)
    world = World(
        rooms,
        Settings(),
        2,
        plan_file=str(path),
        goal_tolerance=1,
        mend_attempts=0,
        max_pose_jump=math.inf,
    )
    world.simulation.poses.update(r0=Pose(3, 2), r1=Pose(1, 2))
    world.held, world.simulation.tolerance = {'r0', 'r1'}, 0.9
    world.run(3)
    world.deploy()
    world.run(1)
    first, second = sorted(world.deployment.goals(), key=world.deployment.goals().get)
    world.held = {second}
    world.run(3)
    assert world.simulation.poses[first].x == pytest.approx(6.1, abs=0.05)  # in the doorway
    world.held = set()
    world.settle()
    assert world.deployment.goals() == {second: goals[0], first: goals[1]}
    assert world.deployment.all_arrived()


def test_a_partial_plan_in_place_is_a_warning():
    world = World(OFFICE, SETTINGS, 2, auto_deploy=True)
    world.settle()
    assert (world.swarm.values['arrived'], world.swarm.level) == (2, Level.WARN)


def test_a_stop_holds_through_repairs_and_auto_deploy_until_the_next_deploy():
    world = World.with_spares(OFFICE, SETTINGS, 3, auto_deploy=True)
    assert world.simulation.driving
    world.coordinator.stop(world.reply, world.now)
    world.run(1)
    ((success, text),) = world.answers
    assert success
    assert text.startswith('stopped ')
    poses, gone = dict(world.simulation.poses), world.deployment.in_state(State.STOPPED)[0]
    rest = [name for name in poses if name != gone]
    world.configure(robots=rest)
    world.coordinator.replan(Request(office(), SETTINGS, Inputs()))
    world.run(10)
    assert world.simulation.poses == poses
    world.deploy()
    assert world.settle() == IN_PLACE
    assert world.simulation.poses[gone] == poses[gone]


def test_a_stop_says_who_did_not_answer():
    world = World.with_spares(OFFICE, SETTINGS, 0, auto_deploy=True)
    world.end = lambda *_: None
    world.coordinator.stop(world.reply, world.now)
    world.run(4)
    ((success, text),) = world.answers
    assert not success
    assert 'no answer from r' in text


@pytest.fixture
def saved(tmp_path):
    result = plan(OFFICE, SETTINGS)
    result.save(tmp_path / 'plan.json')
    return result, str(tmp_path / 'plan.json')


def test_a_restarted_node_takes_up_robots_where_they_stand(saved):
    result, path = saved
    world = World(OFFICE, Settings(), len(result.nodes) + 2, plan_file=path, auto_deploy=True)
    assert world.settle() == IN_PLACE
    goals = world.deployment.goals()
    assert sorted(goals.values()) == sorted(result.sensors + result.relays)
    world.start(plan_file=path, state_file=os.devnull)
    assert (world.swarm.values['state'], world.deployment.goals()) == (IN_PLACE, goals)
    world.deploy()
    world.run(5)
    assert (world.sent, world.coordinator.mission.plan) == ([], result)


@pytest.mark.parametrize('then', ['wait', 'deploy', 'stop'])
def test_a_restarted_node_takes_up_robots_that_are_still_driving(saved, then):
    result, path = saved
    world = World(OFFICE, Settings(), len(result.nodes) + 2, plan_file=path)
    world.simulation.speed, world.simulation.tolerance = 0.2, 0
    world.deploy()
    world.run(2)
    world.start(plan_file=path)
    assert world.deployment.in_state(State.BUSY)
    if then == 'stop':
        world.coordinator.stop(world.reply, world.now)
        world.run(1)
        assert not world.simulation.driving
        return
    if then == 'deploy':
        world.deploy()
    world.simulation.speed = 5
    world.run(20)
    assert world.swarm.values['arrived'] == len(result.nodes)
    assert bool(world.sent) == (then == 'deploy')


def test_with_a_saved_plan_a_spare_stands_beside_the_robot_that_it_relieves(saved):
    result, path = saved
    world = World(OFFICE, Settings(), len(result.nodes) + 1, plan_file=path, auto_deploy=True)
    world.settle()
    (gone, goal), *_ = (before := world.deployment.goals()).items()
    rest = [name for name in world.statuses if name != gone]
    world.configure(robots=rest)
    world.run(2)
    world.settle()
    (new,) = set(world.deployment.goals().values()) - set(before.values())
    assert math.dist(new[:2], goal[:2]) < 1
    assert math.dist(new[:2], world.simulation.poses[gone][:2]) > 0.6
    assert world.coordinator.mission.plan == result


def test_the_old_plan_is_not_deployed_in_place_of_a_file_that_cannot_be_read():
    world = World(OFFICE, SETTINGS, 3)
    world.configure(plan_file='none')
    world.coordinator.replan(Request(OFFICE, SETTINGS, Inputs(), 'none'))
    world.run(1)
    world.deploy()
    world.run(1)
    assert 'none: cannot be read' in world.errors[0]
    assert (world.answers[0][0], world.sent) == (False, [])


def walled(result):
    cells = OFFICE.values.copy()
    column, row = (result.nodes[0, :2] / 0.1).astype(int)
    cells[row - 3 : row + 4, column - 3 : column + 4] = 100
    return Grid(cells, 0.1)


@pytest.mark.parametrize(
    ('source', 'why'),
    [
        (walled, 'no robot can stand at its node 0'),
        (lambda _: from_geometry(HALL.envelope.buffer(5)), 'of this map, not 9'),
        (lambda _: Grid(OFFICE.values, 0.1, frame='site'), 'is in frame "map"'),
    ],
)
def test_a_saved_plan_for_another_map_is_refused(saved, source, why):
    result, path = saved
    world = World(source(result), Settings(), 3, plan_file=path, auto_deploy=True)
    assert why in world.errors[0]
    assert path in world.errors[0]
    assert (world.coordinator.mission, world.sent) == (None, [])


@pytest.mark.parametrize('is_saved', [False, True])
def test_trips_are_shown_and_no_robot_is_sent_in_place_of_a_node(tmp_path, is_saved):
    settings, path = Settings(base_station=(1, 1), payload=3), str(tmp_path / 'plan.json')
    plan(OFFICE, settings).save(path)
    given = {'plan_file': path} if is_saved else {}
    world = World(OFFICE, Settings() if is_saved else settings, 2, auto_deploy=True, **given)
    world.deploy()
    world.run(3)
    assert world.coordinator.mission.plan.trips and not world.sent
    assert world.answers == [(False, NO_TRIPS)]
