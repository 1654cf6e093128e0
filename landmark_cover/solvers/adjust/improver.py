"""Measures a placement, and moves the robots that are free towards what it still lacks."""

from __future__ import annotations

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.model.changes import same_spots
from landmark_cover.solvers.search.layout import FREE
from landmark_cover.solvers.search.refiner import Refiner
from landmark_cover.visibility.network.links import lengths

from .targets import Shortfall, Targets
from .weights import Weights

_LEAST_PRICE, _MOST_PRICE = 1.0, 5.0  # a sensor's, in equal shares of the gap
_LEAST_GAP = 0.1  # of what is allowed, from which the price is worked out
_TEMPERATURES = (0.2, 0.08, 0.02)  # in prices
_OVERSHOOT = 1.1  # times what is missing is aimed for, as a search overfits its landmarks
_STALLED = 0.4  # a round that closes less of what is missing has got nowhere
_LEAST_GAIN = 0.15  # of what is missing, for which a held robot is released
_NEAREST, _NEAREST_HELD = 12, 8  # robots round each trouble spot that are moved; are tried
_EXCHANGE_ONE_IN, _TRIES_EACH = 10, 8


class Improver:
    def __init__(self, refiner: Refiner, targets: Targets, goals: Array, vacated: int = 0) -> None:
        """`goals` are the spots to keep robots on. `vacated` more have had to be left already."""
        self.refiner, self.problem, self.search = refiner, targets.problem, refiner.search
        self.targets, self.weights = targets, Weights(self.problem, refiner.search.rng)
        self.price = 0.0  # about the weight that one sensor less would uncover
        self._goals, self._vacated = goals.copy(), vacated

    @property
    def disturbed(self) -> int:
        """How many of the robots that it started with have moved, turned or gone."""
        poses = self.search.poses
        now = same_spots(poses, self._goals)
        kept = (poses[now[now >= 0]] == self._goals[now >= 0]).all(1)
        return self._vacated + len(self._goals) - int(kept.sum())

    def shortfall(self) -> Shortfall:
        self.refiner.progress('adjusting', 0.0)
        return self.targets.shortfall(self.search.poses, none_has_left=not self.disturbed)

    def price_now(self) -> float:
        problem, exact = self.problem, self.refiner.verifier.exact(self.search.poses)
        gap = max(exact.gap - problem.unseen, _LEAST_GAP * (problem.allowed - problem.unseen))
        share, losses = (
            gap / max(self.search.costs.sum(), 1),
            self.search.losses() / self.search.costs,
        )
        weakest = np.sort(losses)[: max(len(losses) // 5, 2)].mean() if len(losses) else 0.0
        return float(np.clip(weakest, _LEAST_PRICE * share, _MOST_PRICE * share))

    def reweigh(self, short: Shortfall, only_missed: bool = False) -> float:
        """Lay new landmarks for this shortfall. Returns the gap on them at which it is made up."""
        problem, search, targets = self.problem, self.search, self.targets
        sampler, exact = self.refiner.sampler, self.refiner.verifier.exact(search.poses)
        self.price = search.price = self.price_now()
        self.refiner.set_penalty(self.price)
        targets.skip(self.weights.update(short, targets.blind_limit))
        of_places = targets.coverage_of_places(search.poses) if problem.places else None
        extra = self.weights.extra(short, of_places, self.price, only_missed)
        search.use(sampler.around(exact, len(search), False, extra), sampler.view_size)
        return search.gap - _OVERSHOOT * self.weights.missing(short, self.price)

    def improve(self, rounds: int, releases: int = 0, near: Array | None = None) -> bool:
        """Move robots until all targets are met, or a round gets nowhere. Returns which.

        Up to `releases` held robots may move too. Robots move round the points `near`, and round
        the places and blind spots that are missed.
        """
        search, most = self.search, self.disturbed + releases
        for _ in range(rounds):
            if (short := self.shortfall()).is_met:
                return True
            goal = self.reweigh(short)
            missing = search.gap - goal
            self.move_towards(goal, most - self.disturbed, self.trouble_spots(short, near))
            if search.gap - goal > (1 - _STALLED) * missing > 0:
                return False
        return self.shortfall().is_met

    def trouble_spots(self, short: Shortfall, near: Array | None = None) -> Array | None:
        """Where moves can help. None if that may be anywhere."""
        boxes = self.problem.places.boxes[short.places > 0]
        is_large = np.ptp(boxes, axis=1).max(initial=0) > 2 * self.search.size
        if is_large or (near is None and short.overall > 0):
            return None
        points = [boxes.mean(1), short.blind_spots[:, :2], *([] if near is None else [near[:, :2]])]
        return np.vstack(points)

    def move_towards(self, goal: float, releases: int, near: Array | None) -> None:
        """Anneal the free robots on the present landmarks, and release held ones if that fails."""
        search = self.search
        if (search.holds == FREE).any():
            before, gap = search.snapshot(), search.gap
            for temperature in _TEMPERATURES:
                self.refiner.progress('adjusting', 0.0)
                search.slide(temperature * self.price, self._round(near, _NEAREST))
                self._exchange(near)
            search.slide(0.0, self._round(near, _NEAREST))
            if search.gap > gap:
                search.reset(*before)
                search.slide(0.0, self._round(near, _NEAREST))
        for _ in range(releases):
            least, among = _LEAST_GAIN * (search.gap - goal), self._round(near, _NEAREST_HELD)
            if search.gap <= goal or not search.release_best(among, least):
                return
            for _ in range(2):
                search.slide(0.0, self._round(near, _NEAREST))

    def _round(self, points: Array | None, count: int) -> Array | bool:
        """Flags for the nodes that are among the nearest to one of the points."""
        poses = self.search.poses
        if points is None or not len(points) or count >= len(poses):
            return True
        nearest = np.argpartition(lengths(points[:, None], poses[None]), count, axis=1)[:, :count]
        return np.isin(np.arange(len(poses)), nearest)

    def _exchange(self, near: Array | None) -> None:
        """Carry free robots of little use to gaps that are too far to slide to."""
        search = self.search
        before, size, cost = search.snapshot(), len(search), search.costs.sum()
        free = int(((search.holds == FREE) & self._round(near, _NEAREST)).sum())
        count = free // _EXCHANGE_ONE_IN + 1
        search.grow(0.0, size + count, _TRIES_EACH * count)
        while len(search) > size:
            excess = search.costs.sum() - cost
            if not search.remove_least_useful(
                0.0, min(excess, len(search) - size), len(search) - size
            ):
                break
        if len(search) != size or search.costs.sum() > cost + 1e-9:
            search.reset(*before)
