import math

import numpy as np
import pytest

from landmark_cover import Grid, Origin
from landmark_cover.output.drawing.framing import HEIGHT, WIDTH, Box, box_of, view_of


@pytest.mark.parametrize(
    'box', [Box(0, 0, 0.5, 0.4), Box(-900, 3, 900, 5), Box(355e3, 6689e3, 355e3 + 9, 6689e3 + 700)]
)
def test_the_map_fills_the_window(box):
    view = view_of('map', box)
    low, high = (np.reshape(box, (2, 2)) - (view.x, view.y)) / view.pixel + (WIDTH / 2, HEIGHT / 2)
    assert view.suits('map', box)
    assert (low > 0).all()
    assert (high < (WIDTH, HEIGHT)).all()
    assert max((high - low) / (WIDTH, HEIGHT)) > 0.85


def test_the_box_of_a_turned_grid_leaves_out_its_unknown_border():
    cells = np.full((100, 200), -1)
    cells[10:30, 50:150] = 0
    assert box_of(Grid(cells, 0.1, Origin(1, 2, math.pi / 2))) == pytest.approx((-2, 7, 0, 17))
    assert box_of(Grid(np.full((2, 3), 100), 1.0)) == (0, 0, 3, 2)


@pytest.mark.parametrize(
    ('frame', 'box'),
    [
        ('world', Box(0, 0, 20, 10)),
        ('map', Box(355e3, 0, 355e3 + 20, 10)),
        ('map', Box(5, 5, 7, 6)),
    ],
)
def test_a_view_does_not_suit_another_frame_place_or_scale(frame, box):
    view = view_of('map', Box(0, 0, 20, 10))
    assert not view.suits(frame, box)
