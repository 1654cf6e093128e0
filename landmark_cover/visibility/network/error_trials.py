"""Whether a network is still whole where robots really stop, by random trials."""

from __future__ import annotations

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import Progress
from landmark_cover.model.pose_errors import with_pose_errors
from landmark_cover.model.problem import Problem

from .links import base_links, confirmed, is_connected


def whole_in_trials(
    problem: Problem,
    nodes: Array,
    tree: Array,
    trials: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Array:
    """For each trial, whether the nodes are one network. Links of `tree` are tried first."""
    world, whole = problem.world, np.zeros(trials, bool)
    for trial, moved in enumerate(with_pose_errors(world, nodes, trials, rng)):
        progress('testing links', trial / trials)
        holds = len(tree) == len(nodes) - 1 and bool(confirmed(world, *moved[tree.T]).all())
        if holds and problem.base is not None:
            holds = len(base_links(world, moved, problem.base)) > 0
        whole[trial] = holds or is_connected(problem, moved)
    return whole
