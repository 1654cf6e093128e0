"""Simulated annealing that removes sensors, steered by exact coverage."""

import math
import time

from landmark_cover.solvers.search.layout import PINNED, Snapshot

from .run import Run
from .schedule import COOLING, Schedule


def anneal(run: Run, effort: float = 1.0, deadline: float = math.inf) -> None:
    """Remove sensors while cooling, for a multiple of the usual effort or until the deadline.

    Each cycle slides every sensor, adds a few at gaps and removes as many of the least useful,
    which carries sensors between far parts of the map. More go whenever the target is in sight,
    and one comes back if it recedes. The exact coverage may end a little short of the target.
    """
    problem, search = run.problem, run.search
    schedule = Schedule(len(search), effort, deadline, run.sampler.trials)
    effort_before, target, margin = search.effort, 0.0, 0.0
    fallback: Snapshot | None = None  # the last layout that reached the target

    def is_near_fallback() -> bool:
        return fallback is not None and problem.cost_of(fallback.poses) <= search.costs.sum() + 1

    while schedule.is_running and (search.holds < PINNED).any():
        run.progress('refining', schedule.done)
        if schedule.resamples:
            run.lay_landmarks(schedule.renews)
            margin = _margin(run) if schedule.measures_margin else margin
            target = landmark_target(run) + search.gap - run.assess().gap - margin
            schedule.room, schedule.price = _room(run), annealing_price(run)
            run.set_price(schedule.price)
        temperature = schedule.temperature
        is_spent = len(search) >= problem.budget and search.gap > target
        type_price = schedule.type_price(search.gap - target, search.costs.sum())
        search.type_price = 0.0 if is_spent else type_price  # then only coverage counts
        search.slide(temperature)
        if schedule.exchanges:
            search.exchange(*schedule.exchange(len(search)))
        search.slide(temperature)
        search.redraw()
        schedule.advance(search.effort - effort_before)
        if search.gap <= target:
            if fallback is None or search.costs.sum() <= problem.cost_of(fallback.poses):
                fallback = search.snapshot()
            if len(search) <= problem.least_sensors:
                break
        slack, gain = target - search.gap, schedule.expected_gain(temperature, len(search))
        if slack + gain >= 0 and len(search) > problem.least_sensors:
            search.remove_least_useful(*schedule.removal(slack + gain))
        elif not is_near_fallback() and (more := schedule.additions(-slack, gain)):
            most = min(len(search) + more, problem.budget)
            search.grow(0.0, most, schedule.tries_to_add(len(search)))
    search.type_price = None
    if run.sampler.trials == 1:
        search.slide(0.0)
    is_dearer = fallback and search.costs.sum() > problem.cost_of(fallback.poses)
    if fallback and (is_dearer or (is_near_fallback() and search.gap > target)):
        search.reset(*fallback)
    run.note('anneal', f'{schedule.cycle} cycles')


def landmark_target(run: Run) -> float:
    """The gap to reach on landmarks: a little less than is allowed, as a search overfits them."""
    allowed = run.requirements.gap
    return allowed - COOLING.overfit * (allowed - run.problem.unseen)


def annealing_price(run: Run) -> float:
    return run.price_now(_room(run), COOLING.least_price)


def part_way(deadline: float, share: float) -> float:
    """The time by which this share of what is left has passed."""
    now = time.perf_counter()
    return now + share * (deadline - now)


def _margin(run: Run) -> float:
    if run.requirements.gap_with_errors == math.inf:
        return 0.0
    return run.requirements.margin.of(run.assess(), run.assess().first_losses)


def _room(run: Run) -> float:
    """The gap that there is to play with. Under a tight budget that is more than is allowed."""
    unseen = run.problem.unseen
    return max(run.requirements.gap - unseen, (run.search.gap - unseen) / 2)
