"""How a placement fares where robots really stop, by random trials."""

from __future__ import annotations

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import Progress
from landmark_cover.model.pose_errors import with_pose_errors
from landmark_cover.model.problem import Problem
from landmark_cover.visibility.landmarks.counts import count_all, fill_running_gap, new_counts
from landmark_cover.visibility.landmarks.lattice import (
    Landmarks,
    from_points,
    lay_landmarks,
    new_lattice,
    sample_of,
)
from landmark_cover.visibility.landmarks.views import Views, pairs_in, views_from

from .exact import may_see_places

_LANDMARKS_EACH, _FEWEST_LANDMARKS, _MOST_LANDMARKS = 800, 50_000, 2_000_000
_REPORT_CASTS, _FEWEST_TRIALS, _MOST_TRIALS = 4000, 20, 100
_USUAL_EPSILON = 0.05  # a smaller one is given more landmarks
_BATCH, _PAIRS = 2048, 500_000  # views at a time; points times trials at a time
_POINTS_IN_A_GAP, _POINTS_IN_A_PLACE = 40, (800, 20_000)


def losses_to_report(
    problem: Problem, sensors: Array, nodes: int, rng: np.random.Generator, progress: Progress
) -> Array:
    """The coverage that each trial of a plan's `field` loses. Larger plans get fewer trials."""
    trials = min(max(_REPORT_CASTS // nodes, _FEWEST_TRIALS), _MOST_TRIALS)
    return CoverageTrials(problem, nodes, rng).losses(sensors, trials, progress)


class CoverageTrials:
    """Estimates the gap that errors add, on landmarks of its own, which no search has fitted."""

    def __init__(self, problem: Problem, sensors: int, rng: np.random.Generator) -> None:
        count = max(_LANDMARKS_EACH * sensors, _FEWEST_LANDMARKS)
        count *= max(_USUAL_EPSILON / problem.epsilon, 1) ** 0.5
        lattice = new_lattice(min(count, _MOST_LANDMARKS), rng)
        self._marks: Landmarks = lay_landmarks(lattice, problem.demand, problem.world.mesh.free)
        self._problem, self._room = problem, 64
        self._seed = rng.integers(2**63)  # the same errors each time, so that placements compare
        self._empty = new_counts(self._marks)

    def losses(self, sensors: Array, trials: int, progress: Progress) -> Array:
        """The gap in each trial, less that of the sensors on their goals."""
        world, count, rng = self._problem.world, len(sensors), np.random.default_rng(self._seed)
        poses = np.concatenate([sensors[None], with_pose_errors(world, sensors, trials, rng)])
        gaps: list[float] = []
        for batch in np.array_split(poses, min(len(poses) * count // _BATCH + 1, len(poses))):
            progress('testing margins', len(gaps) / len(poses))
            entries, sizes = views_from(world, self._marks, np.concatenate(batch), self._room)
            self._room = entries.shape[1]
            for rows in (slice(i * count, (i + 1) * count) for i in range(len(batch))):
                gaps.append(self._gap(Views(entries[rows], sizes[rows])))
        return np.array(gaps[1:]) - gaps[0]

    def _gap(self, views: Views) -> float:
        counts = self._empty._replace(planes=self._empty.planes.copy())
        count_all(counts, views)
        running = np.empty(len(counts.planes))
        fill_running_gap(counts, running)
        return float(running[-1])


class PlaceTrials:
    """Likewise for each place, on points of its own."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        places, samples = problem.places, []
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
        near = sensors[may_see_places(self._problem, sensors)]
        poses = np.concatenate([near[None], with_pose_errors(world, near, trials, rng)])
        gaps, points = list[Array](), len(self._need)
        for batch in np.array_split(poses, min(len(poses) * points // _PAIRS + 1, len(poses))):
            progress('testing margins', len(gaps) / len(poses))
            row, point = pairs_in(views_from(world, self._marks, np.concatenate(batch)))
            seen = np.bincount(row // max(len(near), 1) * points + point, None, len(batch) * points)
            for depth in seen.reshape(-1, points):
                gaps.append(np.bincount(self._owner, depth < self._need) / self._sizes)
        return np.array(gaps[1:]) - gaps[0]
