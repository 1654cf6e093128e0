import numpy as np
import pytest
from samples import HALL, scene_of

from landmark_cover.model.pose_errors import with_pose_errors
from landmark_cover.solvers.search.layout import Layout
from landmark_cover.visibility.coverage.exact import verify
from landmark_cover.visibility.landmarks.lattice import (
    lay_landmarks,
    new_lattice,
    split_into_trials,
)


def test_dealt_landmarks_estimate_the_mean_gap_under_errors():
    problem = scene_of(HALL, sensing_radius=9, fov_deg=90, pose_error=0.6, robot_radius=0.1).problem
    poses, rng = (
        np.array([(10, 10, turn) for turn in np.arange(4) * np.pi / 2]),
        np.random.default_rng(0),
    )
    true = np.mean(
        [verify(problem, at).gap for at in with_pose_errors(problem.world, poses, 300, rng)]
    )
    layout = Layout(
        problem,
        split_into_trials(
            lay_landmarks(new_lattice(20_000, rng), problem.demand, problem.world.mesh.free), 5
        ),
        1.0,
    )
    layout.add(poses)
    gaps = []
    for _ in range(100):
        layout.redraw()
        gaps.append(layout.gap)
    assert true > verify(problem, poses).gap + 0.02
    assert np.mean(gaps) == pytest.approx(true, abs=0.008)
