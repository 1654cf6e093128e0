import pytest
import shapely
from samples import HALL

from landmark_cover import Settings, plan
from landmark_cover.output.rviz.caption import caption_of
from landmark_cover.output.rviz.node_sizes import LEGIBLE, plain_width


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


def test_discs_shrink_so_that_they_hide_little_of_the_floor():
    assert plain_width(plan(HALL)) >= LEGIBLE
    rooms = [shapely.box(5 * n, 0, 5 * n + 4, 4) for n in range(24)]
    result = plan(shapely.union_all([*rooms, shapely.box(0, 0, 119, 1)]))
    assert plain_width(result) * result.picture().box.pixel < 1.2  # metres
