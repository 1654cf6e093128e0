"""Which poses of a driving robot are believed."""

import pytest

from landmark_cover import Pose
from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.dispatch.order import Order
from landmark_cover.fleet.dispatch.states import Mode, State
from landmark_cover.settings import NodeSettings


def after(steps):
    """A robot that reports each of these steps, in metres, a tenth of a second after the last."""
    deployment, x = Deployment(NodeSettings(robots=['a']), 0), 0
    deployment.observe('a', Pose(0, 0), 0)
    deployment.mode = Mode.DEPLOYED
    deployment.dispatch({'a': Order(Pose(0, 100))})
    for tick, step in enumerate([0, *steps]):
        deployment.observe('a', Pose(x := x + step, 0), tick / 10)
        deployment.tick(tick / 10, ['a'])
    return deployment


@pytest.mark.parametrize(
    ('steps', 'state'),
    [
        ([0.05] * 50 + [0.5], State.MOVING),  # AMCL corrects itself
        ([0.5, 12, 1.25, 1.25, 2.5, 12], State.MOVING),  # a fast simulator on a loaded machine
        ([0.05] * 50 + [6], State.MISLOCALIZED),
        ([23], State.MISLOCALIZED),
    ],
)
def test_a_step_is_believed_if_the_robot_could_have_driven_it(steps, state):
    assert after(steps).robots['a'].state is state


def test_a_jump_is_borne_out_by_updates_and_never_by_time_alone():
    deployment = after([23])
    robot = deployment.robots['a']
    deployment.observe('a', Pose(23, 0), 1000)
    assert (robot.state, robot.pose) == (State.MISLOCALIZED, Pose(0, 0))
    for second in range(1001, 1011):
        robot.localization.count_update()
        deployment.observe('a', Pose(23, 0), second)
    assert (robot.state, robot.pose) == (State.SPARE, Pose(23, 0))
