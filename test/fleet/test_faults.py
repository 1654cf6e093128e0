"""What goes wrong with a deployed swarm, and that the node neither hides it nor overreacts."""

import pytest
from samples import office
from swarms import made_once

from benchmarks.closed_loop import World
from landmark_cover import Pose, Settings
from landmark_cover.fleet.diagnostics import IN_PLACE, SHORT, Level, of_robot
from landmark_cover.fleet.dispatch.nav2_goals import GoalState
from landmark_cover.fleet.dispatch.states import State

OFFICE, SETTINGS = office(), Settings(sensing_radius=5)


@made_once
def deployed(spares=2, **options):
    world = World.with_spares(OFFICE, SETTINGS, spares, **options)
    world.deploy()
    assert world.settle() == IN_PLACE
    world.sent.clear()
    return world


def furthest_out(world):
    goals = world.deployment.goals()
    return max(
        goals, key=lambda name: abs(goals[name].x - world.deployment.robots[name].home_pose.x)
    )


def test_a_robot_that_is_switched_off_is_replaced_as_soon_as_the_graph_shows_it():
    world = deployed()
    gone, spares = furthest_out(world), world.deployment.spares()
    world.power_off(gone)
    world.run(20.4)
    assert (world.state(gone), world.swarm.level) == (State.LOST, Level.WARN)
    assert world.swarm.values['actual_coverage'] < 0.95
    assert world.settle() == IN_PLACE
    assert world.sent[0] in spares


def test_the_deployed_plan_is_repaired_while_another_is_on_show():
    world = deployed()
    goals, gone = world.deployment.goals(), furthest_out(world)
    other = world.request._replace(settings=Settings(sensing_radius=7, seed=3))
    world.coordinator.replan(other, world.reply)
    world.run(2)
    proposal = world.coordinator.mission.plan
    assert 'the plan on show is not deployed' in world.swarm.message
    world.power_off(gone)
    world.run(21)
    assert world.settle() == IN_PLACE
    del goals[gone]
    assert goals.items() < world.deployment.goals().items()
    assert world.coordinator.deployed.plan.settings['sensing_radius'] == 5
    assert world.coordinator.mission.plan.settings == proposal.settings
    world.deploy()
    assert world.settle() == IN_PLACE
    assert world.coordinator.deployed.plan.settings == proposal.settings
    assert not world.coordinator.is_proposal


def test_a_dead_nav2_fails_no_stop_and_no_deploy_makes_it_a_spare():
    world = World.with_spares(OFFICE, SETTINGS, 2, heartbeat_topic='scan')
    world.deploy()
    world.run(1)
    dead = furthest_out(world)
    world.kill_nav2(dead)
    world.run(20.4)
    assert world.state(dead) is State.LOST
    world.coordinator.stop(world.reply, world.now)
    world.run(1)
    assert world.answers[-1][0]
    assert f'no Nav2 to ask on {dead}' in world.answers[-1][1]
    world.deploy()
    assert (world.settle(), world.state(dead)) == (IN_PLACE, State.LOST)


def test_a_spare_that_does_not_answer_is_not_waited_for_while_another_can_go():
    world = deployed(3)
    gone = furthest_out(world)
    world.configure(robots=[name for name in world.statuses if name != gone])
    spares, world.held = set(world.deployment.spares()), set(world.statuses)
    while not spares & world.deployment.goals().keys():
        world.run(0.2)
    dead = min(spares & world.deployment.goals().keys())
    world.kill_nav2(dead)
    world.statuses[dead].clear()
    world.held = set()
    world.run(16)  # it is still in the graph
    assert world.state(dead) is State.STUCK
    assert world.settle() == IN_PLACE


@pytest.mark.parametrize('gap', [7, 60])  # in which the spare sets off, or arrives
@pytest.mark.parametrize('spares', [0, 2])
def test_a_robot_that_comes_back_on_its_goal_keeps_it(gap, spares):
    world = deployed(spares, heartbeat_topic='scan')
    goals, quiet = world.deployment.goals(), furthest_out(world)
    world.simulation.speed = 0.5
    for _ in range(3):
        world.silent = {quiet}
        world.run(gap)
        assert world.state(quiet) is State.LOST
        world.silent = set()
        world.run(1)
        assert world.state(quiet) is State.ARRIVED
        assert world.settle() == IN_PLACE
    assert set(world.deployment.goals()) == set(goals)
    assert quiet not in world.sent


def test_a_network_outage_moves_nobody():
    world = deployed(heartbeat_topic='scan')
    goals, world.silent = world.deployment.goals(), set(world.statuses)
    world.run(10)
    assert world.swarm.values['state'] == SHORT
    world.silent = set()
    assert (world.settle(), world.deployment.goals(), world.sent) == (IN_PLACE, goals, [])


@pytest.mark.parametrize('fault', ['jump', 'covariance'])
def test_a_robot_whose_pose_is_in_doubt_is_not_counted_until_it_is_plausible(fault):
    world = deployed()
    doubted = furthest_out(world)
    robot = world.deployment.robots[doubted]
    if fault == 'jump':
        world.false_poses[doubted] = robot.home.first_pose
    else:
        robot.localization.uncertainty = 2.0
    world.run(0.2)
    assert world.swarm.values['actual_coverage'] < 0.95
    world.deploy()
    world.run(60)
    assert (robot.state, of_robot(robot).level) == (State.MISLOCALIZED, Level.WARN)
    assert ('jumped by' if fault == 'jump' else 'uncertain by 2.0 m') in robot.cause
    assert (world.settle(), doubted in world.sent) == (IN_PLACE, False)
    world.false_poses, robot.localization.uncertainty = {}, 0.1
    assert (world.settle(), robot.state, world.swarm.level) == (IN_PLACE, State.ARRIVED, Level.OK)


def test_adding_a_robot_renews_the_attempts_to_correct():
    world = World.with_spares(OFFICE, SETTINGS, 8, mend_attempts=2, goal_tolerance=2)
    everyone = list(world.statuses)
    world.configure(robots=everyone[:-8])
    world.simulation.tolerance = 3
    world.deploy()
    assert (world.settle(), world.swarm.values['mends']) == (SHORT, 2)
    world.simulation.tolerance = 0.1
    world.configure(robots=everyone)
    assert world.settle() == IN_PLACE


@pytest.mark.parametrize('how', ['navigate_through_poses', 'joystick'])
def test_a_robot_that_someone_else_drives_is_not_pulled_back(how):
    world = deployed()
    taken = furthest_out(world)
    robot, (x, y, _) = world.deployment.robots[taken], world.simulation.poses[taken]
    if how != 'joystick':
        robot.driver.nav2.other_actions.add(how)
    world.run(3)
    for step in range(1, 21):
        world.simulation.poses[taken] = Pose(x, y + step * (0.1 if y < 5 else -0.1))
        world.run(0.4)
    world.run(15)
    assert robot.state is (State.MANUAL if how == 'joystick' else State.BUSY)
    assert (world.swarm.values['arrived'] > 0, taken in world.sent) == (True, False)
    assert GoalState.ACTIVE not in world.statuses[taken].values()
    robot.driver.nav2.other_actions.clear()
    world.run(10)
    assert (world.settle(), robot.state) == (IN_PLACE, State.SPARE)


def test_an_initial_pose_far_from_a_deployed_robot_must_be_given_twice():
    world = deployed()
    name = furthest_out(world)
    world.false_poses[name] = pose = world.deployment.robots[name].home_pose
    for is_doubted in (True, False):
        world.deployment.take_initial_pose(name, pose)
        world.run(0.2)
        assert (world.state(name) is State.MISLOCALIZED) == is_doubted


def test_a_spare_whose_nav2_never_started_is_a_warning_and_is_not_counted():
    world = World.with_spares(OFFICE, SETTINGS, 1)
    world.killed['r0'] = -100
    world.start()
    assert 'start its Nav2' in of_robot(world.deployment.robots['r0']).message
    assert (world.swarm.level, world.swarm.values['spares']) == (
        Level.WARN,
        len(world.statuses) - 1,
    )


def test_one_spare_goes_for_each_post():
    settings = Settings(sensing_radius=3, comm_range=5)
    world = World.with_spares(OFFICE, settings, 10, heartbeat_topic='scan')
    world.simulation.speed, world.simulation.tolerance = 15, 0.05
    world.deploy()
    assert world.settle() == IN_PLACE
    posts = world.deployment.goals()
    for gone in sorted(posts)[:4]:
        world.power_off(gone)
        world.run(6)
        assert (world.settle(), len(world.deployment.goals())) == (IN_PLACE, len(posts))


def test_a_success_far_from_the_goal_is_no_arrival():
    world = World.with_spares(OFFICE, SETTINGS, 0)
    world.held = set(world.statuses)
    world.deploy()
    world.run(2)
    name = furthest_out(world)
    world.end(name, GoalState.SUCCEEDED)
    world.run(1.4)
    assert (world.state(name), world.swarm.level) == (State.RETRYING, Level.WARN)
    assert 'reported success' in world.deployment.robots[name].cause


def test_a_docked_robot_with_no_scan_is_not_lost_but_one_on_its_post_is():
    world = deployed(heartbeat_topic='scan')
    docked, on_post = world.deployment.spares()[0], furthest_out(world)
    world.silent = {docked, on_post}
    for _ in range(8):
        world.run(1)
        for name in world.silent:
            world.deployment.report_battery(name, 0.9)
    assert world.state(on_post) is State.LOST
    assert world.state(docked) is not State.LOST
    world.run(13)
    assert world.state(docked) is State.LOST
