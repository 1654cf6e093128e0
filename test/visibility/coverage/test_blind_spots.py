import math

import naive
import numpy as np
import pytest
import shapely
from samples import awkward, scene_of
from scipy.spatial import KDTree

from landmark_cover import Grid, Inputs, Zone
from landmark_cover.visibility.coverage.blind_spots import BlindArea
from landmark_cover.visibility.coverage.exact import verify


def blind_area(source, poses, inputs=None, **settings):
    scene = scene_of(source, inputs, **settings)
    local = scene.region.origin.to_local(np.reshape(poses, (-1, 3)))
    return BlindArea(scene.problem, verify(scene.problem, local))


def assert_just_above(area, radius):
    assert radius <= area.radius() <= radius + 2 * area.pitch


def test_the_corners_that_a_disc_leaves_in_a_square():
    area = blind_area(shapely.box(0, 0, 10, 10), [(5, 5, 0)], sensing_radius=5)
    assert_just_above(area, 5 * (math.sqrt(2) - 1) / (math.sqrt(2) + 1))
    corners = {(x > 5, y > 5) for x, y, _ in area.largest(4)}
    assert len(corners) == 4


def test_nothing_is_blind_in_a_room_that_is_seen_whole():
    area = blind_area(shapely.box(0, 0, 4, 4), [(2, 2, 0)])
    assert (area.radius(), len(area.largest(5))) == (0, 0)


def test_a_wall_that_is_thinner_than_the_grid_still_bounds_a_spot():
    halves = shapely.box(0, 0, 40, 8) - shapely.box(0, 3.9995, 39, 4.0005)
    assert_just_above(blind_area(halves, []), 2.0)


def test_floor_without_weight_is_not_blind():
    room, ignored = shapely.box(0, 0, 10, 6), shapely.box(0, 0, 10, 4)
    by_zone = Inputs(zones=(Zone('shelves', ignored, weight=0),))
    by_map = Inputs(weight_map=Grid(np.zeros((4, 10), int), 1.0))
    for inputs in (by_zone, by_map):
        assert_just_above(blind_area(room, [], inputs), 1.0)


@pytest.mark.parametrize('seed', range(6))
def test_the_radius_is_that_of_the_naive_twin_or_a_little_more(seed):
    polygon, redundancy = naive.polygon_of(awkward(seed)), 1 + seed % 2
    poses = np.pad(naive.points_in(polygon, 4, seed), ((0, 0), (0, 1)))
    area = blind_area(awkward(seed), poses, sensing_radius=3, redundancy=redundancy)
    points = naive.points_in(polygon, 20_000, seed)
    seen = np.sum([naive.sees(polygon, pose, points, 3) for pose in poses], 0) >= redundancy
    to_wall = shapely.distance(polygon.boundary, shapely.points(points[~seen]))
    to_cover = KDTree(points[seen]).query(points[~seen])[0] if seen.any() else np.inf
    twin, noise = np.minimum(to_wall, to_cover).max(), math.sqrt(polygon.area / len(points))
    assert twin - 2 * noise <= area.radius() <= twin + 2 * (area.pitch + noise)
