"""What a placement achieves. The solver, the report and the fleet all measure it here."""

import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.limits import MAX_SENSORS
from landmark_cover.common.progress import Progress, quiet
from landmark_cover.common.wording import rounded_down
from landmark_cover.model.pose_errors import with_pose_errors
from landmark_cover.model.problem import Problem, with_kinds

from .coverage.blind_spots import BlindArea
from .coverage.error_trials import (
    Sample,
    losses_in,
    sample_of_places,
    sample_of_the_map,
)
from .coverage.exact import ExactCoverage, may_see_places, verify, verify_places
from .network.error_trials import chance_of_a_split
from .network.network import Network


@dataclass(frozen=True)
class TrialCounts:
    """How many trials to make. Many sensors average their errors out, so they get fewer."""

    fewest: int = 20
    most: int = 100
    poses: int = 4000  # in all the trials together
    of_places: int = 100
    most_sensors: int = MAX_SENSORS  # for which landmarks are laid

    def for_nodes(self, nodes: int) -> int:
        return min(max(self.poses // max(nodes, 1), self.fewest), self.most)


_AS_REPORTED = TrialCounts()


class Trials:
    """Random pose errors. Every placement meets the same ones, so that placements compare."""

    def __init__(
        self,
        problem: Problem,
        rng: np.random.Generator,
        progress: Progress = quiet,
        counts: TrialCounts = _AS_REPORTED,
    ) -> None:
        self.counts, self.progress = counts, progress
        self.latest: Array | None = None  # losses; a search's next placement loses about as much
        self._problem, self._rng = problem, rng
        self._of_the_map: Sample | None = None
        self._split_chances: dict[bytes, float] = {}

    def new_rng(self) -> np.random.Generator:
        return copy.deepcopy(self._rng)

    def stops(self, goals: Array, trials: int, rng: np.random.Generator) -> Array:
        """The poses as they turn out in each trial."""
        return with_pose_errors(self._problem.world, goals, trials, rng)

    def losses(self, sensors: Array, nodes: int, share: slice = slice(None)) -> Array:
        """The coverage that is lost in each trial, or in this `share` of them."""
        if self._of_the_map is None:
            most = min(nodes, self.counts.most_sensors)
            self._of_the_map = sample_of_the_map(self._problem, most, self.new_rng())
        sample, goals = self._of_the_map, with_kinds(sensors)
        stops = self.stops(goals, self.counts.for_nodes(nodes), np.random.default_rng(sample.seed))
        return losses_in(self._problem.world, sample, goals, stops[share], self.progress)[:, 0]

    def place_losses(self, sensors: Array) -> Array:
        """(trial, place): the share of each place that is lost."""
        sample, goals = self._of_places, with_kinds(sensors)
        stops = self.stops(goals, self.counts.of_places, np.random.default_rng(sample.seed))
        near = may_see_places(self._problem, goals)
        return losses_in(self._problem.world, sample, goals[near], stops[:, near], self.progress)

    def split_chance(self, radios: Array, across: Array) -> float:
        """That all of these links fail together."""
        ends = radios[across, :2]
        key = np.sort(ends.sum(1), axis=0).tobytes()  # the same in any order of the radios
        if key not in self._split_chances:
            chance = chance_of_a_split(self._problem.world, radios, across, self.new_rng())
            self._split_chances[key] = chance
        return self._split_chances[key]

    @cached_property
    def _of_places(self) -> Sample:
        return sample_of_places(self._problem, self.new_rng())


class Assessment:
    """What sensors and relays achieve. Each figure is measured when it is first asked for.

    Poses are rows of x, y, yaw and kind, in the local frame. Figures under pose errors need
    `trials`. `exact` saves measuring the coverage again, if it is at hand.
    """

    def __init__(
        self,
        problem: Problem,
        sensors: Array,
        relays: Array | None = None,
        trials: Trials | None = None,
        exact: ExactCoverage | None = None,
    ) -> None:
        self.problem, self.sensors = problem, sensors.copy()
        self.nodes = self.sensors if relays is None else np.vstack([sensors, relays])
        self.trials = trials or Trials(problem, np.random.default_rng(0))
        self._exact = exact

    # With every robot on its goal.

    @cached_property
    def exact(self) -> ExactCoverage:
        return self._exact or verify(self.problem, self.sensors)

    @property
    def gap(self) -> float:
        return self.exact.gap

    @property
    def coverage(self) -> float:
        """As it is reported. It never errs high."""
        return rounded_down(1 - self.gap)

    @cached_property
    def of_places(self) -> ExactCoverage:
        return verify_places(self.problem, self.sensors)

    @cached_property
    def place_gaps(self) -> Array:
        """The share of each place that is not covered."""
        places = self.problem.places
        return places.shares(self.of_places.cell_gaps) if places else np.empty(0)

    @cached_property
    def blind(self) -> BlindArea:
        return BlindArea(self.problem, self.exact)

    @cached_property
    def network(self) -> Network:
        return Network(self.problem, self.nodes)

    @cached_property
    def pieces(self) -> int:
        """Of the network. The access points are in one, and wired sensors need none."""
        return max(len(np.unique(self.network.piece())), min(len(self.nodes), 1))

    # Where robots miss their goals.

    @cached_property
    def first_losses(self) -> Array:
        """The coverage that is lost in a third of the trials, which gives a rough idea."""
        losses = self.trials.losses(self.sensors, len(self.nodes), slice(self._first_trials))
        self.trials.latest = losses
        return losses

    @cached_property
    def losses(self) -> Array:
        """The coverage that is lost in each trial."""
        rest = self.trials.losses(self.sensors, len(self.nodes), slice(self._first_trials, None))
        losses = self.trials.latest = np.concatenate([self.first_losses, rest])
        return losses

    @property
    def has_had_all_trials(self) -> bool:
        return 'losses' in vars(self)

    @property
    def met_in_trials(self) -> float:
        """The share of the trials in which the coverage target is met."""
        return float(np.mean(self.coverage - self.losses >= 1 - self.problem.epsilon))

    @cached_property
    def place_losses(self) -> Array:
        """(trial, place): the share of each place that is lost."""
        return self.trials.place_losses(self.sensors)

    def place_gaps_with_errors(self, share: float) -> Array:
        """The gap that each place keeps within, in this share of the trials."""
        if not len(self.sensors):
            return self.place_gaps
        return self.place_gaps + np.quantile(self.place_losses, share, axis=0).clip(0)

    @cached_property
    def split_chance(self) -> float:
        """About the share of deployments in which pose errors split the network."""
        radios, gaps = self.network.radios, self.network.narrow_gaps
        return sum(self.trials.split_chance(radios, across) for _, across in gaps)

    @property
    def _first_trials(self) -> int:
        return max(self.trials.counts.for_nodes(len(self.nodes)) // 3, 5)
