import numpy as np
import pytest
from samples import HALL

from landmark_cover import Settings, plan
from landmark_cover.output.rviz.caption import caption_of
from landmark_cover.output.rviz.node_sizes import LEGIBLE, disc_widths


def labels(caption):
    return {entry.label for entry in caption['legend']}


def test_a_caption_explains_what_is_there_and_nothing_else():
    plain = caption_of(plan(HALL), None, has_routes=False)
    assert plain['box'] == pytest.approx(HALL.bounds)
    assert labels(plain) >= {'sensor', 'seen by 1', 'not seen'}
    assert not labels(plain) & {'base station', 'zone', 'keep out', "a robot's route"}

    result = plan(HALL, Settings(redundancy=2, max_sensors=3, base_station=(1, 1)))
    short = caption_of(result, None, has_routes=True)
    assert labels(short) >= {'base station', 'seen by 2', 'seen by too few', "a robot's route"}
    assert not short['met']
    assert short['shortfalls'] == (result.reason,)


def test_in_a_crowd_the_legible_discs_hide_no_other():
    result = plan(HALL, Settings(sensing_radius=0.7, robot_radius=0))
    widths, places = disc_widths(result), result.nodes[:, :2] / result.picture().box.pixel
    legible = np.flatnonzero(widths >= LEGIBLE)
    assert 10 < len(legible) < len(widths)
    for node in legible:
        overlaps = np.hypot(*(places - places[node]).T) < (widths + widths[node]) / 2
        assert np.flatnonzero(overlaps).tolist() == [node]
