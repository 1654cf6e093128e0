import pytest
from drawn import Cad
from shapely import LineString, box
from vector import region, says

from landmark_cover.maps.floor_plans.feature_filters import tags_of
from landmark_cover.maps.floor_plans.role_keywords import Role, role_of

NAMES = {
    Role.WALL: 'Gate house walls, A-WALL-FULL, Walls_kitchen, Wall of door, Border wall, '
    'title plan$0$A-WALL, Office partitions, Walls & doors',
    Role.DOOR: 'A-DOOR, Wall openings, Door to office, Doors - bedroom, Main entrance',
    Role.OBSTACLE: 'A-FURN-OFFICE, Office desks, Entrance columns',
    Role.ROOM: 'Machine room, Equipment storage',
    Role.OPEN: 'Entrance lobby, Gate area',
    Role.IGNORED: 'A-ANNO-WALL, Wall dimensions, A-DOOR-IDEN, Notes, Door legend',
    Role.PLAIN: 'entrance_hall, Machine shop, Entrance porch, 0',
}


@pytest.mark.parametrize(
    ('name', 'role'), [(name, role) for role, names in NAMES.items() for name in names.split(', ')]
)
def test_the_main_noun_decides(name, role):
    assert role_of(tags_of({'layer': name}), is_drawing=True, is_alone=False) is role


def test_walls_are_not_dropped_for_another_word_in_their_layer(tmp_path):
    cad = Cad(tmp_path).box(0, 0, 12, 6).line((9, 0), (9, 6), layer='Gate house walls')
    assert cad.read().area == pytest.approx(54, rel=0.01)


@pytest.mark.parametrize('name', ['entrance', 'Entrance hall', 'gate'])
def test_a_door_as_large_as_a_room_is_a_room(name):
    door = LineString([(5, 2), (5, 3)]), {'type': 'door'}
    found = region((box(0, 0, 5, 6), {'type': name}), (box(5, 0, 12, 6), {'type': 'office'}), door)
    assert found.area == pytest.approx(72, rel=0.005)


def test_a_layer_of_windows_does_not_stop_other_lines_from_being_walls(tmp_path):
    cad = Cad(tmp_path).line((4, 0), (0, 0), (0, 6), (9, 6), (9, 0), (6, 0), layer='0')
    assert cad.line((4, 0), (6, 0), layer='Windows').read().area == pytest.approx(54, rel=0.01)


def test_a_large_polygon_whose_main_noun_is_unknown_blocks_only_if_it_stands_on_the_floor():
    lobby, name = (box(0, 0, 20, 10), {'type': 'lobby'}), {'type': 'table tennis'}
    assert region(lobby, (box(20, 0, 26, 10), name)).area == 260
    assert region(lobby, (box(2, 2, 6, 6), name)).area == 184


def test_a_wall_polygon_that_holds_all_the_rest_is_the_outline():
    found = region((box(0, 0, 20, 9), {'type': 'wall'}), (box(4, 4, 6, 5), {'type': 'column'}))
    assert found.area == 178
    assert says(found, 'too large for what they are called')
