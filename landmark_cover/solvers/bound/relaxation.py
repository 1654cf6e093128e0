"""The linear relaxation over a list of sites, in which sensors may be bought in fractions.

Its dual puts a price on each landmark. Any prices give a true bound, so nothing here need be exact.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.intrinsics import WORD, add_where
from landmark_cover.common.compiler.jit import at, kernel, wide
from landmark_cover.common.progress import pulse
from landmark_cover.model.problem import World
from landmark_cover.visibility.landmarks.lattice import from_points
from landmark_cover.visibility.landmarks.views import packed_views

from .sample import Sample

_BALANCE = 0.4  # sets the step size of the prices against that of the amounts
# A landmark's worth rises from 0 to the cap as its shortfall of sensors grows to this share.
# Prices that vary smoothly also hold for sites that have not been tried.
_SMOOTHING = 0.02


class Sites(NamedTuple):
    poses: Array  # (site, 3)
    sizes: Array  # (site,): how many entries its view has
    entries: Array  # (entry, 2): the word and bits of all views, one after another

    def only(self, chosen: Array) -> Sites:
        entries = np.compress(np.repeat(chosen, self.sizes), self.entries, axis=0)
        return Sites(self.poses[chosen], self.sizes[chosen], entries)

    def scores(self, prices: Array) -> Array:
        """For each site, the total price of the landmarks that it sees."""
        found = np.empty(len(self.sizes), np.float32)
        _takings(self, prices, np.empty(WORD, np.float32), found)
        return found

    def depths(self, amounts: Array, landmarks: int) -> Array:
        """For each landmark, how many sensors see it, given the amount of sensor at each site."""
        found = np.zeros(landmarks, np.float32)
        _depths(self, amounts, np.empty(WORD, np.float32), found)
        return found


def _joined(parts: list[Sites]) -> Sites:
    return Sites(*map(np.concatenate, zip(*parts, strict=True)))


class Relaxation:
    """Solved by primal-dual steps (Pock and Chambolle, 2011), while sites come and go."""

    def __init__(self, world: World, sample: Sample) -> None:
        self.world, self.sample = world, sample
        self.marks = from_points(sample.points, world.mesh)[0]
        # For each landmark, the share of its need that one sensor meets.
        self.share = np.zeros(len(self.marks.need), np.float32)
        self.share[: len(sample.need)] = 1 / sample.need
        self.sites = Sites(np.empty((0, 3)), np.empty(0, np.int64), np.empty((0, 2), np.uint32))
        self.amounts = np.empty(0, np.float32)  # the fraction of a sensor at each site
        self.worth = np.zeros_like(self.share)  # a landmark's price times its need
        self.prices: Array = np.zeros_like(self.share)  # averaged over the last steps
        self.cap = 0.0  # the highest worth, which is what it costs to miss a landmark

    def sites_at(self, poses: Array, least: float = -1.0) -> Sites:
        """The poses that score more than `least`, with their views."""
        parts = (Sites(*part) for part in packed_views(self.world, self.marks, poses))
        return _joined([sites.only(sites.scores(self.prices) > least) for sites in parts])

    def add(self, sites: Sites, amounts: Array | float = 0.0) -> None:
        self.sites = _joined([self.sites, sites])
        amounts = np.broadcast_to(amounts, len(sites.sizes))
        self.amounts = np.concatenate([self.amounts, amounts], dtype=np.float32)

    def keep(self, chosen: Array) -> None:
        self.sites, self.amounts = self.sites.only(chosen), self.amounts[chosen]

    def start_from(self, other: Relaxation) -> None:
        """Start from a solution that was found for another sample of landmarks."""
        self.add(self.sites_at(other.sites.poses), other.amounts)
        self.cap = other.cap * len(other.share) / len(self.share)
        short = 1 - self.sites.depths(self.amounts, len(self.share)) * self.share
        self.worth[:] = self.cap * np.clip(short / _SMOOTHING, 0, 1) * (self.share > 0)

    def improve(self, steps: int) -> None:
        """Take primal-dual steps, and set the prices to their mean over those steps."""
        sites, share, count = self.sites, self.share, len(self.share)
        balance = _BALANCE * max(len(self.amounts), 1) / count
        sites_in_view = np.maximum(sites.depths(np.ones_like(self.amounts), count), 1)
        stiffness = sites_in_view * share / np.float32(balance)
        rate = np.divide(1, stiffness, out=np.zeros_like(share), where=share > 0)
        sizes = np.maximum(sites.scores(share), 1)
        step_size = 1 / (balance * sizes)
        lowest = 1 / float(sizes.max()) if len(sizes) else 1 / count  # else no site could score 1
        self.cap = max(self.cap, lowest)
        extrapolated, total = self.amounts, np.zeros_like(share)
        for _ in range(steps):
            pulse()
            # Worth rises while a landmark is short of sensors, and falls while it has too many.
            short = 1 - sites.depths(extrapolated, count) * share
            worth = (self.worth + rate * short) / (1 + rate * (_SMOOTHING / self.cap))
            self.cap = max(_next_cap(worth, stiffness, self.cap, self.sample.misses), lowest)
            self.worth = worth.clip(0, self.cap)
            prices = self.worth * share
            total += prices
            amounts = np.maximum(self.amounts + step_size * (sites.scores(prices) - 1), 0)
            extrapolated, self.amounts = 2 * amounts - self.amounts, amounts
        self.prices = total / steps


def _next_cap(worth: Array, stiffness: Array, cap: float, misses: int) -> float:
    """One Newton step towards the cap at which the worth above it equals the allowed misses."""
    above = np.flatnonzero(worth >= cap)
    slope = float(stiffness[above].sum(dtype=float))
    excess = float((stiffness[above] * (worth[above] - cap)).sum(dtype=float))
    return max(cap + (excess - misses) / slope, cap / 2) if slope else cap * 0.95


@kernel
def _takings(sites: Sites, prices: Array, lanes: Array, found: Array) -> None:
    """Writes the score of each site to `found`."""
    first = 0
    for site in range(len(found)):
        for lane in range(WORD):
            lanes[lane] = 0
        for i in range(first, first + sites.sizes[site]):
            add_where(
                lanes, 0, prices, wide(sites.entries[at(i), 0]), wide(sites.entries[at(i), 1])
            )
        first += sites.sizes[site]
        total = 0.0
        for lane in range(WORD):
            total += lanes[lane]
        found[site] = total


@kernel
def _depths(sites: Sites, amounts: Array, lanes: Array, found: Array) -> None:
    first = 0
    for site in range(len(amounts)):
        if amounts[site] != 0:
            for lane in range(WORD):
                lanes[lane] = amounts[site]
            for i in range(first, first + sites.sizes[site]):
                word, bits = wide(sites.entries[at(i), 0]), wide(sites.entries[at(i), 1])
                add_where(found, word, lanes, 0, bits)
        first += sites.sizes[site]
