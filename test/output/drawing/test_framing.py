import math

import numpy as np
import pytest

from landmark_cover import Grid, Origin
from landmark_cover.output.drawing.framing import CARD_WIDTH, HEIGHT, WIDTH, Box, box_of, view_of


@pytest.mark.parametrize(
    'box', [Box(0, 0, 0.5, 0.4), Box(-900, 3, 900, 5), Box(355e3, 6689e3, 355e3 + 9, 6689e3 + 700)]
)
def test_the_map_fills_the_window_beside_the_card(box):
    view = view_of('map', box)
    low, high = (np.reshape(box, (2, 2)) - view.camera) / view.pixel + (WIDTH / 2, HEIGHT / 2)
    assert view.card_corner[0] + CARD_WIDTH * view.pixel < box.left
    assert (low > 0).all()
    assert (high < (WIDTH, HEIGHT)).all()
    assert max((high - low) / (WIDTH - CARD_WIDTH, HEIGHT)) > 0.9


def test_the_box_of_a_turned_grid_leaves_out_its_unknown_border():
    cells = np.full((100, 200), -1)
    cells[10:30, 50:150] = 0
    assert box_of(Grid(cells, 0.1, Origin(1, 2, math.pi / 2))) == pytest.approx((-2, 7, 0, 17))
    assert box_of(Grid(np.full((2, 3), 100), 1.0)) == (0, 0, 3, 2)


def test_a_growing_map_is_always_in_view_and_seldom_needs_a_new_one():
    views = [None]
    for size in np.geomspace(5, 50, 200):
        box = Box(-size / 3, -size / 2, size, size / 2)
        views.append(view_of('map', box, views[-1]))
        assert views[-1].holds(box)
    assert len(set(views[1:])) <= 7


@pytest.mark.parametrize(
    ('frame', 'box'),
    [('world', Box(0, 0, 20, 10)), ('map', Box(100, 0, 120, 10)), ('map', Box(5, 5, 7, 6))],
)
def test_another_map_is_fitted_afresh(frame, box):
    assert view_of(frame, box, view_of('map', Box(0, 0, 20, 10))) == view_of(frame, box)
