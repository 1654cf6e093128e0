import math

import naive
import numpy as np
import pytest
import shapely
from samples import HALL, awkward, scene_of, two_rooms, write_zones

from landmark_cover.common.compiler.threads import scratch
from landmark_cover.geometry.floor import are_sites
from landmark_cover.geometry.mesh import areas, corners, locate_all, scatter
from landmark_cover.solvers.bound import wedges
from landmark_cover.solvers.bound.best_site_search import Aim, ceilings
from landmark_cover.solvers.bound.pixels import (
    NO_SITE,
    SITE,
    Pixel,
    credit_of,
    site_test_of,
    standing,
)


def priced_landmarks(scene, count, rng, prices=None):
    world = scene.problem.world
    points = scatter(corners(world.mesh), areas(corners(world.mesh)), count, rng)
    prices = rng.integers(1, 100, count) if prices is None else prices
    return wedges.Eyes(world.mesh, float(world.reach), points, prices)


def seen_from(scene, polygon, eyes, pose):
    """By shapely, in the map's frame."""
    origin, settings = scene.region.origin, scene.settings
    return naive.sees(
        polygon,
        origin.to_map(np.array([pose]))[0],
        origin.to_map(eyes.points),
        eyes.reach,
        settings.fov_deg,
    )


def spread_over(triangle, count, rng):
    """Points all over it, and right up to its edges and corners."""
    shares = np.vstack([np.eye(3), rng.dirichlet([0.3] * 3, count)]) + 1e-7
    return shares / shares.sum(1, keepdims=True) @ triangle


@pytest.mark.parametrize('fov_deg', [360, 70, 250])
@pytest.mark.parametrize('seed', range(6))
def test_a_pixel_is_credited_with_all_that_its_points_see(seed, fov_deg):
    rng, source = np.random.default_rng(seed), awkward(seed)
    scene, polygon = scene_of(source, sensing_radius=4, fov_deg=fov_deg), naive.polygon_of(source)
    eyes, fov = priced_landmarks(scene, 60, rng, 1 << np.arange(60)), math.radians(fov_deg)
    seen, triangles = wedges.survey(eyes), corners(eyes.mesh)
    chosen = np.sort(rng.permutation(np.flatnonzero(areas(triangles) > 1e-3))[:8])
    (held,) = wedges.batches(eyes, seen, chosen)
    visible = spare = 0
    for task, triangle in enumerate(triangles[chosen]):
        for size in (1, 0.2, 1e-4):
            anchor = rng.dirichlet([2] * 3) @ triangle
            shape = anchor + size * (triangle - anchor)
            yaw, turn = rng.uniform(-3, 3), size * math.pi * (fov_deg < 360)
            credit = credit_of(
                eyes,
                fov,
                Pixel(*(shape @ [1, 1j]), yaw, turn),
                held,
                *held.starts[task : task + 2],
                np.zeros(61, np.int64),
            )
            views = np.array(
                [
                    seen_from(scene, polygon, eyes, [*spot, yaw + turn * rng.choice([-1, 0, 1])])
                    for spot in spread_over(shape, 12, rng)
                ]
            )
            by_any, by_all = (int(eyes.prices[some].sum()) for some in (views.any(0), views.all(0)))
            credited = credit.sure + credit.unsure
            assert by_any & ~credited == 0
            assert credit.sure & ~by_all == 0
            visible += by_any.bit_count()
            spare += (credited & ~by_any).bit_count() if size < 0.01 else 0
    assert visible > 10
    assert spare <= 1


@pytest.mark.parametrize(
    ('source', 'settings'),
    [(awkward(seed), {}) for seed in range(6)]
    + [(HALL, {'fov_deg': 90}), (HALL, {'fov_deg': 220}), (HALL, {'robot_radius': 0.9})],
)
def test_no_site_scores_more_than_its_ceiling_and_the_best_scores_nearly_that(source, settings):
    rng, polygon = np.random.default_rng(0), naive.polygon_of(source)
    scene = scene_of(source, sensing_radius=4, **settings)
    world, eyes = scene.problem.world, priced_landmarks(scene, 300, rng)
    found = ceilings(eyes, Aim(site_test_of(world.floor), world.fov, 1.0, 0.01))
    triangles = corners(world.mesh)
    spots = np.vstack([spread_over(t, 4, rng) for t in rng.choice(triangles, 40)])
    spots = np.vstack([spots, scatter(triangles, areas(triangles), 150, rng)])
    spots = spots[are_sites(world.floor, spots)]
    assert len(spots) > 50
    for spot, triangle in zip(spots, locate_all(world.mesh, spots), strict=True):
        view = seen_from(scene, polygon, eyes, [*spot, rng.uniform(-3, 3)])
        assert eyes.prices[view].sum() <= found.most[triangle]
    best = found.poses[found.best.argmax()]
    assert are_sites(world.floor, best[None])[0]
    assert eyes.prices[seen_from(scene, polygon, eyes, best)].sum() >= 0.95 * found.most.max()


def test_ceilings_do_not_depend_on_how_many_wedges_are_held_at_once(monkeypatch):
    scene = scene_of(HALL, sensing_radius=5)
    world, eyes = scene.problem.world, priced_landmarks(scene, 2000, np.random.default_rng(0))
    aim = Aim(site_test_of(world.floor), world.fov, 1.0, 0.01)
    at_once = ceilings(eyes, aim)
    monkeypatch.setattr(wedges, 'MAX_HELD', 3000)
    assert np.array_equal(ceilings(eyes, aim).most, at_once.most)


@pytest.mark.parametrize('robot_radius', [0, 0.4])
def test_a_disc_is_ruled_out_only_if_it_holds_no_site(robot_radius, tmp_path):
    strips = [((-1, -1, 1.5, 5), {'keepout': True}), ((3, 1, 4, 2), {'keepout': True})]
    zones = str(write_zones(tmp_path / 'zones.json', *strips))
    floor = scene_of(two_rooms(0.5), robot_radius=robot_radius, zones=zones).problem.world.floor
    rng, site_test = np.random.default_rng(0), site_test_of(floor)
    disc = shapely.get_coordinates([shapely.Point(0, 0).buffer(r) for r in (1, 0.7, 0.3)])
    triangles = corners(scene_of(two_rooms(0.5)).problem.world.mesh)
    empty = ruled_out = 0
    for centre in scatter(triangles, areas(triangles), 1500, rng):
        radius = 0.01 * 100 ** rng.random()
        exact = standing(site_test, complex(*centre), radius, scratch())
        holds_a_site = are_sites(floor, centre + radius * disc).any()
        assert not (exact == NO_SITE and holds_a_site)
        assert (exact == SITE) == are_sites(floor, centre[None])[0]
        empty, ruled_out = empty + (not holds_a_site), ruled_out + (exact == NO_SITE)
    assert ruled_out > 0.7 * empty > 100
