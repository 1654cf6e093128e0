import numpy as np
import pytest
from samples import scene_of

from landmark_cover import Grid, Inputs, Settings, plan


def hall():
    return Grid(np.zeros((20, 40), np.int8), 0.25)


def test_planning_writes_to_no_grid_that_it_is_given():
    grids = [hall() for _ in range(4)]
    grids[0].values[5, 5] = grids[2].values[:4, :4] = 100
    grids[1].values[:] = 2
    for grid in grids:
        grid.values.flags.writeable = False
    before = [dict(vars(grid)) for grid in grids]
    inputs = Inputs(weight_map=grids[1], keepout=grids[2], sight_map=grids[3])
    assert plan(grids[0], Settings(despeckle=2, sensor_height=1), inputs).met
    assert [vars(grid) for grid in grids] == before


def test_a_grid_that_is_edited_between_plans_is_read_again():
    grid, mask, sight = hall(), hall(), hall()
    first = scene_of(grid)
    grid.values[:, 30:] = 100
    assert scene_of(grid).region.area == pytest.approx(37.5)
    assert not first.region.reading.free.values.any()

    assert not len(scene_of(grid, Inputs(keepout=mask)).barred)
    mask.values[:4, :4] = 100
    assert len(scene_of(grid, Inputs(keepout=mask)).barred)

    def overhung():
        return scene_of(grid, Inputs(sight_map=sight), sensor_height=1).region.heights.overhung.area

    assert overhung() == 0
    sight.values[:4, :4] = 100
    assert overhung() == pytest.approx(1)
