import pytest
from drawn import Cad
from vector import says


def about(area):
    return pytest.approx(area, rel=0.012)


def two_rooms(folder, layer, gap):
    """Of 8 x 6 m and 8 x 4 m. A door would be at x = 3, in the wall at y = 6."""
    cad = Cad(folder).box(0, 0, 8, 10, layer=layer)
    return cad.line((0, 6), (3, 6), layer=layer).line((3 + gap, 6), (8, 6), layer=layer)


@pytest.mark.parametrize('opening', [90, 45, 20])
@pytest.mark.parametrize('gap', [0.9, 0])
@pytest.mark.parametrize(('walls', 'doors'), [('0', '0'), ('Walls', 'Walls'), ('Walls', 'Doors')])
def test_a_leaf_and_its_swing_are_a_door(tmp_path, walls, doors, gap, opening):
    found = two_rooms(tmp_path, walls, gap).door(3, 6, 0.9, opening, doors).read()
    assert found.area == about(80)
    assert says(found, 'opened the wall behind 1 door') == (gap == 0)


def test_a_leaf_does_not_take_the_jamb_with_it(tmp_path):
    cad = Cad(tmp_path).box(0, 0, 8, 10, layer='0').box(0, 5.9, 3, 6, layer='0')
    found = cad.box(3.9, 5.9, 8, 6, layer='0').door(3, 6, layer='0').read()
    assert found.area == pytest.approx(7.98 * 9.98 - 7.1 * 0.12, rel=0.001)


def test_a_double_door_drawn_as_polylines_with_bulges(tmp_path):
    cad = two_rooms(tmp_path, '0', 1.6)
    cad.line((3, 6), (3, 6.8, 0, 0, -0.4142), (3.8, 6), layer='0')
    assert cad.line((4.6, 6), (4.6, 6.8, 0, 0, 0.4142), (3.8, 6), layer='0').read().area == about(
        80
    )


def test_a_swing_among_the_furniture_does_not_shut_its_door(tmp_path):
    assert two_rooms(tmp_path, 'Walls', 0.9).door(3, 6, layer='Furniture').read().area == about(80)


def test_a_block_that_is_called_a_door(tmp_path):
    cad = two_rooms(tmp_path, '0', 0)
    cad.document.blocks.new('Sliding door 900').add_line((0, 0), (0.9, 0))
    cad.space.add_blockref('Sliding door 900', (3, 6))
    assert cad.read().area == about(80)


def test_a_leaf_that_rests_against_a_side_wall_does_not_open_it(tmp_path):
    cad = two_rooms(tmp_path, 'Walls', 0).line((2.98, 6), (2.98, 10)).door(3, 6)
    found = cad.read()
    assert (found.area, found.left_out) == (about(68), pytest.approx(12, rel=0.03))


def test_a_rounded_corner_is_no_door(tmp_path):
    cad = Cad(tmp_path).box(0, 0, 9, 9, layer='0')
    found = cad.line((4, 0), (4, 3, 0, 0, 0.4142), (3, 4), (0, 4), layer='0').read()
    assert found.left_out == about(16 - 0.215)
