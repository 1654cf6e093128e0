import numpy as np
import pytest
import shapely
from samples import HALL

pytest.importorskip('rclpy', reason='rclpy is missing: install the extra [ros]')

from landmark_cover import Pose, plan
from landmark_cover.fleet.deployment import Robot, State
from landmark_cover.ros.markers import plan_markers, robot_markers


@pytest.mark.parametrize('shift', [(30, -20), (355_000, 6_689_000)])
def test_walls_are_in_place_in_single_precision(shift):
    hall = shapely.transform(HALL, lambda xy: xy + shift + 0.123)
    (walls,) = [m for m in plan_markers(plan(hall), {}, True).markers if m.ns == 'walls']
    anchor = walls.pose.position.x, walls.pose.position.y
    points = np.array([(p.x, p.y) for p in walls.points], np.float32).astype(float) + anchor
    assert [*points.min(0), *points.max(0)] == pytest.approx(hall.bounds, abs=1e-4)
    assert (anchor == (0, 0)) == (shift[0] < 100)


def test_a_lost_robot_shows_round_the_spare_and_the_sensor_in_its_place():
    result = plan(HALL)
    at = Pose(*result.sensors[0])
    robots = {'a': Robot(0, State.LOST, at), 'b': Robot(0, State.ARRIVED, at)}
    sensor = next(m for m in plan_markers(result, {}, False).markers if m.ns == 'sensors')
    _, lost, spare = robot_markers(result, robots).markers
    assert lost.scale.x > spare.scale.x > sensor.scale.x
    assert lost.pose.position.z < spare.pose.position.z < sensor.pose.position.z
