import dataclasses
import itertools
import json

import naive
import numpy as np
import pytest
import shapely
from samples import HALL, office, two_rooms

from landmark_cover import InputError, Inputs, Plan, Settings, Zone, check, load_map, plan
from landmark_cover.model.inputs import Standing
from landmark_cover.solvers.refine.remove_robots import Effort


def in_the_field(result, polygon, trials=20):
    """The naive twin of `field`: the coverage of each trial, and whether it is one network."""
    rng, given = np.random.default_rng(5), result.settings
    floor, points = polygon.buffer(-0.22), naive.points_in(polygon, 4000)
    shares, whole = [], []
    for _ in range(trials):
        nodes = result.nodes
        for node in nodes:
            turns = rng.uniform(0, 2 * np.pi, 200)
            spots = node[:2] + 0.25 * np.column_stack([np.cos(turns), np.sin(turns)])
            node[:2] = [*spots[shapely.contains_xy(floor, *spots.T)], node[:2]][0]
            node[2] += np.radians(rng.uniform(-15, 15))
        seen = [
            naive.sees(polygon, pose, points, given['sensing_radius'], given['fov_deg'])
            for pose in nodes[: len(result.sensors)]
        ]
        shares.append(np.any(seen, 0).mean())
        links = [
            (a, b)
            for a, b in itertools.combinations(range(len(nodes)), 2)
            if naive.sees(polygon, nodes[a], nodes[b : b + 1, :2], given['comm_range'])[0]
        ]
        whole.append(naive.pieces(len(nodes), links) == 1)
    return np.array(shares), np.array(whole)


@pytest.mark.parametrize('fov_deg', [360, 120])
def test_a_plan_holds_where_robots_stop_and_says_truly_how_well(fov_deg):
    result = plan(HALL, Settings(sensing_radius=5, comm_range=7, fov_deg=fov_deg))
    naive.check(result, HALL)
    shares, whole = in_the_field(result, HALL)
    assert whole.all()
    assert shares.mean() > 0.948
    assert result.field.coverage == pytest.approx(shares.mean(), abs=0.006)
    assert (result.field.whole, result.field.blocking, result.warnings) == (1, (), ())
    assert result.field.met >= 0.8
    assert Plan.from_json(result.to_json()) == result


def test_field_tells_of_a_fragile_plan_too():
    exact = plan(HALL, Settings(sensing_radius=5, comm_range=6, pose_error=0))
    result = plan(HALL, Settings(sensing_radius=5, comm_range=6, solver='greedy', max_sensors=9))
    assert exact.field is None
    shares, whole = in_the_field(result, HALL, 40)
    assert result.field.coverage == pytest.approx(shares.mean(), abs=0.01)
    assert result.field.whole == pytest.approx(whole.mean(), abs=0.25)
    assert result.field.whole < 0.9
    assert any('are fragile; no robot is left over' in line for line in result.warnings)


def test_a_fragile_placement_of_standing_robots_is_not_blamed_on_a_lack_of_spares():
    settings = Settings(sensing_radius=5, comm_range=6)
    nodes = plan(HALL, dataclasses.replace(settings, pose_error=0)).nodes
    standing = Inputs(standing=Standing(nodes, np.empty((0, 3))), robots=len(nodes))
    fragile = [line for line in plan(HALL, settings, standing).warnings if 'fragile' in line]
    assert fragile
    assert all('; replan, with more robots if none is spare' in line for line in fragile)


def test_a_warning_comes_when_the_target_is_met_in_under_85_percent_of_trials():
    poses = plan(HALL, Settings(sensing_radius=5, pose_error=0)).sensors
    usual = check(HALL, poses, Settings(sensing_radius=5))
    shares = []
    for target in np.linspace(usual.field.worst, usual.field.coverage, 12):
        result = check(HALL, poses, Settings(sensing_radius=5, epsilon=1 - target))
        shares.append(result.field.met)
        assert any('coverage is fragile' in line for line in result.warnings) == (shares[-1] < 0.85)
    assert any(0.7 < share < 0.85 for share in shares) and max(shares) > 0.85


@pytest.mark.slow
def test_coverage_to_spare_is_spent_on_a_robot_less(monkeypatch):
    def plans():
        return [plan(load_map('demo'), Settings(seed=seed)) for seed in range(8)]

    trimmed = plans()
    monkeypatch.setattr('landmark_cover.solvers.refine.solver.AFTER_ANNEALING', Effort(0, 0))
    saved = [len(a.nodes) - len(b.nodes) for a, b in zip(plans(), trimmed, strict=True)]
    assert min(saved) >= 0 < sum(saved)
    assert all(one.met and one.field.whole == 1 and one.field.met >= 0.8 for one in trimmed)


def test_errors_are_assumed_for_robots_but_not_for_points():
    def errors(settings):
        return settings.pose_error, settings.yaw_error_deg

    assert errors(Settings()) == (0.25, 15)
    assert errors(Settings(robot_radius=0)) == errors(Settings(pose_error=0)) == (0, 0)
    assert errors(dataclasses.replace(Settings(), robot_radius=0)) == (0, 0)
    assert errors(dataclasses.replace(Settings(pose_error='0.25'), robot_radius=0)) == (0.25, 15)
    with pytest.raises(InputError, match='survive_loss needs a network'):
        plan(HALL, Settings(survive_loss=True, connect=False))


@pytest.mark.parametrize('solver', ['refine', 'greedy'])
@pytest.mark.parametrize('spare', [0, 1, 3])
def test_margins_are_bought_only_with_what_is_left_over(solver, spare):
    settings = Settings(sensing_radius=6, comm_range=6, solver=solver, survive_loss=spare == 1)
    exact = dataclasses.replace(settings, pose_error=0, survive_loss=False)
    budget = len(plan(load_map('demo'), exact).nodes) + spare
    before, after = (
        plan(load_map('demo'), dataclasses.replace(given, max_sensors=budget))
        for given in (exact, settings)
    )
    assert after.met or not before.met
    assert (after.pieces, len(after.nodes) <= budget) == (1, True)


@pytest.mark.parametrize('solver', ['greedy', 'monte_carlo'])
def test_the_papers_sensors_stay_put_and_relays_take_the_margins(solver):
    exact, careful = (
        plan(office(), Settings(sensing_radius=4, comm_range=4, solver=solver, pose_error=error))
        for error in (0, 0.25)
    )
    assert careful.sensors == exact.sensors
    assert careful.field.whole >= 0.95


@pytest.mark.parametrize('seed', range(4))
@pytest.mark.parametrize('door', [0.8, 1.0, 1.3])
def test_no_robot_parks_where_it_could_shut_the_door_that_shows_it_both_rooms(door, seed):
    rooms, settings = two_rooms(door), Settings(epsilon=0.1, seed=seed)
    assert len(plan(rooms, dataclasses.replace(settings, pose_error=0)).nodes) == 1
    result = plan(rooms, settings)
    for turn in np.arange(8) * np.pi / 4:
        stops = result.nodes[:, :2] + 0.24 * np.array([np.cos(turn), np.sin(turn)])
        left = rooms.buffer(-0.22 - 0.075) - shapely.multipoints(stops).buffer(0.44 + 0.075)
        assert (shapely.area(shapely.get_parts(left)) > 0.5).sum() == 1
    assert result.met


def test_a_robot_that_has_to_close_a_way_is_named():
    result = plan(shapely.box(0, 0, 30, 0.7), Settings(sensing_radius=5))
    assert result.met
    assert result.field.blocking
    assert (
        f'may close a doorway or chokepoint at nodes {result.field.blocking[0]}'
        in result.warnings[-1]
    )


def test_a_weighted_plan_gives_the_plain_share_too():
    zones = (Zone('till', shapely.box(0, 0, 3, 3), weight=1000),)
    result = plan(HALL, Settings(sensing_radius=4), Inputs(zones=zones))
    points = naive.points_in(HALL, 20_000)
    seen = np.any([naive.sees(HALL, np.array(pose), points, 4) for pose in result.sensors], 0)
    assert result.coverage > 0.95
    assert result.area_coverage == pytest.approx(seen.mean(), abs=0.01)


def test_a_damaged_field_is_refused():
    data = json.loads(plan(HALL).to_json())
    data['field']['blocking'] = [99]
    with pytest.raises(InputError, match='not a whole plan'):
        Plan.from_json(json.dumps(data))
