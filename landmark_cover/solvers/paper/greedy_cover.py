"""The paper's GreedyCover: sensors at the deepest pixel, until every landmark is covered.

A pixel's depth is the number of uncovered landmarks that it sees. A landmark's coverage region is
the set of pixels that see it.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.intrinsics import WORD, popcount
from landmark_cover.common.compiler.jit import kernel, wide
from landmark_cover.common.progress import Progress, pulse
from landmark_cover.geometry.sight import TURN
from landmark_cover.model.problem import COLUMNS, Problem
from landmark_cover.model.spacing import enter, has_room, spatial_hash
from landmark_cover.visibility.landmarks.lattice import Landmarks, from_points
from landmark_cover.visibility.landmarks.views import Views, new_views, pairs_in, views_from

_PAIRS_AT_ONCE = 10**8  # (landmark, pose) pairs to handle between two checks for a cancel


class Pixels(NamedTuple):
    sites: Array  # in the order of `marks`
    marks: Landmarks  # the same points, so that a cast can pick out those that it sees
    yaws: Array  # the directions in which a camera may point; one, for 360 degrees
    fov: float


def index_pixels(problem: Problem, sites: Array) -> Pixels:
    world = problem.world
    marks, order = from_points(sites, world.mesh)
    count = 1 if world.fov >= TURN else max(math.ceil(3 * TURN / world.fov), 8)
    return Pixels(sites[order], marks, np.arange(count) * TURN / count, world.fov)


class GreedyCover:
    """One run over one set of landmarks.

    `tests` counts the (landmark, pixel) pairs whose visibility was decided. A landmark's coverage
    region is worked out when it is first needed, and then kept.
    """

    def __init__(
        self, problem: Problem, pixels: Pixels, points: Array, need: Array, rng: np.random.Generator
    ) -> None:
        self.world, self.pixels, self.rng, self.tests = problem.world, pixels, rng, 0
        self._all_round = self.world.all_round(self.world.reach, problem.blind)
        self.marks, order = from_points(points, self.world.mesh)
        self.points, self.missing = points[order], need[order].astype(np.int64)
        self._regions, self._known = new_views(len(points), 1), np.zeros(len(points), bool)
        self._depth = np.zeros((len(pixels.sites), len(pixels.yaws)), np.int32)
        self._guess = math.inf  # the Monte Carlo search's q; depth never grows, so neither does it
        self._count = len(problem.fixed)
        room = min(problem.budget, self._count + int(self.missing.sum()))
        poses = np.vstack([problem.fixed, np.zeros((room - self._count, COLUMNS))])
        self._taken = spatial_hash(poses, self._count, self.world.spacing)
        for pose in problem.fixed:
            self._cover_from(pose)

    def run(self, monte_carlo: bool, progress: Progress) -> Array:
        """Place sensors until no landmark that a pixel sees is left, or the budget is spent."""
        poses = self._taken.poses
        if not monte_carlo:
            self._add_to_depths(np.flatnonzero(self.missing > 0), 1)
        while self._count < len(poses) and (self.missing > 0).any():
            progress(f'covering {len(self.points):,} landmarks', float(np.mean(self.missing <= 0)))
            pose = self._deepest_for_a_subset() if monte_carlo else self._deepest(1)
            if pose is None:
                break
            poses[self._count] = pose
            enter(self._taken, self._count)
            self._count += 1
            covered = self._cover_from(pose)
            if monte_carlo:
                self.tests += int((self.missing > 0).sum()) + len(covered)
            else:
                self._add_to_depths(covered, -1)
        return poses[: self._count].copy()

    def _deepest_for_a_subset(self) -> Array | None:
        """The deepest pixel of a random subset, halving the guess q until it is deep enough."""
        left = np.flatnonzero(self.missing > 0)
        log = math.log(max(len(left), 2))
        self._guess = min(self._guess, len(left) / 2)
        while True:
            probability = log / self._guess
            subset = left[self.rng.random(len(left)) < probability]
            self._add_to_depths(subset, 1)
            pose = self._deepest(1 if probability >= 1 else 1.5 * log)
            self._add_to_depths(subset, -1)
            if pose is not None or probability >= 1:
                return pose
            self._guess /= 2

    def _deepest(self, least: float) -> Array | None:
        """The deepest pose that has room for a robot, or None if its depth is below `least`."""
        while self._depth.size:
            pixel, yaw = divmod(int(self._depth.argmax()), self._depth.shape[1])
            if self._depth[pixel, yaw] < least:
                break
            x, y = self.pixels.sites[pixel]
            if has_room(self._taken, -1, x, y):
                return np.array([x, y, self.pixels.yaws[yaw], 0])
            self._depth[pixel] -= 2**30  # too near another robot, so never pick it again
        return None

    def _cover_from(self, pose: Array) -> Array:
        """Count what a sensor sees, and return the landmarks that now have enough sensors."""
        seen = pairs_in(views_from(self.world, self.marks, pose[None]))[1]
        self.missing[seen] -= 1
        return seen[self.missing[seen] == 0]

    def _add_to_depths(self, landmarks: Array, step: int) -> None:
        """Add the coverage regions of these landmarks to the depths, or take them away."""
        for some in self._batches(landmarks):
            if len(new := some[~self._known[some]]):
                self._find_regions(new)
            _stack(self.pixels, self._regions, self.points, some, step, self._depth)

    def _find_regions(self, landmarks: Array) -> None:
        old, room = self._regions, self._regions.entries.shape[1]
        found = views_from(self._all_round, self.pixels.marks, self.points[landmarks], room)
        if (wider := found.entries.shape[1]) > room:
            self._regions = new_views(len(old.sizes), wider)._replace(sizes=old.sizes)
            for some in self._batches(np.flatnonzero(self._known)):
                self._regions.entries[some, :room] = old.entries[some]
        self._regions.entries[landmarks], self._regions.sizes[landmarks] = found
        self._known[landmarks] = True
        self.tests += len(landmarks) * len(self.pixels.sites)

    def _batches(self, landmarks: Array) -> Iterator[Array]:
        size = max(_PAIRS_AT_ONCE // max(self._depth.size, 1), 1)
        for first in range(0, len(landmarks), size):
            pulse()
            yield landmarks[first : first + size]


@kernel
def _stack(
    pixels: Pixels, regions: Views, points: Array, landmarks: Array, step: int, depth: Array
) -> None:
    """Add `step` to the depth of each pixel and yaw that sees each of the landmarks."""
    turns = len(pixels.yaws)
    for landmark in landmarks:
        x, y, view = points[landmark, 0], points[landmark, 1], regions.entries[landmark]
        for i in range(regions.sizes[landmark]):
            word, bits = wide(view[i, 0]), wide(view[i, 1])
            while bits:
                pixel, bits = word * WORD + popcount((bits & -bits) - 1), bits & (bits - 1)
                if turns == 1:
                    depth[pixel, 0] += step
                    continue
                angle = math.atan2(y - pixels.sites[pixel, 1], x - pixels.sites[pixel, 0])
                first = math.ceil((angle - pixels.fov / 2) / TURN * turns)
                last = math.floor((angle + pixels.fov / 2) / TURN * turns)
                for turn in range(first, last + 1):
                    depth[pixel, turn % turns] += step
