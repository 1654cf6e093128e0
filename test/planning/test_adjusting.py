import dataclasses
import json
from pathlib import Path

import naive
import numpy as np
import pytest
import shapely
from samples import HALL, office

from landmark_cover import (
    Grid,
    InputError,
    Inputs,
    Plan,
    Pose,
    SensorType,
    Settings,
    Zone,
    check,
    load_map,
    load_plan,
    measure,
    parse_shapes,
    plan,
    scene_of,
    to_geojson,
)
from landmark_cover.cli import main
from landmark_cover.errors import UnrelatedPlanError
from landmark_cover.output.summary import summary

SHORT = Settings(sensing_radius=4, comm_range=8)
CORNER = shapely.box(0, 0, 4, 12)
TYPES = (SensorType('lidar', 6, cost=3), SensorType('camera', 5, 120, cost=1))
MODELS = {
    'margins': ({}, {}),
    'points': ({'robot_radius': 0, 'connect': False}, {}),
    'cameras': ({'fov_deg': 150, 'sensing_radius': 6}, {}),
    'redundancy': ({'redundancy': 2, 'sensing_radius': 6}, {}),
    'survive_loss': ({'survive_loss': True, 'base_station': (1, 1)}, {}),
    'budget': ({'max_sensors': 5}, {}),
    'blind spots': ({'max_blind_radius': 0.6}, {}),
    'greedy': ({'solver': 'greedy'}, {}),
    'zones': ({}, {'zones': (Zone('a', CORNER, 3, min_coverage=0.98),), 'hot_spots': ((19, 1),)}),
    'types': ({'pose_error': 0}, {'sensor_types': TYPES}),
    'fixed': ({}, {'fixed': [(0, 6, 0), (20, 6, 0)]}),
}


def adjusted(previous, source=HALL, inputs=None, settings=SHORT, **changes):
    return plan(source, dataclasses.replace(settings, previous=previous, **changes), inputs)


def by_id(result):
    return dict(zip(result.ids, result.sensors + result.relays, strict=True))


def box_on(pose):
    return shapely.Point(pose[:2]).buffer(0.3, cap_style='square')


@pytest.fixture(scope='module')
def first():
    return plan(HALL, SHORT)


@pytest.mark.parametrize('model', MODELS)
def test_every_model_keeps_its_goals_and_its_promises(model):
    settings, inputs = dataclasses.replace(SHORT, **MODELS[model][0]), Inputs(**MODELS[model][1])
    before = Plan.from_json(plan(HALL, settings, inputs).to_json())
    same = adjusted(before, HALL, inputs, settings)
    assert (same.sensors, same.relays, same.ids) == (before.sensors, before.relays, before.ids)
    assert same.changes.text == f'{len(before.nodes)} kept'

    site = max(shapely.get_parts(HALL - box_on(before.sensors[before.fixed])), key=shapely.area)
    after = adjusted(before, site, inputs, settings)
    naive.check(after, site)
    assert (after.status, after.pieces) == (before.status, before.pieces) or model == 'points'
    assert before.ids[before.fixed] not in after.changes.kept
    assert all(by_id(after)[node][:2] == by_id(before)[node][:2] for node in after.changes.kept)
    if model != 'greedy':  # which has many robots to give back
        assert len(after.changes.kept) >= len(before.nodes) - 3
    assert len(after.nodes) <= (settings.max_sensors or len(before.nodes) + 2)
    assert not settings.survive_loss or after.critical == ()
    assert Plan.from_json(after.to_json()) == after


def test_a_click_on_a_covered_place_or_a_slightly_longer_range_moves_nothing(first):
    clicked = adjusted(first, inputs=Inputs(hot_spots=(first.sensors[1][:2],)))
    assert clicked.changes.kept == tuple(sorted(first.ids))
    longer = adjusted(first, sensing_radius=4.02)
    assert longer.changes.kept == clicked.changes.kept or len(longer.nodes) < len(first.nodes)


def test_a_click_in_a_gap_is_covered_by_few_moves_and_comes_back_with_the_plan(first):
    clicked = adjusted(first, inputs=Inputs(hot_spots=(first.blind_spots[0][:2],)))
    assert (clicked.met, clicked.places[0].met) == (True, True)
    assert len(clicked.changes.kept) >= len(first.nodes) - 1
    assert f'changes        {clicked.changes.text}' in summary(clicked)
    assert adjusted(clicked).hot_spots == clicked.hot_spots
    assert adjusted(clicked, keep_hot_spots=False).hot_spots == ()


def test_a_longer_range_gives_robots_back_and_their_ids_are_not_used_again(first):
    fewer = adjusted(first, sensing_radius=7)
    assert fewer.met
    assert len(fewer.nodes) <= min(fewer.fresh_count + 1, len(first.nodes) - 2)
    assert len(fewer.changes.removed) == len(first.nodes) - len(fewer.nodes)
    more = adjusted(fewer)
    assert more.met
    assert min(more.changes.added) > max(first.ids)


def test_obstacles_that_come_and_go_do_not_ratchet_the_count_up(first):
    result = first
    for number in range(8):
        site = HALL - box_on(result.nodes[number % len(result.nodes)])
        result = adjusted(adjusted(result, site))
        assert result.met
    assert len(result.nodes) <= len(first.nodes) + 2


def test_it_says_when_a_fresh_plan_would_need_clearly_fewer():
    room = shapely.box(0, 0, 24, 24)
    settings = Settings(sensing_radius=4, pose_error=0, connect=False)
    spots = [Pose(x, y) for x in range(2, 24, 4) for y in range(2, 24, 4)]
    crowd = Plan(
        status='met', coverage=1, sensors=tuple(spots), curve=(1,), pinned=tuple(range(30))
    )
    result, fresh = adjusted(crowd, room, settings=settings), plan(room, settings)
    assert set(crowd.pinned) <= set(result.changes.kept)
    assert result.pinned == crowd.pinned
    assert result.fresh_count == len(fresh.nodes)
    assert f'would need {len(result.nodes) - len(fresh.nodes)} robots fewer' in result.warnings[-1]


@pytest.mark.parametrize('fov_deg', [360, 120])
def test_a_crowd_comes_down_to_about_a_fresh_plan(fov_deg):
    room = shapely.box(0, 0, 24, 24)
    settings = Settings(sensing_radius=6, fov_deg=fov_deg, pose_error=0, connect=False)
    crowd = plan(room, dataclasses.replace(settings, sensing_radius=4))
    result, fresh = adjusted(crowd, room, settings=settings), plan(room, settings)
    assert (result.met, result.fresh_count) == (True, len(fresh.nodes))
    assert len(result.nodes) <= max(1.1 * len(fresh.nodes), len(fresh.nodes) + 1)


def test_small_changes_add_up_to_a_new_fresh_count():
    settings = Settings(sensing_radius=4, pose_error=0, connect=False)
    result, counts = plan(shapely.box(0, 0, 40, 12), settings), set()
    for length in np.arange(39.5, 29.9, -0.5):
        result = adjusted(result, shapely.box(0, 0, length, 12), settings=settings)
        fresh = plan(shapely.box(0, 0, length, 12), settings)
        assert abs(result.fresh_count - len(fresh.nodes)) <= 1
        counts.add(result.fresh_count)
    assert len(counts) > 2


def test_a_setting_that_fell_back_to_its_default_is_named(first):
    warnings = plan(HALL, Settings(comm_range=8), Inputs(previous=first)).warnings
    assert 'sensing_radius was 4 in the previous plan, and now has its default, 8' in warnings


def test_a_map_that_grows_keeps_the_goals_in_the_part_that_was_known():
    whole = office()
    known = Grid(np.where(np.arange(160) < 90, whole.values, -1).astype(np.int8), 0.1)
    before = plan(known, SHORT)
    after = adjusted(before, whole)
    assert after.met
    assert len(after.changes.kept) >= len(before.nodes) - 1
    assert after.changes.added


def test_a_smaller_budget_removes_robots_and_a_larger_one_adds_them_again(first):
    tight = adjusted(first, max_sensors=5)
    assert (len(tight.nodes), tight.pieces) == (5, 1)
    assert len(tight.changes.kept) >= 4
    assert adjusted(tight).met


def test_a_pin_stays_or_is_named(first):
    pinned = dataclasses.replace(first, pinned=(first.ids[-1],))
    assert first.ids[-1] in adjusted(pinned, sensing_radius=20).changes.kept
    walled_in = adjusted(pinned, HALL - box_on(first.nodes[-1]))
    assert walled_in.pinned == pinned.pinned
    assert f'pinned node {first.ids[-1]} could not stay' in walled_in.warnings[-1]


def test_a_plan_of_pins_alone_gives_a_fresh_plan_round_them(first):
    pin = Plan(status='met', coverage=0, sensors=(Pose(1, 1),), ids=(7,), pinned=(7,))
    result = adjusted(pin)
    assert (result.met, by_id(result)[7], result.fixed) == (True, (1, 1, 0), 0)
    assert len(result.nodes) <= len(first.nodes) + 2


def test_the_sensors_of_a_check_stay_on_their_walls():
    result = adjusted(check(HALL, [(0, 6), (20, 6)], SHORT))
    assert (result.met, result.fixed, result.changes.kept) == (True, 2, (0, 1))
    assert any('had 2 fixed sensors' in line for line in result.warnings)


def test_a_plan_in_another_projection_is_converted():
    def site(east):
        ring = shapely.box(2.35, 48.85, 2.3504 + east, 48.8502).__geo_interface__
        return parse_shapes(json.dumps(ring))

    def on_earth(result):
        features = to_geojson(result)['features']
        nodes = [f for f in features if 'id' in f['properties']]
        return {f['properties']['id']: f['geometry']['coordinates'] for f in nodes}

    settings = Settings(coordinates='lonlat')
    before = plan(site(0), settings)
    after = adjusted(before, site(0.0002), settings=settings)
    assert after.projection != before.projection
    assert len(after.changes.kept) >= len(before.nodes) - 1
    for node in after.changes.kept:
        assert on_earth(after)[node] == pytest.approx(on_earth(before)[node], abs=1e-9)


def test_a_plan_of_another_frame_or_site_is_refused(first):
    with pytest.raises(UnrelatedPlanError, match='is in frame "odom" but the map is in "map"'):
        adjusted(dataclasses.replace(first, frame='odom'))
    with pytest.raises(UnrelatedPlanError, match=r'another site: \d+ of its \d+ goals are off'):
        adjusted(first, shapely.box(100, 0, 120, 12))
    maze = shapely.box(0, 0, 20, 12) - shapely.union_all(
        [shapely.box(x, x % 2, x + 0.01, 11 + x % 2) for x in range(1, 20)]
        + [shapely.box(x, y, x + 0.9, y + 0.01) for x in range(20) for y in (3, 6, 9)]
    )
    with pytest.raises(UnrelatedPlanError, match="links run through this map's walls"):
        adjusted(first, maze)
    with pytest.raises(InputError, match=r'missing\.json'):
        adjusted('missing.json')


SAVED = ('sensing_radius', 'epsilon', 'robot_radius', 'comm_range')


@pytest.mark.parametrize('name', ['plan_format_1.json', 'plan_format_1_with_hot_spots.json'])
def test_released_plan_files_will_do_and_out_may_update_them(name, tmp_path, capsys):
    path = tmp_path / 'plan.json'
    path.write_text((Path(__file__).parents[1] / 'data' / name).read_text())
    before = load_plan(path)
    same = [f'--{name.replace("_", "-")}={before.settings[name]}' for name in SAVED]
    same.append('--pose-error=0')  # they were made without margins
    assert main(['plan', 'demo', *same, '--previous', str(path), '--out', str(path)]) == 0
    after = load_plan(path)
    assert after.changes.text in capsys.readouterr().out
    assert len(after.changes.kept) >= 0.6 * len(before.nodes)
    assert after.hot_spots == before.hot_spots


def test_a_released_plan_with_hot_spots_keeps_its_coverage():
    saved = load_plan(Path(__file__).parents[1] / 'data' / 'plan_format_1_with_hot_spots.json')
    found = measure(saved, scene_of(saved, load_map('demo')))
    assert found.coverage == pytest.approx(saved.coverage, abs=1e-4)


def test_missing_and_doubled_ids_are_filled_in():
    nodes = [{'x': 0, 'y': 0, 'id': 4}, {'x': 1, 'y': 0}, {'x': 2, 'y': 0, 'id': 4}]
    saved = Plan.from_json(json.dumps({'status': 'met', 'coverage': 1, 'sensors': nodes}))
    assert saved.ids == (4, 5, 6)


def test_the_only_robot_goes_far_when_all_the_weight_is_there():
    strip, settings = shapely.box(0, 0, 40, 4), Settings(sensing_radius=3, max_sensors=1)
    before = Plan(status='partial', coverage=0.15, sensors=(Pose(5, 2),), curve=(0.15,))
    zones = (Zone('rest', strip, weight=0), Zone('desk', shapely.box(29, 1, 31, 3), weight=1))
    assert adjusted(before, strip, Inputs(zones=zones), settings).met
