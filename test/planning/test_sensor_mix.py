import dataclasses
import json

import naive
import numpy as np
import pytest
import shapely
from samples import HALL

from landmark_cover import (
    InputError,
    Inputs,
    Plan,
    SensorType,
    Settings,
    Zone,
    measure,
    plan,
    scene_of,
)
from landmark_cover.maps.sensors.sensor_types import load_sensor_types
from landmark_cover.model.inputs import Standing

LIDAR, CAMERA = SensorType('lidar', 9, cost=5), SensorType('camera', 6, 90, 0.3, cost=1)
WINGS = shapely.union_all(
    [shapely.Point(0, 0).buffer(8), shapely.box(0, -0.8, 13, 0.8), shapely.box(-13, -0.8, 0, 0.8)]
)


def cost(result):
    return sum(row.cost for row in result.bill)


def test_a_round_hall_gets_a_lidar_and_its_wings_cameras():
    settings = [Settings(epsilon=0.01, connect=False, pose_error=0, seed=seed) for seed in range(3)]
    plans = [plan(WINGS, one, Inputs(sensor_types=(LIDAR, CAMERA))) for one in settings]
    result = sorted(plans, key=cost)[1]  # the median
    naive.check(result, WINGS)
    assert result.bill == (('lidar', 1, 5), ('camera', 2, 2))
    assert {'sensing_radius', 'fov_deg', 'min_range', 'type'} < set(
        json.loads(result.to_json())['sensors'][0]
    )
    saved = Plan.from_json(result.to_json())
    assert saved == result
    assert measure(saved, scene_of(saved, WINGS)).coverage == pytest.approx(
        result.coverage, abs=2e-4
    )


@pytest.mark.parametrize(
    'more', [{}, {'redundancy': 2, 'pose_error': 0}, {'comm_range': 5, 'survive_loss': True}]
)
def test_a_mix_costs_no_more_than_either_type_alone_but_for_luck(more):
    zones = (Zone('a', shapely.box(0, 0, 4, 4), weight=1),)
    mixed = plan(HALL, Settings(**more), Inputs(zones=zones, sensor_types=(LIDAR, CAMERA)))
    naive.check(mixed, HALL)
    assert mixed.met
    for one in (LIDAR, CAMERA):
        optics = {
            k: v for k, v in dataclasses.asdict(one).items() if v and k not in ('name', 'cost')
        }
        assert cost(mixed) - CAMERA.cost <= one.cost * len(
            plan(HALL, Settings(**optics, **more), Inputs(zones=zones)).sensors
        )


def test_stock_is_kept_to_and_relays_need_none():
    types = (dataclasses.replace(LIDAR, count=1, cost=0), dataclasses.replace(CAMERA, count=40))
    assert plan(HALL, Settings(), Inputs(sensor_types=types)).bill[0] == ('lidar', 1, 0)
    few = (SensorType('lidar', 3, count=2),)
    ends = (Zone('between', shapely.box(3, -1, 27, 3), weight=0),)
    strip = shapely.box(0, 0, 30, 2)
    result = plan(strip, Settings(comm_range=8), Inputs(zones=ends, sensor_types=few))
    naive.check(result, strip, lambda points: ~ends[0].holds(points))
    assert (result.status, len(result.sensors), len(result.relays)) == ('met', 2, 3)
    short = plan(HALL, Settings(), Inputs(sensor_types=few))
    assert (len(short.sensors), short.reason) == (2, 'the stock of every sensor type is used up')


def test_a_repair_keeps_each_robots_type_and_uses_what_the_spares_carry():
    settings, types = Settings(epsilon=0.01, connect=False, pose_error=0), (LIDAR, CAMERA)
    nodes = plan(WINGS, settings, Inputs(sensor_types=types)).nodes
    standing = Standing(nodes[:2], nodes[2:], ('lidar', 'camera', 'camera'))
    inputs = Inputs(sensor_types=types, standing=standing, stock={'lidar': 2, 'camera': 1})
    result = plan(WINGS, settings, inputs)
    naive.check(result, WINGS)
    assert result.bill == (('lidar', 2, 10), ('camera', 1, 1))
    assert all(np.isclose(result.nodes[:, :2], held[:2]).all(1).any() for held in nodes[:2])


def test_the_papers_solvers_refuse_a_catalogue():
    with pytest.raises(InputError, match='cannot choose among sensor_types'):
        plan(HALL, Settings(solver='greedy'), Inputs(sensor_types=(LIDAR,)))


def test_a_catalogue_is_read_as_people_write_it(tmp_path):
    text = (
        'sensor_types:\n- Name: 360\n  sensing_radius: .inf\n  count:\n- {name: no, cost: 5e-1}\n'
    )
    (tmp_path / 'types.yaml').write_text(text, 'utf-16')
    assert load_sensor_types(tmp_path / 'types.yaml') == (
        SensorType('360', np.inf),
        SensorType('no', cost=0.5),
    )


@pytest.mark.parametrize(
    ('text', 'says'),
    [
        ('- {name: a, fov_dg: 90}', 'did you mean "fov_deg"'),
        ('- {cost: 2}', 'has no name'),
        ('- {name: a, cost: -1}', 'cost must be a number'),
        ('- {name: a, cost: [1]}', 'give one value'),
        ('- {name: a}\n- {name: a}', 'the same name'),
        ('- {name: a, count: 0}', 'no sensor type is in stock'),
        ('- {name: a, min_range: 9}', 'sensor type "a": min_range 9 m'),
        ('lidar', 'not a list of sensor types'),
        ('- {name: [', 'not valid YAML'),
    ],
)
def test_a_bad_catalogue_is_explained(tmp_path, text, says):
    (tmp_path / 'types.yaml').write_text(text)
    with pytest.raises(InputError, match=says):
        plan(HALL, Settings(sensor_types=tmp_path / 'types.yaml'))
