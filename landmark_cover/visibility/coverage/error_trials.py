"""How a placement fares where robots really stop, by random trials."""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.intrinsics import WORD, popcount, take_ticket
from landmark_cover.common.compiler.jit import kernel, wide
from landmark_cover.common.compiler.threads import Scratch, cores, on_all_cores, scratch
from landmark_cover.common.progress import Progress
from landmark_cover.geometry.mesh import locate_all
from landmark_cover.model.problem import Problem, World
from landmark_cover.visibility.landmarks.counts import SHORT, Counts, count, new_counts
from landmark_cover.visibility.landmarks.lattice import even_landmarks, from_points, sample_of
from landmark_cover.visibility.landmarks.views import EXACT, Views, look, new_views, placed_at

_LANDMARKS_EACH, _FEWEST_LANDMARKS, _MOST_LANDMARKS = 800, 50_000, 2_000_000
_USUAL_EPSILON = 0.05  # a smaller one is given more landmarks
_BATCH = 1024  # views for each core at a time
_POINTS_IN_A_GAP, _POINTS_IN_A_PLACE = 40, (800, 20_000)


class Sample(NamedTuple):
    """Landmarks that no search has fitted, in groups: the whole map, or each of its places."""

    unseen: Counts
    group: Array  # (landmark,)
    sizes: Array  # (group,): how many landmarks stand for all of it
    seed: int  # of the errors, which are the same each time so that placements compare


def sample_of_the_map(problem: Problem, sensors: int, rng: np.random.Generator) -> Sample:
    wanted = max(_LANDMARKS_EACH * sensors, _FEWEST_LANDMARKS)
    wanted = min(wanted * max(_USUAL_EPSILON / problem.epsilon, 1) ** 0.5, _MOST_LANDMARKS)
    marks = even_landmarks(problem, wanted, rng)
    group = np.zeros(len(marks.need), np.int64)
    return Sample(new_counts(marks), group, np.array([wanted]), int(rng.integers(2**63)))


def sample_of_places(problem: Problem, rng: np.random.Generator) -> Sample:
    places, samples = problem.places, []
    for number, place in enumerate(places.each):
        wanted = int(np.clip(_POINTS_IN_A_GAP / place.promised_gap, *_POINTS_IN_A_PLACE))
        samples.append(sample_of(places.demand.subset(places.owner == number), wanted, rng))
    sizes = np.array([len(need) for _, need in samples])
    points, need = map(np.concatenate, zip(*samples, strict=True))
    marks, order = from_points(points, problem.world.mesh)
    marks.need[: len(order)] = need[order]
    group = np.repeat(np.arange(len(places)), sizes)[order]
    return Sample(new_counts(marks), group, sizes, int(rng.integers(2**63)))


def losses_in(
    world: World, sample: Sample, goals: Array, stops: Array, progress: Progress
) -> Array:
    """(trial, group): the gap with the `stops` of each trial, less that with the `goals`."""
    poses = np.concatenate([goals[None], stops])
    poses = poses[:, np.argsort(locate_all(world.mesh, goals))]  # this order suits the cache
    missed, each = list[Array](), cores() * math.ceil(_BATCH / max(len(goals), 1))
    for first in range(0, len(poses), each):
        progress('testing margins', first / len(poses))
        missed.append(_missed(world, sample, np.ascontiguousarray(poses[first : first + each])))
    gaps = np.concatenate(missed) / sample.sizes
    return gaps[1:] - gaps[0]


def _missed(world: World, sample: Sample, poses: Array) -> Array:
    """(trial, group): how many landmarks too few of the poses see."""
    missed, (marks, planes) = np.zeros((len(poses), len(sample.sizes))), sample.unseen

    def work(tickets: Array) -> None:
        view = new_views(1, len(planes))
        while (trial := take_ticket(tickets)) < len(poses):
            counts = Counts(marks, planes.copy())
            _see(world, counts, poses[trial], view, scratch())
            _count_missed(counts, sample.group, missed[trial])

    on_all_cores(work, len(poses))
    return missed


@kernel
def _see(world: World, counts: Counts, poses: Array, view: Views, work: Scratch) -> None:
    """Count what the poses see. A landmark that has enough is left alone, lest its count wrap."""
    entries = view.entries[0]
    for i in range(len(poses)):
        view.sizes[0] = look(world, counts.marks, placed_at(poses, i), EXACT, entries, work)
        for entry in range(view.sizes[0]):
            entries[entry, 1] &= counts.planes[entries[entry, 0], SHORT]
        count(counts, view, 0, 1)


@kernel
def _count_missed(counts: Counts, group: Array, missed: Array) -> None:
    for word in range(len(counts.planes)):
        bits = wide(counts.planes[word, SHORT])
        while bits:
            missed[group[word * WORD + popcount((bits & -bits) - 1)]] += 1
            bits &= bits - 1
