import dataclasses
import json

import naive
import numpy as np
import pytest
import shapely

from landmark_cover import (
    InputError,
    Inputs,
    Plan,
    Sensor,
    Settings,
    check,
    draw,
    measure,
    patrol,
    plan,
    save_plot,
    scene_of,
    to_geojson,
)
from landmark_cover.output.drawing.legend import legend
from landmark_cover.output.sensor_table import to_csv

# Six rooms in a row, whose doors are at opposite ends.
ROOMS = shapely.box(0, 0, 36, 8) - shapely.union_all(
    [shapely.box(6 * n, 1.5 * (n % 2), 6 * n + 0.2, 6.5 + 1.5 * (n % 2)) for n in range(1, 6)]
)
RADIO = Settings(comm_range=30, wall_loss_db=5)
WIFI = dataclasses.replace(RADIO, comm_range=20, multi_hop=False, access_points='3,4')


def labels(result):
    return [entry.label for entry in legend(result)]


def test_radio_through_walls_needs_no_relay_between_rooms():
    centres = Inputs(fixed=[(6 * n + 3, 4, 0) for n in range(6)])
    result = plan(ROOMS, RADIO, centres)
    naive.check(result, ROOMS)
    assert len(result.nodes) == 6 < len(plan(ROOMS, inputs=centres).nodes)
    assert result.met and result.field.whole >= 0.95
    assert 'link through walls' in labels(result)


@pytest.mark.parametrize('loss', [5, 'inf'])
@pytest.mark.parametrize('survive_loss', [False, True])
def test_access_points_join_what_robots_could_not(loss, survive_loss):
    points = [(6 * n + 3, 4) for n in range(6)]
    given = {'comm_range': 4, 'wall_loss_db': loss, 'survive_loss': survive_loss}
    result = plan(ROOMS, Settings(access_points=points, **given))
    naive.check(result, ROOMS)
    assert (result.status, result.pieces, result.critical) == ('met', 1, ())
    assert len(result.nodes) == len(result.access_links) == 6
    assert result.field.whole == 1


def test_relays_lead_through_walls_to_an_access_point_in_a_closed_room():
    settings = Settings(comm_range=12, wall_loss_db=3, access_points='-0.4,4', max_robots=4)
    result = plan(ROOMS, dataclasses.replace(settings, epsilon=0.9), Inputs(fixed=[(21, 4, 0)]))
    naive.check(result, ROOMS)
    assert result.pieces == 1 and result.access_links[0].walls
    assert any('(-0.4, 4) is in an obstacle or outside' in line for line in result.warnings)


def test_nodes_that_only_hear_one_another_are_cut_off():
    result = check(ROOMS, [(2, 2), (4, 2), (33, 4)], Settings(access_points='34,4', epsilon=0.9))
    assert (result.status, result.pieces, result.field.whole) == ('partial', 2, 0)
    assert 'nodes [0, 1] are cut off' in result.reason


def test_on_wifi_the_dead_zones_and_the_next_access_point_are_shown(tmp_path):
    result = plan(ROOMS, WIFI)
    naive.check(result, ROOMS)
    assert (result.status, result.pieces, result.field.whole) == ('partial', 1, 1)
    assert len(result.access_links) == len(result.nodes)
    x, y = result.next_access_point
    assert f'dead zone; one more would help most at ({x:g}, {y:g})' in result.reason
    dead = shapely.union_all(shapely.polygons(result.picture().dead_zones))
    points = naive.points_in(ROOMS, 300)
    heard = [naive.hears(ROOMS, point, (3, 4), result.settings) for point in points]
    assert np.mean(shapely.intersects_xy(dead, *points.T) != heard) > 0.97
    assert {'no access point reaches', 'best place for one more'} <= {*labels(result)}
    save_plot(result, tmp_path / 'wifi.png')
    more = plan(ROOMS, dataclasses.replace(WIFI, access_points=[(3, 4), (x, y)]))
    assert more.coverage > result.coverage + 0.3


def test_on_wifi_a_base_station_is_the_access_point():
    result = plan(ROOMS, dataclasses.replace(WIFI, access_points=None, base_station=(3, 4)))
    assert result.base_links == tuple(range(len(result.nodes))) and not result.links


def test_adjusting_brings_robots_back_into_reach():
    before = plan(ROOMS, dataclasses.replace(WIFI, access_points='3,4;16,4;29,4'))
    after = plan(ROOMS, dataclasses.replace(WIFI, previous=before))
    assert before.met and (after.status, after.pieces) == ('partial', 1)
    assert len(after.access_links) == len(after.nodes)


@pytest.mark.parametrize(
    ('given', 'words'),
    [
        ({'multi_hop': False}, 'need access_points or a base_station'),
        ({'multi_hop': False, 'access_points': '3,4', 'connect': False}, 'only with connect on'),
    ],
)
def test_settings_that_make_no_sense_together_are_refused(given, words):
    with pytest.raises(InputError, match=words):
        plan(ROOMS, Settings(**given))


def test_a_wall_loss_needs_a_range_and_a_network():
    assert 'any number of walls' in plan(ROOMS, Settings(wall_loss_db=5)).warnings[0]
    with pytest.raises(InputError, match='a patrol promises no network'):
        patrol(ROOMS, Settings(wall_loss_db=5))


def test_a_wired_sensor_needs_no_link_and_gives_none():
    row = [Sensor(1, 4), Sensor(3, 4, wired=True), Sensor(5, 4), Sensor(33, 4, wired=True)]
    settings = Settings(comm_range=2.5, epsilon=0.9)
    assert check(ROOMS, row, settings).pieces == 2
    assert check(ROOMS, row[1:], settings).met
    assert check(ROOMS, row[1::2], settings).field.whole == 1


def test_only_robots_count_against_max_robots():
    wired = tuple(Sensor(6 * n + 3, 4, wired=True) for n in range(2, 6))
    result = plan(ROOMS, dataclasses.replace(RADIO, max_robots=2), Inputs(mounted=wired))
    naive.check(result, ROOMS)
    assert (result.status, len(result.nodes), result.links) == ('met', 6, ((4, 5),))


@pytest.fixture(scope='module')
def installed(tmp_path_factory):
    path = tmp_path_factory.mktemp('site') / 'installed.csv'
    path.write_text(
        'Name,Type,X,Y,Yaw (°),Z,Tilt,VFOV,fov_deg,Wired\n'
        'door,dome,0,4,0,3,30,50,90,yes\n'
        'hall,,20,4,0,,,,,\n'
        'west,WiFi AP,9,4,,2.6,,,,\n'
        'east,access point,27,4,,,,,,\n'
    )
    return plan(ROOMS, dataclasses.replace(RADIO, fixed=path))


def test_one_list_gives_cameras_and_access_points(installed):
    assert installed.mounts == ((3, 30, 50, True), (None, None, None, False))
    assert installed.access_points == ((9, 4, 'west'), (27, 4, 'east'))
    assert installed.met and not any(0 in link for link in installed.links)


def test_a_plan_that_is_opened_again_or_adjusted_keeps_what_is_installed(installed):
    saved = Plan.from_json(installed.to_json())
    scene = scene_of(saved, ROOMS)
    assert saved == installed and measure(saved, scene) == (installed.coverage, 1)
    assert labels(draw(saved, scene)) == labels(installed)
    for again in (plan(ROOMS, RADIO, Inputs(previous=saved)), check(ROOMS, saved, RADIO)):
        for name in ('nodes', 'access_points', 'links', 'link_walls', 'access_links', 'coverage'):
            assert np.array_equal(getattr(again, name), getattr(installed, name))
        assert again.mounts[:2] == installed.mounts


@pytest.mark.parametrize(
    ('name', 'export'),
    [
        ('plan.json', lambda one: one.to_json().encode()),
        ('plan.csv', to_csv),
        ('plan.geojson', lambda one: json.dumps(to_geojson(one)).encode()),
    ],
)
def test_every_export_can_be_checked_and_gives_its_access_points(installed, tmp_path, name, export):
    (path := tmp_path / name).write_bytes(export(installed))
    audit = check(ROOMS, path, RADIO)
    assert (audit.coverage, audit.access_points) == (installed.coverage, installed.access_points)
    assert audit.mounts[:2] == installed.mounts
    assert not any('ignored' in line for line in audit.warnings)
    listed = check(ROOMS, [(3, 4)], dataclasses.replace(RADIO, access_points=path))
    assert listed.access_points == installed.access_points


def test_a_plain_list_given_as_access_points_holds_nothing_else(tmp_path):
    (path := tmp_path / 'wifi.csv').write_text('name,x,y\nAP-1,3,4\nAP-2,9,4\n')
    result = check(ROOMS, [(4, 4)], Settings(access_points=path))
    assert result.access_points == ((3, 4, 'AP-1'), (9, 4, 'AP-2'))
    assert 'give it the role access_point' in check(ROOMS, path).warnings[0]
