import dataclasses
import json

import numpy as np
import pytest
import shapely
from samples import HALL, office, write_zones

from landmark_cover import (
    Grid,
    InputError,
    Inputs,
    Origin,
    Plan,
    Settings,
    Zone,
    draw,
    measure,
    plan,
    save_plot,
    scene_of,
)


def reopened(result):
    return Plan.from_json(result.to_json())


def test_a_saved_plan_and_its_map_are_enough_to_measure_and_draw_it(tmp_path):
    zones = write_zones(tmp_path / 'zones.geojson', ((0, 0, 3, 3), {'weight': 4, 'redundancy': 2}))
    inputs = Inputs(
        zones=(Zone('pit', shapely.Point(18, 2).buffer(1), keepout=True),),
        hot_spots=((9, 10),),
        fixed=[(0, 6, 0)],
    )
    made = plan(HALL, Settings(sensing_radius=5, comm_range=6, fov_deg=200, zones=zones), inputs)
    zones.unlink()
    saved = reopened(made)
    scene = scene_of(saved, HALL)
    assert saved == made
    assert measure(saved, scene) == (pytest.approx(made.coverage, abs=2e-4), 1)
    old, new = made.picture(), draw(saved, scene).picture()
    assert np.array_equal(old.depth_grid(None).values, new.depth_grid(None).values)
    assert np.array_equal(old.barred(), new.barred())
    assert [name for hot in (False, True) for name, _ in new.zones(hot)] == [
        'zone 1',
        'pit',
        'hot spot 1',
    ]
    save_plot(draw(saved, scene), tmp_path / 'again.png')
    assert (tmp_path / 'again.png').stat().st_size > 10_000


def test_a_plan_without_its_zones_inside_reads_them_from_their_file(tmp_path):
    zones = write_zones(tmp_path / 'zones.geojson', ((0, 0, 3, 3), {'weight': 40}))
    data = json.loads(plan(HALL, Settings(sensing_radius=4, zones=zones)).to_json())
    del data['zone_shapes'], data['hot_spots']
    saved = Plan.from_json(json.dumps(data))
    assert measure(saved, scene_of(saved, HALL)).coverage == pytest.approx(saved.coverage, abs=2e-4)


def test_a_weight_map_that_came_from_no_file_is_asked_for():
    inputs = Inputs(weight_map=Grid(np.arange(100).reshape(10, 10), 1.5))
    saved = reopened(plan(HALL, Settings(sensing_radius=4), inputs))
    with pytest.raises(InputError, match='give the same weight_map'):
        scene_of(saved, HALL)
    found = measure(saved, scene_of(saved, HALL, inputs))
    assert found.coverage == pytest.approx(saved.coverage, abs=2e-4)


def test_another_map_is_noticed():
    grid = office(Origin(3, 4, 0.5))
    saved = reopened(plan(grid))
    assert 'this map has 214.80 m²' in scene_of(saved, HALL).notes[-1]
    with pytest.raises(InputError, match='frame "map" but the map is in "world"'):
        scene_of(saved, dataclasses.replace(grid, frame='world'))
    with pytest.raises(InputError, match='scene_of'):
        saved.picture()
