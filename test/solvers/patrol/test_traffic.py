import itertools

import numpy as np
import pytest
import shapely
from samples import scene_of

from landmark_cover.solvers.patrol.traffic import Way, longest_round, spread_out

# Two halls, joined by a corridor in which robots cannot pass.
HALLS = shapely.union_all(
    [shapely.box(0, 0, 8, 8), shapely.box(8, 3.5, 18, 4.5), shapely.box(18, 0, 26, 8)]
)
THERE_AND_BACK = [(2, 2), (7, 4), (19, 4), (24, 2), (24, 6), (19, 4), (7, 4), (2, 6), (2, 2)]


def traffic_of(site, path, robots):
    scene = scene_of(site, robot_radius=0.22)
    loop = Way.round(scene.region.origin.to_local(np.array(path, float)), 0.5, 0)
    return spread_out(scene.driving_floor, [loop], [robots]), loop, scene.region.origin


@pytest.mark.parametrize('robots', [2, 3, 4])
def test_robots_of_any_speeds_never_face_each_other_in_the_corridor_and_never_jam(robots):
    traffic, loop, origin = traffic_of(HALLS, THERE_AND_BACK, robots)
    rng, began = np.random.default_rng(robots), dict(traffic.at)
    speeds = rng.dirichlet(np.full(robots, 3))
    for name in rng.choice(list(traffic.ways), 6000, p=speeds):
        if not traffic.too_near_ahead(name) and not traffic.claim(name, traffic.at[name] + 1):
            traffic.at[name] += 1
        poses = origin.to_map(loop.poses[loop.points(np.array([*traffic.at.values()]))])
        inside = poses[(poses[:, 0] > 8) & (poses[:, 0] < 18)]
        assert all(np.cos(a[2] - b[2]) > 0 for a, b in itertools.combinations(inside, 2))
    assert traffic.deadlocks == 0
    assert all(traffic.at[name] - began[name] > len(loop.poses) for name in began)


def test_a_round_includes_the_waits():
    traffic, loop, _ = traffic_of(shapely.box(0, 0, 26, 8), THERE_AND_BACK, 3)
    assert longest_round(traffic) == pytest.approx(loop.times[-1] / 3, rel=0.03)
    assert longest_round(traffic_of(HALLS, THERE_AND_BACK, 3)[0]) > 1.1 * loop.times[-1] / 3
