import math

import naive
import numpy as np
import pytest
import shapely
from samples import awkward, scene_of

from landmark_cover.geometry.inset import inset
from landmark_cover.geometry.mesh import areas, arrange, centroids, corners, locate_all, triangulate
from landmark_cover.geometry.polygons import edges_of


def inset_area(polygon, distance):
    mesh = arrange(triangulate(edges_of(polygon)))
    return areas(inset(corners(mesh), mesh, distance)[0]).sum()


def test_straight_walls_are_exact_and_corners_have_six_chords():
    hall = shapely.box(0, 0, 20, 12).difference(shapely.box(8, 4, 10, 6))
    round_the_pillar = 4 + 4 * 2 * 0.5 + 12 * math.sin(math.pi / 12) * 0.5**2
    assert inset_area(hall, 0.5) == pytest.approx(19 * 11 - round_the_pillar, abs=1e-7)
    assert inset_area(hall, 7) == 0


def test_a_round_room_of_many_walls():
    room = shapely.Point(0, 0).buffer(5, quad_segs=300)
    assert inset_area(room, 2) == pytest.approx(room.buffer(-2).area, rel=1e-6)


@pytest.mark.parametrize('seed', range(24))
def test_it_keeps_what_shapely_does(seed):
    source, distance = awkward(seed), np.random.default_rng(seed).uniform(0.05, 0.6)
    region, polygon = scene_of(source, robot_radius=0).region, naive.polygon_of(source)
    kept, parents = inset(corners(region.mesh), region.mesh, distance)
    least, most = (polygon.buffer(-share * distance, quad_segs=32).area for share in (1, 0.99))
    assert least * (1 - 1e-4) <= areas(kept).sum() <= most
    triangles = shapely.polygons(region.origin.to_map(kept))
    assert (shapely.distance(triangles, polygon.boundary) > 0.99 * distance).all()
    sizeable = areas(kept) > 1e-9
    assert (locate_all(region.mesh, centroids(kept)) == parents)[sizeable].all()
