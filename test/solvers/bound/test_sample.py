import numpy as np
import pytest
import shapely
from samples import scene_of, within, write_zones
from scipy.stats import binom

from landmark_cover import Grid, Inputs
from landmark_cover.solvers.bound.sample import RISK, draw_sample, most_misses

ROOM = shapely.box(0, 0, 10, 4)


def draw(scene, gap, count, seed=0):
    sample = draw_sample(scene.problem, gap, count, np.random.default_rng(seed))
    return sample._replace(points=scene.region.origin.to_map(sample.points))


@pytest.mark.parametrize('draws', [50, 4000, 2**24])
@pytest.mark.parametrize('chance', [0.0001, 0.05, 0.6])
def test_the_misses_allowed_are_the_binomial_quantile(draws, chance):
    assert RISK <= 0.001
    assert most_misses(draws, chance) == binom.isf(RISK, draws, chance)


def test_landmarks_follow_zones_and_the_weight_map(tmp_path):
    zones = write_zones(
        tmp_path / 'zones.json',
        ((0, 0, 2, 4), {'weight': 0}),
        ((2, 0, 4, 4), {'weight': 3, 'redundancy': 2}),
    )
    weights = Grid(np.array([[1, 1, 1, 9, 0]] * 2, np.int8), 2.0)
    sample = draw(scene_of(ROOM, Inputs(weight_map=weights), zones=str(zones)), 0.1, 26_000)
    counts = np.histogram(sample.points[:, 0], np.arange(0, 11, 2))[0]
    assert counts == pytest.approx([0, 6000, 2000, 18_000, 0], rel=0.06)
    assert np.array_equal(sample.need == 2, within((2, 0, 4, 4), sample.points))
    assert 2600 + 140 < sample.misses < 2600 + 170


def test_any_part_gets_its_share_and_seldom_more_than_the_misses_allowed():
    scene, disc = scene_of(ROOM), shapely.Point(3, 2).buffer(1.2)
    samples = [draw(scene, disc.area / ROOM.area, 100, seed) for seed in range(400)]
    counts = np.array([shapely.contains_xy(disc, *sample.points.T).sum() for sample in samples])
    assert counts.mean() == pytest.approx(100 * disc.area / ROOM.area, abs=0.25)
    assert counts.min() < counts.max() <= samples[0].misses


def test_fixed_sensors_lower_the_need():
    scene = scene_of(ROOM, Inputs(fixed=np.array([[2.0, 2, 0]])), sensing_radius=2, redundancy=2)
    sample = draw(scene, 0.05, 5000)
    away = np.hypot(*(sample.points - 2).T)
    assert (sample.need[away <= 2] == 1).all()
    assert (sample.need[away > 2.001] == 2).all()
