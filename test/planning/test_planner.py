import json
import os
import subprocess
import sys

import naive
import numpy as np
import pytest
import shapely
from samples import HALL, awkward, office, two_rooms, within, write_zones

from landmark_cover import (
    Cancelled,
    Grid,
    InputError,
    Inputs,
    Origin,
    Settings,
    Zone,
    load_map,
    plan,
    scene_of,
)

SOLVERS = ['refine', 'greedy', 'monte_carlo']


@pytest.mark.parametrize('solver', SOLVERS)
@pytest.mark.parametrize(
    'model',
    [
        {},
        {'redundancy': 2},
        {'fov_deg': 100},
        {'robot_radius': 0},
        {'sensing_radius': np.inf, 'epsilon': 0.002},
        {'comm_range': 3},
    ],
)
def test_every_solver_meets_every_model(solver, model):
    result = plan(HALL, Settings(**{'sensing_radius': 5, 'solver': solver, **model}))
    assert result.met
    naive.check(result, HALL)


@pytest.mark.parametrize('solver', SOLVERS)
def test_all_models_together(solver, tmp_path):
    heavy, barred = (12, 1, 19, 4), (7.5, 2, 10, 6)
    zones = write_zones(
        tmp_path / 'z.json',
        (heavy, {'name': 'till', 'weight': 9, 'redundancy': 3}),
        (barred, {'keepout': True}),
    )
    (tmp_path / 'fixed.json').write_text('{"sensors": [{"x": 0, "y": 12, "yaw": -0.7}]}')
    result = plan(
        HALL,
        Settings(
            solver=solver,
            zones=zones,
            fixed=tmp_path / 'fixed.json',
            fov_deg=150,
            redundancy=2,
            comm_range=7,
            sensing_radius=7,
            start=(1, 1),
            base_station=(19, 11),
        ),
    )
    assert result.met
    naive.check(result, HALL, lambda p: 1 + 8 * within(heavy, p), lambda p: 2 + within(heavy, p))
    assert result.sensors[0] == (0, 12, -0.7)
    assert not within(barred, result.nodes).any()
    assert result.base_links
    points = naive.points_in(shapely.box(*heavy), 2000)
    expected = np.mean(naive.depth(HALL, result.sensors, points, 7, 150) >= 3)
    assert result.zones[0] == ('till', pytest.approx(expected, abs=0.01), 21)


@pytest.mark.parametrize('seed', range(24))
def test_degenerate_maps_get_true_plans(seed):
    rng = np.random.default_rng(seed)
    settings = Settings(
        sensing_radius=rng.choice([2, 6, np.inf]),
        robot_radius=rng.choice([0, 0.12]),
        solver=rng.choice(SOLVERS),
        comm_range=rng.choice([3, np.inf]),
        seed=seed,
    )
    naive.check(plan(awkward(seed), settings), awkward(seed))


def test_a_turned_grid_far_from_the_origin():
    grid = office(Origin(451_000.5, 5_412_000.25, 2.2))
    naive.check(plan(grid, Settings(sensing_radius=5, fov_deg=120)), grid)


def test_known_optima():
    assert len(plan(shapely.box(0, 0, 10, 10), Settings(sensing_radius=7.5)).sensors) == 1
    # A disc of radius 5 sees just under 10 m of a corridor 1 m wide.
    assert len(plan(shapely.box(0, 0, 100, 1), Settings(sensing_radius=5)).sensors) == 10


def test_refining_beats_greedy_and_redundancy_costs_no_more_than_copies():
    demo = load_map('demo')
    one, greedy, two, cameras = (
        len(plan(demo, Settings(connect=False, robot_radius=0, **model)).sensors)
        for model in ({}, {'solver': 'greedy'}, {'redundancy': 2}, {'fov_deg': 90})
    )
    assert one < 0.85 * greedy
    assert two <= 2 * one
    assert cameras <= 4 * one


@pytest.mark.slow
def test_the_seed_alone_decides_the_plan():
    code = (
        "import sys; from landmark_cover import *; print(plan(load_map('demo'), "
        'Settings(sensing_radius=3, comm_range=4, seed=int(sys.argv[1]))).sensors)'
    )
    one, four, other = (
        subprocess.check_output(
            [sys.executable, '-c', code, seed], env={**os.environ, 'NUMBA_NUM_THREADS': threads}
        )
        for seed, threads in ('71', '74', '84')
    )
    assert one == four != other


def test_reused_geometry_changes_nothing():
    grid = office()
    first = plan(grid)
    plan(grid, Settings(sensing_radius=2, robot_radius=0.4))
    again = plan(grid)
    assert again == first
    assert scene_of(again, grid).region is scene_of(first, grid).region


@pytest.mark.parametrize('solver', SOLVERS)
@pytest.mark.parametrize('connect', [True, False])
def test_a_budget_gives_a_partial_plan_whose_prefixes_are_good(solver, connect):
    result = plan(HALL, Settings(sensing_radius=3, max_sensors=5, solver=solver, connect=connect))
    naive.check(result, HALL)
    assert (result.status, len(result.nodes)) == ('partial', 5)
    assert 'budget of 5' in result.reason
    assert not connect or result.pieces == 1
    assert result.curve[0] > result.coverage / 5.2
    assert result.curve[-1] == pytest.approx(result.coverage, abs=2e-6)


def test_max_robots_does_not_count_fixed_sensors():
    fixed = Inputs(fixed=[(1, 1, 0), (19, 11, 0)])
    result = plan(HALL, Settings(sensing_radius=3, max_robots=3, connect=False), fixed)
    assert (result.status, result.fixed, len(result.nodes)) == ('partial', 2, 5)
    assert 'only 3 robots' in result.reason
    both = Settings(sensing_radius=3, max_robots=3, max_sensors=4, connect=False)
    assert len(plan(HALL, both, fixed).nodes) == 4


def test_fixed_sensors_that_suffice_get_no_company():
    result = plan(shapely.box(0, 0, 5, 5), inputs=Inputs(fixed=[(0, 0, 0)]))
    assert (result.sensors, result.fixed, result.coverage) == (((0, 0, 0),), 1, 1.0)


@pytest.mark.parametrize('solver', SOLVERS)
def test_what_cannot_be_seen_is_reported_and_not_chased(solver):
    rooms = two_rooms(0.05)
    result = plan(rooms, Settings(sensing_radius=2, solver=solver))
    naive.check(result, rooms)
    assert result.status == 'partial'
    assert 'cannot be seen' in result.reason
    assert 0.28 < result.unseen < 0.4
    assert result.coverage >= 0.95 * (1 - result.unseen) - 1e-3
    assert len(result.sensors) < 25


def test_other_pieces_are_left_out_and_start_picks_one():
    islands = shapely.MultiPolygon([shapely.box(0, 0, 6, 6), shapely.box(10, 0, 14, 4)])
    largest, chosen = plan(islands), plan(islands, Settings(start=(11, 1)))
    assert (largest.area, largest.area_left_out, chosen.area, chosen.area_left_out) == (
        36,
        16,
        16,
        36,
    )
    assert chosen.sensors[0].x > 10


def test_weights_draw_the_sensor():
    corridor, one = shapely.box(0, 0, 40, 3), Settings(sensing_radius=2, max_sensors=1)
    weights = Inputs(weight_map=Grid(np.array([[100]]), 2.0, Origin(30, 0.5)))
    assert plan(corridor, one, weights).sensors[0].x == pytest.approx(31, abs=1)
    clicked = plan(corridor, one, Inputs(hot_spots=((7, 1.5), (7, 50))))
    assert clicked.zones[0].coverage > 0.98
    assert 'hot spot 2 is not on free space, and is ignored' in clicked.warnings


def test_a_keepout_mask_is_watched_but_not_crossed():
    wall = Grid(np.full((30, 2), 100), 0.5, Origin(12, -1))
    result = plan(shapely.box(0, 0, 16, 6), inputs=Inputs(keepout=wall))
    assert result.met
    assert result.nodes[:, 0].max() <= 12 - 0.22


@pytest.mark.parametrize(
    ('settings', 'inputs', 'message'),
    [
        (
            {},
            Inputs(zones=(Zone('safe', shapely.box(5, 4, 6, 5), 9),)),
            'zone "safe" holds no free space',
        ),
        (
            {},
            Inputs(zones=(Zone('all', HALL.envelope, 0),)),
            'all weights are zero, because of zone "all"',
        ),
        (
            {},
            Inputs(weight_map=Grid(np.zeros((5, 5), int), 9.0, Origin(-3, -3))),
            'zero, because of the weight map',
        ),
        ({}, Inputs(zones=(Zone('all', HALL.envelope, keepout=True),)), 'kept out, by zone "all"'),
        ({}, Inputs(fixed=[(1, 1, 0), (5, 5, 0)]), r'fixed sensor 1 at \(5, 5\) is in an obstacle'),
        ({}, Inputs(keepout=Grid(np.zeros((1, 1), int), 1.0, frame='odom')), 'frame "odom"'),
        ({'max_sensors': 1}, Inputs(fixed=[(1, 1, 0), (2, 1, 0)]), '2 sensors are fixed'),
        ({'start': (5, 5)}, None, 'start .* is not in free space'),
        ({'base_station': (5, 5)}, None, 'base_station .* is in an obstacle'),
        ({'sensing_radius': 0.008}, None, 'implies at least .* sensors'),
        ({'comm_range': 0.1}, None, 'less than two robots must stand apart'),
        (
            {'comm_range': 0.001, 'robot_radius': 0, 'sensing_radius': 1},
            None,
            'relays; check that it is in metres',
        ),
    ],
)
def test_impossible_requirements_name_their_cause(settings, inputs, message):
    with pytest.raises(InputError, match=message):
        plan(HALL, Settings(**settings), inputs)


@pytest.mark.parametrize('solver', SOLVERS)
def test_redundancy_three_where_two_robots_fit(solver):
    closet = shapely.box(0, 0, 1.1, 0.5)
    assert plan(closet, Settings(redundancy=2, solver=solver)).coverage in (0, 1)
    with pytest.raises(InputError, match='redundancy 3 needs more robots than fit'):
        plan(closet, Settings(redundancy=3, solver=solver))


def test_a_zone_out_of_reach_is_named():
    vault = Zone('vault', shapely.box(8.5, 0, 10.2, 4), weight=5)
    result = plan(two_rooms(0.3), Settings(sensing_radius=2), Inputs(zones=(vault,)))
    assert 'of zone "vault" cannot be covered' in result.reason


def test_a_time_limit_gives_a_draft_and_then_no_worse():
    drafts = []
    result = plan(HALL, Settings(sensing_radius=2, time_limit=1.0), on_draft=drafts.append)
    (draft,) = drafts
    naive.check(draft, HALL)
    naive.check(result, HALL)
    assert draft.met
    assert len(result.nodes) <= len(draft.nodes)


@pytest.mark.parametrize('solver', SOLVERS)
def test_progress_can_cancel(solver):
    def stop(stage, done):
        if done > 0.3:
            raise Cancelled

    with pytest.raises(Cancelled):
        plan(HALL, Settings(sensing_radius=2, solver=solver), progress=stop)


def test_planning_compiles_nothing_after_the_warm_up_and_imports_no_ros():
    code = """
import json, sys, shapely
from numba.core.dispatcher import Dispatcher
from landmark_cover import *
from landmark_cover.planning.warm_up import warm_up

def versions():
    return {f'{name}.{key}': len(value.signatures) for name, module in list(sys.modules.items())
            if name.startswith('landmark_cover') for key, value in vars(module).items()
            if isinstance(value, Dispatcher)}

warm_up()
before = versions()
zones = (Zone('a', shapely.box(1, 1, 5, 9), 4, 2, True),)
for solver in ('refine', 'monte_carlo'):
    plan(load_map('demo'), Settings(solver=solver, fov_deg=90, comm_range=4, base_station=(9, 2),
                                    redundancy=2), Inputs(zones=zones, fixed=[(13, 8, 0)]))
print(json.dumps([[name for name, count in versions().items() if count != before.get(name, 0)],
                  'rclpy' in sys.modules]))
"""
    assert json.loads(subprocess.check_output([sys.executable, '-c', code])) == [[], False]
