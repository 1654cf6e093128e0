import math

import naive
import numpy as np
import pytest
import shapely
from samples import awkward, scene_of

from landmark_cover import Grid, Inputs, Origin, Zone
from landmark_cover.visibility.coverage.exact import verify

SQUARE = shapely.box(0, 0, 10, 10)
LENS = 2 * 9 * math.acos(1 / 3) - math.sqrt(32)  # of two circles of radius 3, 2 apart


def coverage(source, poses, inputs=None, **settings):
    scene = scene_of(source, inputs, **settings)
    return 1 - verify(scene.problem, scene.region.origin.to_local(np.array(poses, float))).gap


@pytest.mark.parametrize(
    ('poses', 'settings', 'area'),
    [
        ([(5, 5, 0)], {}, 9 * math.pi),
        ([(5, 5, 1)], {'fov_deg': 90}, 9 * math.pi / 4),
        ([(5, 5, -2)], {'fov_deg': 270}, 27 * math.pi / 4),
        ([(4, 5, 0), (6, 5, 0)], {}, 18 * math.pi - LENS),
        ([(4, 5, 0), (6, 5, 0)], {'redundancy': 2}, LENS),
        ([(5, 5, 0)], {'redundancy': 2}, 0),
    ],
)
def test_discs_have_their_closed_form_area_or_a_little_less(poses, settings, area):
    found = 100 * coverage(SQUARE, poses, sensing_radius=3, **settings)
    assert area * (1 - 2e-3) - 1e-9 <= found <= area + 1e-9


def test_a_shadow_is_exact():
    room = SQUARE.difference(shapely.box(4, 4, 6, 6))
    shadow = (2 + 6) / 2 * 6 - 4
    assert coverage(room, [(1, 5, 0)], sensing_radius=np.inf) == pytest.approx(
        1 - shadow / 96, abs=1e-8
    )


def test_later_zones_win_for_each_property_that_they_name():
    zones = (
        Zone('a', shapely.box(-5, -5, 5, 15), weight=3, redundancy=2),
        Zone('b', shapely.box(0, 0, 2, 10), redundancy=1),
        Zone('c', shapely.box(9, 0, 10, 10), weight=0),
    )
    found = coverage(SQUARE, [(5, 5, 0)], Inputs(zones=zones), sensing_radius=np.inf)
    assert found == pytest.approx((3 * 20 + 40) / (3 * 50 + 40), abs=1e-7)


def test_a_turned_weight_map_is_integrated_exactly():
    rng = np.random.default_rng(0)
    weights = Grid(rng.integers(-1, 101, (9, 7)), 1.3, Origin(4, -2, 0.6))
    lower = shapely.box(0, 0, 10, 5)  # what a camera on the middle line sees
    total = seen = 0.0
    for (y, x), value in np.ndenumerate(weights.values):
        cell = shapely.transform(
            shapely.box(x, y, x + 1, y + 1), lambda xy: weights.origin.to_map(1.3 * xy)
        )
        excess = 0 if value < 0 else int(value) - 1
        total, seen = total + excess * (cell & SQUARE).area, seen + excess * (cell & lower).area
    found = coverage(
        SQUARE,
        [(5, 5, -math.pi / 2)],
        Inputs(weight_map=weights),
        fov_deg=180,
        sensing_radius=np.inf,
    )
    assert found == pytest.approx((seen + 50) / (total + 100), abs=1e-6)


@pytest.mark.parametrize('seed', range(24))
def test_every_figure_matches_the_naive_twin(seed):
    rng, source = np.random.default_rng(seed), awkward(seed)
    radius, fov, need = rng.choice([3.0, np.inf]), rng.choice([360, 140]), int(rng.integers(1, 3))
    scene, polygon = (
        scene_of(source, sensing_radius=radius, fov_deg=fov, redundancy=need),
        naive.polygon_of(source),
    )
    poses = np.column_stack(
        [rng.choice(naive.points_in(polygon, 99, seed), 7, replace=False), rng.uniform(-3, 3, 7)]
    )
    points = naive.points_in(polygon, 5000)
    seen = np.array([naive.sees(polygon, pose, points, radius, fov) for pose in poses])
    local = scene.region.origin.to_local(poses)
    exact = verify(scene.problem, local, thorough=True)
    assert exact.curve == pytest.approx((seen.cumsum(0) >= need).mean(1), abs=0.012)
    assert exact.after_failure == pytest.approx((seen.sum(0) - seen > 0).mean(1).min(), abs=0.012)
    assert 1 - exact.gap == pytest.approx(exact.curve[-1], abs=1e-7)
    assert verify(scene.problem, local).gap == pytest.approx(exact.gap, abs=1e-3)
    assert shapely.area(shapely.polygons(exact.holes)).sum() == pytest.approx(
        exact.gap * polygon.area, abs=1e-3
    )
