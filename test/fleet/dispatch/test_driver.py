"""A deployment of robots that have an action server, whose status the test writes."""

import dataclasses

import pytest

from landmark_cover import Pose
from landmark_cover.fleet.diagnostics import Level, of_robot
from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.dispatch.nav2_goals import GoalState
from landmark_cover.fleet.dispatch.order import Order
from landmark_cover.fleet.dispatch.states import Mode, State
from landmark_cover.settings import NodeSettings

GOAL, OTHER = Pose(10, 0), Pose(0, 10)


class Bench:
    def __init__(self, older=None, **settings):
        self.deployment = Deployment(NodeSettings(robots=['a'], **settings), 0)
        self.robot, self.now = self.deployment.robots['a'], 0
        self.goals, self.sent, self.cancelled = {}, [], []
        self.deployment.observe('a', Pose(0, 0), 0)
        self.robot.driver.count_servers(1, 0)
        if older:
            self.status(older=older)
        self.deployment.mode = Mode.DEPLOYED
        self.deployment.dispatch({'a': Order(GOAL)})
        self.wait(1)

    def wait(self, seconds):
        for _ in range(seconds):
            self.now += 1
            self.sent += [goal for _, goal in self.deployment.tick(self.now, ['a'])]
            self.cancelled += [goal.decode() for _, goal in self.deployment.cancels()]
        return self.robot.state

    def status(self, **answers):
        self.goals |= {name.encode(): answer for name, answer in answers.items()}
        self.robot.driver.nav2.hear(self.goals, self.now)
        return self.wait(1)


@pytest.fixture
def driving():
    bench = Bench()
    assert bench.robot.state is State.SENT
    assert bench.status(ours=GoalState.ACTIVE) is State.MOVING
    return bench


def test_a_goal_is_sent_until_it_is_accepted_and_that_uses_no_tries():
    bench = Bench()
    assert bench.wait(600) is State.UNHEARD
    assert 'not be active' in bench.robot.cause
    assert bench.status(ours=GoalState.ACTIVE) is State.MOVING
    sent = len(bench.sent)
    bench.wait(60)
    assert len(bench.sent) == sent > 100


def test_nav2_is_given_time_for_its_recoveries_and_is_then_cancelled(driving):
    assert driving.wait(100) is State.MOVING
    assert (driving.sent, driving.cancelled) == ([GOAL], [])
    assert driving.wait(30) is State.STUCK
    assert set(driving.cancelled) == {'ours'}


def test_aborts_use_up_the_tries_and_new_ground_wins_them_back():
    bench = Bench(goal_retries=1)
    for number in range(6):
        bench.status(**{f'goal{number}': GoalState.ACTIVE})
        if number < 5:
            bench.deployment.observe('a', Pose(1.6 * (number + 1), 0), bench.now)
        state = bench.status(**{f'goal{number}': GoalState.ABORTED})
        assert state is (State.RETRYING if number < 5 else State.STUCK)
        bench.wait(2)
    assert bench.robot.cause == 'Nav2 aborted its goal 2 times'
    assert bench.sent == [GOAL] * 6


def test_recoveries_in_front_of_a_door_win_no_tries_back():
    bench = Bench(goal_retries=1)
    for number, expected in enumerate((State.RETRYING, State.STUCK)):
        bench.status(**{f'goal{number}': GoalState.ACTIVE})
        bench.deployment.observe('a', Pose(1, 0.6 * number), bench.now)
        assert bench.status(**{f'goal{number}': GoalState.ABORTED}) is expected
        bench.wait(2)


def test_it_has_arrived_when_nav2_says_so_and_not_before(driving):
    driving.deployment.observe('a', Pose(9.6, 0), driving.now)
    assert driving.wait(3) is State.MOVING
    assert driving.status(ours=GoalState.SUCCEEDED) is State.ARRIVED
    assert of_robot(driving.robot).level is Level.OK


def test_a_success_that_the_pose_contradicts_is_a_failed_try(driving):
    driving.deployment.observe('a', Pose(4.3, 0), driving.now)
    assert driving.status(ours=GoalState.SUCCEEDED) is State.RETRYING
    for number in range(3):
        driving.wait(2)
        driving.status(**{f'again{number}': GoalState.SUCCEEDED})
    assert (driving.wait(300), driving.sent) == (State.STUCK, [GOAL] * 4)
    assert driving.robot.cause == 'Nav2 reported success 5.7 m from its goal 4 times'


def test_a_success_a_little_beyond_the_tolerance_is_an_arrival_with_a_warning(driving):
    driving.deployment.observe('a', Pose(9.2, 0), driving.now)
    assert driving.status(ours=GoalState.SUCCEEDED) is State.ARRIVED
    assert '0.80 m off' in of_robot(driving.robot).message
    driving.deployment.observe('a', GOAL, driving.now)
    assert (driving.wait(1), of_robot(driving.robot).level) == (State.ARRIVED, Level.OK)


@pytest.mark.parametrize('how', ['stopped', 'removed', 'spare', 'lost', 'yielding'])
def test_an_order_that_is_withdrawn_is_cancelled_until_that_works(driving, how):
    deployment = driving.deployment
    if how == 'stopped':
        deployment.mode = Mode.STOPPED
    elif how == 'spare':
        deployment.dispatch({})
    elif how == 'yielding':
        deployment.dispatch({'a': Order(OTHER, after=('a',))})
    else:
        change = {'robots': ()} if how == 'removed' else {'heartbeat_topic': 'scan'}
        deployment.configure(dataclasses.replace(deployment.settings, **change), driving.now)
    driving.wait(10)
    assert (driving.cancelled[:3], deployment.driving()) == (['ours'] * 3, ['a'])
    driving.status(ours=GoalState.CANCELLED)
    driving.cancelled.clear()
    driving.wait(10)
    assert (driving.cancelled, driving.sent, deployment.driving()) == ([], [GOAL], [])


def test_a_goal_that_is_accepted_just_after_a_stop_is_cancelled():
    bench = Bench()
    bench.deployment.mode = Mode.STOPPED
    bench.wait(1)
    bench.status(late=GoalState.ACTIVE)
    assert bench.cancelled == ['late']


def test_a_new_goal_replaces_the_old_without_a_cancel_or_a_lost_try(driving):
    driving.deployment.dispatch({'a': Order(OTHER)})
    driving.wait(1)
    assert driving.status(ours=GoalState.ABORTED, new=GoalState.ACTIVE) is State.MOVING
    assert (driving.sent, driving.cancelled, driving.robot.driver.trip.failures) == (
        [GOAL, OTHER],
        [],
        0,
    )


def test_another_s_goal_is_left_alone_and_frees_ours_for_a_spare(driving):
    assert driving.status(ours=GoalState.ABORTED, theirs=GoalState.ACTIVE) is State.BUSY
    driving.deployment.mode = Mode.STOPPED
    driving.deployment.adopt(['a'])
    driving.wait(300)
    assert (driving.sent, driving.cancelled, driving.deployment.vacancies.goals) == (
        [GOAL],
        [],
        [GOAL],
    )
    assert driving.status(theirs=GoalState.SUCCEEDED) is State.SPARE


def test_a_goal_that_someone_else_cancels_is_not_sent_again(driving):
    driving.status(ours=GoalState.CANCELLED)
    assert (driving.wait(300), driving.sent) == (State.STUCK, [GOAL])


def test_the_end_of_an_older_goal_is_not_taken_for_ours():
    assert Bench().status(older=GoalState.SUCCEEDED) is State.SENT


def test_a_goal_from_before_the_start_is_left_alone_until_it_is_adopted():
    bench = Bench(older=GoalState.ACTIVE)
    assert (bench.wait(10), bench.sent, bench.cancelled) == (State.BUSY, [], [])
    bench.deployment.adopt(['a'])
    assert (bench.wait(1), bench.cancelled) == (State.SPARE, ['older'])


def test_a_restarted_server_is_sent_the_goal_again(driving):
    driving.robot.driver.count_servers(2, driving.now)
    driving.wait(2)
    assert driving.sent == [GOAL, GOAL]


def test_a_goal_that_is_discovered_after_the_poses_explains_the_movement():
    deployment = Deployment(NodeSettings(robots=['a']), 0)
    robot = deployment.robots['a']
    deployment.adopt(['a'])
    for second in range(3):
        deployment.observe('a', Pose(0.4 * second, 0), second)
    assert robot.state is State.MANUAL
    robot.driver.nav2.hear({b'older': GoalState.ACTIVE}, 3)
    deployment.tick(3, ['a'])
    deployment.tick(4, ['a'])
    assert (robot.state, deployment.cancels()) == (State.SPARE, [('a', b'older')])
