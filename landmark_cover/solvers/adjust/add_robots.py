"""Adds robots for the targets that are missed, and gives up on those that more do not help."""

from __future__ import annotations

import dataclasses
import math

from landmark_cover.common import limits
from landmark_cover.errors import InputError
from landmark_cover.geometry.chokepoints import Chokepoints, looser_rules
from landmark_cover.solvers.search.add_relays import grow_with_relays
from landmark_cover.solvers.search.connectivity import StayConnected
from landmark_cover.solvers.search.layout import FREE

from .improver import Improver
from .targets import Shortfall

_MOST_ROUNDS = 60
_BATCHES = 4  # of additions between two measurements
_PROGRESS = 0.2  # the share of what is missing that a round must close
_FEWEST_TRIES, _TRIES_PER_PRICE, _MOST_TRIES = 32, 3, 4000
_PLACE_SLACK = 0.05  # that a place which is out of reach may lose, if that saves a robot


def add_robots(improver: Improver, most: float, most_for_margins: float) -> None:
    """Add until all targets are met, or there are `most` nodes.

    A round that gets nowhere is undone, and tried again with a looser rule: first relays may be
    added, and then robots may block a way. After the loosest, the targets still missed are lowered.
    """
    search, targets, level = improver.search, improver.targets, 0
    usual, wants_margins = search.chokepoints, targets.with_margins
    for _ in range(_MOST_ROUNDS):
        targets.with_margins = wants_margins and len(search) < most_for_margins
        limit = min(most, most_for_margins) if targets.with_margins else most
        if (short := improver.shortfall()).is_met or len(search) >= limit or not search.has_stock:
            break
        rules = [(False, usual), (True, usual)]
        if not _has_margins(improver, short):  # no way is blocked for the sake of a margin
            rules += [(True, rule) for rule in looser_rules(usual)]
        before = search.snapshot()
        if level >= len(rules):
            targets.give_up(search.poses, short, _PLACE_SLACK)
            level = 0
        elif _add_round(improver, short, limit, *rules[level]):
            improver.improve(1, near=search.poses[len(before.poses) :])
        else:
            search.reset(*before)
            level += 1
    targets.with_margins = wants_margins


def _has_margins(improver: Improver, short: Shortfall) -> bool:
    """Whether a margin is part of what is missed."""
    targets = improver.targets
    return targets.with_margins and bool(
        (short.overall > 0 and targets.gap_has_margin)
        or (targets.place_has_margin & (short.places > 0)).any()
        or (len(short.blind_spots) and targets.blind_margin)
    )


def _add_round(
    improver: Improver, short: Shortfall, limit: float, with_relays: bool, rule: Chokepoints
) -> bool:
    """Returns whether it closed enough of what is missing."""
    search, progress = improver.search, improver.refiner.progress
    goal = max(improver.reweigh(short, only_missed=True), 0.0)
    missing, size = search.gap - goal, len(search)
    if missing <= 0:  # what was missed has just turned out to be hidden from every site
        return True
    most = int(min(limit, 10 * limits.MAX_SENSORS))
    problem = dataclasses.replace(improver.problem, budget=most)
    usual, search.chokepoints = search.chokepoints, rule
    layers = int(problem.demand.need.max())  # the first sensors to see a point do not cover it yet
    for batch in range(_BATCHES * layers):
        left = search.gap - goal
        tries = min(
            _FEWEST_TRIES + math.ceil(_TRIES_PER_PRICE * left / improver.price), _MOST_TRIES
        )
        tries = max(
            tries, min(_TRIES_PER_PRICE * int(left * problem.area / problem.footprint), _MOST_TRIES)
        )
        if with_relays and isinstance(search.constraint, StayConnected):
            grow_with_relays(problem, search, progress, goal, most, 2 * tries)
        else:
            search.grow(goal, most, tries)
        if search.gap <= goal or (
            batch >= layers - 1 and search.gap - goal > (1 - _PROGRESS) * left
        ):
            break
    search.chokepoints = usual
    if len(search) > limits.MAX_SENSORS:
        raise InputError(
            f'the plan needs more than {limits.MAX_SENSORS:,} sensors; raise epsilon, '
            'max_blind_radius or sensing_radius, or set max_sensors'
        )
    is_new = [False] * size + [True] * (len(search) - size)
    search.slide(0.0, (search.holds == FREE) & is_new)
    closed = 1 - (search.gap - goal) / missing
    is_cut_short = len(search) >= limit or not search.has_stock
    return closed >= _PROGRESS or (is_cut_short and closed > 0)
