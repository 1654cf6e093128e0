import dataclasses

import pytest
from samples import office

from landmark_cover import Grid, Inputs, Pose, Settings
from landmark_cover.common.progress import quiet
from landmark_cover.fleet.coordinator import SETTLE, Coordinator
from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.jobs import Task, run
from landmark_cover.fleet.request import Request
from landmark_cover.settings import NodeSettings

REQUEST = Request(office(), Settings(), Inputs())
NO_FLOOR = REQUEST._replace(source=Grid(office().values * 0 + 100, 0.1))
ROBOTS = tuple(f'r{number}' for number in range(8))


class Bench:
    """A coordinator whose jobs run, for real, when the test says so."""

    def __init__(self, **options):
        self.deployment = Deployment(NodeSettings(**options), 0.0)
        for number, name in enumerate(self.deployment.robots):
            self.deployment.observe(name, Pose(1, 1 + 0.8 * number), 0.0)
        self.deployment.tick(5.0, ROBOTS)
        self.coordinator, self.jobs, self.answers = Coordinator(self, self.deployment), [], []

    @property
    def busy(self):
        return bool(self.jobs)

    def submit(self, job):
        self.jobs.append(job)

    def cancel(self):
        self.jobs = []

    def reply(self, *answer):
        self.answers.append(answer)

    def finish(self, index=-1):
        """Run one job, and drop those before it."""
        job = self.jobs[index]
        self.jobs = [later for later in self.jobs if later.number > job.number]
        run(job, lambda *_: {}, quiet, lambda outcome: self.coordinator.take(outcome, 0.0))
        return job


@pytest.fixture
def deployed():
    bench = Bench(robots=ROBOTS)
    bench.coordinator.map_changed(REQUEST)
    bench.coordinator.deploy(bench.reply, '')
    bench.finish()
    assert bench.answers.pop()[0]
    return bench


def test_a_caller_is_answered_by_its_own_job_or_a_newer_one():
    bench = Bench()
    bench.coordinator.map_changed(REQUEST)
    bench.coordinator.replan(REQUEST, bench.reply)
    bench.coordinator.map_changed(REQUEST)
    bench.finish(0)
    assert bench.answers == []
    bench.finish()
    ((met, text),) = bench.answers
    assert met
    assert text.startswith('met: ')


def test_cancelling_answers_everyone_who_waits():
    bench = Bench(robots=ROBOTS)
    bench.coordinator.replan(REQUEST, bench.reply)
    bench.coordinator.deploy(bench.reply, '')
    bench.coordinator.cancel(bench.reply)
    bench.coordinator.cancel(bench.reply)
    assert bench.answers == [
        (False, 'cancelled; the last good plan stands'),
        (False, 'cancelled; the last good plan stands'),
        (True, 'cancelled'),
        (False, 'nothing is being planned'),
    ]


def test_the_last_good_plan_outlives_a_bad_map():
    bench = Bench()
    bench.coordinator.map_changed(REQUEST)
    bench.finish()
    good = bench.coordinator.mission
    bench.coordinator.map_changed(NO_FLOOR)
    bench.finish()
    assert bench.coordinator.mission is good
    bench.coordinator.replan(NO_FLOOR, bench.reply)
    bench.finish()
    assert 'the newest map was refused' in bench.answers[0][1]


@pytest.mark.parametrize(('robots', 'why'), [((), 'no robots'), (ROBOTS, 'no plan yet; no map')])
def test_deploying_too_early_is_refused(robots, why):
    bench = Bench(robots=robots)
    bench.coordinator.deploy(bench.reply, 'no map')
    assert not bench.answers[0][0]
    assert why in bench.answers[0][1]


@pytest.mark.parametrize('auto', [False, True])
def test_robots_move_unasked_only_with_auto_deploy(auto):
    bench = Bench(robots=ROBOTS, auto_deploy=auto)
    bench.coordinator.map_changed(REQUEST)
    bench.finish()
    assert bool(bench.deployment.goals()) == bench.coordinator.upkeep.following == auto


def test_a_new_map_is_a_repair_but_a_replan_waits_for_the_next_deploy(deployed):
    goals = deployed.deployment.goals()
    deployed.coordinator.map_changed(REQUEST._replace(source=office()))
    assert deployed.finish().swarm.goals == goals
    assert deployed.coordinator.upkeep.following
    deployed.coordinator.replan(REQUEST._replace(settings=Settings(seed=1)), deployed.reply)
    assert deployed.finish().task is Task.PLAN
    assert deployed.coordinator.is_proposal
    assert deployed.deployment.goals() == goals


def test_a_change_to_the_swarm_settles_before_it_is_repaired(deployed):
    deployment, coordinator = deployed.deployment, deployed.coordinator
    gone, *_ = goals = deployment.goals()
    coordinator.tick(10.0)
    assert not deployed.busy
    rest = [name for name in ROBOTS if name != gone]
    deployment.configure(dataclasses.replace(deployment.settings, robots=rest), 0.0)
    coordinator.tick(10.0 + SETTLE / 2)
    assert not deployed.busy
    coordinator.tick(10.0 + SETTLE * 2)
    assert deployed.finish().swarm.vacated == (goals[gone],)
    assert len(deployment.goals()) == len(goals)


def test_a_stream_of_maps_for_the_deployed_plan_does_not_starve_a_proposal(deployed):
    deployed.coordinator.map_changed(REQUEST)
    deployed.coordinator.replan(REQUEST, deployed.reply)
    tasks = []
    for _ in range(3):
        deployed.coordinator.map_changed(REQUEST)
        tasks.append(deployed.finish().task)
    assert (tasks, len(deployed.answers)) == ([Task.FOLLOW_MAP, Task.PLAN, Task.FOLLOW_MAP], 1)
