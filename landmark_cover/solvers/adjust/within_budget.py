"""Does the best that can be done when there is no robot left to add. Places come first."""

from __future__ import annotations

import math

import numpy as np

from landmark_cover.solvers.search.layout import FREE, HELD, PINNED

from .add_robots import add_robots
from .improver import Improver

_ATTEMPTS = 2
_POLISHING_ROUNDS = 2
_WORTH_A_MOVE = 0.2  # of the coverage that is missing, which a held robot must win back
_WORTH_A_ROBOT = 0.1  # of a place, likewise
_TRIES = 32


def trim_to_budget(improver: Improver) -> None:
    """Free robots go first, as they are not there yet."""
    search, budget = improver.search, improver.problem.budget
    if len(search) > budget:
        improver.reweigh(improver.shortfall())
        while (excess := len(search) - budget) > 0 and search.remove_least_useful(
            0, excess, excess
        ):
            pass
        search.trim(budget)


def make_the_most_of_the_budget(improver: Improver) -> None:
    """Take robots from the open floor to the places, and then cover what can be of the rest."""
    targets, search = improver.targets, improver.search
    usual = targets.gap, targets.blind_radius
    targets.with_margins, targets.gap, targets.blind_radius = False, math.inf, math.inf
    for _ in range(_ATTEMPTS):
        _serve_places(improver)
    targets.place_gaps = np.maximum(targets.place_gaps, targets.gaps_of_places(search.poses))
    targets.gap = usual[0]
    for _ in range(_POLISHING_ROUNDS):
        _cover_more(improver)
    targets.blind_radius = usual[1]


def _serve_places(improver: Improver) -> None:
    search, targets, budget = improver.search, improver.targets, improver.problem.budget
    short = improver.shortfall()
    if not (missed := int((short.places > 0).sum())):
        return
    before, asked = search.snapshot(), targets.place_gaps
    if not search.has_stock:
        improver.reweigh(short)
        search.remove_least_useful(0, missed, missed, among=search.holds < PINNED)
    add_robots(improver, math.inf, 0)
    if len(search) > budget:
        improver.reweigh(improver.shortfall())
        search.trim(budget)
        improver.improve(_POLISHING_ROUNDS)
    targets.place_gaps = asked
    after = improver.shortfall().places
    gain = short.places.clip(0).sum() - after.clip(0).sum()
    is_better = (np.count_nonzero(after > 0), -gain) < (missed, -_WORTH_A_ROBOT)
    if len(search) > budget or not is_better:
        search.reset(*before)


def _cover_more(improver: Improver) -> None:
    """Free robots move for any gain, and held ones only for much of what is missing."""
    search = improver.search
    if (short := improver.shortfall()).overall <= 0:
        return
    before, goal = search.snapshot(), improver.reweigh(short)
    search.price, least = 0.0, _WORTH_A_MOVE * short.overall
    improver.move_towards(goal, 0, None)
    for _ in range(round(1 / _WORTH_A_MOVE)):
        if search.gap <= goal or not (search.holds == HELD).any():
            break
        if not (_relocate(improver, least) or search.release_best(True, least)):
            break
        search.slide(0.0)
    after = improver.shortfall()
    if (after.places > 0).any() or after.overall >= short.overall:
        search.reset(*before)


def _relocate(improver: Improver, least_gain: float) -> bool:
    """Send the least useful robot to the best gap, if that gains enough."""
    search = improver.search
    before, gap, size = search.snapshot(), search.gap, len(search)
    if not search.grow(0.0, size + 1, _TRIES):
        return False
    search.slide(0.0, search.holds == FREE)
    search.remove_least_useful(0.0, 1, 1, among=search.holds < PINNED)
    if len(search) > size or search.gap > gap - least_gain:
        search.reset(*before)
        return False
    return True
