import naive
import numpy as np
import pytest
import shapely
from samples import HALL

from landmark_cover import Sensor, Settings, check, save_plot
from landmark_cover.output.drawing import style
from landmark_cover.output.drawing.legend import sensor_groups

SENSORS = [
    Sensor(2, 2, 0, type='lidar', sensing_radius=np.inf, fov_deg=360, min_range=2.5),
    Sensor(9, 10, -1, type='$^camera$', name='$_door$', sensing_radius=7, fov_deg=80, min_range=1),
    Sensor(14, 3, 0, sensing_radius=4, fov_deg=360, min_range=0),
    Sensor(14, 4, 0, sensing_radius=0.5, fov_deg=360, min_range=0),
]


@pytest.fixture(scope='module')
def result():
    return check(HALL, SENSORS, Settings(robot_radius=0))


def sees(sensor, points):
    pose = np.array([sensor.x, sensor.y, sensor.yaw])
    seen = naive.sees(HALL, pose, points, sensor.sensing_radius, sensor.fov_deg)
    return seen & (np.hypot(*(points - pose[:2]).T) >= sensor.min_range)


def test_each_sensor_is_drawn_with_its_own_range_view_and_blind_disc(result):
    points, picture = naive.points_in(HALL, 4000, 0), result.picture()
    for sensor, sight, ring in zip(SENSORS, picture.sights(), picture.views(), strict=True):
        triangles = shapely.polygons(sight.triangles())
        drawn = shapely.contains_xy(triangles[:, None], *points.T).sum(0)
        assert np.mean(drawn == sees(sensor, points)) > 0.998
        assert shapely.Polygon(ring).area == pytest.approx(shapely.area(triangles).sum(), rel=1e-3)
    (cone,) = picture.cones()
    assert cone[0] == pytest.approx((9, 10))


def test_the_coverage_grid_counts_each_sensor_by_its_own_optics(result):
    grid = result.picture().depth_grid(None)
    points = naive.points_in(HALL, 4000, 0)
    depth = sum(sees(sensor, points).astype(int) for sensor in SENSORS)
    assert np.mean(grid.sample(points, -1) == np.where(depth, depth, 100)) > 0.98


def test_types_and_idle_sensors_are_told_apart(result, tmp_path):
    colours = {tuple(members): entry.colour for entry, members in sensor_groups(result)}
    assert len(set(colours.values())) == len(SENSORS)
    assert (colours[2,], colours[3,]) == (style.FIXED, style.IDLE)
    save_plot(result, tmp_path / 'plan.svg')
    assert 'fixed $^camera$: 1 to 7 m, 80° view' in (tmp_path / 'plan.svg').read_text()
