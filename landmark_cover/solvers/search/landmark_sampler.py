"""Decides how many landmarks a search gets, and where the light ones go."""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.model.demand import Demand, joined
from landmark_cover.model.problem import Problem
from landmark_cover.visibility.coverage.exact import ExactCoverage
from landmark_cover.visibility.landmarks.lattice import (
    Landmarks,
    lay_landmarks,
    new_lattice,
    split_into_trials,
    touch,
)

_HEAVY = 100  # landmarks for each sensor, times (allowed gap) ** -0.4
_LIGHT = 90  # light landmarks that one sensor's share of the allowed gap would hold
# Two opposite errors show the mean loss well, unless it is over this share of the allowed gap.
_FEW_TRIALS, _TRIALS, _LITTLE_LOSS = 2, 5, 0.12
_MOST = 3_000_000  # of either kind


class Extra(NamedTuple):
    """More to cover than the problem's own demand, and the holes that were measured in it."""

    demand: Demand
    holes: Array
    hole_cells: Array
    with_overall: bool  # if not, it takes the place of the problem's own


class LandmarkSampler:
    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng
        self.sharpness = 1.0  # a long search overfits more, and is given more landmarks
        self.trials = 1  # among which the landmarks are split
        self._recent_holes: list[tuple[Array, Array]] = []
        self.renew(max(1.5 * problem.area / problem.footprint, 8.0))

    @property
    def view_size(self) -> float:
        """About the radius of the area that one sensor has to itself."""
        return min(math.sqrt(self.problem.area / self.expected), 2 * self.problem.world.reach)

    def allow_for_errors(self, loss: float = math.inf) -> None:
        """From here on, fit sensors to several ways of missing their goals, if that is wanted.

        `loss` is the mean gap that errors add, if it has been measured.
        """
        is_little = loss < _LITTLE_LOSS * (self.problem.allowed - self.problem.unseen)
        if self.problem.margins.coverage:
            self.trials = _FEW_TRIALS if is_little else _TRIALS

    def renew(self, expected: float) -> None:
        """Start a fresh lattice, dense enough for that many sensors."""
        problem, self.expected = self.problem, expected
        each = _HEAVY * self.sharpness**0.5 * max(problem.allowed - problem.unseen, 1e-3) ** -0.4
        self._lattice = new_lattice(min(max(each * expected, 4000), _MOST), self.rng)
        for holes, cells in self._recent_holes:
            touch(self._lattice, problem.demand, holes, cells)

    def coarse(self) -> Landmarks:
        return lay_landmarks(self._lattice, self.problem.demand, self.problem.world.mesh.free)

    def around(
        self, exact: ExactCoverage, sensors: int, renew: bool, extra: Extra | None = None
    ) -> Landmarks:
        """Landmarks that are dense at the gaps that were just measured, and at earlier ones."""
        problem, demand = self.problem, self.problem.demand
        expected = max(sensors, min(problem.area / problem.footprint, self.expected), 4)
        if renew or not 0.7 < expected / self.expected < 1.3:
            self.renew(expected)
        touch(self._lattice, demand, exact.holes, exact.hole_cells)
        self._recent_holes = [*self._recent_holes[-1:], (exact.holes, exact.hole_cells)]
        if extra:
            touch(self._lattice, extra.demand, extra.holes, extra.hole_cells)
            demand = joined([demand, extra.demand]) if extra.with_overall else extra.demand
            demand = demand.subset(np.argsort(demand.triangle, kind='stable'))
        room = max(problem.allowed - problem.unseen, (exact.gap - problem.unseen) / 2)
        wanted = self.sharpness * _LIGHT * max(sensors, 16) / (room * self._lattice.squares)
        affordable = min(4 * self._lattice.squares, _MOST) / (
            np.count_nonzero(self._lattice.touched) + 1
        )
        split = max(round(math.sqrt(min(wanted, affordable))), 1)
        marks = lay_landmarks(self._lattice, demand, problem.world.mesh.free, split)
        return split_into_trials(marks, self.trials) if self.trials > 1 else marks
