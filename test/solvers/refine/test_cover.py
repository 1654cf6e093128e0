import dataclasses

import numpy as np
import pytest
from samples import ragged, scene_of

from landmark_cover.solvers.refine.cover import fill
from landmark_cover.solvers.refine.run import Run
from landmark_cover.solvers.refine.start import Accepted, aims_of


@pytest.mark.parametrize('seed', range(2))
def test_a_target_that_only_slivers_lead_to_is_lowered_after_a_few_rounds(seed):
    problem = scene_of(ragged(seed), sensing_radius=9, robot_radius=0.1, epsilon=0.001).problem
    problem = dataclasses.replace(problem, hidden=0.0)  # as if all of every streak could be seen
    rounds = []
    aims, rng = aims_of(problem, False, Accepted()), np.random.default_rng(seed)
    fill(run := Run(problem, aims, rng, lambda stage, _: rounds.append(stage)))
    assert len(rounds) < 80  # hundreds, if every sliver is chased
    assert problem.allowed < run.search.gap <= run.requirements.gap
