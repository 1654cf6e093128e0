"""One search for routes: the annealer, with its schedule and its prices."""

from dataclasses import dataclass

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.threads import scratch
from landmark_cover.geometry.clear_floor import find_route
from landmark_cover.geometry.sight import TURN
from landmark_cover.visibility.landmarks.random_sites import MODULUS
from landmark_cover.visibility.landmarks.targets import Targets

from .annealing import State, anneal
from .legs import Robot, new_legs
from .moves import Routes
from .sites import Sites
from .tally import new_tally

_MOST_STOPS = 4000  # of a route; the table of legs must have room for a move's


@dataclass(frozen=True)
class Cooling:
    """Each pair runs from the start of a search to its end."""

    temperatures: tuple[float, float] = (0.17, 0.003)  # in the time that it takes to cross a view
    widths: tuple[float, float] = (0.5, 0.05)  # of the penalty, in shares of what may be missed
    powers: tuple[float, float] = (3.0, 40.0)  # of the routes' times; a high one heeds the longest
    price_step: float = 0.15
    prices: tuple[float, float] = (0.1, 1e4)  # the least and the most, times the usual one


_COOLING = Cooling()


@dataclass(frozen=True)
class Task:
    sites: Sites
    targets: Targets
    robot: Robot
    view_seconds: float  # to cross what a usual site sees
    usual_prices: Array  # (group,)


class Search:
    def __init__(self, task: Task, routes: list[Array], rng: np.random.Generator) -> None:
        self.task, self._rng, count = task, rng, len(routes)
        now, trial, best = (
            Routes(np.empty((count, _MOST_STOPS), np.int64), np.zeros(count, np.int64))
            for _ in range(3)
        )
        self._state = State(
            now,
            np.zeros(count),
            trial,
            np.zeros(count),
            best,
            np.full(1, np.inf),
            new_legs(task.sites, task.robot, task.targets.marks.points),
            np.zeros(4 * _MOST_STOPS + 1, np.int64),
            new_tally(task.targets),
        )
        self.tally = self._state.tally
        self.tally.prices[:] = task.usual_prices
        self._start_with(routes)

    def _start_with(self, routes: list[Array]) -> None:
        for number, stops in enumerate(routes):
            self._state.trial.stops[number, : len(stops)] = stops
            self._state.trial.sizes[number] = len(stops)
        anneal(self._state, 0, 0.0, 1.0, scratch())

    def aim_at(self, gaps: Array) -> None:
        """Let this share of each group be missed, and forget the best routes so far."""
        self.tally.allowed[:] = gaps * self.task.targets.sizes
        self._state.best_seconds[0] = np.inf

    def run(self, tries: int, cooled: float) -> None:
        """Anneal at one point of the schedule, from 0 to 1, and then adjust the prices."""

        def between(first: float, last: float) -> float:
            return float(first * (last / first) ** cooled)

        task, tally, work = self.task, self.tally, scratch()
        tally.widths[:] = np.maximum(between(*_COOLING.widths) * tally.allowed, 1)
        work.random[0] = self._rng.integers(1, MODULUS)
        temperature = between(*_COOLING.temperatures) * task.view_seconds
        anneal(self._state, tries, temperature, between(*_COOLING.powers), work)
        over = np.clip((tally.missed - tally.allowed + 0.5) / tally.widths, -1, 2)
        prices = tally.prices * np.exp(_COOLING.price_step * over)
        tally.prices[:] = prices.clip(*np.outer(_COOLING.prices, task.usual_prices))

    def return_to_the_best(self) -> None:
        if self._state.best_seconds[0] < np.inf:
            self._start_with(_rows(self._state.best))

    @property
    def routes(self) -> list[Array]:
        return _rows(self._state.routes)

    @property
    def seconds(self) -> float:
        """Of the longest route."""
        return float(self._state.seconds.max())

    @property
    def gaps(self) -> Array:
        return self.tally.missed / np.maximum(self.task.targets.sizes, 1)

    def paths(self) -> list[Array]:
        """The routes with all their bends, as closed paths."""
        hubs, bends, paths = self.task.sites.hubs, self._state.legs.bends, []
        for stops in self.routes:
            points = [stops[0]]
            for a, b in zip(stops.tolist(), np.roll(stops, -1).tolist(), strict=True):
                is_back = a > b and self.task.robot.fov >= TURN
                leg = bends[: find_route(hubs, *((b, a) if is_back else (a, b)), bends)]
                points += (leg[::-1] if is_back else leg)[1:].tolist()
            paths.append(hubs.xy[points])
        return paths


def _rows(routes: Routes) -> list[Array]:
    return [row[:size].copy() for row, size in zip(*routes, strict=True)]
