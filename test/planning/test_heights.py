import dataclasses

import numpy as np
import pytest
import shapely
from clouds import (
    CEILING,
    COUNTER,
    DEPTH,
    PARTITION,
    ROOM,
    SHELF,
    WALLS,
    footprint,
    grid_of,
    in_sight,
    points_of,
    roughened,
    true_coverage,
    write_pcd,
)

from landmark_cover import (
    Cloud,
    InputError,
    Inputs,
    Plan,
    Settings,
    check,
    measure,
    plan,
    scene_of,
)
from landmark_cover.cli import main
from landmark_cover.model.inputs import Standing

GRID, POINTS = grid_of(ROOM), points_of(ROOM)
INPUTS = Inputs(cloud=Cloud(POINTS))
SETTINGS = Settings(sensor_height=1.2, target_radius=0.2, sensing_radius=5)


def changed(**settings):
    return dataclasses.replace(SETTINGS, **settings)


def assert_true_in_space(result, boxes=ROOM):
    height = result.settings['sensor_height']
    assert true_coverage(boxes, result) > result.coverage - 0.01
    eyes = np.column_stack([result.nodes[:, :2], np.full(len(result.nodes), height)])
    assert all(in_sight(boxes, eyes[a], eyes[[b]])[0] for a, b in result.links)
    lower = shapely.union_all([footprint(box) for box in boxes if box[2] < height])
    assert shapely.distance(lower, shapely.points(eyes[result.fixed :, :2])).min() > 0.17


@pytest.mark.parametrize(
    'given',
    [
        {},
        {'sensor_height': 0.4},
        {'sensor_height': 2.3},
        {'target_radius': 0, 'fov_deg': 120},
        {'hot_spots': [(9, 1)], 'max_blind_radius': 0.3, 'survive_loss': True},
        {'solver': 'greedy'},
        {'robot_radius': 0.3, 'comm_range': 3, 'base_station': (0, 3)},
    ],
    ids=str,
)
@pytest.mark.parametrize('is_rough', [False, True])
def test_a_plan_is_true_in_three_dimensions(given, is_rough):
    inputs = Inputs(cloud=Cloud(roughened(POINTS, 0))) if is_rough else INPUTS
    result = plan(GRID, changed(**given), inputs)
    assert result.met, result.reason
    assert_true_in_space(result)


def test_a_flat_plan_is_found_out_and_adjusted():
    flat = plan(GRID, changed(sensor_height=None, sensing_radius=20))
    settings = changed(sensing_radius=20)
    sensors = [(1, 3), (6.5, 1)]
    audit = check(GRID, sensors, settings, INPUTS)
    assert audit.coverage == pytest.approx(true_coverage(ROOM, audit), abs=0.01)
    assert abs(audit.coverage - check(GRID, sensors, changed(sensor_height=None)).coverage) > 0.05
    adjusted = plan(GRID, dataclasses.replace(settings, previous=flat), INPUTS)
    assert adjusted.met
    assert_true_in_space(adjusted)


def test_adjusting_moves_nothing_until_the_cloud_changes_and_then_gives_a_robot_back():
    hanging = (3, 2, 1, 7, 4, 2)
    settings, grid = changed(sensing_radius=20), grid_of(WALLS)
    before, after = (Inputs(cloud=Cloud(points_of(boxes))) for boxes in ([*WALLS, hanging], WALLS))
    first = plan(grid, settings, before)
    again = dataclasses.replace(settings, previous=first)
    assert plan(grid, again, before).sensors == first.sensors
    assert len(plan(grid, again, after).nodes) == 1 < len(first.nodes)


def test_repair_takes_a_robot_out_from_under_a_shelf():
    held = np.array([(7.5, 2, 0), (1, 3, 0)], float)
    result = plan(GRID, SETTINGS, dataclasses.replace(INPUTS, standing=Standing(held, held[:0])))
    assert result.met
    assert_true_in_space(result)


def test_robots_drive_under_what_they_may_not_park_under():
    boxes = [*WALLS, (4, 0, 0.6, 6, DEPTH, 0.7)]
    result = plan(grid_of(boxes), changed(sensing_radius=3), Inputs(cloud=Cloud(points_of(boxes))))
    assert result.met
    assert result.nodes[:, 0].min() < 4 and result.nodes[:, 0].max() > 6
    assert_true_in_space(result, boxes)


def test_a_room_behind_a_lintel_counts_and_gets_a_sensor_of_its_own():
    boxes = [*WALLS, (8, 1.5, 0, 8.1, DEPTH, CEILING), (8, 0, 2, 8.1, 1.5, CEILING)]
    settings = changed(sensor_height=2.3, sensing_radius=20, target_radius=0)
    result = plan(grid_of(boxes), settings, Inputs(cloud=Cloud(points_of(boxes))))
    assert sorted(result.nodes[:, 0] > 8) == [False, True]
    assert result.area_ignored == pytest.approx(0, abs=0.01)
    assert result.coverage == pytest.approx(1 - 0.15 / result.area, abs=1e-3)
    assert result.pieces == 2 and 'lintel' in result.reason


@pytest.mark.slow
def test_the_bound_allows_for_what_is_seen_over():
    boxes = [*WALLS, COUNTER, (5, 1, 0, 5.6, 5, 0.7)]
    settings = changed(bound=True, sensing_radius=20)
    result = plan(grid_of(boxes), settings, Inputs(cloud=Cloud(points_of(boxes))))
    assert result.lower_bound == len(result.sensors) == 1


def test_sensors_may_hang_on_a_wall_that_the_cloud_thickens_or_over_a_counter():
    rough = Inputs(cloud=Cloud(roughened(POINTS, 1)))
    audit = check(GRID, [(PARTITION[0], 4), (0, 3), (2.3, 3)], SETTINGS, rough)
    assert audit.coverage > 0.45
    with pytest.raises(InputError, match='in an obstacle'):
        check(GRID, [(7.5, 2)], SETTINGS, INPUTS)


def test_a_hot_spot_under_a_shelf_is_ignored_with_a_warning():
    result = plan(GRID, changed(hot_spots=[(7.5, 2)], hot_spot_radius=0.3), INPUTS)
    assert result.met and not result.places
    assert 'hot spot 1' in ' '.join(result.warnings)


def test_a_saved_plan_finds_its_cloud_again_or_asks_for_it(tmp_path):
    path = write_pcd(tmp_path / 'room.pcd', POINTS)
    made = plan(GRID, changed(cloud=path))
    saved = Plan.from_json(made.to_json())
    assert saved == made
    assert measure(saved, scene_of(saved, GRID)).coverage == pytest.approx(made.coverage, abs=1e-5)
    assert 'checked without' in ' '.join(check(GRID, saved).warnings)
    with pytest.raises(InputError, match='came from no file'):
        scene_of(plan(GRID, SETTINGS, INPUTS), GRID)
    write_pcd(path, points_of([*WALLS, COUNTER, PARTITION]))
    assert plan(GRID, changed(cloud=path)).area_overhung == 0 < made.area_overhung


def test_the_commands_say_where_the_floor_is_and_spare_the_cloud(tmp_path, capsys):
    floor = shapely.box(0, 0, 10, DEPTH) - footprint(COUNTER) - footprint(PARTITION)
    (room := tmp_path / 'room.wkt').write_text(floor.wkt)
    cloud = write_pcd(tmp_path / 'room.pcd', POINTS - (0, 0, 0.5))
    given = [str(room), '--cloud', cloud, '--sensor-height', '1.2', '--coordinates', 'metres']
    for verb in ('map', 'plan'):
        assert main([verb, *given, '--plot', str(tmp_path / 'room.png')]) == 0
        assert (
            'the floor is at z = -0.50 in the cloud; 2.4 m² of obstacles are seen over; '
            f'{footprint(SHELF).area:g} m² of floor is under overhangs'
        ) in capsys.readouterr().out
    assert main(['plan', *given, '--out', cloud]) == 2
