"""Spends the coverage that a plan has to spare on making its largest blind spots smaller."""

from __future__ import annotations

import math

import numpy as np

from landmark_cover.common.arrays import Array

from .improver import Improver

_ROUNDS, _PATIENCE = 10, 2
_AIM = 0.6  # of the largest radius
_SPOTS_PER_PRICE, _MOST_SPOTS = 2, 8  # that are worked on at once, for the coverage that is spare
_LEAST_SLACK = 0.15  # prices
_SMALL = 2  # pose errors; a spot of this radius comes and goes with where the robots stop
_WORTH_IT = 0.97  # times the size of the blind spots so far
_CANDIDATES = 3  # that are put to the trials with pose errors


def shrink_blind_spots(improver: Improver) -> None:
    """No robot is added, and the other targets stay met."""
    search, targets, weights = improver.search, improver.targets, improver.weights
    usual = targets.blind_radius, targets.blind_margin, targets.skipped_spots
    targets.blind_radius, targets.blind_margin = math.inf, 0.0
    short, spots = improver.shortfall(), _largest(improver)
    best, candidates, failures = _size(spots), [search.snapshot()], 0
    small, radius = _SMALL * improver.problem.world.pose_error, spots[:, 2].max(initial=0)
    for _ in range(_ROUNDS):
        slack = -short.overall / improver.price_now()
        if failures == _PATIENCE or spots[:, 2].max(initial=0) <= small or slack < _LEAST_SLACK:
            break
        beyond = spots[min(math.ceil(_SPOTS_PER_PRICE * slack), _MOST_SPOTS) :, 2]
        targets.blind_radius = min(
            max(_AIM * spots[0, 2], beyond.max(initial=0)), _WORTH_IT * spots[0, 2]
        )
        before, wanted = search.snapshot(), improver.shortfall()
        weights.patch_scale = min(slack, 1.0) / 2**failures
        improver.move_towards(improver.reweigh(wanted), 0, wanted.blind_spots)
        after, failures = improver.shortfall(), failures + 1
        if after.overall > 0 or (after.places > 0).any():
            search.reset(*before)
            continue
        short, spots = after, _largest(improver)
        if _size(spots) < _WORTH_IT * best and spots[:, 2].max(initial=0) <= radius:
            best, failures = _size(spots), 0
            candidates.append(search.snapshot())
    targets.blind_radius, weights.patch_scale = math.inf, 1.0
    tried = (one for one in candidates[:0:-1][:_CANDIDATES] if targets.shortfall(one.poses).is_met)
    search.reset(*next(tried, candidates[0]))
    targets.blind_radius, targets.blind_margin, targets.skipped_spots = usual


def _largest(improver: Improver) -> Array:
    blind = improver.targets.blind_area(improver.search.poses)
    return blind.largest(_MOST_SPOTS + 1, improver.targets.skipped_spots)


def _size(spots: Array) -> float:
    """Nearly the largest radius, but it also falls when one of several equal spots goes."""
    return float(np.sum(spots[:, 2] ** 8) ** (1 / 8))
