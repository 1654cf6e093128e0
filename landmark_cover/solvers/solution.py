"""What a solver returns, in the local frame."""

from dataclasses import dataclass

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.visibility.coverage.exact import ExactCoverage


@dataclass(frozen=True)
class Solution:
    sensors: Array  # best first, after the fixed ones
    relays: Array
    landmarks: Array
    tests: int = 0
    exact: ExactCoverage | None = None  # of these sensors, if it is at hand
    margin_ran_out: bool = False  # errors cost more coverage than any margin is allowed to be

    @property
    def nodes(self) -> Array:
        return np.vstack([self.sensors, self.relays])
