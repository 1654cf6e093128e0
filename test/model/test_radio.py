import math

import naive
import numpy as np
import pytest
import shapely
from samples import awkward, scene_of

from landmark_cover.geometry.walls_crossed import walls_between
from landmark_cover.model.pose_errors import with_pose_errors
from landmark_cover.model.problem import with_kinds
from landmark_cover.model.radio import confirmed, margins_of


def local(scene, *points):
    return scene.region.origin.to_local(np.array(points, float))


@pytest.mark.parametrize('seed', range(6))
def test_walls_are_counted_as_their_twin_counts_them(seed):
    source, rng = awkward(seed), np.random.default_rng(seed)
    scene, polygon = scene_of(source), naive.polygon_of(source)
    low, high = np.reshape(polygon.bounds, (2, 2))
    starts, ends = rng.uniform(low - 0.5, high + 0.5, (2, 60, 2))  # in walls and outside too
    found = walls_between(scene.region.mesh, local(scene, *starts), local(scene, *ends))
    assert found.tolist() == [
        naive.walls_between(polygon, *pair) for pair in zip(starts, ends, strict=True)
    ]


@pytest.mark.parametrize(('thickness', 'walls'), [(0.1, 1), (0.5, 1), (0.51, 2), (1.2, 3)])
@pytest.mark.parametrize('loss', [0, 3.4, 6.9, math.inf])
def test_each_started_half_metre_of_wall_shortens_the_range(thickness, walls, loss):
    hall = shapely.box(0, 0, 120, 4) - shapely.box(1, 0, 1 + thickness, 3)
    scene = scene_of(hall, comm_range=100, wall_loss_db=loss)
    reach = max(100 * 10 ** (-walls * loss / 20), 3)
    here, there = (
        local(scene, (0.5, 1), (0.5, 1)),
        local(scene, (reach + 0.49, 1), (reach + 0.51, 1)),
    )
    for ends in ((here, there), (there, here)):
        assert confirmed(scene.problem.world, *ends).tolist() == [loss < math.inf, False]


def test_a_range_longer_than_the_map_is_not_cut_before_walls_take_their_share():
    scene = scene_of(
        shapely.box(0, 0, 9, 4) - shapely.box(4, 0, 4.2, 3), comm_range=100, wall_loss_db=20
    )
    assert confirmed(scene.problem.world, local(scene, (0.5, 1)), local(scene, (8.5, 1))).all()


def test_robust_links_through_walls_hold_where_robots_stop():
    rng = np.random.default_rng(0)
    pillars = shapely.buffer(shapely.points(rng.uniform(1, 19, (60, 2))), 0.15, quad_segs=2)
    hall = shapely.box(0, 0, 20, 20) - shapely.union_all([*pillars, shapely.box(10, 0, 10.2, 18)])
    scene = scene_of(hall, robot_radius=0.22, comm_range=40, wall_loss_db=5)
    world, sites = scene.problem.world, local(scene, *naive.points_in(hall.buffer(-0.3), 60))
    a, b = np.triu_indices(len(sites), 1)
    margins = margins_of(world, sites[a], sites[b])
    stops = with_pose_errors(world, with_kinds(sites), 50, rng)
    holds = np.mean([confirmed(world, at[a], at[b]) for at in stops], 0)
    is_through = walls_between(world.mesh, sites[a], sites[b]) > 0
    assert np.count_nonzero(is_through & (margins == 1)) > 50
    assert (
        holds[margins == 1].mean() > 0.999 > 0.9 > holds[(margins >= 0) & (margins < 0.25)].mean()
    )
