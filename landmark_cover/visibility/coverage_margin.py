"""How much coverage to set aside, so that the target is met where robots miss their goals."""

from dataclasses import dataclass

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.model.problem import Problem

from .assessment import Assessment


@dataclass(frozen=True)
class CoverageMargin:
    """The mean loss in trials with pose errors, and some standard deviations."""

    sigmas: float = 1.3  # so that nine deployments in ten meet the target,
    outer_sigmas: float = 2.5  # and nearly all of the rest
    near_miss: float = 0.04  # miss it by less than this share of epsilon
    # Few trials give a rough mean and spread, and a search keeps what was lucky in them. So
    # `sigmas` is multiplied by 1 plus this number over the count of trials.
    luck: float = 8
    most: float = 0.8  # of the gap that is allowed; chasing more would take robots without end
    # The margin hardly falls below these shares of a guess, and of the first trials' estimate.
    least_of_guess: float = 0.75
    least_of_estimate: float = 0.85

    def of(self, found: Assessment, losses: Array | None = None) -> float:
        """By all the trials, or by the `losses` in some."""
        problem = found.problem
        if len(found.sensors) <= len(problem.fixed):
            return 0.0
        losses = found.losses if losses is None else losses
        sigmas = self.sigmas * (1 + self.luck / found.trials.counts.for_nodes(len(found.nodes)))
        spread, near = losses.std(ddof=1), self.near_miss * problem.epsilon
        margin = losses.mean() + max(sigmas * spread, self.outer_sigmas * spread - near)
        return float(np.clip(margin, 0, self.limit(problem)))

    def limit(self, problem: Problem) -> float:
        return self.most * (problem.allowed - problem.unseen)

    def compared_with(self, spare: float, found: Assessment, rough: bool) -> float:
        """Trials are slow, so an estimate stands in where it is clearly above what is `spare`.

        If `rough`, the losses of the placement that was last tried will do.
        """
        if found.has_had_all_trials:
            return self.of(found)
        if (latest := found.trials.latest) is not None:
            guess = self.of(found, latest)
            if rough or self.least_of_guess * guess > spare:
                return guess
        estimate = self.of(found, found.first_losses)
        return estimate if rough or self.least_of_estimate * estimate > spare else self.of(found)
