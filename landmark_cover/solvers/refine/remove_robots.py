"""Gives back the robots that the others can do without, if few of those have to move."""

from dataclasses import dataclass

import numpy as np

from landmark_cover.model.changes import same_spots
from landmark_cover.solvers.search.layout import FREE, PINNED

from .connect import pin_narrow_gaps
from .move_robots import improve, move_towards
from .run import Run


@dataclass(frozen=True)
class Effort:
    """For doing without a robot that is not simply spare."""

    rounds: int  # of moves that may make up for it
    failures: int  # of single removals, which end the removing
    releases: int = 3  # held robots that may move for each one that goes
    most_robots: float = np.inf  # in a plan for which it is tried,
    least_slack: float = 0.0  # if this share of a sensor's price is spare


# Annealing with errors steers by a rough margin, so it often ends with a robot too many.
AFTER_ANNEALING = Effort(rounds=3, failures=2, most_robots=100, least_slack=0.3)
WITHOUT_ERRORS = Effort(rounds=2, failures=1, most_robots=30, least_slack=0.3)
AFTER_ADDING = Effort(rounds=5, failures=3)
AMONG_HELD = Effort(rounds=2, failures=5)
WHILE_TOO_MANY = Effort(rounds=6, failures=10, releases=10)


@dataclass(frozen=True)
class Removing:
    spare_rounds: int = 3  # of removing robots that are simply spare,
    draws: int = 4  # which are ranked over so many draws of pose errors
    most_attempts: int = 60  # to do without others,
    robots_measured: int = 3000  # or fewer in a large plan: so many robots in all the attempts,
    fewest_attempts: int = 6  # but at least so many
    worth_measuring: float = 0.3  # prices a round, by which landmarks may say that it has failed


_REMOVING = Removing()


def remove_spares(run: Run, fewest: int, effort: Effort) -> None:
    """Remove robots, down to `fewest` nodes, while the requirements stay met."""
    search, size = run.search, len(run.search)
    fewest = max(fewest, run.problem.least_sensors)
    has_given_up = run.requirements.gap > run.problem.allowed and search.is_full
    if size <= fewest or has_given_up or run.shortfall():
        return
    pin_narrow_gaps(run)
    slack = _remove_idle(run, fewest)
    if len(search) <= effort.most_robots and slack >= effort.least_slack * run.price:
        _remove_with_moves(run, fewest, effort, slack)
    run.note('remove spares', f'from {size}')


def _remove_idle(run: Run, fewest: int) -> float:
    """Those for which no other robot has to move. Returns the slack that is left."""
    search, share, slack = run.search, 1.0, _slack(run)
    at_the_start = len(run.problem.fixed) + len(run.start.poses)
    for _ in range(_REMOVING.spare_rounds):
        before, draws = search.snapshot(), _REMOVING.draws if run.sampler.trials > 1 else 1
        has_grown = run.start.most_nodes > len(search) > at_the_start
        may_save = run.start.may_save and not has_grown
        among = search.holds < PINNED if may_save else search.holds == FREE
        if not search.remove_least_useful(
            share * slack, at_most=len(search) - fewest, draws=draws, among=among
        ):
            break
        if run.shortfall():
            search.reset(*before)
            share /= 2
        else:
            slack = _slack(run)
    return slack


def _remove_with_moves(run: Run, fewest: int, usual: Effort, slack: float) -> None:
    """The least useful, while moves can make up for them. More go at once after each success."""
    search, step, failed = run.search, 1, list[np.ndarray]()
    attempts = max(_REMOVING.robots_measured // len(search), _REMOVING.fewest_attempts)
    for attempt in range(_REMOVING.most_attempts):
        has_too_many = len(search) > run.start.most_nodes
        effort = WHILE_TOO_MANY if has_too_many else usual
        is_tired = len(failed) >= effort.failures or (attempt >= attempts and not has_too_many)
        if len(search) <= fewest or is_tired:
            return
        before, step = search.snapshot(), min(step, len(search) - fewest)
        goal, most = search.gap + slack, run.may_disturb(len(search) - step)
        among = search.holds < PINNED if run.disturbed + step <= most else search.holds == FREE
        if failed:
            among &= same_spots(np.vstack(failed), search.poses) < 0
        if not search.remove_least_useful(0.0, step, step, among=among):
            return
        gone = before.poses[same_spots(search.poses, before.poses) < 0]
        most = min(run.may_disturb(len(search)), run.disturbed + effort.releases * len(gone))
        if search.gap > goal:
            move_towards(run, goal, most - run.disturbed, gone)
        is_near = search.gap <= goal + _REMOVING.worth_measuring * run.price * effort.rounds
        if is_near and improve(run, effort.rounds, most - run.disturbed, gone):
            step, slack = 1 if failed else 2 * step, _slack(run)
            continue
        search.reset(*before)
        failed += [gone] if step == 1 else []
        step = max(step // 2, 1)


def _slack(run: Run) -> float:
    """The weight that the landmarks may lose with all requirements still met."""
    run.aim_at(short := run.shortfall())
    is_zone = np.array([place.zone is not None for place in run.problem.places.each], bool)
    is_zone &= np.isfinite(short.places)
    of_zones = run.weights.of_places[is_zone] * -short.places[is_zone]
    return -short.overall + float(of_zones.max(initial=0))
