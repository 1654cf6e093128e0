"""The start of a fresh plan: a greedy cover, annealed, linked, and annealed under pose errors."""

import math
from dataclasses import dataclass, replace

import numpy as np

from landmark_cover.common.progress import Progress
from landmark_cover.geometry.chokepoints import NO_CHOKEPOINTS, looser_rules
from landmark_cover.model.problem import Problem
from landmark_cover.solvers.search.add_relays import join, reinforce
from landmark_cover.visibility.network.network import Network
from landmark_cover.visibility.requirements import Requirements

from .add_robots import refuse_too_many
from .anneal import anneal, annealing_price, landmark_target, part_way
from .run import Run
from .simpler_problems import one_type, single_layer, stacked
from .start import AIMS, Accepted, aims_of

ROUGH_EFFORT = 0.3  # of an annealing that another one follows


@dataclass(frozen=True)
class Greedy:
    """A round must close a share of what is missing, or add that share to the sensors."""

    least_progress: float = 0.05
    patience: int = 6  # rounds that do neither, before the target is taken to be out of reach
    fewest_tries: int = 16  # sites tried in a round


@dataclass(frozen=True)
class Race:
    """Between the starts of a problem that has several."""

    annealed: int = 2  # of the greedy covers with one type, the best so many
    near_enough: float = 1.15  # times the allowed gap, within which a rough cover is as good as met
    cost_by_gap: float = 0.3  # the cost of a cover goes about as its gap to minus this power


@dataclass(frozen=True)
class Linked:
    """The annealing that keeps the network whole."""

    effort: float = 0.35  # without margins
    effort_with_margins: float = 0.52
    few_sensors: int = 7  # with margins, this number over the count of sensors is added
    slide_for: float = 1.5  # prices that a sensor may uncover to make a link, in place of a relay


_GREEDY, _RACE, _LINKED = Greedy(), Race(), Linked()


def cover(
    problem: Problem,
    aims: Requirements,
    rng: np.random.Generator,
    progress: Progress,
    effort: float,
    deadline: float,
) -> Run:
    """A run that stands on the best cover that is found, linked or not."""
    layers = int(problem.demand.need[problem.demand.mass > 0].min())
    starts = []
    if layers > 1 and problem.budget // layers > len(problem.fixed):
        single = cover(
            single_layer(problem, layers), aims, rng, progress, effort, part_way(deadline, 0.5)
        )
        starts.append(stacked(problem, single.search.poses, layers, rng))
    elif len(problem.catalogue.offered) > 1:
        alone = covers_of_one_type(problem, rng, progress)
        starts += [run.search.poses for run in alone[: _RACE.annealed]]
    runs = [Run(problem, aims, rng, progress) for _ in range(len(starts) + 1)]
    for run, poses in zip(runs, starts, strict=False):
        run.restart(poses)
    for done, run in enumerate(runs):
        fill(run)
        anneal(run, effort, part_way(deadline, 1 / (len(runs) - done)))
    return min(runs, key=_rank) if starts else runs[0]


def covers_of_one_type(problem: Problem, rng: np.random.Generator, progress: Progress) -> list[Run]:
    """A greedy cover with each type of sensor, the best first."""
    aims = aims_of(problem, False, Accepted())
    runs = [Run(one_type(problem, kind), aims, rng, progress) for kind in problem.catalogue.offered]
    for run in runs:
        fill(run)
    return sorted(runs, key=_rank)


def link_and_anneal(run: Run, linked: bool, effort: float, deadline: float) -> None:
    """Join the cover with relays. Anneal away what they make spare, and fit it to pose errors."""
    problem, search = run.problem, run.search
    if linked:
        run.stay_connected()
    if not problem.margins.any and (not linked or Network(problem, search.poses).is_whole()):
        return
    if linked:
        join(problem, search, run.progress, _LINKED.slide_for * annealing_price(run))
        search.trim(problem.budget)
        run.note('join')
    if not problem.margins.any:
        joined, is_met = search.snapshot(), run.assess().gap <= run.requirements.gap
        anneal(run, effort * _LINKED.effort, deadline)
        if is_met and problem.cost_of(joined.poses) <= search.costs.sum():
            search.reset(*joined)  # its relays need no sensor
        return
    if problem.margins.coverage:
        run.sampler.allow_for_errors(float(run.assess().first_losses.mean()))
    few = _LINKED.few_sensors / max(len(search), _LINKED.few_sensors)
    anneal(run, effort * (_LINKED.effort_with_margins + few), deadline)
    if problem.margins.links:
        reinforce(problem, search, run.progress, run.price_now())
        run.note('reinforce')
    # What could be done for the network has been, so it only must not get worse.
    found = run.assess()
    if problem.margins.links:
        chance = found.split_chance + AIMS.split_chance
        run.requirements = replace(run.requirements, split_chance=chance)
    if linked and problem.margins.survive_loss:
        run.requirements = replace(
            run.requirements, critical_nodes=len(found.network.critical_nodes())
        )


def fill(run: Run) -> None:
    """Add sensors greedily until the target is reached, the budget is spent or none helps.

    If none helps, the target is lowered to what has been reached. If most sensors have to stand in
    chokepoints, the search gives up keeping those open: it would only crowd them into dead ends.
    """
    problem, search, usual = run.problem, run.search, run.search.chokepoints
    helped, in_the_open = _add_greedily(run), len(search)
    for rule in looser_rules(usual):  # there may be no other way than to stand in a doorway
        if not helped and run.assess().gap > problem.allowed:
            search.chokepoints, in_the_open = rule, len(search)
            helped = _add_greedily(run)
    if search.chokepoints is not NO_CHOKEPOINTS or 2 * in_the_open >= len(search):
        search.chokepoints = usual
    if not helped:
        asked, more = run.requirements, search.gap - landmark_target(run) + problem.epsilon / 10
        run.requirements = replace(
            asked, gap=asked.gap + more, gap_with_errors=asked.gap_with_errors + more
        )
    run.note('greedy cover', '' if helped else 'the target is out of reach')


def _add_greedily(run: Run) -> bool:
    """False if it ended because sensors no longer help."""
    search, sampler, budget = run.search, run.sampler, run.problem.budget
    target, idle = landmark_target(run), 0
    while search.gap > target and not search.is_full and idle < _GREEDY.patience:
        run.progress('placing', (1 - search.gap) / max(1 - target, 1e-9))
        gap, size = search.gap, len(search)
        to_go = min(4 * (gap - target) / run.requirements.gap, 1)
        tries = int(min(max(size, sampler.expected) / 2, 8 * budget) * to_go)
        added = search.grow(target, budget, (tries + _GREEDY.fewest_tries) << min(idle, 3))
        closed = (gap - search.gap) / (gap - target)
        idle = 0 if max(closed, added / max(size, 1)) >= _GREEDY.least_progress else idle + 1
        search.redraw()
        refuse_too_many(search)
        if len(search) > 2 * sampler.expected:
            sampler.renew(1.5 * len(search))
            search.use(sampler.coarse(), sampler.view_size)
    return idle < _GREEDY.patience or search.gap <= target


def _rank(run: Run) -> tuple[float, float]:
    """Smaller is better: come near the target, and then cost little for the gap that is left."""
    problem, gap = run.problem, run.assess().gap
    of_allowed = max(gap - problem.unseen, 0) / (problem.allowed - problem.unseen)
    cost = run.search.costs.sum() * math.pow(max(of_allowed, 0.5), _RACE.cost_by_gap)
    return max(of_allowed, _RACE.near_enough), cost
