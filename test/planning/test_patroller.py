import dataclasses
import json
import math

import numpy as np
import pytest
import shapely
import yaml
from samples import HALL, office

from landmark_cover import (
    InputError,
    Inputs,
    Plan,
    Settings,
    Zone,
    load_plan,
    measure,
    patrol,
    scene_of,
    to_geojson,
)
from landmark_cover.cli import main

EXACT = Settings(sensing_radius=3, pose_error=0)
CORRIDOR = shapely.box(0, 0, 40, 1.2)


def seen_share(result, site, area=None):
    """By brute force, from every 0.1 m of the routes."""
    area, reach = area or site, result.settings['sensing_radius']
    points = np.random.default_rng(0).uniform(*np.reshape(area.bounds, (2, 2)), (1500, 2))
    points = points[shapely.contains_xy(area & site, *points.T)]
    unseen, half = np.ones(len(points), bool), math.radians(result.settings['fov_deg']) / 2
    shapely.prepare(site)
    for route in result.routes:
        path = shapely.get_coordinates(shapely.LineString(route.path).segmentize(0.1))
        for eye, step in zip(path[:-1], np.diff(path, axis=0), strict=True):
            rays = (points - eye) @ (1, 1j)
            near = unseen & (abs(rays) <= reach) & (abs(np.angle(rays / (step @ (1, 1j)))) <= half)
            ends = np.stack([points[near], np.tile(eye, (near.sum(), 1))], 1)
            unseen[near] = ~shapely.covers(site, shapely.linestrings(ends))
    return 1 - unseen.mean()


def test_a_corridor_is_driven_as_far_as_its_ends_must_be_seen():
    (route,) = (result := patrol(CORRIDOR, EXACT)).routes
    assert (result.status, route.robots, route.path[0]) == ('met', 1, route.path[-1])
    assert route.metres == pytest.approx(2 * (0.95 * 40 - 2 * 2.98), rel=0.02)
    assert result.revisit == pytest.approx(route.metres / 0.3 + 2 * math.pi, rel=0.02)


@pytest.mark.parametrize('more', [{}, {'fov_deg': 90, 'sensing_radius': 5}, {'max_robots': 3}])
def test_routes_keep_clear_of_walls_and_see_what_is_reported(more):
    result = patrol(HALL, dataclasses.replace(EXACT, **more))
    assert result.met
    assert seen_share(result, HALL) == pytest.approx(result.coverage, abs=0.015)
    assert all(HALL.buffer(-0.22).covers(shapely.LineString(one.path)) for one in result.routes)
    assert sum(route.robots for route in result.routes) == more.get('max_robots', 1)
    saved = Plan.from_json(result.to_json())
    assert saved == result
    assert measure(saved, scene_of(saved, HALL)).coverage == pytest.approx(result.coverage, 1e-4)


@pytest.mark.slow
def test_robots_that_cannot_pass_take_a_part_each_and_those_on_a_ring_share_it():
    three = dataclasses.replace(EXACT, max_robots=3)
    parts = patrol(CORRIDOR, three)
    assert [route.robots for route in parts.routes] == [1, 1, 1]
    assert parts.revisit < patrol(CORRIDOR, EXACT).revisit / 3
    ring = shapely.box(0, 0, 30, 30) - shapely.box(1.2, 1.2, 28.8, 28.8)
    (loop,) = (shared := patrol(ring, three)).routes
    assert (loop.robots, shared.revisit) == (3, pytest.approx(loop.seconds / 3, rel=0.06))


@pytest.mark.slow
def test_max_revisit_takes_the_fewest_robots_or_says_that_there_are_too_few():
    result = patrol(CORRIDOR, dataclasses.replace(EXACT, max_revisit=70))
    assert (result.status, len(result.sensors), result.revisit <= 70) == ('met', 3, True)
    short = patrol(CORRIDOR, dataclasses.replace(EXACT, max_revisit=70, max_robots=2))
    assert (short.status, len(short.sensors)) == ('partial', 2)
    assert 'over max_revisit' in short.reason


def test_zones_hot_spots_and_fixed_sensors_work_as_for_a_plan():
    barred, spot = shapely.box(7.5, 4, 10.5, 8), (19.5, 0.5, 0.4)
    zones = Zone('pit', barred, keepout=True), Zone('store', shapely.box(0, 0, 4, 12), weight=0)
    result = patrol(HALL, EXACT, Inputs(zones=zones, hot_spots=(spot,), fixed=[(18, 10, 0)]))
    line = shapely.LineString(result.routes[0].path)
    assert (result.status, result.fixed, result.places[0].met) == ('met', 1, True)
    assert line.distance(barred) >= 0.22
    assert (line.bounds[0] > 3.5, line.distance(shapely.Point(19, 11)) > 3) == (True, True)
    assert seen_share(result, HALL, shapely.Point(spot[:2]).buffer(0.4)) > 0.93


def test_a_margin_is_kept_for_straying():
    result = patrol(office(), Settings(sensing_radius=4))
    assert result.field.coverage < result.coverage
    assert result.field.met >= 0.75


def test_one_robot_that_sees_it_all_stands_still_and_a_closed_room_is_out_of_reach():
    still = patrol(shapely.box(0, 0, 4, 4))
    assert (still.status, still.revisit, still.routes[0].metres) == ('met', 0, 0)
    slot = shapely.box(0, 0, 16, 4) - (shapely.box(8, 0, 8.2, 4) - shapely.box(7, 2, 9, 2.1))
    assert 'cannot be seen from anywhere' in patrol(slot, EXACT).reason


@pytest.mark.parametrize(
    'setting', [{'redundancy': 2}, {'comm_range': 9}, {'max_sensors': 3}, {'solver': 'greedy'}]
)
def test_a_setting_with_no_meaning_is_refused_by_name(setting):
    with pytest.raises(InputError, match=f'{min(setting)} has no meaning'):
        patrol(HALL, Settings(**setting))


def test_the_command_writes_every_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / 'map.wkt').write_text(CORRIDOR.wkt)
    files = '--out p.json --plot p.png --csv p.csv --dxf p.dxf --waypoints p.yaml'
    assert main(f'patrol map.wkt --sensing-radius 3 --max-robots 2 {files}'.split()) == 0
    assert capsys.readouterr().out.startswith('met: 2 robots see 9')
    result = load_plan('p.json')
    assert {'format', 'status', 'coverage', 'revisit', 'seconds', 'routes'} < set(
        json.loads(result.to_json())
    )
    assert [one['properties']['role'] for one in to_geojson(result)['features']].count('route') == 2
    corners = sum(len(route.path) - 1 for route in result.routes)
    assert len((tmp_path / 'p.csv').read_text().splitlines()) == 1 + corners
    for name, route in zip(('p.yaml', 'p_2.yaml'), result.routes, strict=True):
        waypoints = list(yaml.safe_load((tmp_path / name).read_text())['waypoints'].values())
        line = shapely.LineString([one['pose'][:2] for one in (waypoints[-1], *waypoints)])
        assert line.hausdorff_distance(shapely.LineString(route.path)) < 0.2
        assert {len(one['orientation']) for one in waypoints} == {4}
