"""How a placement fares where robots really stop, by random trials."""

import math
from collections.abc import Callable

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import kernel
from landmark_cover.common.compiler.threads import Scratch, cores, on_all_cores, own_tasks, scratch
from landmark_cover.common.progress import Progress
from landmark_cover.geometry.mesh import locate_all
from landmark_cover.model.problem import Problem, World, with_kinds
from landmark_cover.visibility.landmarks.counts import Counts, count, fill_running_gap, new_counts
from landmark_cover.visibility.landmarks.lattice import (
    from_points,
    lay_landmarks,
    new_lattice,
    sample_of,
)
from landmark_cover.visibility.landmarks.views import (
    EXACT,
    Views,
    look,
    new_views,
    pairs_in,
    placed_at,
    views_from,
)

from .exact import may_see_places

_LANDMARKS_EACH, _FEWEST_LANDMARKS, _MOST_LANDMARKS = 800, 50_000, 2_000_000
_USUAL_EPSILON = 0.05  # a smaller one is given more landmarks
_BATCH, _PAIRS = 1024, 500_000  # at a time: views for each core; points times trials
_POINTS_IN_A_GAP, _POINTS_IN_A_PLACE = 40, (800, 20_000)


Errors = Callable[[World, Array, int, np.random.Generator], Array]
"""Gives the poses as they turn out in so many trials, as `with_pose_errors` does."""


class CoverageTrials:
    """Estimates the gap that errors add, on landmarks of its own, which no search has fitted."""

    def __init__(
        self, problem: Problem, sensors: int, rng: np.random.Generator, errors: Errors
    ) -> None:
        self._errors = errors
        wanted = max(_LANDMARKS_EACH * sensors, _FEWEST_LANDMARKS)
        wanted *= max(_USUAL_EPSILON / problem.epsilon, 1) ** 0.5
        lattice = new_lattice(min(wanted, _MOST_LANDMARKS), rng)
        self._problem = problem
        self._seed = rng.integers(2**63)  # the same errors each time, so that placements compare
        self._empty = new_counts(lay_landmarks(lattice, problem.demand, problem.world.mesh.free))

    def losses(
        self, sensors: Array, trials: int, progress: Progress, share: slice = slice(None)
    ) -> Array:
        """The gap in each trial, or in a `share` of them, less that with sensors on their goals."""
        world, rng = self._problem.world, np.random.default_rng(self._seed)
        sensors = with_kinds(sensors)
        stops = self._errors(world, sensors, trials, rng)[share]
        poses = np.concatenate([sensors[None], stops])
        poses = poses[:, np.argsort(locate_all(world.mesh, sensors))]  # this order suits the cache
        gaps, each = np.empty(len(poses)), cores() * math.ceil(_BATCH / max(len(sensors), 1))
        for first in range(0, len(poses), each):
            progress('testing margins', first / len(poses))
            self._measure(np.ascontiguousarray(poses[first : first + each]), gaps[first:])
        return gaps[1:] - gaps[0]

    def _measure(self, poses: Array, gaps: Array) -> None:
        world, empty, words = self._problem.world, self._empty, len(self._empty.planes)

        def work(tickets: Array) -> None:
            counts = empty._replace(planes=np.empty_like(empty.planes))
            view = new_views(1, words)
            _fill_gaps(
                world,
                empty.planes,
                counts,
                poses,
                view,
                np.empty(words),
                gaps,
                scratch(),
                tickets,
            )

        on_all_cores(work, len(poses))


@kernel
def _fill_gaps(
    world: World,
    empty: Array,
    counts: Counts,
    poses: Array,
    view: Views,
    running: Array,
    gaps: Array,
    work: Scratch,
    tickets: Array,
) -> None:
    """The gap in each trial of `poses`. `counts` is set back to the `empty` planes for each."""
    for trial in own_tasks(tickets, len(poses), 1):
        for word in range(len(empty)):
            for plane in range(empty.shape[1]):
                counts.planes[word, plane] = empty[word, plane]
        for i in range(poses.shape[1]):
            sensor = placed_at(poses[trial], i)
            view.sizes[0] = look(world, counts.marks, sensor, EXACT, view.entries[0], work)
            count(counts, view, 0, 1)
        fill_running_gap(counts, running)
        gaps[trial] = running[-1]


class PlaceTrials:
    """Likewise for each place, on points of its own."""

    def __init__(self, problem: Problem, rng: np.random.Generator, errors: Errors) -> None:
        places, samples, self._errors = problem.places, [], errors
        for number, place in enumerate(places.each):
            count = int(np.clip(_POINTS_IN_A_GAP / place.promised_gap, *_POINTS_IN_A_PLACE))
            samples.append(sample_of(places.demand.subset(places.owner == number), count, rng))
        self._sizes = np.array([len(need) for _, need in samples])
        points, need = map(np.concatenate, zip(*samples, strict=True))
        self._marks, order = from_points(points, problem.world.mesh)
        self._need, self._owner = need[order], np.repeat(range(len(places)), self._sizes)[order]
        self._problem, self._seed = problem, rng.integers(2**63)

    def losses(self, sensors: Array, trials: int, progress: Progress) -> Array:
        """(trial, place): the gap in each trial, less that of the sensors on their goals."""
        world, rng = self._problem.world, np.random.default_rng(self._seed)
        near = np.flatnonzero(may_see_places(self._problem, sensors))
        poses = np.concatenate([sensors[None], self._errors(world, sensors, trials, rng)])[:, near]
        gaps, points = list[Array](), len(self._need)
        for batch in np.array_split(poses, min(len(poses) * points // _PAIRS + 1, len(poses))):
            progress('testing margins', len(gaps) / len(poses))
            row, point = pairs_in(views_from(world, self._marks, np.concatenate(batch)))
            seen = np.bincount(row // max(len(near), 1) * points + point, None, len(batch) * points)
            for depth in seen.reshape(-1, points):
                gaps.append(np.bincount(self._owner, depth < self._need) / self._sizes)
        return np.array(gaps[1:]) - gaps[0]
