"""The default solver: greedy, then annealing that removes sensors, checked by exact coverage."""

from __future__ import annotations

import math

import numpy as np

from landmark_cover.common import limits
from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import Progress
from landmark_cover.errors import InputError
from landmark_cover.geometry.chokepoints import NO_CHOKEPOINTS, looser_rules
from landmark_cover.model.problem import Problem

from .add_relays import join, link_newcomers
from .connectivity import StayConnected
from .landmark_sampler import LandmarkSampler
from .layout import PINNED, Snapshot
from .schedule import Schedule
from .search import Search
from .verifier import Placement, Verifier

MANY = 400  # sensors; from here on, a verification is dear and one sensor is cheap

_PENALTY = 40  # prices that it is worth to make a link robust, or to leave a chokepoint open
_TRIMS, _DRAWS = 4, 6  # rounds of removing spare sensors; draws of pose errors to rank them by
_PATIENCE = 6  # rounds without progress before a target is taken to be out of reach
_LEAST_PROGRESS = 0.05
_SETTLING_ROUNDS = 12
_OVERFIT = 0.01  # of the gap that is allowed


class Refiner:
    """Drives a Search towards the fewest sensors whose exact gap is within `allowed`."""

    def __init__(self, problem: Problem, rng: np.random.Generator, progress: Progress) -> None:
        self.problem, self.progress = problem, progress
        self.allowed = problem.allowed
        self.bias = 0.0  # the verifier's gap minus the landmarks' gap, when last compared
        self.verifier = Verifier(problem, rng, progress)
        self.sampler = LandmarkSampler(problem, rng)
        self.search = Search(problem, self.sampler.coarse(), rng, self.sampler.view_size)

    @property
    def target(self) -> float:
        """The gap to reach on the landmarks. The margin is for what a search overfits."""
        return self.allowed - _OVERFIT * (self.allowed - self.problem.unseen) - self.bias

    @property
    def has_work(self) -> bool:
        return bool(np.any(self.search.holds < PINNED))

    def restart(self, poses: Array) -> None:
        """Search freely from these poses, of which the first are the fixed sensors."""
        search = self.search
        self.search = Search(self.problem, search.counts.marks, search.rng, search.size)
        self.search.add(self.search.equipped(poses[len(self.problem.fixed) :]))

    def stay_connected(self) -> None:
        """From here on, no move may split the network."""
        self.search.constraint = StayConnected(self.problem, self.search.rng)

    def join(self, slide_for: float = -1.0) -> None:
        join(self.problem, self.search, self.progress, slide_for)

    def price(self) -> float:
        """About the mass that a unit of cost less would uncover, once the rest had adapted."""
        losses = np.sort((self.search.losses() / self.search.costs)[self.search.holds < PINNED])
        weakest = losses[: max(len(losses) // 5, 2)].mean() if len(losses) else 0.0
        fair = self._room() / max(self.search.costs.sum(), 1)
        return min(max(weakest, fair / 10), 5 * fair)

    def verified(self) -> Placement:
        return self.verifier.placement(self.search.poses)

    def fill(self) -> None:
        """Add sensors greedily until the target is reached, the budget is spent or none helps.

        If none helps, the target is lowered to what has been reached. If most sensors have to
        stand in chokepoints, the search gives up keeping those open: it would only crowd the
        sensors into dead ends.
        """
        search, usual = self.search, self.search.chokepoints
        helped, in_the_open = self._fill(), len(search)
        for rule in looser_rules(usual):  # there may be no other way than to stand in a doorway
            if not helped and self.verified().exact_gap > self.problem.allowed:
                search.chokepoints, in_the_open = rule, len(search)
                helped = self._fill()
        if search.chokepoints is not NO_CHOKEPOINTS or 2 * in_the_open >= len(search):
            search.chokepoints = usual
        if not helped:
            self.allowed += (search.gap - self.target) / (1 - _OVERFIT) + self.problem.epsilon / 10

    def _fill(self) -> bool:
        """False if it ended because sensors no longer help.

        A round must close a share of what is missing, or add a share to the sensors. Neither can
        go on for long, so a few rounds that do neither are the end.
        """
        search, sampler, budget, idle = self.search, self.sampler, self.problem.budget, 0
        while search.gap > self.target and not search.is_full and idle < _PATIENCE:
            self.progress('placing', (1 - search.gap) / max(1 - self.target, 1e-9))
            gap, size = search.gap, len(search)
            to_go = min(4 * (gap - self.target) / self.allowed, 1)
            tries = int(min(max(size, sampler.expected) / 2, 8 * budget) * to_go) + 16
            added = self._grow(tries << min(idle, 3))
            closed = (gap - search.gap) / (gap - self.target)
            idle = 0 if max(closed, added / max(size, 1)) >= _LEAST_PROGRESS else idle + 1
            search.redraw()
            if len(search) > limits.MAX_SENSORS:
                raise InputError(
                    f'the plan needs more than {limits.MAX_SENSORS:,} sensors; raise '
                    'epsilon or sensing_radius, or set max_sensors'
                )
            if len(search) > 2 * sampler.expected:
                sampler.renew(1.5 * len(search))
                search.use(sampler.coarse(), sampler.view_size)
        return idle < _PATIENCE or search.gap <= self.target

    def set_penalty(self, price: float) -> None:
        """Tell the search what a fragile link or a blocked way costs, given a sensor's price."""
        self.search.penalty = _PENALTY * price if self.problem.margins.any else 0.0

    def resample(self, renew: bool = False, rough: bool = False) -> None:
        """Verify the placement, and put more landmarks where its true gaps are."""
        search, exact = self.search, self.verifier.exact(self.search.poses)
        search.use(self.sampler.around(exact, len(search), renew), self.sampler.view_size)
        self.bias = exact.gap + self.verifier.margin(search.poses, rough) - search.gap

    def anneal(self, effort: float = 1.0, deadline: float = math.inf) -> None:
        """Remove sensors while cooling, for a multiple of the usual effort or until the deadline.

        Each cycle slides every sensor, adds a few at gaps and removes as many of the least
        useful, which carries sensors between far parts of the map. More go whenever the target
        is in sight, and one comes back if it recedes. Call `settle` afterwards.
        """
        search, schedule = (
            self.search,
            Schedule(len(self.search), effort, deadline, self.sampler.trials),
        )
        effort_before = search.effort
        fallback: Snapshot | None = None  # the last layout that reached the target
        while schedule.is_running and self.has_work:
            self.progress('refining', schedule.done)
            if schedule.resamples:
                self.resample(schedule.renews, rough=True)
                schedule.room, schedule.price = self._room(), self.price()
                self.set_penalty(schedule.price)
            temperature = schedule.temperature
            is_spent = len(search) >= self.problem.budget and search.gap > self.target
            search.price = 0.0 if is_spent else schedule.price  # then only coverage counts
            search.slide(temperature)
            if schedule.exchanges:
                search.exchange(*schedule.exchange(len(search)))
            search.slide(temperature)
            search.redraw()
            schedule.advance(search.effort - effort_before)
            if search.gap <= self.target:
                fallback = search.snapshot()
                if len(search) <= self.problem.least_sensors:
                    break
            self._remove_or_add(schedule, temperature, may_add=not self._is_near(fallback))
        if self.sampler.trials == 1:
            search.slide(0.0)
        if fallback and self._is_near(fallback) and search.gap > self.target:
            search.reset(*fallback)

    def polish(self) -> None:
        """Make only moves that gain coverage, and remove sensors that are spare."""
        self.resample()
        for _ in range(10):
            self.progress('refining', 0.0)
            self.search.slide(0.0)
            self.search.remove_least_useful(self.target - self.search.gap)

    def settle(self) -> Placement:
        """Make the exact gap fit, by small moves if they will do and else by more sensors.

        Moves overfit a little each time. Among many sensors one more costs less than another
        round, so there the margin widens instead.
        """
        search, budget = self.search, self.problem.budget
        for attempt in range(_SETTLING_ROUNDS):
            self.progress('verifying', 0.0)
            placement = self.verified()
            if placement.gap <= self.allowed or (search.is_full and attempt >= 2):
                return placement
            self.resample()
            excess = (attempt + 1) * (placement.gap - self.allowed)
            if self.problem.margins.coverage:  # moves would only fit the errors that were drawn
                self.bias += excess / 2
            elif MANY < len(search) < budget:
                self.bias += excess / 5
            else:
                search.slide(0.0)
                search.slide(0.0)
                if attempt <= 1 and search.gap + self.bias <= self.allowed:
                    continue
            self.fill()
        return self.verified()

    def remove_spare_sensors(self, best: Placement) -> Placement:
        """Remove sensors while the verifier agrees. With pose errors, landmarks are too noisy."""
        search, share = self.search, 1.0
        for _ in range(_TRIMS):
            self.progress('verifying', 0.0)
            before = search.snapshot()
            if not search.remove_least_useful(share * (self.allowed - best.gap), draws=_DRAWS):
                break
            if (placement := self.verified()).gap <= self.allowed:
                best = placement
            else:
                search.reset(*before)
                share /= 2
        return best

    def _remove_or_add(self, schedule: Schedule, temperature: float, may_add: bool) -> None:
        search, slack = self.search, self.target - self.search.gap
        gain = schedule.expected_gain(temperature, len(search))
        if slack + gain >= 0 and len(search) > self.problem.least_sensors:
            search.remove_least_useful(*schedule.removal(slack + gain))
        elif may_add and (more := schedule.additions(-slack, gain)):
            most = min(len(search) + more, self.problem.budget)
            search.grow(0.0, most, schedule.tries_to_add(len(search)))

    def _grow(self, tries: int) -> int:
        """Add sensors that link. Where coverage is owed and none does, add one with its relays."""
        search, target = self.search, self.target
        added = search.grow(target, self.problem.budget, tries)
        if added or target <= 0 or not isinstance(search.constraint, StayConnected):
            return added
        before, size = search.snapshot(), len(search)
        with search.unconstrained():
            search.grow(target, size + 1, tries)
        if len(search) > size:
            link_newcomers(self.problem, search, self.progress, size)
        if len(search) > self.problem.budget:
            search.reset(*before)
        return len(search) - size

    def _is_near(self, fallback: Snapshot | None) -> bool:
        """Whether going back to the last placement that reached the target costs one at most."""
        return (
            fallback is not None
            and self.problem.cost_of(fallback.poses) <= self.search.costs.sum() + 1
        )

    def _room(self) -> float:
        """The gap that there is to play with. Under a tight budget that is more than `allowed`."""
        unseen = self.problem.unseen
        return max(self.allowed - unseen, (self.search.gap - unseen) / 2)
