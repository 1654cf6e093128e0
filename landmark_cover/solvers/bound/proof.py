"""From prices to a number of sensors. This arithmetic is in whole numbers."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.model.problem import World

from .best_site_search import Aim, ceilings
from .pixels import site_test_of
from .sample import Sample
from .wedges import Eyes, worst_in_view

_UNIT = 2**30  # a price of 1
_TOLERANCE = 0.01
_LIMITS = 12  # how many limits on a sensor's takings are tried
_ROUNDING = 1e-12


class Proof(NamedTuple):
    sensors: int  # that the sample needs
    hope: int  # the most that mending these prices is likely to prove
    poses: Array  # (n, 3): sites that take more than 1


def prove(world: World, sample: Sample, prices: Array, tick: Callable[[], None]) -> Proof:
    """True for any prices, and tight if no site takes much more than 1."""
    prices = (prices[: len(sample.need)].astype(float) * _UNIT).astype(np.int64)
    priced = prices > 0
    prices, need = prices[priced], sample.need[priced]
    value = least_takings(prices, need, sample.misses)
    if not value:
        return Proof(0, 0, np.empty((0, 3)))
    hope = math.ceil(value / _UNIT / (1 + _TOLERANCE))
    # Any ceiling below value / (hope - 1) proves as much.
    level = max(_UNIT * (1 + _TOLERANCE), value / max(hope - 1, 0.5) / (1 + _TOLERANCE))
    eyes = Eyes(world.mesh, float(world.reach), sample.points[priced], prices)
    found = ceilings(
        eyes, Aim(site_test_of(world.floor), float(world.fov), level, _TOLERANCE), tick
    )
    worst, sensors = np.maximum(worst_in_view(eyes, found.most, tick), 1), 0
    for limit in np.unique(np.quantile(worst, np.linspace(0, 1, _LIMITS)).astype(np.int64)):
        tick()
        # Cutting the prices in view of each triangle brings its ceiling down to the limit.
        cut = (prices * np.minimum(limit / worst, 1) * (1 - _ROUNDING)).astype(np.int64)
        sensors = max(sensors, -(-least_takings(cut, need, sample.misses) // int(limit)))
    return Proof(sensors, hope, found.poses[found.best > _UNIT])


def least_takings(prices: Array, need: Array, misses: int) -> int:
    """What the sensors of a plan take in all, if it misses just the landmarks worth most."""
    return int(np.sort(prices * need)[: max(len(prices) - misses, 0)].sum())
