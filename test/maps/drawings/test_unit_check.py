import pytest
from drawn import CENTIMETRES, INCHES, METRES, MILLIMETRES, Cad
from shapely import box
from vector import region, says

from landmark_cover import InputError


def offices(folder, units, size, doors=False):
    """40 x 10 m inside walls of 0.2 m, drawn with `size` units to a metre."""
    cad = Cad(folder, units).box(0, 0, 40 * size, 10 * size)
    for x in (5, 15, 25) if doors else ():
        cad.door(x * size, 0, 0.85 * size)
    return cad.box(-0.2 * size, -0.2 * size, 40.2 * size, 10.2 * size)


@pytest.mark.parametrize(
    ('units', 'size', 'advice'),
    [(MILLIMETRES, 1, 'metres'), (METRES, 1000, 'millimetres'), (CENTIMETRES, 1, 'metres')],
)
def test_a_unit_that_makes_no_building_is_named_in_the_error(tmp_path, units, size, advice):
    with pytest.raises(InputError, match=rf'says that it is in .*set coordinates to {advice}, '):
        offices(tmp_path, units, size).read()
    assert offices(tmp_path, units, size).read(coordinates=advice).area == pytest.approx(400, 0.01)


def test_walls_that_are_too_thin_earn_a_warning(tmp_path):
    assert says(offices(tmp_path, MILLIMETRES, 100).read(), 'set coordinates to centimetres')


@pytest.mark.parametrize(
    ('size', 'doors', 'unit'),
    [(1000, False, 'millimetres'), (100, False, 'centimetres'), (1 / 0.0254, True, 'inches')],
)
def test_a_missing_unit_is_guessed_aloud(tmp_path, size, doors, unit):
    found = offices(tmp_path, 0, size, doors).read()
    assert (found.area, found.crs) == (pytest.approx(400, 0.01), unit)
    assert says(found, f'taken to be in {unit}')


def test_an_odd_size_earns_a_warning_in_any_format():
    assert says(region(box(0, 0, 12_000, 8000)), '12,000.00 m across, which is odd')
    assert region(box(0, 0, 12_000, 8000), scale=0.001).area == 96


def test_a_large_yard_with_no_unit_is_in_metres(tmp_path):
    assert Cad(tmp_path, 0).box(0, 0, 900, 500).read().area == pytest.approx(450_000, 0.001)


def test_doors_show_the_scale_of_a_drawing_in_no_unit_at_all(tmp_path):
    cad = offices(tmp_path, 0, 0.125, doors=True)
    assert says(cad.read(), 'set scale to 8,')
    assert cad.read(scale=8).area == pytest.approx(400, 0.01)
    with pytest.raises(InputError, match='set only one'):
        cad.read(scale=8, coordinates='feet')


@pytest.mark.parametrize(
    ('metre', 'likely'), [(100, 'centimetres'), (1000, 'millimetres'), (1 / 0.0254, None)]
)
def test_doorways_show_a_metric_drawing_whose_header_says_inches(tmp_path, metre, likely):
    cad = Cad(tmp_path, INCHES).box(0, 0, 15 * metre, 8 * metre)
    for x in (3, 6, 9, 12):
        cad.line((x * metre, 0), (x * metre, 3 * metre))
        cad.line((x * metre, 3.9 * metre), (x * metre, 8 * metre))
    found = cad.read()
    assert says(found, f'set coordinates to {likely}') if likely else not says(found, 'INSUNITS')
