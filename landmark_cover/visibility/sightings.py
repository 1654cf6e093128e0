"""When each part of the site was last seen by robots that move."""

import math

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from landmark_cover.common.arrays import Array
from landmark_cover.model.problem import Problem

from .landmarks.targets import lay_targets
from .landmarks.views import depth_at, pairs_in, views_from
from .on_patrol import Cells

_DENSITY = 4  # times the landmarks that a search gets
_SMALLEST = 0.3  # metres; the radius of a patch that is worth naming
_SAME_POINT = 1.5  # cells


class Sightings:
    """Shares are counted on landmarks, and places are found on a grid. In the local frame."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.cells = problem, Cells(problem.world)
        self._targets = lay_targets(problem, np.random.default_rng(0), _DENSITY)
        self._of_landmarks = np.full(len(self._targets.group), -math.inf)
        self.of_cells = np.full(len(self.cells.centres), -math.inf)
        self.of_cells[depth_at(problem.world, problem.fixed, self.cells.centres) > 0] = math.inf

    def take_over(self, cells: Array, times: Array) -> None:
        """From the sightings on an earlier map, of which these were the cells."""
        tree = KDTree(cells)
        times = np.append(np.where(times < math.inf, times, -math.inf), -math.inf)
        for points, ours in (
            (self.cells.centres, self.of_cells),
            (self._targets.marks.xy(), self._of_landmarks),
        ):
            nearest = tree.query(points, distance_upper_bound=_SAME_POINT * self.cells.pitch)[1]
            np.maximum(ours, times[nearest], out=ours)

    def look(self, poses: Array, now: float) -> None:
        cells = self.cells.seen_from(poses)[1]
        self.of_cells[cells] = np.maximum(self.of_cells[cells], now)
        seen = pairs_in(views_from(self.problem.world, self._targets.marks, poses))[1]
        self._of_landmarks[seen] = now

    def shares(self, since: float) -> Array:
        """What has been seen since then: of the whole map by weight, and then of each place."""
        group, sizes = self._targets.group, self._targets.sizes
        missed = np.bincount(group[self._of_landmarks < since], minlength=len(sizes))
        return 1 - missed / np.maximum(sizes, 1)

    def oldest(self, among: Array) -> tuple[Array, float]:
        """The middle of the patch of these cells that was seen longest ago, and when that was."""
        image = self.cells.as_image(np.where(among, self.of_cells, math.inf), math.inf)
        newest = ndimage.maximum_filter(image, 2 * math.ceil(_SMALLEST / self.cells.pitch) + 1)
        depth = ndimage.distance_transform_cdt(newest == newest.min())
        row, column = np.unravel_index(depth.argmax(), depth.shape)
        return self.cells.corner + self.cells.pitch * (np.array([column, row]) + 0.5), newest.min()

    def missed(self, among: Array, since: float) -> list[tuple[Array, float]]:
        """The middle and the area of each patch that has not been seen since, the largest first."""
        image, pitch = self.cells.as_image(among & (self.of_cells < since), False), self.cells.pitch
        size = 2 * math.ceil(_SMALLEST / pitch) + 1
        labels, count = ndimage.label(ndimage.binary_opening(image, np.ones((size, size))))
        middles = np.reshape(ndimage.center_of_mass(image, labels, range(1, count + 1)), (-1, 2))
        areas = np.bincount(labels.ravel())[1:] * pitch**2
        points = self.cells.corner + pitch * (middles[:, ::-1] + 0.5)
        return [(points[number], float(areas[number])) for number in np.argsort(-areas)]
