"""A node that is killed, or ended, and started again while the robots carry on."""

import math
import os
from pathlib import Path

import pytest
from samples import office
from swarms import made_once

from benchmarks.closed_loop import World
from landmark_cover import Inputs, Settings
from landmark_cover.fleet.diagnostics import IN_PLACE, NOT_DEPLOYED, RECALLED, Level
from landmark_cover.fleet.dispatch.states import Mode, State

OFFICE, SETTINGS = office(), Settings(sensing_radius=5)


@pytest.fixture
def named(tmp_path):
    return str(tmp_path / 'state.json')


@made_once
def sent_out(seconds=None, **options):
    world = World.with_spares(OFFICE, SETTINGS, 2, **options)
    homes = dict(world.simulation.poses)
    world.deploy()
    if seconds:
        world.simulation.speed = 0.5
        world.run(seconds)
        assert world.simulation.driving
    else:
        assert world.settle() == IN_PLACE
    return world, homes


def are_home(world, homes):
    return all(math.dist(world.simulation.poses[n][:2], at[:2]) < 0.6 for n, at in homes.items())


@pytest.mark.parametrize('auto_deploy', [False, True])
def test_posts_and_hot_spots_are_taken_up_and_nobody_moves(auto_deploy):
    world, _ = sent_out()
    x, y, _ = max(world.deployment.goals().values())
    world.coordinator.adjust(world.request._replace(inputs=Inputs(hot_spots=((x, y, 0.3),))))
    world.deploy()
    world.settle()
    goals = world.deployment.goals()
    world.request = world.request._replace(settings=Settings(sensing_radius=5, seed=1))
    world.start(auto_deploy=auto_deploy)
    assert (world.swarm.values['state'], world.deployment.goals()) == (IN_PLACE, goals)
    assert world.coordinator.deployed.plan.hot_spots == ((x, y),)
    assert not world.coordinator.is_proposal
    world.deploy()
    assert (world.settle(), world.sent) == (IN_PLACE, [])


@pytest.mark.parametrize('seconds', [None, 6])
def test_a_recall_after_a_restart_finds_the_homes(seconds):
    world, homes = sent_out(seconds)
    world.start()
    world.simulation.speed = 5
    world.coordinator.recall(world.reply)
    assert world.answers[-1][0]
    assert (world.settle(), are_home(world, homes)) == (RECALLED, True)


def test_without_a_file_a_recall_says_that_it_knows_no_homes():
    world, _ = sent_out(state_file=os.devnull)
    world.start(state_file=os.devnull)
    world.coordinator.recall(world.reply)
    assert not world.answers[-1][0]
    assert 'no home is known for r0' in world.answers[-1][1]
    world.run(10)
    assert (world.swarm.values['state'], world.swarm.level) == ('stopped', Level.WARN)


def test_a_stop_cancels_the_goals_of_the_earlier_run():
    world, _ = sent_out(2)
    world.start()
    world.coordinator.stop(world.reply, world.now)
    world.run(4)
    assert (world.answers[0][0], list(world.simulation.driving)) == (True, [])
    assert not world.answers[0][1].startswith('stopped 0')


@pytest.mark.parametrize('how', ['killed', 'ended', 'killed, with its own file'])
def test_only_a_killed_node_with_a_named_file_drives_on_unasked(how, named):
    options = {} if 'own' in how else {'state_file': named}
    world, _ = sent_out(**options)
    if how == 'ended':
        world.coordinator.close()
    world.power_off(max(world.deployment.goals()))
    world.start(**options)
    world.run(25)
    assert world.deployment.mode is (Mode.DEPLOYED if how == 'killed' else Mode.PAUSED)
    assert bool(world.sent) == (how == 'killed')
    world.configure(auto_deploy=True)
    assert (world.settle(), bool(world.sent)) == (IN_PLACE, True), world.swarm


@pytest.mark.parametrize('command', ['stop', 'recall'])
def test_a_stop_or_a_recall_outlasts_a_restart_with_auto_deploy(command, named):
    world, homes = sent_out(6, state_file=named)
    if command == 'stop':
        world.coordinator.stop(world.reply, world.now)
    else:
        world.coordinator.recall(world.reply)
    world.run(1.4)
    poses, world.simulation.speed = dict(world.simulation.poses), 1
    for _ in range(2):
        world.start(state_file=named, auto_deploy=True)
        world.run(20)
        assert world.simulation.poses == poses if command == 'stop' else are_home(world, homes)
        assert world.swarm.values['state'] == ('stopped' if command == 'stop' else RECALLED)
    world.deploy()
    assert world.settle() == IN_PLACE


@pytest.mark.parametrize('is_named', [False, True])
def test_a_file_of_another_day_moves_no_robot(is_named, named):
    options = {'state_file': named} if is_named else {}
    world, homes = sent_out(**options)
    world.simulation.poses.update(homes)
    world.start(**options)
    world.run(20)
    assert world.sent == []
    assert world.swarm.values['state'] == ('stopped' if is_named else NOT_DEPLOYED)


def test_a_robot_stays_off_duty():
    world, _ = sent_out()
    tired = max(world.deployment.goals())
    world.coordinator.relieve(tired, world.reply)
    world.run(30)
    world.start(auto_deploy=True)
    assert (world.settle(), world.state(tired), world.sent) == (IN_PLACE, State.OFF_DUTY, [])


@pytest.mark.parametrize('text', ['image: map.pgm', '[]', '{"state_format": 1, "robots": 3}'])
def test_another_file_is_reported_and_not_written_over(text, named):
    Path(named).write_text(text)
    world = World(OFFICE, SETTINGS, 2, state_file=named, auto_deploy=True)
    (error,) = world.errors
    assert 'cannot be read as a state file' in error
    assert world.sent
    assert Path(named).read_text() == text


def test_a_file_that_cannot_be_written_is_reported_once(tmp_path):
    world = World(OFFICE, SETTINGS, 2, state_file=str(tmp_path / 'no/state'), auto_deploy=True)
    world.run(10)
    (error,) = world.errors
    assert error.startswith('state_file: cannot write')
