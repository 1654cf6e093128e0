import numpy as np
import pytest
from samples import awkward, scene_of

from landmark_cover.solvers.search.search import Search
from landmark_cover.visibility.landmarks.lattice import lay_landmarks, new_lattice


@pytest.mark.parametrize('seed', range(6))
def test_the_counts_stay_true_through_every_kind_of_move(seed):
    problem = scene_of(
        awkward(seed), sensing_radius=3, redundancy=1 + seed % 3, fov_deg=200
    ).problem
    rng = np.random.default_rng(seed)
    search = Search(
        problem,
        lay_landmarks(new_lattice(3000, rng), problem.demand, problem.world.mesh.free),
        rng,
        1.5,
    )
    for _ in range(5):
        search.grow(0.0, 40, 30)
        search.slide(1e-3)
        search.exchange(2, 8, forced=True)
        search.remove_least_useful(0.01, 1)
    planes = search.counts.planes.copy()
    search.use(search.counts.marks, 1.5)
    assert 0 < search.gap < 0.9
    assert np.array_equal(planes[:, :13], search.counts.planes[:, :13])
