"""The step that adds robots for what is missed."""

import contextlib
import itertools
import math
from dataclasses import dataclass

import numpy as np

from landmark_cover.common import limits
from landmark_cover.common.arrays import Array
from landmark_cover.errors import InputError
from landmark_cover.geometry.chokepoints import Chokepoints, looser_rules
from landmark_cover.solvers.search.add_relays import link_newcomers
from landmark_cover.solvers.search.connectivity import StayConnected
from landmark_cover.solvers.search.search import Search
from landmark_cover.visibility.requirements import Shortfall, no_spots

from .run import Run
from .start import AIMS


@dataclass(frozen=True)
class Adding:
    least_progress: float = 0.2  # the share of what is missing that a round must close
    batches: int = 4  # of additions in a round
    fewest_tries: int = 32  # sites tried in a batch,
    tries_each: int = 3  # and so many more for each sensor that seems to be missing,
    most_tries: int = 2000  # up to this many
    # Slivers could take any number of sensors, so a place is worth only so many,
    sensors_per_place: int = 3
    sensors_per_area: int = 3  # and so many more for the area that one sensor usually has
    place_slack: float = 0.08  # that a place which cannot be met may lose, if that saves a robot


ADDING = Adding()


def add(run: Run, short: Shortfall, over_budget: bool = False) -> bool:
    """One round of additions. Returns whether it closed enough of the shortfall.

    If not, it is undone and tried again with a looser rule: first relays may be added, and then
    robots may block a way. No way is blocked for the sake of a margin.
    """
    search, for_margins = run.search, run.requirements.has_margin_in(short)
    limit = math.inf if over_budget else run.problem.budget
    limit = min(limit, run.start.most_for_margins) if for_margins else limit
    if short.of_network or len(search) >= limit or not search.has_stock:
        return False
    missed, worth = short.places > 0, _sensors_worth_spending(run)
    left = worth - run.spent_on_places
    if (spent := missed & (left <= 0)).any():
        of_spent = Shortfall(0.0, np.where(spent, short.places, 0.0), no_spots())
        run.requirements = run.requirements.relaxed(run.assess(), of_spent, ADDING.place_slack)
        run.spent_on_places[spent] = worth[spent] / 2  # if only its margin was given up
        return True
    only_places = short.overall <= 0 and not len(short.blind_spots)
    goal = max(run.aim_at(short, only_missed=True), 0.0)
    if not run.weights.missing(short):  # it has turned out to be hidden from every site
        return True
    usual, before = search.chokepoints, search.snapshot()
    rules = [(False, usual), (True, usual)]
    rules += [] if for_margins else [(True, rule) for rule in looser_rules(usual)[-1:]]
    for with_relays, rule in rules:
        most = left[missed].sum() if only_places else math.inf
        if added := _add_round(run, short, goal, limit, most, with_relays, rule):
            run.spent_on_places[missed] += only_places * added / max(missed.sum(), 1)
            run.newest = search.poses[len(before.poses) :].copy()
            return True
        search.reset(*before)
    return False


def refuse_too_many(search: Search) -> None:
    if len(search) > limits.MAX_SENSORS:
        raise InputError(
            f'the plan needs more than {limits.MAX_SENSORS:,} sensors; raise epsilon, '
            'max_blind_radius or sensing_radius, or set max_sensors'
        )


def _sensors_worth_spending(run: Run) -> Array:
    problem, places = run.problem, run.problem.places
    area_each = min(problem.area / max(len(run.search), 1), problem.footprint / 4)
    need = np.ones(len(places))
    np.maximum.at(need, places.owner, places.demand.need)
    areas = np.array([place.area for place in places.each])
    return need * (ADDING.sensors_per_place + ADDING.sensors_per_area * areas / area_each)


def _add_round(
    run: Run,
    short: Shortfall,
    goal: float,
    limit: float,
    most_sensors: float,
    with_relays: bool,
    rule: Chokepoints,
) -> int:
    """Returns how many sensors it added, relays aside; 0 if they did not help enough."""
    search, problem = run.search, run.problem
    missing, size = search.gap - goal, len(search)
    most = math.ceil(min(size + most_sensors, limit, 10 * limits.MAX_SENSORS))
    usual, search.chokepoints = search.chokepoints, rule
    needs_relays = with_relays and isinstance(search.constraint, StayConnected)
    with search.unconstrained() if needs_relays else contextlib.nullcontext():
        _grow(run, goal, most, 2 if with_relays else 1)
    search.chokepoints, added = usual, len(search) - size
    refuse_too_many(search)

    def has_closed_enough() -> bool:
        is_cut_short = len(search) >= most or not search.has_stock
        closed = missing - (search.gap - goal)
        return closed > (0 if is_cut_short else ADDING.least_progress * missing)

    if needs_relays and has_closed_enough():
        link_newcomers(problem, search, run.progress, size)
    search.slide(0.0, np.arange(len(search)) >= size)
    if not size < len(search) <= limit or not has_closed_enough():
        return 0
    risks_links = needs_relays and problem.margins.links and most_sensors < math.inf
    if risks_links and not _will_meet_places(run, short, goal):
        # A part of a place is not worth a network that may split.
        before = run.assess(search.poses[:size]).split_chance
        if run.assess().split_chance > before + AIMS.split_chance:
            return 0
    return added


def _will_meet_places(run: Run, short: Shortfall, goal: float) -> bool:
    places = itertools.compress(run.problem.places.each, short.places > 0)
    is_closed = run.search.gap - goal < ADDING.least_progress * run.weights.missing(short)
    return is_closed and all(place.is_in_reach for place in places)


def _grow(run: Run, goal: float, most: int, effort: int) -> None:
    search, problem = run.search, run.problem
    layers = int(problem.demand.need.max())  # the first sensors to see a point do not cover it yet
    for batch in range(ADDING.batches * layers):
        left = search.gap - goal
        sensors = left / min(run.price, problem.footprint / problem.area)
        tries = min(ADDING.fewest_tries + int(ADDING.tries_each * sensors), ADDING.most_tries)
        search.grow(goal, most, effort * tries)
        is_slow = batch >= layers - 1 and search.gap - goal > (1 - ADDING.least_progress) * left
        if search.gap <= goal or len(search) >= most or is_slow:
            return
