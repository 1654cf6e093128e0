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


def test_a_growing_map_keeps_its_scale_and_never_runs_under_the_card():
    views = [view_of('map', Box(-2, -2.5, 5, 2.5))]
    for size in np.geomspace(5, 50, 200):
        box = Box(-size / 2.5, -size / 2, size, size / 2)
        views.append(view := views[-1].following('map', box))
        assert view.card_corner[0] + CARD_WIDTH * view.pixel < box.left
    assert {view.pixel for view in views} == {views[0].pixel}
    assert views[1].suits('map', Box(-2, -2.5, 5, 2.5))
    assert not views[-1].suits('map', box)
    assert views[-1].following('map', box._replace(right=90, top=60)) == views[-1]


def test_a_map_elsewhere_is_brought_into_view():
    box = Box(100, 0, 120, 10)
    assert view_of('map', Box(0, 0, 20, 10)).following('map', box) == view_of('map', box)


@pytest.mark.parametrize(
    ('frame', 'box'),
    [
        ('world', Box(0, 0, 20, 10)),
        ('map', Box(355e3, 0, 355e3 + 20, 10)),
        ('map', Box(5, 5, 7, 6)),
    ],
)
def test_panning_cannot_suit_a_view_to_another_frame_or_scale(frame, box):
    view = view_of('map', Box(0, 0, 20, 10))
    assert view.following(frame, box) == view
    assert not view.suits(frame, box)
