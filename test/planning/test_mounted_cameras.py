import math

import naive
import numpy as np
import pytest
import shapely
from samples import HALL

from landmark_cover import Inputs, Sensor, Settings, check, plan
from landmark_cover.visibility.landmarks.views import depth_at

OPEN = shapely.box(-12, -12, 12, 12)
EXACT = Settings(sensing_radius=10, connect=False, pose_error=0, epsilon=0.01)


def camera(x, y, yaw, height, tilt, fov, vertical):
    return Sensor(x, y, yaw, fov_deg=fov, height=height, tilt_deg=tilt, vertical_fov_deg=vertical)


def truly_seen(site, one, points):
    pose, picture = (one.x, one.y, one.yaw), (one.tilt_deg, one.fov_deg, one.vertical_fov_deg)
    in_picture = naive.in_picture(pose, points, one.height, *picture)
    return in_picture & naive.sees(site, np.array(pose), points, 10, one.fov_deg)


@pytest.mark.parametrize(
    'mount',
    [
        (3, 30, 90, 50),
        (3, 45, 110, 30),
        (8, 60, 120, 70),
        (9, 90, 80, 60),
        (0.5, -10, 70, 40),
        (2, 0, 60, 20),
    ],
)
def test_a_camera_is_credited_with_most_of_its_picture_and_no_more(mount):
    one = camera(0.3, -0.2, 0.7, *mount)
    result, points = check(OPEN, [one], EXACT), naive.points_in(OPEN, 100_000)
    seen, scene = truly_seen(OPEN, one, points), result.picture().scene
    counted = depth_at(
        scene.problem.world, scene.problem.fixed, scene.region.origin.to_local(points)
    )
    assert counted.max() == 1 and not (counted > seen).any()
    assert 0.85 * seen.mean() < result.coverage < 1.02 * seen.mean()
    assert shapely.Polygon(result.picture().views()[0]).area == pytest.approx(
        seen.mean() * OPEN.area, rel=0.3
    )


def test_a_panoramic_camera_sees_a_ring():
    result = check(OPEN, [camera(0, 0, 0, 4.7, 37.5, 360, 15)], EXACT)
    assert result.coverage * OPEN.area == pytest.approx(math.pi * (27 - 9), rel=0.005)


def test_a_camera_counts_once_towards_redundancy_and_the_curve():
    pair = [camera(0, 0, 0, 3, 30, 90, 50), camera(8, 0, math.pi, 3, 30, 90, 50)]
    result, points = (
        check(OPEN, pair, Settings(sensing_radius=10, redundancy=2)),
        naive.points_in(OPEN, 50_000),
    )
    both = truly_seen(OPEN, pair[0], points) & truly_seen(OPEN, pair[1], points)
    assert result.coverage == pytest.approx(both.mean(), rel=0.05)
    assert result.curve == pytest.approx((0, result.coverage), abs=1e-5)


def test_a_plan_fills_the_blind_zone_beneath_a_camera():
    one = camera(0, 6, 0, 6, 20, 100, 40)
    result, points = plan(HALL, EXACT, Inputs(mounted=(one,))), naive.points_in(HALL, 12_000)
    by_robots = naive.depth(HALL, result.sensors[1:], points, 10) > 0
    assert result.met
    assert result.coverage == pytest.approx(
        (by_robots | truly_seen(HALL, one, points)).mean(), abs=0.004
    )


@pytest.mark.parametrize(
    ('columns', 'cells', 'mount', 'words'),
    [
        ('height,tilt_deg,fov_deg', '3,30,90', (3, 30, 58.7), 'taken to have 16:9 pictures'),
        ('tilt_deg,fov_deg,vertical_fov_deg', '30,90,50', (None,) * 3, 'has no height'),
        ('z,tilt_deg', '3,30', (None,) * 3, 'has no vertical_fov_deg'),
        ('z', '2350', (None,) * 3, 'ignored the height of sensors with no tilt_deg'),
        ('z,tilt,fov_deg,vfov', '3,-40,90,50', (3, -40, 50), 'that tilt_deg is down from level'),
        ('pitch', '30', (None,) * 3, 'ignored the column "pitch"; did you mean "tilt_deg"?'),
        ('PoE', 'yes', (None,) * 3, 'did you mean "wired"?'),
        ('role', 'gateway', (None,) * 3, 'took the role "gateway" for a sensor'),
    ],
)
def test_what_is_guessed_or_not_used_is_said(tmp_path, columns, cells, mount, words):
    (path := tmp_path / 'cameras.csv').write_text(f'x,y,{columns}\n0,0,{cells}\n')
    result = check(OPEN, path, EXACT)
    assert result.mounts[0][:3] == mount
    assert any(words in line for line in result.warnings)
