import dataclasses

from landmark_cover import Optics, Pose
from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.dispatch.order import Order
from landmark_cover.fleet.dispatch.states import Mode, State
from landmark_cover.settings import NodeSettings

GOAL, OTHER, BOTH = Pose(10, 0), Pose(0, 10), ('a', 'b')


def deployed(orders=None, **settings):
    deployment = Deployment(NodeSettings(robots=BOTH, **settings), 0)
    for name in BOTH:
        deployment.observe(name, Pose(0, 0), 0)
    assert deployment.tick(0, BOTH) == []
    deployment.mode = Mode.DEPLOYED
    deployment.dispatch(orders or {'a': Order(GOAL)})
    return deployment


def states(deployment):
    return [robot.state for robot in deployment.robots.values()]


def test_a_goal_is_held_until_someone_listens():
    deployment = deployed()
    assert deployment.tick(0, []) + deployment.tick(500, []) == []
    assert states(deployment) == [State.UNHEARD, State.SPARE]
    assert deployment.tick(501, BOTH) == [('a', GOAL)]


def test_a_robot_that_makes_progress_is_told_once():
    deployment, sends = deployed(), []
    for second in range(100):
        sends += deployment.tick(second, BOTH)
        deployment.observe('a', Pose(second / 10, 0), second)
    assert sends == [('a', GOAL)]
    assert states(deployment)[0] is State.ARRIVED
    assert deployment.tick(1000, BOTH) == []  # AMCL is silent at rest


def test_a_robot_that_only_jitters_and_spins_is_given_up_after_its_retries():
    deployment, sent_at = deployed(goal_retries=2), []
    revision = deployment.revision
    for second in range(100):
        sent_at += [second] * len(deployment.tick(second, BOTH))
        deployment.observe('a', Pose(0.04 * (second % 2), 0, second), second)
    assert sent_at == [0, 10, 20]
    assert (states(deployment)[0], deployment.vacancies.goals) == (State.STUCK, [GOAL])
    assert deployment.revision > revision
    assert list(deployment.candidates()) == ['b']
    deployment.forgive()
    assert list(deployment.candidates()) == ['a', 'b']


def test_a_camera_has_arrived_only_when_it_faces_its_way():
    deployment = deployed({'a': Order(Pose(10, 0, 3.1), optics=Optics(5, 90))})
    deployment.tick(0, BOTH)
    for yaw, state in ((0, State.MOVING), (-3.1, State.ARRIVED)):
        deployment.observe('a', Pose(10, 0, yaw), 1)
        deployment.tick(1, BOTH)
        assert states(deployment)[0] is state


def test_the_doorway_robot_goes_second():
    deployment = deployed({'a': Order(GOAL, after=('b',)), 'b': Order(OTHER)})
    assert deployment.tick(0, BOTH) == [('b', OTHER)]
    assert deployment.tick(1, BOTH) == []
    deployment.observe('b', OTHER, 2)
    assert deployment.tick(2, BOTH) + deployment.tick(3, BOTH) == [('a', GOAL)]


def test_it_does_not_wait_for_ever_for_a_robot_that_never_starts():
    deployment = deployed({'a': Order(GOAL, after=('b',)), 'b': Order(OTHER)})
    assert deployment.tick(0, ['a']) + deployment.tick(39, ['a']) == []
    assert deployment.tick(41, ['a']) == [('a', GOAL)]


def test_a_missed_heartbeat_frees_the_goal_and_a_new_one_brings_the_robot_back():
    deployment = deployed(heartbeat_topic='alive')
    deployment.robots['b'].presence.heard = 4
    deployment.tick(6, BOTH)
    assert (states(deployment), deployment.vacancies.goals) == ([State.LOST, State.SPARE], [GOAL])
    deployment.robots['a'].presence.heard = 7
    deployment.tick(7, BOTH)
    assert states(deployment) == [State.SPARE, State.SPARE]


def test_a_robot_taken_off_the_list_leaves_its_goal_vacant():
    deployment = deployed()
    deployment.configure(dataclasses.replace(deployment.settings, robots=('b', 'c')), 1)
    assert (states(deployment), deployment.vacancies.goals) == (
        [State.SPARE, State.NO_POSE],
        [GOAL],
    )


def test_new_orders_disturb_only_the_robots_whose_goals_changed():
    deployment = deployed()
    deployment.tick(0, BOTH)
    deployment.dispatch({'a': Order(GOAL), 'b': Order(OTHER)})
    assert deployment.tick(1, BOTH) == [('b', OTHER)]


def test_halts_on_the_way_do_not_add_up():
    deployment = deployed()
    for second in range(120):
        deployment.observe('a', Pose(second // 12, 0), second)
        deployment.tick(second, BOTH)
        assert states(deployment)[0] is State.MOVING


def test_driving_to_and_fro_wins_no_tries_back():
    deployment = deployed()
    for second in range(200):
        deployment.observe('a', Pose(0.3 * (second // 12 % 2), 0), second)
        deployment.tick(second, BOTH)
    assert states(deployment)[0] is State.STUCK


def test_a_stuck_robot_that_arrives_after_all_calls_its_relief_off():
    deployment = deployed(goal_retries=0)
    deployment.tick(0, BOTH)
    deployment.tick(11, BOTH)
    assert deployment.obstacles() == {'a': Pose(0, 0)}
    deployment.dispatch({'b': Order(GOAL)})
    assert deployment.tick(12, BOTH) == [('b', GOAL)]
    deployment.observe('b', Pose(1, 0), 13)
    deployment.observe('a', GOAL, 13)
    assert deployment.tick(13, BOTH) == [('b', Pose(1, 0))]
    assert (states(deployment), deployment.obstacles()) == ([State.ARRIVED, State.SPARE], {})


def test_a_robot_with_no_action_is_halted_by_its_own_pose():
    deployment = deployed()
    deployment.tick(0, BOTH)
    deployment.observe('a', Pose(3, 0), 1)
    deployment.mode = Mode.STOPPED
    assert deployment.tick(1, BOTH) + deployment.tick(500, BOTH) == [('a', Pose(3, 0))]
    assert (states(deployment)[0], deployment.driving()) == (State.STOPPED, [])
    deployment.mode = Mode.DEPLOYED
    assert deployment.tick(501, BOTH) == [('a', GOAL)]


def test_a_robot_that_is_pushed_away_returns_unless_the_swarm_is_stopped():
    deployment = deployed()
    deployment.observe('a', GOAL, 0)
    deployment.tick(0, BOTH)
    deployment.mode = Mode.STOPPED
    deployment.observe('a', Pose(8, 0), 1)
    assert deployment.tick(1, BOTH) == []
    deployment.mode = Mode.DEPLOYED
    assert deployment.tick(3, BOTH) == [('a', GOAL)]


def test_a_removed_robot_is_in_the_way_until_it_is_cleared_or_back():
    deployment = deployed()
    everyone = deployment.settings
    deployment.configure(dataclasses.replace(everyone, robots=('b',)), 1)
    assert deployment.clear_obstacles() == ['a']
    assert deployment.obstacles() == {}
    deployment.observe('a', OTHER, 2)
    assert deployment.obstacles() == {'a': OTHER}
    deployment.configure(everyone, 3)
    assert (deployment.obstacles(), deployment.candidates()['a']) == ({}, OTHER)


def test_robots_that_come_and_go_are_not_all_remembered():
    deployment = deployed()
    for number in range(200):
        deployment.configure(NodeSettings(robots=[f'r{number}']), number)
    assert len(deployment.followed) < 30
