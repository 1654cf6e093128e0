"""What a placement must reach, and the exact measurement of how far it falls short."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.memo import Memo
from landmark_cover.model.problem import Problem
from landmark_cover.solvers.search.refiner import Refiner
from landmark_cover.solvers.search.verifier import MOSTLY
from landmark_cover.visibility.coverage.blind_spots import BlindArea
from landmark_cover.visibility.coverage.error_trials import PlaceTrials
from landmark_cover.visibility.coverage.exact import ExactCoverage, verify_places

from .start import Accepted

_PLACE_TRIALS = 48
# The share of those trials in which a place must be met: to be left alone; once changed.
_PLACE_KEPT, _PLACE_CHANGED = 0.85, 0.95
_SLACK = 0.08  # that a place which cannot be met may lose of what it has, if that saves a robot
_WIDER_SIGMAS, _ESTIMATE_ERROR = 1.6, 0.01  # the second, of epsilon, is for the trials themselves
_NO_WORSE = 3e-4  # two measurements of one gap cut its arcs differently, and differ by less
_MARGIN_FALLS_TO = 0.75  # of the last that was measured, at best; below that, trials are skipped
_NEAR_THE_LIMIT, _MOST_SPOTS = 0.85, 400
_MOST_BLIND_MARGIN = 0.25  # of the limit


class Shortfall(NamedTuple):
    """By how much each target is missed, margins included. What is met has 0 or less."""

    overall: float
    places: Array
    blind_spots: Array  # those above the limit: x, y and radius
    near_the_limit: Array  # blind spots that are not quite so large

    @property
    def is_met(self) -> bool:
        return self.overall <= 0 and not (self.places > 0).any() and not len(self.blind_spots)


class Targets:
    """They start as what was asked, and are lowered where that proves to be out of reach."""

    def __init__(self, refiner: Refiner, problem: Problem, accepted: Accepted) -> None:
        self.problem = problem
        self._refiner, self._memo = refiner, Memo()
        self.with_margins = problem.world.has_errors and problem.margins.any

        self._sigmas, self._extra_margin = MOSTLY, 0.0
        self.gap = refiner.allowed
        self.gap_has_margin = problem.margins.coverage and accepted.gap <= self.gap
        if accepted.gap > self.gap:
            self.gap = accepted.gap + _NO_WORSE
        self._last_margin: float | None = None

        allowed = np.array([place.allowed for place in problem.places.each])
        self._trusted_place_gaps = accepted.place_gaps + np.zeros(len(allowed))
        self.place_gaps = np.fmax(
            allowed, self._trusted_place_gaps + _NO_WORSE * (self._trusted_place_gaps > allowed)
        )
        in_reach = np.array([place.is_in_reach for place in problem.places.each], bool)
        self.place_has_margin = in_reach & (self.place_gaps == allowed)
        self._place_trials: PlaceTrials | None = None

        self.blind_radius = problem.max_blind_radius
        self.blind_margin = 0.0
        if self.blind_radius < math.inf:
            self.blind_margin = min(
                problem.world.pose_error, _MOST_BLIND_MARGIN * self.blind_radius
            )
        self.skipped_spots = accepted.blind_spots  # discs that no robot could be found for

    def widen_margin(self) -> None:
        """A plan that is changed gets more, so that the next small change finds it still enough."""
        self._sigmas, self._extra_margin = _WIDER_SIGMAS, _ESTIMATE_ERROR * self.problem.epsilon

    def trust_covered_places(self, poses: Array) -> None:
        """A new place that these poses already cover is no reason to change them."""
        if (is_new := np.isnan(self._trusted_place_gaps)).any():
            gaps = self.gaps_of_places(poses)
            self._trusted_place_gaps[is_new] = np.where(gaps <= self.place_gaps, gaps, 0)[is_new]

    def shortfall(
        self, poses: Array, none_has_left: bool = False, overall_margin: bool = True
    ) -> Shortfall:
        """While `none_has_left` its spot, a place whose margin was good enough before keeps it."""
        gap = self._refiner.verifier.exact(poses).gap
        places = self.gaps_of_places(poses) - self.place_gaps
        spots = self._blind_spots(poses)
        is_over = spots[:, 2] > self.blind_limit
        short = Shortfall(gap - self.gap, places, spots[is_over], spots[~is_over])
        if not self.with_margins:
            return short
        short = short._replace(places=places + self._place_margins(poses, none_has_left))
        if not (self.gap_has_margin and overall_margin):
            return short
        return short._replace(overall=short.overall + self._margin(poses, short))

    @property
    def blind_limit(self) -> float:
        return self.blind_radius - self.with_margins * self.blind_margin

    def give_up(self, poses: Array, short: Shortfall) -> None:
        """Drop the margins of what is missed or, if it has none, settle for what it has."""
        if short.overall > 0:
            gap = self._refiner.verifier.exact(poses).gap
            if not (self.with_margins and self.gap_has_margin) or gap <= self.gap:
                self.gap = gap + _NO_WORSE if gap > self.gap else min(gap + _NO_WORSE, self.gap)
            self.gap_has_margin = False
        self.give_up_places(poses, short.places > 0)
        if self.with_margins and self.blind_margin and len(short.blind_spots):
            self.blind_margin = 0.0
        else:
            self.skip(short.blind_spots)

    def give_up_places(self, poses: Array, which: Array) -> None:
        settled = which & ~(self.place_has_margin & self.with_margins)
        self.place_gaps = np.where(settled, self.gaps_of_places(poses) + _SLACK, self.place_gaps)
        self.place_has_margin = self.place_has_margin & ~which

    def skip(self, spots: Array) -> None:
        self.skipped_spots = np.vstack([self.skipped_spots, spots])

    def coverage_of_places(self, poses: Array) -> ExactCoverage:
        return self._memo.get('places', poses.tobytes(), lambda: verify_places(self.problem, poses))

    def gaps_of_places(self, poses: Array) -> Array:
        places = self.problem.places
        return places.shares(self.coverage_of_places(poses).cell_gaps) if places else np.empty(0)

    def blind_area(self, poses: Array) -> BlindArea:
        exact = self._refiner.verifier.exact(poses)
        return self._memo.get('blind', poses.tobytes(), lambda: BlindArea(self.problem, exact))

    def _blind_spots(self, poses: Array) -> Array:
        if self.blind_radius == math.inf:
            return np.empty((0, 3))
        least = _NEAR_THE_LIMIT * self.blind_limit
        return self.blind_area(poses).larger_than(least, _MOST_SPOTS, self.skipped_spots)

    def _margin(self, poses: Array, short: Shortfall) -> float:
        """Trials are slow, so the last margin stands in while the poses fail anyway."""
        verifier, last = self._refiner.verifier, self._last_margin
        may_pass = short._replace(overall=short.overall + _MARGIN_FALLS_TO * (last or 0.0)).is_met
        if may_pass or last is None:
            last = self._last_margin = verifier.margin(poses, not may_pass, self._sigmas)
        return last and last + self._extra_margin

    def _place_margins(self, poses: Array, none_has_left: bool) -> Array | float:
        wanted = self.place_has_margin
        if none_has_left:
            wanted = wanted & ~(self.gaps_of_places(poses) <= self._trusted_place_gaps + _NO_WORSE)
        if not wanted.any() or not len(poses):
            return 0.0
        refiner = self._refiner
        trials = self._place_trials or PlaceTrials(self.problem, refiner.search.rng)
        self._place_trials = trials
        losses = self._memo.get(
            'losses', poses.tobytes(), lambda: trials.losses(poses, _PLACE_TRIALS, refiner.progress)
        )
        share = _PLACE_KEPT if none_has_left else _PLACE_CHANGED
        return wanted * np.quantile(losses, share, axis=0).clip(0)
