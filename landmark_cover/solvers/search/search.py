"""A placement that is being improved: the moves from which the solvers are written."""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.threads import run_kernel, scratch
from landmark_cover.model.parking import Parked
from landmark_cover.model.problem import COLUMNS, KIND, Problem
from landmark_cover.model.spacing import spatial_hash
from landmark_cover.visibility.landmarks.counts import JUST_ENOUGH, mass_in
from landmark_cover.visibility.landmarks.lattice import Landmarks
from landmark_cover.visibility.landmarks.random_sites import MODULUS
from landmark_cover.visibility.landmarks.views import new_views

from . import moves
from .layout import FREE, HELD, PINNED, Layout
from .move_rules import KeptLinks, MoveRules, no_kept_links
from .moves import Sensors, State, Walks

_STEPS = 8  # in one walk; longer walks act on staler news of their neighbours
_DEAR_STEPS, _DEAR_TRIALS = 6, 3  # when each takes a cast for so many trials or more
_WORTH_A_THREAD = 10_000  # wedges; fewer are cast in the time that it takes to wake one
_ROUNDING = 1e-9


class Constraint:
    """What a search must keep true of its sensors as a whole. This one asks nothing."""

    def kept_links(self, layout: Layout) -> KeptLinks:
        """The links that sliding must keep."""
        return no_kept_links(len(layout))

    def may_add(self, layout: Layout, poses: Array, offered: Array) -> Array:
        """Those of the offered poses that may be added."""
        return offered

    def may_remove(self, layout: Layout, losses: Array, among: Array) -> Array:
        """Which of the sensors flagged in `among` may be removed, all at once if need be."""
        return among


class Search(Layout):
    """A layout with the moves that improve it: slide, add, remove and exchange sensors."""

    def __init__(
        self, problem: Problem, marks: Landmarks, rng: np.random.Generator, size: float
    ) -> None:
        super().__init__(problem, marks, size)
        self.rng, self.constraint = rng, Constraint()
        self.chokepoints, self.budget = problem.margins.chokepoints, problem.budget
        self.penalty = 0.0  # see MoveRules
        # A sensor changes its type where a unit of cost covers this mass. With None, none does.
        self.type_price: float | None = None
        self.effort = 0  # about the number of wedges cast so far
        self._effort_each = _WORTH_A_THREAD / 4  # of the last slide's walks

    @property
    def is_full(self) -> bool:
        """Whether the budget or the stock is used up."""
        return len(self) >= self.budget or not self.has_stock

    @contextlib.contextmanager
    def unconstrained(self) -> Iterator[None]:
        usual, self.constraint = self.constraint, Constraint()
        try:
            yield
        finally:
            self.constraint = usual

    def remove_least_useful(
        self,
        allowance: float,
        at_least: float = 0,
        at_most: float = math.inf,
        spare: int = -1,
        draws: int = 1,
        among: Array | None = None,
    ) -> int:
        """Remove the sensors of least use for their cost, as many as lose `allowance` of mass.

        `at_least` and `at_most` are the cost to save. Use is the mean over `draws` of the errors.
        Only those flagged in `among` may go, and by default only those that are free.
        """
        losses = latest = self.losses()
        for _ in range(draws - 1):
            self.redraw()
            latest = self.losses()
            losses = losses + latest
        losses, views, costs = losses / draws, self.sensors.views, self.costs
        gone, saved = list[int](), 0.0
        among = self.holds == FREE if among is None else among
        movable = self.constraint.may_remove(self, losses, among) & (np.arange(len(self)) != spare)
        for sensor in np.flatnonzero(movable)[np.argsort((losses / costs)[movable], kind='stable')]:
            if saved >= at_most or (
                losses[sensor] / costs[sensor] > allowance and saved >= at_least
            ):
                break
            if losses[sensor] > allowance and saved >= at_least:
                continue
            # A loss that has grown means that a neighbour has just gone.
            now = mass_in(self.counts, views, sensor, JUST_ENOUGH)
            if now <= latest[sensor] * 1.05:
                self._count(sensor, -1)
                allowance, saved = allowance - losses[sensor], saved + costs[sensor]
                gone.append(sensor)
        self._forget(np.array(gone, int))
        return len(gone)

    def grow(self, allowed: float, most: int, tries: int) -> int:
        """One round of greedy additions towards a gap of `allowed`. Returns how many it made."""
        running, present = self._running_gap(), len(self)
        if running[-1] <= allowed or present >= most or not self.has_stock:
            return 0
        shares = (np.arange(tries) + self.rng.random(tries)) / tries
        words = np.searchsorted(running[:-1], shares * running[-1], 'right')
        walks = self._walk(words, 0, 0.0, self._state(present))
        walks.gains[:] /= self.catalogue.costs[walks.ends.poses[:, KIND].astype(int)]
        order = self.constraint.may_add(self, walks.ends.poses, np.flatnonzero(walks.gains > 0))
        if len(order):
            order = order[np.argsort(-walks.gains[order], kind='stable')]
            self._resize(min(most, present + len(order)), self._room)
            state, excess = self._state(present), running[-1] - allowed
            self._resize(moves.admit(state, present, walks, order, excess, scratch()), self._room)
        self._make_room(walks)
        return len(self) - present

    def exchange(self, most: int, tries: int, forced: bool = False) -> None:
        """Add up to `most` sensors at gaps, then remove the least useful, for the same cost.

        If `forced`, the best newcomer stays at any cost, which shakes a search out of a rut.
        """
        size, cost = len(self), self.costs.sum()
        self.grow(0.0, size + most, tries)
        if forced and len(self) > size:
            excess = self.costs.sum() - cost
            self.remove_least_useful(0.0, excess, excess, spare=size)
        if len(self.catalogue.offered) == 1:
            self.trim(size)
            return
        while (excess := self.costs.sum() - cost) > _ROUNDING and self.remove_least_useful(
            0.0, excess, excess
        ):
            pass
        self.trim(self.budget)

    def trim(self, size: int) -> None:
        """Remove the least useful sensors until `size` are left, or only pinned ones.

        If fixed sensors hold on to more relays than `size` allows, the constraint has to give way.
        """
        self._remove_down_to(size)
        with self.unconstrained():
            self._remove_down_to(size)

    def slide(self, temperature: float, among: Array | bool = True) -> None:
        """Let the free sensors take a short walk each, accepting losses of about `temperature`."""
        self._commit(*self._propose((self.holds == FREE) & among, temperature))

    def release_best(self, among: Array | bool, least_gain: float, toll: float = 0.0) -> bool:
        """Free the held sensor that gains most by a short walk, if that is enough, and move it.

        Each metre takes `toll` off its gain.
        """
        state, walks = self._propose((self.holds == HELD) & among, 0.0)
        way = np.hypot(*(walks.ends.poses - self.poses[walks.subjects])[:, :2].T)
        gains = np.nan_to_num(walks.gains - toll * way, nan=-np.inf)
        if gains.max(initial=-np.inf) <= least_gain:
            return False
        self.holds[walks.subjects[gains.argmax()]] = FREE
        walks.gains[np.arange(len(gains)) != gains.argmax()] = np.nan
        self._commit(state, walks)
        return True

    def _propose(self, walkers: Array, temperature: float) -> tuple[State, Walks]:
        state = self._state(len(self), self.constraint.kept_links(self))
        steps = _STEPS if self.counts.marks.trials < _DEAR_TRIALS else _DEAR_STEPS
        subjects = self.rng.permutation(np.flatnonzero(walkers))
        return state, self._walk(subjects, steps, float(temperature), state)

    def _commit(self, state: State, walks: Walks) -> None:
        moves.commit(state, walks, scratch())
        self._make_room(walks)

    @property
    def has_stock(self) -> bool:
        return bool((self.stock_left(len(self)) > 0).any())

    def _remove_down_to(self, size: int) -> None:
        while len(self) > size and self.remove_least_useful(
            0.0, len(self) - size, len(self) - size, among=self.holds < PINNED
        ):
            pass

    def _state(self, present: int, kept_links: KeptLinks | None = None) -> State:
        """For sliding, with the links that it must keep, or else for adding sensors."""
        world, stock = self.world, self.stock_left(present)
        picks_types = kept_links is None or self.type_price is not None
        taken = spatial_hash(self.poses, present, world.spacing)
        rules = MoveRules(
            Parked(taken, world.mounted, self.chokepoints),
            kept_links or no_kept_links(present),
            self.catalogue.costs,
            float(self.type_price or 0),
            stock,
            np.flatnonzero((stock > 0) & picks_types),
            self.penalty,
        )
        return State(world, self.counts, self.sensors, rules)

    def _walk(self, subjects: Array, steps: int, temperature: float, state: State) -> Walks:
        n = len(subjects)
        phases = self.sensors.phases[subjects] if steps else self._new_phases(len(self), n)
        ends = Sensors(np.zeros((n, COLUMNS)), np.empty(n), phases, new_views(n, self._room))
        seeds = self.rng.integers(1, MODULUS, n)
        gains, effort = np.full(n, np.nan), np.zeros(n, np.int64)
        walks = Walks(subjects, seeds, steps, temperature, self.size, ends, gains, effort)
        tasks = min(n, int(n * self._effort_each // _WORTH_A_THREAD)) + 1
        run_kernel(moves.propose, state, walks, tasks=tasks)
        if steps and n:
            self._effort_each = float(walks.effort.mean())
        self.effort += int(walks.effort.sum())
        return walks

    def _make_room(self, walks: Walks) -> None:
        if (largest := int(walks.ends.views.sizes.max(initial=0))) > self._room:
            self._resize(len(self), min(3 * largest // 2, len(self.counts.planes)))
