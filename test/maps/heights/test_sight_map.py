import json

import numpy as np
import pytest
import shapely
from clouds import COUNTER, PARTITION, SHELF, WALLS, footprint, grid_of

from landmark_cover import Grid, InputError, Inputs, Origin, Settings, check, parse_shapes, plan
from landmark_cover.maps.floor_plans.feature_heights import metres_in

FLOOR = (shapely.box(0, 0, 10, 6), {'type': 'floor'})
SCREEN = shapely.LineString([(5, 0), (5, 5)])


def floor_plan(*features):
    listed = [
        {'type': 'Feature', 'properties': properties, 'geometry': shape.__geo_interface__}
        for shape, properties in features
    ]
    return parse_shapes(json.dumps({'type': 'FeatureCollection', 'features': listed}))


def seen_from_the_corner(source, inputs=None, **given):
    settings = Settings(sensing_radius=20, pose_error=0, coordinates='metres', **given)
    return check(source, [(0.5, 0.5)], settings, inputs)


@pytest.mark.parametrize(
    ('text', 'metres'),
    [
        ('4', 4),
        ('0.8 m', 0.8),
        ('1,5', 1.5),
        ('2metres', 2),
        ('90 cm', 0.9),
        ('3 ft', 0.9144),
        ("3'", 0.9144),
        ('7\'4"', 2.2352),
        ('7 ft 4 in', 2.2352),
        ('1;2.5', 2.5),
        *((text, None) for text in ('low', '-1', '0', 'nan', '1-2', '1;', '')),
    ],
)
def test_heights_are_read_as_openstreetmap_spells_them(text, metres):
    assert metres_in(text) == pytest.approx(metres)


@pytest.mark.parametrize('shape', [SCREEN, SCREEN.buffer(0.2, cap_style='flat')])
@pytest.mark.parametrize('kind', ['wall', 'obstacle'])
@pytest.mark.parametrize(
    ('properties', 'is_seen_past'),
    [
        ({}, False),
        ({'height': 0.9}, True),
        ({'height': '3\'6"'}, True),
        ({'height': 1.3}, False),
        ({'height': 'low'}, False),
        ({'see_through': True, 'height': 3}, True),
        ({'see_through': 'no'}, False),
    ],
)
def test_a_feature_blocks_unless_it_is_low_or_see_through(shape, kind, properties, is_seen_past):
    source = floor_plan(FLOOR, (shape, {'type': kind, **properties}))
    result, flat = seen_from_the_corner(source, sensor_height=1.2), seen_from_the_corner(source)
    assert result.coverage == pytest.approx(1 if is_seen_past else flat.coverage, abs=1e-4)
    assert flat.coverage < 0.6
    assert result.area == flat.area
    assert ('low' in properties.values()) == any('cannot be read' in w for w in result.warnings)


def test_low_furniture_opens_no_wall_that_it_overlaps():
    desk = (shapely.box(4, 0.2, 6, 3), {'type': 'obstacle', 'height': 0.7})
    rooms = [(shapely.box(x, 0, x + 5, 6), {'indoor': 'room', 'height': 1}) for x in (0, 5)]
    door = (shapely.LineString([(5, 5), (5, 5.9)]), {'type': 'door'})
    for others in ([FLOOR, (SCREEN, {'type': 'wall'})], [*rooms, door]):
        assert (
            0.5 < seen_from_the_corner(floor_plan(*others, desk), sensor_height=1.2).coverage < 0.6
        )


def test_a_glass_wall_in_a_drawing_of_lines_still_holds_the_floor_in():
    outline = (FLOOR[0].boundary, {'type': 'wall', 'see_through': True})
    source = floor_plan(outline, (SCREEN, {'type': 'wall', 'see_through': True}))
    result = seen_from_the_corner(source, sensor_height=1.2)
    assert (result.coverage, result.area) == pytest.approx((1, 59.6), rel=0.01)


def test_half_given_heights_change_nothing_and_are_remarked_on():
    glass = floor_plan(FLOOR, (SCREEN, {'type': 'wall', 'see_through': True}))
    assert 'until sensor_height is given' in ' '.join(seen_from_the_corner(glass).warnings)
    grid = grid_of([*WALLS, PARTITION])
    with_height = plan(grid, Settings(sensor_height=1.2))
    assert with_height.sensors == plan(grid).sensors
    assert 'sensor_height has no effect' in ' '.join(with_height.warnings)


def test_a_sight_map_of_any_kind_says_what_blocks(tmp_path):
    grid, open_floor = grid_of([COUNTER, PARTITION]), FLOOR[0].difference(footprint(SHELF))
    (path := tmp_path / 'sight.wkt').write_text(open_floor.wkt)
    finer = np.zeros((280, 400), np.int8)
    finer[:200, 280:320] = 100
    expected = seen_from_the_corner(open_floor).coverage
    for result in (
        seen_from_the_corner(grid, sight_map=str(path)),
        seen_from_the_corner(grid, Inputs(sight_map=Grid(finer, 0.025, Origin(0, -1)))),
    ):
        assert (result.area_seen_over, result.area_overhung) == pytest.approx((2.8, 4), abs=1e-3)
        assert (1 - result.coverage) * 53.2 == pytest.approx((1 - expected) * 56, abs=0.01)


def test_a_sight_map_that_is_elsewhere_is_refused():
    grid = grid_of([PARTITION])
    with pytest.raises(InputError, match=r"sight_map: only \d+% of the map's floor is free"):
        plan(grid, inputs=Inputs(sight_map=Grid(grid.values, 0.05, Origin(7, 0))))
