"""Simulated annealing of the routes. It lowers their time, plus a price for what is missed."""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, kernel
from landmark_cover.common.compiler.threads import Scratch
from landmark_cover.geometry.sight import TURN
from landmark_cover.visibility.landmarks.random_sites import uniform

from . import moves
from .legs import (
    CHANGE,
    SECONDS,
    VIEW_BEGIN,
    VIEW_END,
    Legs,
    has_view,
    leg_between,
    make_room,
    turn_seconds,
)
from .moves import NO_MOVE, Routes, below, copy_route, turn
from .tally import Tally, count, is_enough, penalty

# The moves, by the share of the tries that they and those before them get.
_SHIFT, _BEND, _MERGE, _DROP, _VISIT, _REVERSE = 0.35, 0.47, 0.52, 0.60, 0.75, 0.87
_ON_THE_WAY = 2.0  # about what a detour sees, against what its far end sees
# In pitches of driving: a new order of the same stops seldom sees more than this is worth.
_HOPE = 10.0


class State(NamedTuple):
    routes: Routes
    seconds: Array  # (route,)
    trial: Routes
    trial_seconds: Array
    best: Routes  # those with the shortest round that miss no more than is allowed
    best_seconds: Array  # (1,): that round
    legs: Legs
    changed: Array  # the slots of the legs that a move changes, after a count of them
    tally: Tally


@kernel
def anneal(state: State, tries: int, temperature: float, power: float, work: Scratch) -> None:
    """With no tries, it starts the state off with the routes in `trial`."""
    routes, seconds = state.routes, state.seconds
    for route in range(0 if tries else len(seconds)):
        _try(state, route, route, np.inf, np.inf, power)
    for _ in range(tries):
        route = below(len(seconds), work)
        limit = -temperature * math.log(uniform(work))
        other, hope = _propose(state, route, limit, work)
        if other == NO_MOVE or not _try(state, route, other, limit, hope, power):
            continue
        longest = 0.0
        for time in seconds:
            longest = max(longest, time)
        if longest < state.best_seconds[0] and is_enough(state.tally):
            state.best_seconds[0] = longest
            for each in range(len(seconds)):
                copy_route(routes, state.best, each)


@inner
def _propose(state: State, route: int, limit: float, work: Scratch) -> tuple[int, float]:
    """Make a move. Returns the other route that it changes, and the most that it may well gain."""
    sites, routes, trial, kind = state.legs.sites, state.routes, state.trial, uniform(work)
    if routes.sizes[route] + 1 >= routes.stops.shape[1]:
        kind = _MERGE
    if _DROP <= kind < _VISIT:
        return _visit(state, route, limit, work), np.inf
    stops = routes.stops[route, : routes.sizes[route]]
    turn(routes, trial, route, below(len(stops), work))
    if kind < _SHIFT:
        return moves.shift(sites, stops, trial, route, work), np.inf
    if kind < _BEND:
        return moves.bend(sites, stops, trial, route, state.legs.bends, work), np.inf
    if kind < _MERGE:
        return moves.merge(sites, stops, trial, route, work), np.inf
    if kind < _DROP:
        return moves.drop(stops, trial, route, work), np.inf
    hope = _HOPE * sites.pitch / state.legs.robot.speed
    if kind < _REVERSE:
        return moves.reverse(sites, stops, trial, route, work), hope
    return moves.relocate(sites, routes, stops, trial, route, work), hope


@inner
def _visit(state: State, route: int, limit: float, work: Scratch) -> int:
    """Add a stop anywhere, if what it sees may be worth the detour."""
    sites, tally, routes = state.legs.sites, state.tally, state.routes
    site = below(len(sites.is_open), work)
    view = sites.views[sites.view_starts[site] : sites.view_starts[site + 1]]
    is_new = False
    for entry in range(len(view)):
        is_new |= view[entry, 1] & ~tally.seen[view[entry, 0]] != 0
    if not is_new:
        return NO_MOVE
    gain = penalty(tally)
    count(tally, view, 1)
    gain -= penalty(tally)
    count(tally, view, -1)
    stops = routes.stops[route, : routes.sizes[route]]
    gap, detour = moves.best_gap(sites, stops, site, site, work)
    if detour / state.legs.robot.speed > _ON_THE_WAY * gain + limit:
        return NO_MOVE
    turn(routes, state.trial, route, gap)
    return moves.put_first(state.trial, route, site, stops)


@inner
def _cost(seconds: Array, power: float) -> float:
    """The sum of the routes' times if they are equal. A high power heeds only the longest."""
    if len(seconds) == 1:
        return seconds[0]
    total = 0.0
    for time in seconds:
        total += max(time, 0.0) ** power
    return len(seconds) * (total / len(seconds)) ** (1 / power)


@inner
def _try(state: State, route: int, other: int, limit: float, hope: float, power: float) -> bool:
    """Take the trial routes, unless they cost more than `limit` more."""
    legs, tally = state.legs, state.tally
    seconds, trial_seconds = state.seconds, state.trial_seconds
    make_room(legs)
    state.changed[0] = 0
    for each in range(len(seconds)):
        trial_seconds[each] = seconds[each]
        if each in (route, other):
            trial_seconds[each] += _compare(state, each)
    more = _cost(trial_seconds, power) - _cost(seconds, power)
    changed, is_taken = state.changed[1 : 1 + state.changed[0]], more < limit + hope
    for slot in changed:
        if is_taken and legs.table[slot, CHANGE]:
            is_taken = has_view(legs, slot)
    if is_taken:
        more -= penalty(tally)
        _count_legs(state, changed, 1, 1)
        is_taken = more + penalty(tally) < limit  # what is then lost only makes it worse
        if is_taken:
            _count_legs(state, changed, -1, -1)
            is_taken = more + penalty(tally) < limit
            if not is_taken:
                _count_legs(state, changed, -1, 1)
        if not is_taken:
            _count_legs(state, changed, 1, -1)
    for slot in changed:
        legs.table[slot, CHANGE] = 0
    for each in (route, other):
        if is_taken:
            seconds[each] = trial_seconds[each]
            copy_route(state.trial, state.routes, each)
    return is_taken


@inner
def _count_legs(state: State, changed: Array, which: int, sign: int) -> None:
    """Count in or out the legs that a move adds, or with a `which` of -1 those that it removes."""
    for slot in changed:
        row = state.legs.table[slot]
        for _ in range(which * row[CHANGE]):
            count(state.tally, state.legs.views[row[VIEW_BEGIN] : row[VIEW_END]], sign)


@inner
def _compare(state: State, route: int) -> float:
    """Note the legs in which the trial differs from a route. Returns how much longer it takes."""
    old = state.routes.stops[route, : state.routes.sizes[route]]
    new = state.trial.stops[route, : state.trial.sizes[route]]
    shared, head, tail = min(len(old), len(new)), 0, 0
    while head < shared and old[head] == new[head]:
        head += 1
    while head + tail < shared and old[-1 - tail] == new[-1 - tail]:
        tail += 1
    first, skipped = (head - 1, head + tail - 2) if head + tail >= 2 else (0, 0)
    more = _drive(state, new, first, len(new) - skipped, 1)
    return more - _drive(state, old, first, len(old) - skipped, -1)


@inner
def _drive(state: State, stops: Array, first: int, length: int, sign: int) -> float:
    """The seconds that so many legs take, each with the turn into it. It notes them as changed."""
    legs, changed, seconds, size = state.legs, state.changed, 0.0, len(stops)
    if not size:
        return 0.0
    here = stops[first]
    heading = leg_between(legs, stops[(first - 1) % size], here)[2]
    for i in range(first + 1, first + length + 1):
        slot, leaving, arriving = leg_between(legs, here, stops[i % size])
        if here != stops[i % size]:
            seconds += legs.drives[slot, SECONDS] + turn_seconds(heading, leaving)
        elif size > 1 or legs.robot.fov < TURN:  # only one that sees all round may stand still
            seconds = np.inf
        legs.table[slot, CHANGE] += sign
        is_listed = False
        for listed in changed[1 : 1 + changed[0]]:
            is_listed |= listed == slot
        if not is_listed:
            changed[0] += 1
            changed[changed[0]] = slot
        here, heading = stops[i % size], arriving
    return seconds
