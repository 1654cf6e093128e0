import collections
import dataclasses

import naive
import numpy as np
import pytest
import shapely
from samples import HALL, office, ragged, two_rooms, write_zones

from landmark_cover import (
    InputError,
    Inputs,
    Plan,
    Settings,
    Zone,
    check,
    plan,
    scene_of,
    to_geojson,
)
from landmark_cover.output.summary import summary
from landmark_cover.planning.measure import assess, faults_of
from landmark_cover.solvers.search import add_relays, search
from landmark_cover.visibility.requirements import Requirements

SHORT = Settings(sensing_radius=4, comm_range=8)


def share_seen(result, polygon, shape, poses=None):
    points, radius = naive.points_in(polygon & shape, 3000), result.settings['sensing_radius']
    poses = np.array(result.sensors) if poses is None else poses
    return np.any([naive.sees(polygon, pose, points, radius) for pose in poses], 0).mean()


def unseen_spots(result):
    return tuple(spot[:2] for spot in result.blind_spots)


@pytest.mark.parametrize('solver', ['refine', 'greedy', 'monte_carlo'])
def test_hot_spots_get_their_share_and_take_nothing_from_the_rest(solver):
    settings = dataclasses.replace(SHORT, solver=solver)
    spots = unseen_spots(plan(HALL, settings))
    result = plan(HALL, settings, Inputs(hot_spots=spots))
    naive.check(result, HALL)
    assert (result.met, result.weighted, len(result.places)) == (True, False, len(spots))
    assert share_seen(result, HALL, HALL) > 0.94
    for spot, place in zip(spots, result.places, strict=True):
        seen = share_seen(result, HALL, shapely.Point(spot).buffer(1))
        assert place.coverage >= 0.95
        assert seen == pytest.approx(place.coverage, abs=0.02)
    assert Plan.from_json(result.to_json()) == result


def test_places_hold_where_robots_stop():
    spots = unseen_spots(plan(HALL, SHORT))[:3]
    result, rng = plan(HALL, SHORT, Inputs(hot_spots=spots)), np.random.default_rng(0)
    floor, met = HALL.buffer(-0.22), []
    for _ in range(10):
        poses = np.array(result.sensors)
        for pose in poses:
            turns = rng.uniform(0, 2 * np.pi, 50)
            stops = pose[:2] + 0.25 * np.column_stack([np.cos(turns), np.sin(turns)])
            pose[:2] = stops[shapely.contains_xy(floor, *stops.T)][0]
        met += [share_seen(result, HALL, shapely.Point(at).buffer(1), poses) > 0.94 for at in spots]
    assert np.mean(met) >= 0.85
    assert min(place.field_met for place in result.places) >= 0.8


def test_a_hot_spot_that_is_well_covered_changes_nothing():
    plain = plan(HALL, SHORT)
    clicked = plan(HALL, SHORT, Inputs(hot_spots=(plain.sensors[0][:2],)))
    assert clicked.nodes.tolist() == plain.nodes.tolist()


@pytest.mark.parametrize(('weight', 'least'), [(None, 0.995), (0, 0.6), (0, 1)])
def test_a_zone_gets_its_min_coverage_whatever_its_weight(weight, least, tmp_path):
    bounds = (12, 0, 20, 12)
    zones = write_zones(tmp_path / 'z.json', (bounds, {'min_coverage': least, 'weight': weight}))
    result = plan(HALL, dataclasses.replace(SHORT, zones=zones, pose_error=0))
    assert result.met
    assert result.places[0].coverage >= least - 2e-6
    assert share_seen(result, HALL, shapely.box(*bounds)) >= least - 0.03 * (least < 0.9) - 0.004
    saved = Plan.from_json(result.to_json())
    assert scene_of(saved, HALL).problem.places.each[0].min_coverage == least


@pytest.mark.parametrize('value', [-0.1, 1.5, 95, 'most', float('nan')])
def test_a_min_coverage_outside_0_to_1_names_its_zone(value):
    with pytest.raises(InputError, match=r'zone "till": min_coverage must be a number from 0 to 1'):
        Zone('till', shapely.box(0, 0, 1, 1), min_coverage=value)


def test_a_place_out_of_reach_is_named_and_the_rest_keeps_its_target():
    hall = shapely.box(0, 0, 20, 12) | shapely.box(20, 5.9, 21, 6.1) | shapely.box(21, 5, 23, 7)
    plain = plan(hall, SHORT)
    result = plan(hall, SHORT, Inputs(hot_spots=((22, 6),)))
    assert result.status == 'partial'
    assert result.reason.startswith('hot spot 1 is ')
    assert 'no place where a robot may stand sees it' in result.reason
    assert result.coverage >= 0.95
    assert len(result.nodes) <= len(plain.nodes) + 4


@pytest.mark.parametrize('solver', ['refine', 'greedy'])
@pytest.mark.parametrize('connect', [True, False])
def test_under_a_budget_places_come_first(connect, solver):
    settings = Settings(sensing_radius=3, max_sensors=4, connect=connect, solver=solver)
    result = plan(HALL, settings, Inputs(hot_spots=((0.5, 0.5), (0.5, 11.5))))
    assert [place.met for place in result.places] == [True, True]
    assert (len(result.nodes), result.reason) == (4, 'the budget of 4 (max_sensors) is spent')


def test_places_are_all_there_is_to_cover_when_nothing_has_a_weight():
    inputs = Inputs(zones=(Zone('all', HALL.envelope, weight=0),), hot_spots=((1, 1),))
    result = plan(HALL, SHORT, inputs)
    assert (result.met, len(result.nodes)) == (True, 1)


@pytest.mark.parametrize(
    'given', ['1,1;19,11', '1 1; 19 11', '[(1, 1), (19, 11)]', [1, 1, 19.0, 11], [(1, 1), (19, 11)]]
)
def test_hot_spots_are_read_as_people_type_them(given):
    assert Settings(hot_spots=given).hot_spots == ((1, 1), (19, 11))


@pytest.mark.parametrize('given', ['1,2,3', '1;2', [(1, float('nan'))], 7])
def test_half_a_point_is_refused(given):
    with pytest.raises(InputError, match='hot_spots must be points such as'):
        Settings(hot_spots=given)


def test_a_saved_plans_hot_spots_are_used_again(tmp_path):
    saved = plan(HALL, dataclasses.replace(SHORT, hot_spots='1,1'), Inputs(hot_spots=((19, 1, 2),)))
    saved.save(path := tmp_path / 'plan.json')
    again = plan(HALL, dataclasses.replace(SHORT, hot_spots=path, seed=1))
    checked = check(HALL, path, dataclasses.replace(SHORT, min_range=3))
    assert again.hot_spots == checked.hot_spots == ((1, 1), (19, 1))
    assert again.hot_spot_radii == (1, 2)
    assert not check(HALL, path, dataclasses.replace(SHORT, keep_hot_spots=False)).places


def test_a_check_names_places_and_blind_spots_that_its_sensors_miss():
    settings = Settings(sensing_radius=30, max_blind_radius=0.5, hot_spots='9,0.5', epsilon=0.5)
    result = check(two_rooms(0.8), [(0.5, 0.5)], settings)
    assert 'hot spot 1 is 0.00% covered, short of 50.00%, because a check adds' in result.reason
    assert 'blind spots are above max_blind_radius 0.5 m' in result.reason
    assert 'blind spots    radius 1.' in summary(result)
    exported = [
        f for f in to_geojson(result)['features'] if f['properties']['role'] == 'blind_spot'
    ]
    assert exported[0]['properties']['radius'] == pytest.approx(result.blind_radius, abs=1e-4)


def test_poses_that_no_longer_keep_a_promise_are_told_of():
    result = plan(HALL, dataclasses.replace(SHORT, hot_spots='1,1', max_blind_radius=0.8))
    scene = scene_of(result, HALL)
    far = tuple(pose for pose in result.sensors if np.hypot(pose.x - 1, pose.y - 1) > 5)
    promised = Requirements.promised_by(result, scene.problem, connect=False)
    assert faults_of(assess(result, scene), promised) == ()
    without = assess(dataclasses.replace(result, sensors=far), scene)
    overall, place, blind = faults_of(without, promised)
    assert overall.endswith('short of 95.00%')
    assert place == 'hot spot 1 is 0.00% covered, short of 95.00%'
    assert blind.endswith('above 0.8 m')


@pytest.mark.parametrize('model', [{}, {'pose_error': 0, 'fov_deg': 120}, {'redundancy': 2}])
def test_max_blind_radius_is_kept(model):
    settings = dataclasses.replace(SHORT, epsilon=0.2, **model)
    plain, limited = (
        plan(HALL, settings),
        plan(HALL, dataclasses.replace(settings, max_blind_radius=0.6)),
    )
    naive.check(limited, HALL)
    assert limited.met
    assert limited.blind_radius <= 0.6 < plain.blind_radius


def test_a_room_that_no_site_sees_into_is_named_and_the_other_spots_are_limited():
    closet = (
        shapely.box(20, 0.1, 23, 0.2) | shapely.box(22.9, 0.1, 23, 3) | shapely.box(21, 3, 24, 6)
    )
    result = plan(HALL | closet, dataclasses.replace(SHORT, epsilon=0.2, max_blind_radius=0.5))
    assert result.status == 'partial'
    assert 'because no site sees into them' in result.reason
    assert 1.5 <= result.blind_radius < 1.6
    assert all(spot.radius <= 0.5 for spot in result.blind_spots if spot.x < 20)


def test_spare_coverage_shrinks_the_largest_blind_spot_at_no_extra_robot(monkeypatch):
    def plans():
        settings = Settings(sensing_radius=5, epsilon=0.1, pose_error=0)
        return [plan(office(), dataclasses.replace(settings, seed=s)) for s in range(4)]

    shrunk = plans()
    monkeypatch.setattr('landmark_cover.solvers.refine.solver.shrink_blind_spots', lambda _: None)
    plain = plans()
    assert all(one.met for one in shrunk)
    assert [len(one.nodes) for one in shrunk] == [len(one.nodes) for one in plain]
    assert sum(one.blind_radius for one in shrunk) < 0.95 * sum(one.blind_radius for one in plain)


@pytest.mark.parametrize('seed', range(2))
def test_awkward_places_and_heavy_zones_take_bounded_work(seed, monkeypatch):
    work = collections.Counter()

    def counted(owner, name):
        function = getattr(owner, name)
        monkeypatch.setattr(
            owner, name, lambda *a, **k: (work.update([name]), function(*a, **k))[1]
        )

    counted(search.Search, '_walk')
    counted(add_relays, '_add_relays')
    grid, settings = ragged(seed), Settings(sensing_radius=4, comm_range=5, epsilon=0.2, seed=seed)
    plain, usual = plan(grid, settings), work.total()
    streaks = shapely.box(3, 7, 9, 10)
    for inputs in (
        Inputs(hot_spots=((2, 7.5), (6, 8), (10, 7))),
        Inputs(zones=(Zone('streaks', streaks, min_coverage=0.99),)),
        Inputs(zones=(Zone('streaks', streaks, weight=1000),)),
    ):
        work.clear()
        plan(grid, dataclasses.replace(settings, previous=plain if seed else None), inputs)
        assert work.total() < 10 * usual


def test_too_many_hot_spots_are_refused_but_a_saved_plan_with_them_opens():
    room, spots = shapely.box(0, 0, 12, 10), [(1 + n % 11, 1 + n // 11 * 0.8) for n in range(101)]
    settings = Settings(pose_error=0, hot_spot_radius=0.2)
    with pytest.raises(InputError, match='101 hot spots, over the limit of 100'):
        plan(room, dataclasses.replace(settings, hot_spots=spots))
    saved = plan(room, dataclasses.replace(settings, hot_spots=spots[:1]))
    saved = dataclasses.replace(saved, hot_spots=tuple(spots))
    assert len(scene_of(saved, room).hot_spots) == 101
