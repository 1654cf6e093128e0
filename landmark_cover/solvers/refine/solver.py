"""The solver's loop. It makes a fresh plan, adjusts one, repairs one and fits one to a budget."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from landmark_cover.common.progress import Progress
from landmark_cover.model.problem import KIND, NO_SENSOR, Problem
from landmark_cover.solvers.search.layout import FREE, PINNED
from landmark_cover.solvers.solution import Solution
from landmark_cover.visibility.assessment import Assessment

from .add_robots import ADDING, add
from .anneal import anneal, part_way
from .connect import connect
from .cover import ROUGH_EFFORT, cover, link_and_anneal
from .move_robots import move
from .relay_roles import solution_of
from .remove_robots import AFTER_ADDING, AFTER_ANNEALING, AMONG_HELD, WITHOUT_ERRORS, remove_spares
from .run import Run
from .shrink_blind_spots import shrink_blind_spots
from .start import AIMS, Accepted, Start, aims_of, enough_to_stay, once_changed
from .within_budget import relocate

# Each is tried in turn on a shortfall, and returns whether it got anywhere.
_STEPS = (connect, move, add, relocate)
_MOST_STEPS = 60


@dataclass(frozen=True)
class WithTimeLimit:
    first_effort: float = 0.4  # of the first plan, which leaves room for better ones
    first_share: float = 0.5  # of the time that is left, at most, for each of its annealings
    later_shares: tuple[float, ...] = (0.3, 1.0)  # a longer cooling often finds what one missed
    sharpness: float = 3.0  # times the landmarks, as a long search overfits more
    reserve: float = 0.5  # times what the first plan took is kept for the end


_TIMED = WithTimeLimit()


def meet_requirements(run: Run) -> None:
    """What no step can achieve is given up, bit by bit, so this always ends."""
    steps = 0
    while short := run.requirements.shortfall(run.assess()):
        steps += 1
        if step := next((one for one in _STEPS if steps <= _MOST_STEPS and one(run, short)), None):
            run.note(step.__name__, short)
        elif short := run.requirements.shortfall(run.assess()):  # a step may fail, and yet help
            slack = 0.0 if run.search.is_full else ADDING.place_slack
            run.requirements = run.requirements.relaxed(run.assess(), short, slack)
            run.note('relax', short)


def adjust(
    problem: Problem, start: Start, linked: bool, rng: np.random.Generator, progress: Progress
) -> Solution:
    """Meet the requirements from the `start`, and change as little of it as will do."""
    accepted, is_sensor = start.accepted, start.poses[:, KIND] != NO_SENSOR
    aims = aims_of(problem, linked, accepted)
    run = Run(problem, aims, rng, progress, start)
    search, robots = run.search, run.search.poses[len(problem.fixed) :]
    sensors = np.vstack([problem.fixed, robots[is_sensor]])
    found = Assessment(problem, sensors, robots[~is_sensor], accepted.trials or run.assess().trials)
    as_it_was = Solution(sensors, robots[~is_sensor], np.empty((0, 2)), exact=found.exact)
    is_whole = not run.vacated and bool((sensors[:, KIND] != NO_SENSOR).all())
    serves = is_whole and not enough_to_stay(aims, accepted, found).shortfall(found)
    run.note('start', 'it still serves' if serves else '')
    if serves and not start.may_save:
        return as_it_was

    run.requirements = once_changed(aims, accepted, found, is_whole)
    run.sampler.allow_for_errors()
    if linked:
        run.stay_connected()
    fewest = 0 if start.may_save else int(np.count_nonzero(search.holds != FREE))
    if not serves:
        meet_requirements(run)
    remove_spares(run, fewest, AMONG_HELD)
    if serves and len(search) == len(as_it_was.nodes):
        return as_it_was
    stay_sensors = is_sensor & (start.holds == PINNED if start.may_save else True)
    return solution_of(run, linked, start.poses[stay_sensors & start.keeps_roles])


def plan_afresh(
    problem: Problem, linked: bool, rng: np.random.Generator, progress: Progress, deadline: float
) -> Iterator[Solution]:
    """Yield a solution and, if a deadline leaves time, a better one."""
    began, effort = time.perf_counter(), 1.0 if deadline == math.inf else _TIMED.first_effort
    aims = aims_of(problem, linked, Accepted())
    first_effort = effort * ROUGH_EFFORT if problem.margins.any else effort
    run = cover(problem, aims, rng, progress, first_effort, part_way(deadline, _TIMED.first_share))
    in_reach = run.requirements
    link_and_anneal(run, linked, effort, part_way(deadline, _TIMED.first_share))
    finishing, poses = time.perf_counter(), run.search.poses.copy()
    best = first = _finished(run, linked)
    rank = _rank(run, first)
    yield first

    now = time.perf_counter()
    deadline -= now - finishing + _TIMED.reserve * (finishing - began)
    run.sampler.sharpness = _TIMED.sharpness
    for share in _TIMED.later_shares:
        if not time.perf_counter() < deadline < math.inf or len(poses) <= problem.least_sensors:
            break
        end = part_way(deadline, share)
        run.restart(poses)
        run.requirements = in_reach
        anneal(run, math.inf, part_way(end, 0.5 if linked else 0.97))
        link_and_anneal(run, linked, math.inf, end)
        annealed, solution = run.search.poses.copy(), _finished(run, linked)
        if _rank(run, solution) < rank:
            best, rank, poses = solution, _rank(run, solution), annealed
    if best is not first:
        yield best


def _finished(run: Run, linked: bool) -> Solution:
    """Places come last, so that one which is covered anyway changes nothing."""
    aims = run.requirements
    run.requirements = aims.without_places()
    meet_requirements(run)
    remove_spares(run, 0, AFTER_ANNEALING if run.problem.margins.coverage else WITHOUT_ERRORS)
    shrink_blind_spots(run)
    solution = solution_of(run, linked)
    if not aims.asks_for_places:
        return solution
    run.requirements = replace(
        run.requirements,
        place_gaps=aims.place_gaps,
        place_gaps_with_errors=aims.place_gaps_with_errors,
    )
    with run.asking(replace(run.requirements, place_share=AIMS.place_share_to_stay)):
        if not run.shortfall(solution.sensors, rough=True).missed_places:
            return solution
    size = len(run.search)
    meet_requirements(run)
    remove_spares(run, size, AFTER_ADDING)
    shrink_blind_spots(run)
    return solution_of(run, linked)


def _rank(run: Run, solution: Solution) -> tuple[float, ...]:
    """Smaller is better: meet the requirements, then cost little, then cover more."""
    problem, asked, gap = run.problem, run.requirements, run.assess(solution.sensors).gap
    missed = int((run.assess(solution.sensors).place_gaps > problem.places.allowed).sum())
    return asked.pieces, missed, max(gap, problem.allowed), problem.cost_of(solution.nodes), gap
