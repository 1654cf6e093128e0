import dataclasses

import numpy as np
import pytest
import shapely
from clouds import COUNTER, PARTITION, ROOM, SHELF, WALLS, footprint, grid_of, points_of, roughened
from transforms3d.euler import euler2mat

from landmark_cover import Cloud, InputError, Origin, Settings
from landmark_cover.geometry.sight import free_runs
from landmark_cover.maps.heights.sight_region import with_heights
from landmark_cover.maps.region import region_of

GRID, POINTS = grid_of(ROOM), points_of(ROOM)


def read(points, grid=GRID, frame='', **given):
    settings = Settings(**{'sensor_height': 1.2, **given})
    return with_heights(region_of(grid, settings), settings, cloud=Cloud(points, frame))


def share_that_passes(region, x0, x1, y0, y1):
    """Of lines along x, a centimetre apart."""
    starts = np.column_stack([np.full(300, x0), np.linspace(y0, y1, 300)])
    return np.mean(free_runs(region.sight_mesh, starts, np.tile([x1 - x0, 0.0], (300, 1))) >= 1)


def test_a_dense_cloud_gives_the_areas_of_its_boxes():
    heights = read(POINTS).heights
    assert heights.floor_z == pytest.approx(0, abs=0.01)
    assert heights.seen_over.symmetric_difference(footprint(COUNTER)).area < 0.01
    assert heights.overhung.symmetric_difference(footprint(SHELF)).area < 0.01
    assert heights.no_parking.symmetric_difference(footprint(SHELF)).area < 0.01


@pytest.mark.parametrize(
    ('sensor', 'target', 'over_counter', 'past_shelf'),
    [(0.4, 1.7, 0, 1), (1.2, 1.7, 1, 0), (2.3, 2.2, 1, 1), (2.3, 1.7, 1, 0), (1.2, 0.4, 0, 0)],
)
def test_only_what_is_between_the_two_heights_blocks(sensor, target, over_counter, past_shelf):
    region = read(POINTS, sensor_height=sensor, target_height=target)
    assert share_that_passes(region, 1, 3, 1.5, 4.5) == over_counter
    assert share_that_passes(region, 6, 9, 0.5, 3.5) == past_shelf


@pytest.mark.parametrize('voxel', [0.1, 0.2, 0.3])
@pytest.mark.parametrize('seed', range(3))
def test_a_rough_cloud_opens_no_wall_and_has_no_pillars(seed, voxel):
    region = read(roughened(POINTS, seed, voxel))
    assert region.heights.floor_z == pytest.approx(-0.6, abs=0.02)
    assert share_that_passes(region, 4.5, 5.6, 2.05, 5.7) == 0
    assert share_that_passes(region, 6, 9, 0.2, 3.8) == 0
    assert share_that_passes(region, 1, 3, 1.5, 4.5) > (0.9 if voxel == 0.1 else 0.3)
    near = shapely.union_all([footprint(box) for box in ROOM]).buffer(3 * voxel)
    assert region.heights.overhung.difference(near).area == 0


@pytest.mark.parametrize('kept', [0, 0.005, 0.02, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3])
def test_a_wall_with_few_points_or_none_blocks_beside_dense_ones(kept):
    wall = points_of([PARTITION])
    wall = wall[np.random.default_rng(0).random(len(wall)) < kept]
    region = read(np.vstack([points_of([*WALLS, COUNTER]), wall]))
    assert share_that_passes(region, 4.5, 5.6, 2.05, 5.7) == 0


def test_a_turned_map_far_from_the_origin_gives_the_same_areas():
    origin = Origin(4e5, 5e6, 0.7)
    points = np.column_stack([origin.to_map(POINTS[:, :2]), POINTS[:, 2] + 312])
    heights = read(points, dataclasses.replace(GRID, origin=origin)).heights
    assert heights.floor_z == pytest.approx(312, abs=0.01)
    assert heights.overhung.symmetric_difference(footprint(SHELF)).area < 0.01


def test_a_slight_tilt_is_allowed_for():
    region = read(POINTS @ euler2mat(0, np.radians(1), 0).T)
    assert region.heights.overhung.area < footprint(SHELF).area + 1.5


def test_floor_z_overrules_and_does_for_a_cloud_without_its_floor():
    points = POINTS[POINTS[:, 2] > 0.05]
    with pytest.raises(InputError, match='set floor_z'):
        read(points)
    assert read(points, floor_z=0).heights.seen_over.area == pytest.approx(2.4, abs=0.01)
    assert read(POINTS, floor_z=-0.05).heights.floor_z == -0.05


def test_a_cloud_of_part_of_the_map_is_used_with_a_warning():
    region = read(POINTS[POINTS[:, 0] > 4])
    assert any('no points over 3' in line for line in region.warnings)
    assert region.heights.seen_over.is_empty


@pytest.mark.parametrize(
    ('points', 'error'),
    [
        (POINTS + np.array([40, 0, 0]), r'misses the map: it is round \(4'),
        (POINTS + np.array([0.8, -0.6, 0]), r'moved by about \(-0.[789], 0.[567]\)'),
        (POINTS @ euler2mat(0, 0, 0.4).T, 'another place, or in another frame'),
        (POINTS @ euler2mat(np.radians(6), 0, 0).T, '6.0 degrees from level'),
        (POINTS * (1, 1, -1), 'z is up'),
        (POINTS * 1000, 'in metres'),
        (POINTS * (1, 1, 0), 'nothing that stands'),
        (POINTS[POINTS[:, 2] < 0.9], 'cropped in z'),
        (roughened(POINTS, 0, 0.5), 'apart'),
    ],
    ids=range(9),
)
def test_a_cloud_that_does_not_fit_is_refused_with_the_cause(points, error):
    with pytest.raises(InputError, match=error):
        read(points)


def test_a_cloud_needs_the_frame_of_the_map_and_a_sensor_height():
    with pytest.raises(InputError, match='frame "odom" but the map is in "map"'):
        read(POINTS, frame='odom')
    with pytest.raises(InputError, match='needs sensor_height'):
        read(POINTS, sensor_height=None)
