"""What a placement leaves uncovered in each place, and its blind spots."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.model.problem import Problem

from .blind_spots import BlindArea
from .exact import ExactCoverage, verify, verify_places

_LISTED, _MOST_LISTED = 5, 50  # blind spots; of those above the limit


class Measured(NamedTuple):
    place_gaps: Array
    blind_radius: float
    blind_spots: Array  # the largest few, and more if they are above the limit
    above_the_limit: Array


def measure_requirements(
    problem: Problem, sensors: Array, exact: ExactCoverage | None = None
) -> Measured:
    """Under a limit, blind spots are measured just as the solver did, whatever `exact` is."""
    places, limit = problem.places, problem.max_blind_radius
    gaps = places.shares(verify_places(problem, sensors).cell_gaps) if places else np.empty(0)
    blind = BlindArea(problem, exact if exact and limit == math.inf else verify(problem, sensors))
    spots, above = blind.largest(_LISTED), blind.larger_than(limit, _MOST_LISTED)
    radius = float(spots[:, 2].max(initial=blind.least_radius))
    return Measured(gaps, radius, above if len(above) > len(spots) else spots, above)
