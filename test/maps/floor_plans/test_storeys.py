import pytest
from drawn import Cad
from shapely import box
from vector import region, says

from landmark_cover import InputError


def two_storeys(key, lower, upper):
    return (
        (box(0, 0, 12, 2), {'type': 'corridor', key: lower}),
        (box(0, 2, 12, 8), {'type': 'lobby', key: lower}),
        (box(0, 0, 2, 10), {'type': 'corridor', key: upper}),
        (box(2, 0, 9, 10), {'type': 'lobby', key: upper}),
    )


@pytest.mark.parametrize(
    ('key', 'lower', 'upper'),
    [('FloorNo', 1, 2), ('lvl_name', 'eg', 'og'), ('floor', 'lower', 'upper'), ('deck', 'a', 'b')],
)
def test_storeys_that_overlap_are_refused_whatever_tells_them_apart(key, lower, upper):
    with pytest.raises(InputError, match=f'several storeys.*only to {key.lower()}={lower}'):
        region(*two_storeys(key, lower, upper))
    assert region(*two_storeys(key, lower, upper), only=f'{key}={upper}').area == 90


def test_overlap_that_no_property_explains_earns_a_warning():
    assert says(region(*two_storeys('name', 'a', 'a')), 'as they would on different storeys')
    rooms = [(box(x, 0, x + 3, 5), {'type': 'room'}) for x in (0, 3, 6)]
    assert not says(region((box(0, 0, 9, 7), {'type': 'level'}), *rooms), 'different storeys')


def test_overlapping_polygons_and_kinds_of_flooring_are_one_floor():
    assert region((box(0, 0, 9, 4), {'id': 1}), (box(0, 0, 4, 9), {'id': 2})).area == 56
    halves = (box(0, 0, 4, 4), {'floor': 'wood'}), (box(4, 0, 9, 4), {'floor': 'tile'})
    assert region(*halves).area == 36


def test_two_buildings_may_each_have_a_level_of_one_ordinal():
    wings = [(box(x, 0, x + 5, 4), {'ordinal': 0, 'level_id': x}) for x in (0, 5)]
    assert region(*wings).area == 40


def test_storeys_in_the_names_of_layers(tmp_path):
    cad = Cad(tmp_path).box(0, 0, 20, 10, layer='L1-Walls').box(0, 0, 10, 10, layer='L2-Walls')
    with pytest.raises(InputError, match=r'storeys \(storey 1, 2\)'):
        cad.read()
    assert cad.read(only='storey=2').area == pytest.approx(100, rel=0.01)
