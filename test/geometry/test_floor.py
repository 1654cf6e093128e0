import naive
import numpy as np
import pytest
import shapely
from samples import HALL, awkward, scene_of, two_rooms

from landmark_cover import InputError
from landmark_cover.geometry.floor import are_sites, nearest_site
from landmark_cover.geometry.routes import Roadmap


@pytest.mark.parametrize(('door', 'passes'), [(0.441, True), (0.439, False)])
def test_a_door_is_passable_down_to_the_robots_width(door, passes):
    floor = scene_of(two_rooms(door), robot_radius=0.22).problem.world.floor
    assert are_sites(floor, np.array([[3.0, 2.0], [8.0, 2.0]])).tolist() == [True, passes]


def test_start_picks_the_smaller_floor():
    floor = scene_of(two_rooms(0.3), robot_radius=0.22, start=(10.1, 2)).problem.world.floor
    assert are_sites(floor, np.array([[3.0, 2.0], [8.0, 2.0]])).tolist() == [False, True]


@pytest.mark.parametrize('seed', range(36))
def test_the_floor_is_one_piece_of_the_shrunken_polygon(seed):
    source, radius = awkward(seed), np.random.default_rng(seed).uniform(0.05, 0.45)
    scene = scene_of(source, robot_radius=radius)
    polygon = naive.polygon_of(source)
    points = naive.points_in(polygon, 3000)
    sites = are_sites(scene.problem.world.floor, scene.region.origin.to_local(points))

    def floor_at(shrink):
        parts = shapely.get_parts(polygon.buffer(-shrink, 32))
        return max(
            (shapely.contains_xy(part, *points.T) for part in parts),
            key=lambda inside: (inside & sites).sum(),
        )

    assert not (sites & ~floor_at(0.995 * radius)).any()
    assert not (floor_at(1.005 * radius) & ~sites).any()


def test_close_walls_add_few_vertices():
    wedge = shapely.box(0, 0, 10, 10).union(shapely.Polygon([(10, 5), (200, 5.1), (10, 5.3)]))
    assert scene_of(wedge, robot_radius=0.22).problem.world.floor.mesh.free < 20


def test_nearest_site_does_not_cross_a_wall():
    floor = scene_of(two_rooms(0.3), robot_radius=0.22).problem.world.floor
    assert nearest_site(floor, np.array([5.95, 0.5]))[0] == pytest.approx(5.76, abs=0.03)
    assert nearest_site(floor, np.array([6.21, 0.5])) is None


def test_a_robot_that_fits_nowhere_is_refused():
    with pytest.raises(InputError, match=r'radius 3 m fits anywhere.*lower robot_radius'):
        scene_of(two_rooms(1), robot_radius=3)


@pytest.mark.parametrize('seed', [2, 4, 5, 10, 11])
def test_routes_are_as_short_as_the_visibility_graphs(seed):
    polygon = HALL if seed == 2 else naive.polygon_of(awkward(seed))
    scene = scene_of(polygon)
    points = naive.points_in(polygon, 7, seed)
    local = scene.region.origin.to_local(points)
    roadmap = Roadmap(scene.problem.world.floor)
    found = roadmap.distances(local, local)
    for i, j in zip(*np.triu_indices(len(points), 1), strict=True):
        if seed in (4, 10):  # the twin slips between holes that touch, so it is only a bound
            assert found[i, j] >= naive.shortest_path(polygon, points[i], points[j]) - 1e-6
        else:
            assert found[i, j] == pytest.approx(
                naive.shortest_path(polygon, points[i], points[j]), rel=0.03
            )
        route = shapely.LineString(scene.region.origin.to_map(roadmap.route(local[i], local[j])))
        assert polygon.buffer(1e-7).covers(route)
        assert route.length == pytest.approx(found[i, j])


def test_routes_keep_clear_of_corners():
    roadmap = Roadmap(scene_of(HALL, robot_radius=0.4).problem.world.floor)
    route = shapely.LineString(roadmap.route(np.array([9.0, 1.0]), np.array([13.0, 1.0])))
    assert route.length > 14
    assert route.distance(HALL.boundary) > 0.25
