"""Adds robots for the targets that are missed, and gives up on those that more do not help."""

from __future__ import annotations

import contextlib
import itertools
import math

import numpy as np

from landmark_cover.common import limits
from landmark_cover.common.arrays import Array
from landmark_cover.errors import InputError
from landmark_cover.geometry.chokepoints import Chokepoints, looser_rules
from landmark_cover.solvers.search.add_relays import link_newcomers
from landmark_cover.solvers.search.connectivity import StayConnected

from .improver import Improver
from .network import SPLIT_CHANCE, split_chance
from .targets import Shortfall

_MOST_ROUNDS = 60
_BATCHES = 4  # of additions between two measurements
_PROGRESS = 0.2  # the share of what is missing that a round must close
_FEWEST_TRIES, _TRIES_EACH, _MOST_TRIES = 32, 3, 2000
_SENSORS_PER_PLACE, _SENSORS_PER_AREA = 3, 3  # the second for the area that one sensor usually has


def add_robots(improver: Improver, most: float, most_for_margins: float) -> None:
    """Add until all targets are met, or there are `most` nodes.

    A round that gets nowhere is undone, and tried again with a looser rule: first relays may be
    added, and then robots may block a way. After the loosest, the targets still missed are lowered.
    So is that of a place which has had as many sensors as its size is worth.
    """
    search, targets, level = improver.search, improver.targets, 0
    usual, wants_margins = search.chokepoints, targets.with_margins
    worth = _sensors_worth_spending(improver)
    left = worth.copy()
    for _ in range(_MOST_ROUNDS):
        targets.with_margins = wants_margins and len(search) < most_for_margins
        limit = min(most, most_for_margins) if targets.with_margins else most
        if (short := improver.shortfall()).is_met or len(search) >= limit or not search.has_stock:
            break
        rules = [(False, usual), (True, usual)]
        if not _has_margins(improver, short):  # no way is blocked for the sake of a margin
            rules += [(True, rule) for rule in looser_rules(usual)[-1:]]
        missed, before = short.places > 0, search.snapshot()
        if (spent := missed & (left <= 0)).any():
            targets.give_up_places(search.poses, spent)
            left[spent] = worth[spent] / 2  # if only its margin was dropped
        elif level >= len(rules):
            targets.give_up(search.poses, short)
            level = 0
        else:
            only_places = short.overall <= 0 and not len(short.blind_spots)
            sensors = left[missed].sum() if only_places else math.inf
            if added := _add_round(improver, short, limit, sensors, *rules[level]):
                left[missed] -= only_places * added / max(missed.sum(), 1)
                improver.improve(1, near=search.poses[len(before.poses) :])
            elif added is not None:
                search.reset(*before)
                level += 1
    targets.with_margins = wants_margins


def _sensors_worth_spending(improver: Improver) -> Array:
    """For each place. Slivers could take any number, each of which would see next to nothing."""
    problem, places = improver.problem, improver.problem.places
    area_each = min(problem.area / max(len(improver.search), 1), problem.footprint / 4)
    need = np.ones(len(places))
    np.maximum.at(need, places.owner, places.demand.need)
    areas = np.array([place.area for place in places.each])
    return need * (_SENSORS_PER_PLACE + _SENSORS_PER_AREA * areas / area_each)


def _has_margins(improver: Improver, short: Shortfall) -> bool:
    """Whether a margin is part of what is missed."""
    targets = improver.targets
    return targets.with_margins and bool(
        (short.overall > 0 and targets.gap_has_margin)
        or (targets.place_has_margin & (short.places > 0)).any()
        or (len(short.blind_spots) and targets.blind_margin)
    )


def _add_round(
    improver: Improver,
    short: Shortfall,
    limit: float,
    most_sensors: float,
    with_relays: bool,
    rule: Chokepoints,
) -> int | None:
    """Returns how many sensors it added, relays aside; 0 if they did not help enough.

    Returns None if what was missed has turned out to be hidden from every site.
    """
    search, problem = improver.search, improver.problem
    goal = max(improver.reweigh(short, only_missed=True), 0.0)
    missing, size = search.gap - goal, len(search)
    if not improver.weights.missing(short, improver.price):
        return None
    limit = int(min(limit, 10 * limits.MAX_SENSORS))
    most = math.ceil(min(size + most_sensors, limit))
    usual, search.chokepoints = search.chokepoints, rule
    needs_relays = with_relays and isinstance(search.constraint, StayConnected)
    with search.unconstrained() if needs_relays else contextlib.nullcontext():
        _grow(improver, goal, most, 2 if with_relays else 1)
    search.chokepoints, added = usual, len(search) - size
    if len(search) > limits.MAX_SENSORS:
        raise InputError(
            f'the plan needs more than {limits.MAX_SENSORS:,} sensors; raise epsilon, '
            'max_blind_radius or sensing_radius, or set max_sensors'
        )

    def has_closed_enough() -> bool:
        is_cut_short = len(search) >= most or not search.has_stock
        return missing - (search.gap - goal) > (0 if is_cut_short else _PROGRESS * missing)

    if needs_relays and has_closed_enough():
        link_newcomers(problem, search, improver.refiner.progress, size)
    search.slide(0.0, np.arange(len(search)) >= size)
    if len(search) > limit:
        return 0
    if needs_relays and most_sensors < math.inf and not _will_meet_places(improver, short, goal):
        # A part of a place is not worth a network that may split.
        before = split_chance(improver.refiner, search.poses[:size])
        if split_chance(improver.refiner, search.poses) > before + SPLIT_CHANCE:
            return 0
    return added if len(search) > size and has_closed_enough() else 0


def _will_meet_places(improver: Improver, short: Shortfall, goal: float) -> bool:
    places = itertools.compress(improver.problem.places.each, short.places > 0)
    missing = improver.weights.missing(short, improver.price)
    is_closed = improver.search.gap - goal < _PROGRESS * missing
    return is_closed and all(place.is_in_reach for place in places)


def _grow(improver: Improver, goal: float, most: int, effort: int) -> None:
    search, problem = improver.search, improver.problem
    layers = int(problem.demand.need.max())  # the first sensors to see a point do not cover it yet
    for batch in range(_BATCHES * layers):
        left = search.gap - goal
        sensors = left / min(improver.price, problem.footprint / problem.area)
        search.grow(
            goal, most, effort * min(_FEWEST_TRIES + int(_TRIES_EACH * sensors), _MOST_TRIES)
        )
        is_slow = batch >= layers - 1 and search.gap - goal > (1 - _PROGRESS) * left
        if search.gap <= goal or len(search) >= most or is_slow:
            return
