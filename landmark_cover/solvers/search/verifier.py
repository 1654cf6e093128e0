"""Measures what a placement leaves uncovered, and how much more to allow for pose errors."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.memo import Memo
from landmark_cover.common.progress import Progress
from landmark_cover.model.problem import Problem
from landmark_cover.visibility.coverage.error_trials import CoverageTrials
from landmark_cover.visibility.coverage.exact import ExactCoverage, verify

# In standard deviations above the mean loss: nine deployments in ten meet the target, and nearly
# all of the rest miss it by less than this share of epsilon.
MOSTLY, _NEARLY_ALWAYS, _NEAR_MISS = 1.3, 2.5, 0.04
# Few trials give a rough mean and spread, and a search keeps what was lucky in them. So the
# standard deviations are multiplied by 1 plus this number over the count of trials.
_LUCK = 8
_MOST_MARGIN = 0.8  # of the gap that is allowed; chasing more would take robots without end
_CASTS, _FEWEST_TRIALS, _MOST_TRIALS = 4000, 8, 64  # many sensors average their errors out
_ROUGHER, _FEWEST_ROUGH_TRIALS = 3, 5  # times fewer trials do to steer a search


@dataclass(frozen=True)
class Placement:
    """Poses whose gap has been verified."""

    poses: Array
    cost: float
    exact_gap: float  # with every robot on its goal
    margin: float = 0.0  # what errors may add

    @property
    def gap(self) -> float:
        return self.exact_gap + self.margin

    def rank(self, allowed: float) -> tuple[float, float, float]:
        """Smaller is better: reach the target, then cost little, then cover more."""
        return max(self.gap, allowed), self.cost, self.gap


class Verifier:
    def __init__(self, problem: Problem, rng: np.random.Generator, progress: Progress) -> None:
        self.most_margin = _MOST_MARGIN * (problem.allowed - problem.unseen)
        self._problem, self._rng, self._progress = problem, rng, progress
        self._trials: CoverageTrials | None = None
        self._memo = Memo()

    def exact(self, poses: Array) -> ExactCoverage:
        return self._memo.get('exact', poses.tobytes(), lambda: verify(self._problem, poses))

    def placement(self, poses: Array) -> Placement:
        return Placement(
            poses.copy(), self._problem.cost_of(poses), self.exact(poses).gap, self.margin(poses)
        )

    def margin(self, poses: Array, rough: bool = False, sigmas: float = MOSTLY) -> float:
        """The gap to set aside for errors: their mean loss, and some standard deviations."""
        losses = self._losses(poses, rough)
        spread, near = losses.std(ddof=1), _NEAR_MISS * self._problem.epsilon
        sigmas *= 1 + _LUCK / _trials_for(poses)
        margin = losses.mean() + max(sigmas * spread, _NEARLY_ALWAYS * spread - near)
        return float(np.clip(margin, 0, self.most_margin))

    def mean_loss(self, poses: Array) -> float:
        """A rough estimate of the gap that errors add."""
        return float(self._losses(poses, rough=True).mean())

    def _losses(self, poses: Array, rough: bool) -> Array:
        if not self._problem.margins.coverage or len(poses) == len(self._problem.fixed):
            return np.zeros(2)
        trials = self._trials = self._trials or CoverageTrials(self._problem, len(poses), self._rng)
        count = _trials_for(poses)
        if rough:
            count = max(count // _ROUGHER, _FEWEST_ROUGH_TRIALS)
        return self._memo.get(
            f'losses {rough}', poses.tobytes(), lambda: trials.losses(poses, count, self._progress)
        )


def _trials_for(poses: Array) -> int:
    return min(max(_CASTS // max(len(poses), 1), _FEWEST_TRIALS), _MOST_TRIALS)
