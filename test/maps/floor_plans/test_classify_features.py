import json

import pytest
from shapely import LineString, Point, box
from vector import geojson, region, says

from landmark_cover import InputError, Settings, parse_shapes
from landmark_cover.maps.region import region_of

FLOOR, WALL, COLUMN = box(0, 0, 20, 10), box(9, 0, 10, 8), box(4, 4, 6, 5)
CORRIDOR = (box(0, 0, 12, 2), {'indoor': 'corridor'})
ROOMS = [(box(x, 2, x + 6, 7), {'indoor': 'room'}) for x in (0, 6)]


def about(area):
    """Thin walls take a little of the floor."""
    return pytest.approx(area, rel=0.015)


@pytest.mark.parametrize(
    ('outline', 'inner'),
    [
        ({'type': 'building_outline'}, {'type': 'wall'}),
        ({}, {'Category': 'Columns'}),
        ({}, {'tags': {'indoor': 'wall'}}),
        ({}, {'name': 'Pillar 12'}),
        ({}, {'obstacle': True}),
        ({'building': 'yes'}, {'indoor': 'wall'}),
        ({'art': 'Boden'}, {'art': 'Mauer'}),
        ({}, {}),
    ],
)
def test_what_is_drawn_inside_an_outline_blocks(outline, inner):
    found = region((WALL, inner), (FLOOR, outline), (COLUMN, inner))
    assert found.area == pytest.approx(190)
    assert says(found, 'took 2 polygon(s) as obstacles')


def test_a_polygon_that_is_merged_away_is_reported():
    found = region(FLOOR, (box(0, 0, 9, 10), {'name': 'a'}), (box(9, 0, 19, 10), {'name': 'b'}))
    assert found.area == 200
    assert says(found, 'merged 2 polygon(s) into the floor that they lie inside (name=a; name=b)')
    assert region(FLOOR, (WALL, {'type': 'wall'}), polygons='free').area == 200


def test_plain_neighbours_join_unless_they_are_called_rooms():
    pair = (FLOOR, {'name': 'Wall Street'}), box(20, 0, 25, 10)
    assert region(*pair).area == 250
    assert says(region(*pair), 'merged 2 touching')
    assert region(*pair, polygons='rooms').area == about(200)


def test_neighbours_in_degrees_join_where_a_corner_meets_an_edge():
    found = region(box(11, 48, 11.002, 48.001), box(11.0005, 47.999, 11.001, 48))
    assert found.left_out == 0


def test_an_unknown_kind_beside_a_corridor_is_a_room_and_no_kind_is_reported():
    corridor, beside = (CORRIDOR[0], {'category': 'walkway'}), box(0, 2, 4, 6)
    assert region(corridor, (beside, {'category': 'library'})).area == about(24)
    assert region(corridor, beside).area == 40
    assert says(region(corridor, beside), 'merged 1 touching')


def test_rooms_without_doors_are_closed_and_say_so():
    found = region(CORRIDOR, *ROOMS)
    assert (found.area, found.left_out) == (about(30), about(54))
    assert says(found, 'no door or opening')


@pytest.mark.parametrize('gap', [0, 0.2])
@pytest.mark.parametrize('on_a_floor', [False, True])
@pytest.mark.parametrize(
    'door',
    [
        (Point(3, 2), {'door': 'hinged'}),
        (LineString([(2.5, 2), (3.4, 2)]), {'feature_type': 'opening'}),
        (box(2.5, 1.8, 3.4, 2), {'type': 'door'}),
    ],
)
def test_a_door_opens_its_own_room(door, gap, on_a_floor):
    hall = (box(0, 0, 12, 2 - gap), {'indoor': 'room'})
    floor = [(box(0, 0, 12, 7), {'indoor': 'level'})] if on_a_floor else []
    found = region(hall, *ROOMS, door, *floor)
    assert (found.area, found.left_out) == (about(54 - 11.1 * gap), about(30))
    assert says(found, 'opened at 1 door')


def test_imdf_keeps_its_feature_type_beside_the_properties():
    units = [(box(0, 0, 12, 2), {'category': 'walkway'}), (ROOMS[0][0], {'category': 'library'})]
    document = json.loads(geojson(*units, LineString([(1, 2), (2, 2)])))
    for feature, kind in zip(document['features'], ('unit', 'unit', 'opening'), strict=True):
        feature['feature_type'] = kind
    found = region_of(parse_shapes(json.dumps(document)), Settings())
    assert 53.8 < found.area < 53.95  # 5 m of thin wall are left


def test_cracks_between_walls_do_not_let_the_outside_in():
    walls = [
        (box(15, 0, 15.2, 5), {'type': 'wall'}),
        (box(15, 5.005, 15.2, 10), {'type': 'window'}),
    ]
    assert region(FLOOR, *walls).area == about(150)


def test_lines_are_walls_or_are_reported():
    line = LineString([(15, 0), (15, 10)])
    assert region(FLOOR, (line, {'barrier': 'wall'})).area == about(150)
    assert says(region(FLOOR, (line, {'kind': 'cable'})), 'ignored 1 line(s) (kind=cable)')
    assert region(FLOOR, (line, {'kind': 'cable'}), obstacles='kind=cable').area == about(150)
    assert region(FLOOR.boundary, line).area == about(150)


def test_a_fence_does_not_shut_in_a_town():
    houses = [(box(x, 0, x + 10, 10), {'tags': {'building': 'yes'}}) for x in (0, 20)]
    fence = (LineString([(12, 0), (18, 10)]), {'barrier': 'fence'})
    assert region(*houses).area == pytest.approx(50 * 30 - 200)
    assert region(*houses, fence).area == about(50 * 30 - 200)


@pytest.mark.parametrize(
    ('obstacles', 'area'),
    [('type=wall', 192), ('TYPE = Wall, crate', 190), ('type=c*', 198), ('type=wall;tall', 190)],
)
def test_obstacles_names_all_that_blocks(obstacles, area):
    features = FLOOR, (WALL, {'type': 'wall'}), (COLUMN, {'type': 'crate', 'tall': True})
    assert region(*features, obstacles=obstacles).area == pytest.approx(area)


def test_storeys_are_listed_and_can_be_chosen():
    storeys = (FLOOR, {'level': 0}), (box(0, 0, 5, 5), {'level': '1'})
    stairs = (COLUMN, {'level': '0-1', 'type': 'shaft'})
    with pytest.raises(InputError, match=r'storeys \(level 0, 1\).*only to level=0'):
        region(*storeys, stairs)
    assert region(*storeys, stairs, only='level=1.0').area == pytest.approx(24)
    assert region(storeys[0], stairs).area == pytest.approx(198)
    assert says(region(*storeys, WALL, only='level=0'), 'set only to level=0,none')
    assert region(*storeys, WALL, only='level=0,none').area == pytest.approx(192)


@pytest.mark.parametrize(
    ('settings', 'message'),
    [
        ({'only': 'level=7'}, 'level is one of: 0'),
        ({'obstacles': 'sort=wall'}, 'the keys are: level'),
        ({'only': 'level='}, 'only must be KEY=VALUE'),
    ],
)
def test_a_selection_of_nothing_lists_the_choices(settings, message):
    with pytest.raises(InputError, match=message):
        region((FLOOR, {'level': 0}), **settings)
