import pytest
from shapely import LineString, Point, box
from vector import region

CORRIDOR = box(0, 0, 10, 2), {'indoor': 'corridor'}
ROOMS = [(box(x, 2, x + 5, 6), {'indoor': 'room'}) for x in (0, 5)]


def test_openstreetmap_marks_an_opening_without_a_door_as_door_no():
    found = region(CORRIDOR, *ROOMS, (Point(2, 2), {'door': 'no'}))
    assert found.area == pytest.approx(40, rel=0.01)


@pytest.mark.parametrize(
    'door', [LineString([(4, 2), (5, 2)]), Point(4.55, 2), box(4, 1.9, 5, 2.1)], ids=str
)
def test_a_door_that_ends_at_a_corner_spares_the_side_wall(door):
    found = region(CORRIDOR, *ROOMS, (door, {'type': 'door'}))
    assert (found.area, found.left_out) == pytest.approx((40, 20), rel=0.01)


def test_both_walls_at_a_corner_may_have_a_door():
    doors = [(LineString([end, (5, 2)]), {'type': 'door'}) for end in ((4, 2), (5, 3))]
    assert region(CORRIDOR, *ROOMS, *doors).area == pytest.approx(60, rel=0.01)


def test_a_door_opens_a_map_that_has_only_lines():
    walls = [
        (line, {'type': 'wall'})
        for line in (box(0, 0, 9, 5).boundary, LineString([(4, 0), (4, 5)]))
    ]
    assert region(*walls, (Point(4, 2), {'door': 'yes'})).area == pytest.approx(45, rel=0.01)
