import json
import math

import naive
import numpy as np
import pytest
import shapely
from samples import HALL, awkward, office

from landmark_cover import (
    Grid,
    InputError,
    Inputs,
    Optics,
    Plan,
    Sensor,
    Settings,
    Zone,
    check,
    measure,
    plan,
    scene_of,
    to_geojson,
)

SQUARE = shapely.box(0, 0, 10, 10)


@pytest.mark.parametrize('fov_deg', [360, 100])
@pytest.mark.parametrize('blind', [0.01, 1, 2.9])
def test_a_ring_has_its_closed_form_area_or_a_little_less(blind, fov_deg):
    sensor = Sensor(5, 5, 1, sensing_radius=3, fov_deg=fov_deg, min_range=blind)
    area = math.pi * (9 - blind**2) * fov_deg / 360
    assert area - 0.04 <= 100 * check(SQUARE, [sensor]).coverage <= area


@pytest.mark.parametrize('seed', range(12))
def test_sensors_of_many_kinds_match_the_naive_twin(seed):
    rng, polygon = np.random.default_rng(seed), naive.polygon_of(awkward(seed))
    sensors = [
        Sensor(
            x,
            y,
            rng.uniform(-3, 3),
            '',
            '',
            rng.choice([2, 5, np.inf]),
            rng.choice([360, 150]),
            rng.choice([0, 1.5]),
        )
        for x, y in rng.choice(naive.points_in(polygon, 99, seed), 7, replace=False)
    ]
    result = check(awkward(seed), sensors, Settings(redundancy=1 + seed % 2, robot_radius=0))
    naive.check(result, awkward(seed))
    assert [pose[:2] for pose in result.sensors] == [(one.x, one.y) for one in sensors]


@pytest.mark.parametrize('solver', ['refine', 'greedy', 'monte_carlo'])
def test_every_solver_allows_for_the_blind_disc(solver):
    result = plan(HALL, Settings(sensing_radius=6, min_range=2, solver=solver))
    naive.check(result, HALL)
    assert result.met


def test_a_room_within_the_blind_disc_is_refused():
    with pytest.raises(InputError, match='min_range'):
        plan(shapely.box(0, 0, 1, 1), Settings(min_range=2, robot_radius=0))
    with pytest.raises(InputError, match='min_range 9 m is not below sensing_radius 8 m'):
        plan(HALL, Settings(min_range=9))


def test_fixed_sensors_keep_their_own_optics_through_every_file(tmp_path):
    (tmp_path / 'cams.csv').write_text(
        'name;x;y;yaw_deg;sensing_radius;fov_deg\ndoor;0;6;0;inf;60,5\nplain;9;2;0;;\n'
    )
    made = plan(HALL, Settings(sensing_radius=4, min_range=0.5, fixed=tmp_path / 'cams.csv'))
    naive.check(made, HALL)
    assert made.optics[:2] == (
        Optics(math.inf, 60.5, 0.5, '', 'door'),
        Optics(4, 360, 0.5, '', 'plain'),
    )
    assert json.loads(made.to_json())['sensors'][0] == {
        'x': 0,
        'y': 6,
        'yaw': 0,
        'sensing_radius': 'inf',
        'fov_deg': 60.5,
        'name': 'door',
        'id': 0,
    }
    saved = Plan.from_json(made.to_json())
    assert saved == made
    assert measure(saved, scene_of(saved, HALL)).coverage == pytest.approx(made.coverage, abs=2e-4)
    made.save(tmp_path / 'plan.json')
    (tmp_path / 'export.json').write_text(json.dumps(to_geojson(made)))
    for given in (made, tmp_path / 'plan.json', tmp_path / 'export.json'):
        again = check(HALL, given)
        assert (again.optics, again.relays, again.links) == (made.optics, made.relays, made.links)
        assert again.coverage == pytest.approx(made.coverage, abs=2e-4)
    other = check(HALL, tmp_path / 'plan.json', Settings(sensing_radius=6))
    assert 'keep the sensing_radius of their own plan, 4' in other.warnings[0]


def test_a_check_adds_nothing_and_names_what_is_idle():
    sensors = [(2, 2), (2.001, 2), (18, 10), (20, 0)]
    result = check(HALL, sensors, Settings(sensing_radius=5, comm_range=9))
    assert (len(result.nodes), result.status, result.pieces) == (4, 'partial', 3)
    assert result.idle in ((0,), (1,))
    assert 'the sensors miss the target' in result.reason
    assert 'a check adds no relays' in result.reason


def test_in_a_check_robots_miss_their_goals_but_sensors_on_walls_do_not():
    settings = Settings(sensing_radius=30, fov_deg=90)
    on_wall, on_floor = (check(SQUARE, [(at, at, math.pi / 4)], settings) for at in (0, 0.5))
    assert on_wall.field.worst == pytest.approx(1, abs=1e-3)
    assert on_floor.field.worst < on_floor.coverage - 0.05


def streaked():
    """A hall with slits that only a robot right in front of each can see into."""
    cells = np.full((70, 200), 100, np.int8)
    cells[:40] = cells[:, 4::8] = 0
    return Grid(cells, 0.1)


def test_a_target_radius_saves_the_robots_that_watch_slivers():
    grid = streaked()
    usual = plan(grid, Settings(pose_error=0, epsilon=0.02))
    assert 'set target_radius to 0.2' in usual.warnings[-1]
    result = plan(grid, Settings(epsilon=0.02, target_radius=0.2))
    naive.check(result, grid)
    polygon = naive.polygon_of(grid)
    assert result.area_ignored == pytest.approx(polygon.area - polygon.buffer(-0.2).area, abs=0.02)
    assert (len(result.nodes) < len(usual.nodes) / 3, result.warnings) == (True, ())


def test_a_target_radius_works_with_zones_and_redundancy():
    zone = Zone('a', shapely.box(0, 0, 6, 6), weight=3, redundancy=2)
    result = plan(office(), Settings(sensing_radius=4, target_radius=0.5), Inputs(zones=(zone,)))
    naive.check(
        result,
        office(),
        lambda points: 1 + 2 * zone.holds(points),
        lambda points: 1 + zone.holds(points),
    )
    with pytest.raises(InputError, match='lower target_radius'):
        plan(office(), Settings(target_radius=5))
