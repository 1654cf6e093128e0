import math

import naive
import numpy as np
import pytest
import shapely
from samples import HALL, scene_of

from landmark_cover import InputError, Settings, plan
from landmark_cover.common.progress import quiet
from landmark_cover.solvers.paper.greedy_cover import GreedyCover, index_pixels
from landmark_cover.solvers.paper.pixels import pixel_sites


def cover(monte_carlo, seed):
    problem = scene_of(HALL, sensing_radius=5).problem
    pixels = index_pixels(problem, pixel_sites(problem.world, 1.5))
    points = naive.points_in(HALL, 300, seed)
    run = GreedyCover(problem, pixels, points, np.ones(len(points)), np.random.default_rng(seed))
    poses = run.run(monte_carlo, quiet)
    incidence = np.array([naive.sees(HALL, np.append(site, 0), points, 5) for site in pixels.sites])
    left, shares = np.ones(len(points), bool), []
    for pose in poses:
        seen = naive.sees(HALL, pose, points, 5)
        shares.append((seen & left).sum() / (incidence & left).sum(1).max())
        left &= ~seen
    assert not left.any()
    return shares, run.tests, incidence.size


def test_exact_greedy_takes_the_deepest_pixel_each_time():
    shares, tests, pairs = cover(False, 0)
    assert set(shares) == {1.0}
    assert tests == pairs


@pytest.mark.parametrize('seed', range(3))
def test_monte_carlo_takes_one_at_least_half_as_deep(seed):
    shares, tests, pairs = cover(True, seed)
    assert 0.5 <= min(shares) < 1
    assert 0 < tests < pairs


def test_pixels_are_finer_at_corners():
    sites = pixel_sites(scene_of(HALL).problem.world, 3.0)
    assert shapely.contains_xy(HALL, *sites.T).all()
    near = [np.sum(np.hypot(*(sites - spot).T) < 1) for spot in ((11.2, 8), (2, 6))]
    assert near[0] > 2 * near[1]


@pytest.mark.parametrize('solver', ['greedy', 'monte_carlo'])
def test_the_doubling_loop_ends_on_a_power_of_two(solver):
    result = plan(HALL, Settings(solver=solver, sensing_radius=5))
    assert math.log2(result.landmarks).is_integer()
    assert result.visibility_tests > result.landmarks >= 16
    assert result.met


def test_the_theorem_schedule_takes_the_theorems_count():
    result = plan(HALL, Settings(solver='greedy', schedule='theorem', theorem_c1=2, epsilon=0.1))
    d = 1 + math.log2(2)  # two holes
    rounds = {
        math.ceil(2 * d * h * math.log(d * h / 0.1) / 0.1 * math.log(10)): h * math.log(d * h / 0.1)
        for h in (2, 4)
    }
    assert len(result.sensors) <= rounds[result.landmarks]
    assert result.met


def test_a_theorem_count_past_the_limit_is_refused():
    with pytest.raises(InputError, match=r'sampling theorem asks for .* doubling'):
        plan(HALL, Settings(solver='greedy', schedule='theorem', epsilon=0.0001))
