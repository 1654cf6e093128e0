import pytest
import shapely
from drawn import MILLIMETRES, Cad
from shapely import affinity
from vector import region, says


def about(area):
    return pytest.approx(area, rel=0.012)


@pytest.fixture
def house(tmp_path):
    """10 x 7 m, with a door in its south wall."""
    return Cad(tmp_path).line((4, 0), (0, 0), (0, 7), (10, 7), (10, 0), (5.2, 0))


@pytest.mark.parametrize(
    'fence', [[(-1, -2), (9, -6)], [(0, -1.5), (10, -1.5)], [(10, 0), (16, 0), (16, 3)]]
)
def test_a_wall_in_the_garden_adds_no_floor(house, fence):
    found = house.line(*fence).read()
    assert (found.area, found.left_out) == (about(70), 0)


@pytest.mark.parametrize('degrees', [0, 33])
@pytest.mark.parametrize('thickness', [0, 0.3])
@pytest.mark.parametrize(
    ('corners', 'area'),
    [
        ([(5, 0), (0, 0), (0, 9), (18, 9), (18, 0), (12, 0)], 162),  # a wide entrance
        ([(3, 0), (18, 0), (18, 9), (0, 9), (0, 0)], 162),  # a gap beside a corner
        ([(0, 0), (0, 12), (7, 12), (7, 0)], 84),  # an open front
        ([(1, 0), (0, 0), (0, 9), (6, 9), (6, 3), (11, 3), (11, 9), (17, 9), (17, 0), (2, 0)], 123),
    ],
)
def test_gaps_are_bridged_and_courtyards_are_not(corners, area, thickness, degrees):
    wall = affinity.rotate(shapely.LineString(corners), degrees)
    drawn = wall.buffer(thickness / 2, cap_style='flat', join_style='mitre') if thickness else wall
    found = region((drawn, {'type': 'wall'}))
    assert found.area == about(area - wall.length * thickness / 2)


def test_a_lobby_is_floor_although_the_rooms_behind_it_are_closed_by_narrower_gaps(tmp_path):
    cad = Cad(tmp_path).line((5, 0), (0, 0), (0, 10), (15, 10), (15, 0), (10, 0))
    for x in (0, 5, 10):
        cad.line((x, 10), (x, 6), (x + 4, 6))
    found = cad.read()
    assert found.area == about(150)
    assert says(found, 'gaps of up to 5.0 m were bridged')


def test_bays_between_buttresses_and_a_porch_are_outside(house):
    for x in (1, 4, 7):
        house.box(x, 7, x + 0.4, 8.5)
    found = house.box(3, -3, 3.3, -2.7).box(6, -3, 6.3, -2.7).read()
    assert (found.area, found.left_out) == (about(70), 0)


@pytest.mark.parametrize('jambs', ['Doors', 'Walls', None])
def test_the_inside_of_a_wall_is_not_floor(tmp_path, jambs):
    cad = Cad(tmp_path).box(0, 0, 11, 7).box(-0.4, -0.4, 11.4, 7.4)
    for x in (5, 5.4):
        cad.line((x, 0), (x, 3)).line((x, 4), (x, 6.97))
    for y in (3, 4) if jambs else ():
        cad.line((5, y), (5.4, y), layer=jambs)
    found = cad.read()
    assert (found.area, found.left_out) == (about(77 - 6 * 0.4), 0)


def test_no_sliver_of_floor_runs_round_the_outside_of_the_walls(tmp_path):
    cad = Cad(tmp_path).box(0, 0, 3, 0.3).box(5, 0, 9, 0.3).box(0, 5.7, 9, 6)
    walls = cad.box(0, 0, 0.3, 6).box(8.7, 0, 9, 6).read().walls()
    assert [*walls.min((0, 1)), *walls.max((0, 1))] == pytest.approx(
        [0.3, 0.15, 8.7, 5.7], abs=0.02
    )


def test_a_narrow_maze_is_not_a_hollow_wall(tmp_path):
    cad = Cad(tmp_path).box(0, 0, 4, 1.2).line((0, 0.6), (3.4, 0.6))
    assert cad.read().area == pytest.approx(4.8, rel=0.05)


def test_an_outline_of_the_floor_closes_a_colonnade(tmp_path):
    cad = Cad(tmp_path).box(0, 0, 60, 30, layer='Floor').line((10, 10), (50, 10))
    assert cad.read().area == about(1800)


def test_an_outline_that_goes_past_the_walls_is_reported(house):
    found = house.box(0, -2, 10, 7, layer='Floor').read()
    assert found.area == about(90)
    assert says(found, '(layer=floor) takes in 20 m² more than the walls enclose')
    assert house.read(only='walls').area == about(70)


def test_a_closed_room_is_left_out_with_a_warning(house):
    found = house.line((7, 0), (7, 7)).read()
    assert (found.area, found.left_out) == (about(49), about(21))
    (warning,) = [line for line in found.warnings if '1 room (21 m²) cannot be reached' in line]
    start = warning.split('set start to ')[1].split()[:2]
    assert house.read(start=start).area == about(21)


def test_a_massive_pier_is_no_room_but_a_closed_store_is(tmp_path):
    cad = Cad(tmp_path).box(0, 0, 20, 10).box(-0.5, -0.5, 20.5, 10.5).box(4, 4, 6, 7)
    found = cad.box(12, 4, 14, 7).box(11.8, 3.8, 14.2, 7.2).read()
    assert found.left_out == pytest.approx(6, rel=0.03)


def test_a_closed_room_that_is_full_of_furniture_is_still_left_out(house):
    house.line((7, 7), (7, 4.4), (10, 4.4)).box(7.9, 5.3, 9.1, 6.1, layer='Desks')
    assert house.read().left_out == pytest.approx(3 * 2.6 - 1.2 * 0.8, rel=0.04)


def test_a_pattern_of_tiles_that_fills_the_floor_is_reported(house):
    assert not says(house.read(), 'too small for rooms')
    for at in range(1, 7):
        house.line((at, 0), (at, 7)).line((0, at), (6, at))
    assert says(house.read(), 'into spaces too small for rooms')


def test_storeys_that_are_drawn_side_by_side_are_reported(house):
    assert not says(house.read(), 'side by side')
    assert says(house.box(14, 0, 23, 7).read(), '2 separate buildings, or storeys')


def test_a_filled_building_makes_a_site_plan_and_says_so(house):
    hatch = house.space.add_hatch(dxfattribs={'layer': 'Buildings'})
    hatch.paths.add_polyline_path([(20, 0), (30, 0), (30, 7), (20, 7)])
    assert says(house.read(), 'a site plan, as it has buildings (layer=buildings)')
    assert house.read(obstacles='walls').area == about(70)


def test_a_site_plan_suggests_a_start_outdoors(house):
    (warning,) = [line for line in house.box(50, 40, 60, 50).read().warnings if 'site plan' in line]
    assert house.read(start=warning.split('set start to ')[1].split()[:2]).area > 1000


@pytest.mark.parametrize('double', [False, True])
@pytest.mark.parametrize('title_block', [False, True])
def test_the_border_of_the_sheet_is_no_wall(tmp_path, title_block, double):
    width = 33_000 if title_block else 29_700  # without a title block, the shape of A4 shows it
    cad = Cad(tmp_path, MILLIMETRES).box(0, 0, width, 21_000, layer='0')
    if double:
        cad.box(-500, -354, width + 500, 21_354, layer='0')
    if title_block:
        cad.box(width - 12_000, 0, width, 3000, layer='0')
    cad.line((6000, 6000), (5000, 6000), (5000, 16_000), (18_000, 16_000), layer='0')
    cad.line((18_000, 16_000), (18_000, 6000), (7000, 6000), layer='0')
    found = cad.read()
    assert (found.area, found.left_out) == (about(130), 0)
    assert says(found, 'border of the sheet')
    assert cad.read(start=(1, 1)).area > 500


def test_a_border_inside_the_margins_of_the_paper_with_a_north_arrow(tmp_path):
    cad = Cad(tmp_path).box(0, 0, 40, 27.7, layer='0').box(5, 6, 20, 16, layer='0')
    assert cad.line((35, 22), (36, 25), (37, 22), layer='0').read().area == about(150)


def test_a_hall_with_a_closed_core_is_no_sheet(tmp_path):
    found = Cad(tmp_path).box(0, 0, 28, 20, layer='0').box(9, 8, 15, 13, layer='0').read()
    assert found.area == about(560 - 30)
