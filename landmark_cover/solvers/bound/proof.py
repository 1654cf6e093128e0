"""Turns prices into a proven number of sensors. Sums are in whole numbers, so they are exact."""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import pulse
from landmark_cover.model.problem import World

from .best_site_search import Aim, ceilings
from .pixels import site_test_of
from .sample import Sample
from .wedges import Eyes, highest_in_view

_UNIT = 2**30  # a price of 1
_TOLERANCE = 0.01
_LIMITS = 12  # how many limits on a sensor's score are tried
_ROUNDING = 1e-12


class Proof(NamedTuple):
    sensors: int  # no plan covers the sample with fewer
    attainable: int  # the most that better prices are likely to prove
    poses: Array  # (n, 3): sites that score more than 1


def prove(world: World, sample: Sample, prices: Array) -> Proof:
    """The bound is true for any prices, and is tight if no site scores much more than 1."""
    prices = (prices[: len(sample.need)].astype(float) * _UNIT).astype(np.int64)
    priced = prices > 0
    prices, need = prices[priced], sample.need[priced]
    value = least_total_score(prices, need, sample.misses)
    if not value:
        return Proof(0, 0, np.empty((0, 3)))
    attainable = math.ceil(value / _UNIT / (1 + _TOLERANCE))
    # Any ceiling below value / (attainable - 1) proves the attainable bound.
    level = max(_UNIT * (1 + _TOLERANCE), value / max(attainable - 1, 0.5) / (1 + _TOLERANCE))
    eyes = Eyes(world.mesh, float(world.reach), sample.points[priced], prices)
    found = ceilings(eyes, Aim(site_test_of(world.floor), float(world.fov), level, _TOLERANCE))
    highest, sensors = np.maximum(highest_in_view(eyes, found.most), 1), 0
    for limit in np.unique(np.quantile(highest, np.linspace(0, 1, _LIMITS)).astype(np.int64)):
        pulse()
        # Cutting the prices in view of each triangle brings its ceiling down to the limit.
        cut = (prices * np.minimum(limit / highest, 1) * (1 - _ROUNDING)).astype(np.int64)
        sensors = max(sensors, -(-least_total_score(cut, need, sample.misses) // int(limit)))
    return Proof(sensors, attainable, found.poses[found.best > _UNIT])


def least_total_score(prices: Array, need: Array, misses: int) -> int:
    """The sum of the scores of a plan's sensors, if it misses the most valuable landmarks."""
    return int(np.sort(prices * need)[: max(len(prices) - misses, 0)].sum())
