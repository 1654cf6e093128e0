"""What the steps of the solver share: the search, what it must achieve, and how it stands."""

import contextlib
import logging
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import Progress
from landmark_cover.model.changes import same_spots
from landmark_cover.model.problem import Problem
from landmark_cover.solvers.search.connectivity import StayConnected
from landmark_cover.solvers.search.landmark_sampler import Extra, LandmarkSampler
from landmark_cover.solvers.search.layout import FREE, PINNED
from landmark_cover.solvers.search.search import Search
from landmark_cover.visibility.assessment import Assessment, TrialCounts, Trials
from landmark_cover.visibility.requirements import Requirements, Shortfall

from .start import Start
from .weights import Weights

_TRACE = logging.getLogger('landmark_cover.trace')
_TRIALS = TrialCounts(fewest=8, most=48, of_places=48)
_AFRESH = Start()


@dataclass(frozen=True)
class Prices:
    """A sensor's price is about the mass that one less would uncover, once the rest had adapted."""

    weakest_share: float = 0.2  # of the sensors, whose mean loss is the price,
    most: float = 5.0  # up to this many equal shares of the gap
    least_gap: float = 0.1  # of what is allowed, from which those shares are worked out
    penalty: float = 40  # prices that it is worth to make a link robust, or a chokepoint open
    overshoot: float = 1.1  # times what is missing is aimed for, as a search overfits its landmarks


@dataclass(frozen=True)
class Moves:
    """How many of the robots that it started with may move or go."""

    share: float = 0.1  # so that none has to be added, and at least one
    for_each_saved: int = 2  # itself and one other


_PRICES, _MOVES = Prices(), Moves()


class Run:
    """One run of the solver. Every node in its search senses, relays too."""

    def __init__(
        self,
        problem: Problem,
        requirements: Requirements,
        rng: np.random.Generator,
        progress: Progress,
        start: Start = _AFRESH,
    ) -> None:
        self.problem, self.requirements, self.start = problem, requirements, start
        self.progress = progress
        self.sampler = LandmarkSampler(problem, rng)
        self.search = Search(problem, self.sampler.coarse(), rng, self.sampler.view_size)
        self.search.add(self.search.equipped(start.poses), start.holds)
        self.weights = Weights(problem, rng)
        self.price = 0.0  # of a sensor, on the present landmarks
        self.newest: Array | None = None  # the robots that were added last
        self.spent_on_places = np.zeros(len(problem.places))  # sensors
        self.vacated = int(np.count_nonzero(start.holds == FREE)) + start.lost
        self._goals = self.search.poses[self.search.holds != FREE]
        self._trials = Trials(
            problem, np.random.default_rng(rng.integers(2**63)), progress, _TRIALS
        )
        self._found: dict[bytes, Assessment] = {}
        self._began = time.perf_counter()

    def note(self, step: str, reason: object = '') -> None:
        """Add a line to the trace, after a step."""
        seconds = time.perf_counter() - self._began
        _TRACE.debug('%7.3f s %5d robots  %-18s %s', seconds, len(self.search), step, reason)

    def restart(self, poses: Array) -> None:
        """Search freely from these poses, of which the first are the fixed sensors."""
        search = self.search
        self.search = Search(self.problem, search.counts.marks, search.rng, search.size)
        self.search.add(self.search.equipped(poses[len(self.problem.fixed) :]))

    def stay_connected(self) -> None:
        """From here on, no move may split the network."""
        self.search.constraint = StayConnected(self.problem, self.search.rng)

    # How it stands.

    def assess(self, poses: Array | None = None) -> Assessment:
        """Of the search's poses, or of these. The last few are kept, as steps are often undone."""
        poses = self.search.poses if poses is None else poses
        found = self._found.pop(poses.tobytes(), None)
        found = found or Assessment(self.problem, poses, trials=self._trials)
        self._found = dict([*self._found.items(), (poses.tobytes(), found)][-3:])
        return found

    def shortfall(self, poses: Array | None = None, rough: bool = False) -> Shortfall:
        """All but that of the network, which moves cannot split."""
        self.progress('adjusting', 0.0)
        return self.requirements.without_network().shortfall(self.assess(poses), rough)

    @contextlib.contextmanager
    def asking(self, requirements: Requirements) -> Iterator[None]:
        usual, self.requirements = self.requirements, requirements
        try:
            yield
        finally:
            self.requirements = usual

    @property
    def disturbed(self) -> int:
        """How many of the robots that it started with have moved, turned or gone."""
        poses = self.search.poses
        now = same_spots(poses, self._goals)
        kept = (poses[now[now >= 0]] == self._goals[now >= 0]).all(1)
        return self.vacated + len(self._goals) - int(kept.sum())

    def may_disturb(self, nodes: int) -> int:
        """How many may do so, in a plan of so many nodes."""
        start = self.start
        goals = len(start.poses) + start.lost
        saved = len(self.problem.fixed) + goals - nodes
        most = max(int(_MOVES.share * goals), 1, _MOVES.for_each_saved * saved)
        if nodes >= start.most_nodes:
            most += goals
        return most if start.may_move and goals else 0

    # What the search is steered by.

    def price_now(self, gap: float | None = None, least: float = 1.0) -> float:
        """It is at `least` so many equal shares of the `gap` that there is to play with."""
        problem, search = self.problem, self.search
        if gap is None:
            least_gap = _PRICES.least_gap * (problem.allowed - problem.unseen)
            gap = max(self.assess().gap - problem.unseen, least_gap)
        losses = np.sort((search.losses() / search.costs)[search.holds < PINNED])
        weakest = losses[: max(int(_PRICES.weakest_share * len(losses)), 2)]
        share = gap / max(search.costs.sum(), 1)
        price = weakest.mean() if len(weakest) else 0.0
        return float(np.clip(price, least * share, _PRICES.most * share))

    def set_price(self, price: float) -> None:
        self.price = price
        self.search.penalty = _PRICES.penalty * price if self.problem.margins.any else 0.0

    def lay_landmarks(self, renew: bool = False, extra: Extra | None = None) -> None:
        """Put more of them where the true gaps are."""
        marks = self.sampler.around(self.assess().exact, len(self.search), renew, extra)
        self.search.use(marks, self.sampler.view_size)

    def aim_at(self, short: Shortfall, only_missed: bool = False) -> float:
        """Lay landmarks for this shortfall. Returns the gap on them at which it is made up."""
        found, asked = self.assess(), self.requirements
        self.set_price(self.price_now())
        hidden = self.weights.update(found, asked, short, self.price)
        self.requirements = replace(asked, excused_spots=np.vstack([asked.excused_spots, hidden]))
        self.lay_landmarks(extra=self.weights.extra(found, short, only_missed))
        return self.search.gap - _PRICES.overshoot * self.weights.missing(short)
