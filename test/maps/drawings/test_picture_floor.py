import numpy as np
import pytest
from drawn import Sketch, opened
from PIL import Image, ImageFont
from vector import says

from landmark_cover import Settings, load_map
from landmark_cover.maps.drawings.inked_swings import swing_ink
from landmark_cover.maps.load import grid_of

AREA = 9 * 6 - 0.2 * 5.1


def flat(folder, **looks):
    """9 x 6 m on a larger page, with a doorway from y = 4 to 4.9 in a partition at x = 7."""
    sketch = Sketch(folder, 16, 12, **looks).room(2, 2, 11, 8)
    return sketch.fill(7, 2, 7.2, 4).fill(7, 4.9, 7.2, 8)


def test_the_page_is_neither_floor_nor_left_out(tmp_path):
    found = flat(tmp_path).read()
    assert (found.area, found.left_out) == (pytest.approx(AREA), 0)
    assert says(found, 'the margin round the building')
    assert flat(tmp_path).read(start=(1, 1)).area == pytest.approx(16 * 12 - 9.4 * 6.4)
    grid = grid_of(load_map(tmp_path / 'plan.png'), Settings(scale=0.025))
    assert grid_of(load_map(tmp_path / 'plan.png'), Settings(scale=1e-6)) is None
    assert grid.sample(np.array([(1, 1), (1.9, 6), (3, 6)]), 7).tolist() == [-1, 100, 0]


def test_windows_and_an_open_door_do_not_let_the_page_in(tmp_path):
    sketch = flat(tmp_path).fill(3, 1.8, 6, 2, 'white').fill(11, 5, 11.2, 6, 'white')
    assert sketch.read().area == pytest.approx(AREA, rel=0.015)


@pytest.mark.parametrize('tint', [(173, 216, 228), (205, 205, 205), (150, 160, 200)])
def test_a_tinted_room_is_floor(tmp_path, tint):
    assert flat(tmp_path).fill(7.2, 2, 11, 8, tint).read().area == pytest.approx(AREA)


@pytest.mark.parametrize(('paper', 'ink'), [((30, 36, 44), 'white'), ((170, 150, 130), (40,) * 3)])
def test_dark_screens_and_dim_paper(tmp_path, paper, ink):
    assert flat(tmp_path, paper=paper, ink=ink).read().area == pytest.approx(AREA)


def test_a_corridor_in_a_dark_solid_is_not_inverted(tmp_path):
    sketch = Sketch(tmp_path, 12, 12, paper='black').fill(1, 1, 11, 2.5, 'white')
    assert sketch.read().area == pytest.approx(15)


def test_swings_dashes_and_lettering_are_no_walls(tmp_path):
    sketch = flat(tmp_path).door(7.2, 4)
    sketch.pen.text(sketch.pixels(3, 3), 'LIVING ROOM 30', 'black', ImageFont.load_default(16))
    for x in np.arange(2, 6.9, 0.3):
        sketch.fill(x, 6, x + 0.2, 6.025)
    found = sketch.read()
    assert (found.area, found.specks) == (pytest.approx(AREA, rel=0.001), 0)
    assert says(found, 'lettering, door swings')
    kept = sketch.read(min_wall_thickness=0)
    assert kept.left_out > 20
    assert says(kept, 'door swings')


@pytest.mark.parametrize('stroke', [1, 2])
@pytest.mark.parametrize('turn', [Image.Transpose.FLIP_LEFT_RIGHT, Image.Transpose.ROTATE_90])
def test_a_swing_is_known_by_its_shape_where_all_lines_are_alike(tmp_path, stroke, turn):
    line = 0.025 * stroke
    sketch = Sketch(tmp_path, 16, 12).room(2, 2, 11, 8, line).room(1.8, 1.8, 11.2, 8.2, line)
    sketch.room(7, 2, 7.2, 4 - line, line).room(7, 4.9 + line, 7.2, 8, line)
    sketch.image = sketch.door(7.2, 4, stroke=stroke).image.transpose(turn)
    found = sketch.read()
    assert (found.area, found.left_out) == (pytest.approx(AREA, rel=0.015), 0)


def test_thin_partitions_and_posts_are_walls(tmp_path):
    sketch = flat(tmp_path).fill(2, 6, 5, 6.025).fill(4, 4, 4.2, 4.2)
    assert sketch.read().area == pytest.approx(AREA - 3 * 0.025 - 0.04)


def test_thin_outer_walls_are_not_dropped_for_bold_columns(tmp_path):
    sketch = Sketch(tmp_path, 16, 12).room(2, 2, 11, 8, 0.025)
    for x in 3, 5, 7, 9:
        sketch.fill(x, 4, x + 0.5, 4.5)
    assert sketch.read().area == pytest.approx(54 - 1)


def test_obstacles_on_open_ground_leave_the_whole_page_as_floor(tmp_path):
    sketch = Sketch(tmp_path, 16, 12).fill(2, 2, 4, 5).fill(9, 3, 9.2, 9).fill(12, 8, 14, 10)
    found = sketch.read()
    assert found.area == pytest.approx(192 - 6 - 1.2 - 4)
    assert says(found, 'the whole page is floor')


@pytest.mark.parametrize(('unknown', 'free'), [(205, 254), (204, 255)])
def test_a_saved_occupancy_grid_keeps_its_unknown_cells(tmp_path, unknown, free):
    cells = np.full((100, 100), unknown, np.uint8)
    cells[20:60, 20:80], cells[30, 30] = free, 0
    Image.fromarray(cells).save(tmp_path / 'slam.pgm')
    assert opened(tmp_path / 'slam.pgm', resolution=0.1).area == pytest.approx(23.99)


def test_a_tiff_that_is_stored_on_its_side(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 8  # Orientation
    on_its_side = flat(tmp_path).image.convert('L').transpose(Image.Transpose.ROTATE_270)
    on_its_side.save(tmp_path / 'scan.tif', exif=exif)
    walls = opened(tmp_path / 'scan.tif', resolution=0.025).walls()
    assert [*walls.min((0, 1)), *walls.max((0, 1))] == pytest.approx([2, 4, 11, 10])


@pytest.mark.parametrize('turn', [Image.Transpose.FLIP_LEFT_RIGHT, Image.Transpose.ROTATE_90])
def test_bold_words_neither_block_nor_bring_the_page_in(tmp_path, turn):
    sketch, font = flat(tmp_path).fill(3, 1.8, 10, 2, 'white'), ImageFont.load_default(22)
    for x, y in (2.5, 4), (2.5, 0.3), (6.5, 0.3):
        sketch.pen.text(sketch.pixels(x, y), 'Bedroom number', 'black', font, stroke_width=1)
    sketch.image = sketch.image.transpose(turn)
    assert sketch.read().area == pytest.approx(AREA + 7 * 0.1, abs=0.75)


def test_a_close_row_of_posts_and_a_hatched_wall_are_no_words(tmp_path):
    sketch = flat(tmp_path).room(3, 6, 6, 6.3, 0.1)
    for x in np.arange(3, 6, 0.5):
        sketch.fill(x, 4, x + 0.3, 4.3).fill(x + 0.2, 6, x + 0.3, 6.3)
    assert sketch.read().area == pytest.approx(AREA - 6 * 0.09 - 3.2 * 0.5)


def test_bushes_do_not_draw_the_outline_out(tmp_path):
    sketch = flat(tmp_path).fill(3, 8, 4, 8.2, 'white').fill(9, 8, 10, 8.2, 'white')
    for x in 3.5, 5.5, 7.5, 9.5:
        for leaf in 0.6 * np.exp(1j * np.linspace(0, np.pi, 5, endpoint=False)):
            ends = x - leaf.real, 9.6 - leaf.imag, x + leaf.real, 9.6 + leaf.imag
            sketch.pen.line(sketch.pixels(*ends), 'black', 5)
    assert sketch.read().area == pytest.approx(AREA, rel=0.01)


def test_a_blank_strip_of_floor_may_part_two_storeys(tmp_path):
    sketch = flat(tmp_path).fill(4, 1.8, 6, 2, 'white').fill(4, 8, 6, 8.2, 'white')
    assert says(sketch.read(), 'no wall or door crosses the strip from x = 4.0 to 6.0')
    assert not says(sketch.fill(4, 1.9, 6, 1.925).read(), 'side by side')  # a window


def test_a_busy_drawing_has_no_door_swings_by_chance():
    specks = np.random.default_rng(0).random((300, 300)) < 0.1
    assert not swing_ink(specks, 0.025).any()
