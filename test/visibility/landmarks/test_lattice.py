import numpy as np
import pytest
import shapely
from samples import HALL, scene_of

from landmark_cover import Grid, Inputs, Zone
from landmark_cover.solvers.search.search import Search
from landmark_cover.visibility.coverage.exact import verify
from landmark_cover.visibility.landmarks.lattice import lay_landmarks, new_lattice, touch


@pytest.mark.parametrize(
    'inputs',
    [
        Inputs(),
        Inputs(zones=(Zone('z', shapely.Point(9, 9).buffer(3), weight=20, redundancy=2),)),
        Inputs(weight_map=Grid(np.arange(100).reshape(10, 10), 1.5)),
    ],
)
def test_landmarks_estimate_the_gap_and_do_better_once_they_know_it(inputs):
    problem = scene_of(HALL, inputs, sensing_radius=4.5).problem
    poses = np.array([(x, y, 0.0) for x in (2, 9, 14, 18.5) for y in (2, 10)])
    exact, errors = verify(problem, poses), []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        lattice = new_lattice(2000, rng)
        search = Search(
            problem, lay_landmarks(lattice, problem.demand, problem.world.mesh.free), rng, 3.0
        )
        search.add(poses)
        coarse = search.gap
        touch(lattice, problem.demand, exact.holes, exact.hole_cells)
        search.use(lay_landmarks(lattice, problem.demand, problem.world.mesh.free, 6), 3.0)
        errors.append((coarse - exact.gap, search.gap - exact.gap))
    coarse, fine = np.abs(errors).mean(0)
    assert coarse < 0.005
    assert fine < coarse / 2
