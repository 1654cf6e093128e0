"""Spends the coverage that a plan has to spare on making its largest blind spots smaller."""

from __future__ import annotations

import math

from .improver import Improver

_ROUNDS = 4
_AIM = 0.7  # of the smallest radius so far
_WORTH_IT = 0.95  # likewise
_CANDIDATES = 2  # that are put to the trials with pose errors


def shrink_blind_spots(improver: Improver) -> None:
    """No robot is added, and the other targets stay met."""
    search, targets = improver.search, improver.targets
    usual = targets.blind_radius, targets.blind_margin, targets.skipped_spots
    first, candidates = search.snapshot(), []
    targets.blind_margin, smallest = 0.0, math.inf
    for done in range(_ROUNDS + 1):
        spots = targets.blind_area(search.poses).largest(1, targets.skipped_spots)
        radius = float(spots[:, 2].max(initial=0))
        targets.blind_radius = _AIM * min(radius, smallest)
        short = improver.shortfall()
        if not done or (
            short.overall <= 0 and not (short.places > 0).any() and radius < _WORTH_IT * smallest
        ):
            smallest = radius
            candidates += [search.snapshot()] if done else []
        if done == _ROUNDS or not len(spots):
            break
        goal = improver.reweigh(short)
        improver.move_towards(goal, 0, short.blind_spots)
    targets.blind_radius = math.inf
    for candidate in candidates[::-1][:_CANDIDATES]:
        if targets.shortfall(candidate.poses).is_met:
            search.reset(*candidate)
            break
    else:
        search.reset(*first)
    targets.blind_radius, targets.blind_margin, targets.skipped_spots = usual
