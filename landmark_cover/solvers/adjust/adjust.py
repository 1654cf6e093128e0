"""The steps of adjusting, in order."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from landmark_cover.common.progress import Progress
from landmark_cover.model.places import NO_PLACES
from landmark_cover.model.problem import KIND, NO_SENSOR, Problem
from landmark_cover.solvers.search.layout import FREE, PINNED
from landmark_cover.solvers.search.refiner import Refiner
from landmark_cover.solvers.solution import Solution

from .add_robots import add_robots
from .improver import Improver
from .network import back_up_fragile_links, is_reliable, pin_narrow_gaps, reconnect, split_chance
from .relay_roles import solution_of
from .remove_robots import remove_robots
from .shrink_blind_spots import shrink_blind_spots
from .start import Accepted, Start
from .targets import Targets
from .within_budget import make_the_most_of_the_budget, trim_to_budget

_MOVES_ONE_IN = 10  # of the robots may move so that none has to be added
_MOVES_PER_ROBOT = 1  # more may move for each one that is given back
_MOVES_IF_MANY = 2  # and more yet, while a fresh plan would need clearly fewer robots
_RELAY_SLACK = (
    1.15  # times, by which the largest blind spot may grow so that a node needs no sensor
)
# The rounds of moves that may make up for a robot, and the failures that end the removing.
_HELD_EFFORT, _FREE_EFFORT, _SPARE_EFFORT = (2, 5), (5, 3), (3, 2)
# A fresh plan of so few robots tries for one less, if it has this share of a sensor's price spare.
_FEW_ROBOTS, _SPARE_PRICES = 100, 0.3


def adjust(
    problem: Problem, start: Start, connect: bool, rng: np.random.Generator, progress: Progress
) -> Solution:
    """Meet all targets from the `start`, and change as little of it as will do."""
    refiner = Refiner(problem, rng, progress)
    search, fixed = refiner.search, len(problem.fixed)
    search.add(equipped := search.equipped(start.poses), start.holds)
    refiner.sampler.allow_for_errors()
    if connect:
        refiner.stay_connected()
    vacated = int(np.count_nonzero(start.holds == FREE)) + start.lost
    targets, has_margin = Targets(refiner, problem, start.accepted), start.accepted.has_margin
    improver = Improver(refiner, targets, search.poses[search.holds != FREE], vacated)
    is_sensor = start.poses[:, KIND] != NO_SENSOR
    sensors = np.vstack([problem.fixed, equipped[is_sensor]])
    targets.trust_covered_places(sensors)
    is_linked = not connect or is_reliable(refiner, start.accepted)
    as_it_was = Solution(sensors, equipped[~is_sensor], np.empty((0, 2)))
    still_serves = (
        is_linked
        and not vacated
        and len(search) <= problem.budget
        and (sensors[:, KIND] != NO_SENSOR).all()
        and targets.shortfall(sensors, True, overall_margin=has_margin is None).is_met
        and (has_margin is None or not targets.gap_has_margin or has_margin(sensors))
    )
    if still_serves and not start.may_save:
        return as_it_was

    targets.widen_margin()
    goals = len(start.poses) + start.lost

    def may_disturb(nodes: int) -> int:
        saved = fixed + goals - nodes
        most = max(goals // _MOVES_ONE_IN, 1, saved * (1 + _MOVES_PER_ROBOT))
        most += _MOVES_IF_MANY * (nodes + 1 >= start.many)
        return most if start.may_move else 0

    if not is_linked:
        reconnect(refiner, start.most_for_margins)
    fewest = 0 if start.may_save else int(np.count_nonzero(search.holds != FREE))
    releases = may_disturb(fixed + goals) - improver.disturbed
    if still_serves and connect:
        pin_narrow_gaps(refiner)
    if still_serves or _meet_targets(
        improver, connect, start.accepted, start.most_for_margins, releases
    ):
        remove_robots(improver, fewest, may_disturb, *_HELD_EFFORT)
    if still_serves and len(search) == len(as_it_was.nodes):
        return as_it_was
    stay_sensors = is_sensor & (start.holds == PINNED if start.may_save else True)
    return solution_of(improver, connect, start.poses[stay_sensors & start.keeps_roles])


def finish_fresh_plan(refiner: Refiner, connect: bool, has_relays: bool) -> Solution:
    """Limit or shrink the blind spots, and give places their shares. Any robot may move.

    Places come last, so that one which is covered anyway changes nothing.
    """
    problem, size = refiner.problem, len(refiner.search)
    if connect:
        refiner.stay_connected()
    solution = _finish(refiner, dataclasses.replace(problem, places=NO_PLACES), connect, has_relays)
    if problem.places:
        short = Targets(refiner, problem, Accepted()).shortfall(solution.sensors, True, False)
        if (short.places > 0).any():
            has_relays |= len(refiner.search) > size and connect
            return _finish(refiner, problem, connect, has_relays)
    return solution


def _finish(refiner: Refiner, problem: Problem, connect: bool, has_relays: bool) -> Solution:
    search, placement = refiner.search, refiner.verified()
    size, is_short = len(search), placement.exact_gap > refiner.allowed
    targets = Targets(refiner, problem, Accepted(placement.exact_gap if is_short else 0.0))
    targets.gap_has_margin &= placement.gap <= refiner.allowed
    improver = Improver(refiner, targets, search.poses)
    if not improver.shortfall().is_met:
        targets.widen_margin()
        if is_short:  # the budget is spent, so whatever the places take is lost elsewhere
            targets.gap = refiner.allowed
        if _meet_targets(
            improver,
            connect,
            Accepted(split_chance=split_chance(refiner, search.poses)),
            math.inf,
            0,
        ):
            remove_robots(improver, size, lambda _: 0, *_FREE_EFFORT)
    elif not is_short and _may_spare_a_robot(improver):
        remove_robots(improver, 0, lambda _: 0, *_SPARE_EFFORT)
    is_limited = problem.max_blind_radius < math.inf
    if not is_short and not (is_limited and improver.shortfall().is_met):
        shrink_blind_spots(improver)
        if not is_limited and len(problem.catalogue.offered) == 1:  # relays must not undo that
            targets.blind_radius = _RELAY_SLACK * targets.blind_area(search.poses).radius()
    return solution_of(improver, has_relays or (connect and len(search) > size))


def _may_spare_a_robot(improver: Improver) -> bool:
    """Annealing with errors steers by a rough margin, so it often ends with a robot too many."""
    return (
        improver.targets.with_margins
        and len(improver.search) <= _FEW_ROBOTS
        and -improver.shortfall().overall > _SPARE_PRICES * improver.price_now()
    )


def _meet_targets(
    improver: Improver, connect: bool, accepted: Accepted, most_for_margins: float, releases: int
) -> bool:
    """By moving robots, else by adding some, else as well as the budget allows. Returns if met."""
    refiner, search, budget = improver.refiner, improver.search, improver.problem.budget
    most_for_margins = min(most_for_margins, budget)
    trim_to_budget(improver)
    if connect and len(search) < budget:
        pin_narrow_gaps(refiner)
    before, disturbed = search.snapshot(), improver.disturbed
    if (search.holds == FREE).any() or releases > 0:
        if improver.improve(_HELD_EFFORT[0], releases):
            return True
        if improver.disturbed > disturbed:
            search.reset(*before)
    size = len(search)
    add_robots(improver, budget, most_for_margins)
    if connect and len(search) > size and not is_reliable(refiner, accepted):
        back_up_fragile_links(refiner, most_for_margins)
    if connect and len(search) > size:
        pin_narrow_gaps(refiner)
    if improver.shortfall().is_met:
        return True
    if search.is_full:
        make_the_most_of_the_budget(improver)
    return False
