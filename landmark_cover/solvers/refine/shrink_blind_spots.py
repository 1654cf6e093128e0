"""Spends the coverage that a plan has to spare on making its largest blind spots smaller."""

import math
from dataclasses import dataclass, replace

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.solvers.search.layout import Snapshot

from .move_robots import move_towards
from .run import Run


@dataclass(frozen=True)
class Shrinking:
    rounds: int = 10
    patience: int = 2  # rounds in a row that fail
    aim: float = 0.6  # of the largest radius
    spots_per_price: int = 2  # that are worked on at once, for the coverage that is spare,
    most_spots: int = 8  # up to this many
    least_slack: float = 0.15  # prices
    small: float = 2  # pose errors; a spot of this radius comes and goes with where robots stop
    worth_it: float = 0.97  # times the size of the blind spots so far
    candidates: int = 3  # that are put to the trials with pose errors
    relay_slack: float = 1.15  # times, by which the largest may grow so that a node needs no sensor


SHRINKING = Shrinking()


def shrink_blind_spots(run: Run) -> None:
    """No robot is added, and the requirements stay met. A limit that was asked for is enough."""
    problem, search, asked = run.problem, run.search, run.requirements
    is_limited = asked.blind_radius < math.inf and not len(asked.excused_spots)
    if is_limited or (asked.gap > problem.allowed and search.is_full):
        return
    radius = run.assess().blind.radius()
    first, *candidates = _candidates(run)
    with run.asking(replace(asked, blind_radius=math.inf)):
        best = candidates[::-1][: SHRINKING.candidates]
        search.reset(*next((one for one in best if not run.shortfall(one.poses)), first))
    run.note('shrink blind spots', f'from {radius:.2f} m')


def _candidates(run: Run) -> list[Snapshot]:
    """The present layout, and ones with ever smaller blind spots that seem to meet the rest."""
    search, usual = run.search, replace(run.requirements, blind_radius=math.inf, blind_margin=0.0)
    with run.asking(usual):
        short, spots = run.shortfall(), _largest(run)
        best, candidates, failures = _size(spots), [search.snapshot()], 0
        small, radius = SHRINKING.small * run.problem.world.pose_error, spots[:, 2].max(initial=0)
        for _ in range(SHRINKING.rounds):
            slack = -short.overall / run.price_now()
            is_small = spots[:, 2].max(initial=0) <= small
            if failures == SHRINKING.patience or is_small or slack < SHRINKING.least_slack:
                break
            before, scale = search.snapshot(), min(slack, 1.0) / 2**failures
            _shrink(run, spots, math.ceil(SHRINKING.spots_per_price * slack), scale)
            after, failures = run.shortfall(rough=True), failures + 1
            if after:
                search.reset(*before)
                continue
            short, spots = after, _largest(run)
            if _size(spots) < SHRINKING.worth_it * best and spots[:, 2].max(initial=0) <= radius:
                best, failures = _size(spots), 0
                candidates.append(search.snapshot())
    return candidates


def _shrink(run: Run, spots: Array, count: int, scale: float) -> None:
    """Move robots towards the largest so many spots, whose weights are multiplied by `scale`."""
    largest, beyond = spots[0, 2], spots[min(count, SHRINKING.most_spots) :, 2].max(initial=0)
    limit = min(max(SHRINKING.aim * largest, beyond), SHRINKING.worth_it * largest)
    run.requirements = replace(run.requirements, blind_radius=limit)
    run.weights.patch_scale, wanted = scale, run.shortfall(rough=True)
    move_towards(run, run.aim_at(wanted), 0, wanted.blind_spots)
    run.weights.patch_scale = 1.0
    run.requirements = replace(run.requirements, blind_radius=math.inf)


def _largest(run: Run) -> Array:
    return run.assess().blind.largest(SHRINKING.most_spots + 1, run.requirements.excused_spots)


def _size(spots: Array) -> float:
    """Nearly the largest radius, but it also falls when one of several equal spots goes."""
    return float(np.sum(spots[:, 2] ** 8) ** (1 / 8))
