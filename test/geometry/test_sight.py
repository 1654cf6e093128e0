import naive
import numpy as np
import pytest
import shapely
from samples import awkward, scene_of

from landmark_cover import Grid, Inputs
from landmark_cover.geometry.mesh import areas, corners, locate_all, walls
from landmark_cover.geometry.mesh_refinement import with_marked_narrows, with_small_triangles
from landmark_cover.geometry.raster import winding
from landmark_cover.geometry.sight import clearances, free_runs, outline
from landmark_cover.visibility.landmarks.views import depth_at


def local(source, **settings):
    scene = scene_of(source, **settings)
    return scene.problem.world, shapely.transform(
        naive.polygon_of(source), scene.region.origin.to_local
    )


@pytest.mark.parametrize('seed', range(18))
def test_meshes_tile_the_region(seed):
    world, polygon = local(awkward(seed))
    points = np.random.default_rng(seed).uniform(-2, 22, (3000, 2))
    for mesh in (
        world.mesh,
        with_small_triangles(world.mesh, 0.1),
        with_marked_narrows(world.mesh, 0.8),
    ):
        assert areas(corners(mesh)).sum() == pytest.approx(polygon.area)
        assert areas(corners(mesh)).min() > -1e-12
        assert shapely.length(shapely.linestrings(walls(mesh))).sum() == pytest.approx(
            polygon.length
        )
        assert np.array_equal(
            locate_all(mesh, points) >= 0, shapely.contains_xy(polygon, *points.T)
        )
    assert areas(corners(with_small_triangles(world.mesh, 0.1))).max() <= 0.1


@pytest.mark.parametrize('seed', range(36))
def test_views_match_the_naive_twin(seed):
    rng = np.random.default_rng(seed)
    radius, fov = rng.choice([2.0, 5.0, np.inf]), rng.choice([360, 360, 25, 180, 300])
    world, polygon = local(awkward(seed), sensing_radius=radius, fov_deg=fov)
    points = naive.points_in(polygon, 500, seed)
    for eye in rng.choice(naive.points_in(polygon, 50, seed + 99), 5):
        pose = np.append(eye, rng.uniform(-7, 7))
        expected = naive.sees(polygon, pose, points, radius, fov)
        assert np.array_equal(depth_at(world, pose[None], points), expected)
        drawn = shapely.Polygon([eye, *outline(world.mesh, pose, world.reach, world.fov)]).buffer(0)
        assert (shapely.contains_xy(drawn, *points.T) != expected).sum() <= 2


@pytest.mark.parametrize('seed', range(18))
def test_sensors_on_walls_and_corners_never_see_through_them(seed):
    source, rng = awkward(seed), np.random.default_rng(seed)
    polygon = naive.polygon_of(source)
    rim = shapely.get_coordinates(polygon.exterior)
    spots = rng.choice(np.vstack([shapely.get_coordinates(polygon), (rim[1:] + rim[:-1]) / 2]), 10)
    scene = scene_of(source, Inputs(fixed=np.pad(spots, ((0, 0), (0, 1)))), sensing_radius=np.inf)
    points, roomy = naive.points_in(polygon, 400), polygon.buffer(1e-5)
    for spot, pose in zip(spots, scene.problem.fixed, strict=True):
        seen = depth_at(scene.problem.world, pose[None], scene.region.origin.to_local(points))
        assert naive.in_sight(roomy, spot, points[seen > 0]).all()


def test_a_sensor_on_an_outer_corner_sees_both_ways():
    ell = shapely.box(0, 0, 4, 4).difference(shapely.box(2, 2, 4, 4))
    problem = scene_of(ell, Inputs(fixed=[(2, 2, 0)])).problem
    assert depth_at(problem.world, problem.fixed, naive.points_in(ell, 500)).all()


def test_sight_does_not_slip_between_cells_that_touch_at_a_corner():
    cells = np.zeros((4, 4), np.int8)
    cells[1, 2] = cells[2, 1] = 100
    world = scene_of(Grid(cells, 1.0)).problem.world
    assert not depth_at(world, np.array([[1.5, 1.5, 0]]), np.array([[2.5, 2.5], [3.0, 3.0]])).any()
    assert free_runs(world.mesh, np.array([1.5, 1.5]), np.array([[1.0, 1.0]])) == pytest.approx(0.5)


@pytest.mark.parametrize('seed', range(12))
def test_clearance_and_rays_match_shapely(seed):
    world, polygon = local(awkward(seed))
    points = naive.points_in(polygon, 300, seed)
    expected = np.minimum(shapely.distance(polygon.boundary, shapely.points(points)), 0.7)
    assert clearances(world.mesh, points, 0.7) == pytest.approx(expected, abs=1e-7)
    arrives = free_runs(world.mesh, points[0], points[1:] - points[0]) >= 1
    assert np.array_equal(arrives, naive.in_sight(polygon, points[0], points[1:]))


def test_winding_counts_cell_centres():
    world, polygon = local(awkward(5))
    y, x = np.indices((60, 50)) + 0.5
    expected = shapely.contains_xy(polygon, x / 4, y / 4)
    assert np.array_equal(winding(walls(world.mesh) * 4, 60, 50), expected)
