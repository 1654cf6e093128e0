"""The largest discs in which nothing is covered: where something could hide.

The uncovered triangles are sampled on a grid, and a distance transform gives each sample its
distance to the nearest one that is covered or does not count. Only uncovered samples are stored, so
the work follows the uncovered area and not the size of the map.
"""

import math

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import double, kernel
from landmark_cover.geometry.mesh import areas
from landmark_cover.geometry.sight import clearances
from landmark_cover.model.problem import Problem
from landmark_cover.model.weight_map import weights_at

from .exact import ExactCoverage

_SAMPLES = 12_000  # as a rule
_FINEST = 0.02  # metres between samples
# To resolve a limit on the radius: so many samples across it, if that takes at most so many in all.
_FOR_A_LIMIT = ((25, 100_000), (6, 2_000_000))
_FIRST_BATCH = 32
_OFFSET = 0.381966  # of a sample within its square; no wall of a grid map runs through one
_ROW = 2**31  # a sample's key is its row times this, plus its column
_SMALLEST_LISTED = 0.25  # of the largest radius


class BlindArea:
    """What a placement leaves uncovered. No radius here errs low."""

    def __init__(self, problem: Problem, exact: ExactCoverage) -> None:
        self._mesh, demand = problem.world.mesh, problem.demand
        counts = demand.mass[exact.hole_cells] > 0
        holes, mapped = exact.holes[counts], demand.mapped[exact.hole_cells[counts]]
        self.pitch = _pitch(problem, float(np.abs(areas(holes)).sum()))
        self._corner = np.array([self._mesh.x0, self._mesh.y0]) - (1 + _OFFSET) * self.pitch
        keys = self._samples_in(holes[mapped])
        keys = keys[weights_at(demand.weight_map, self._points(keys)) > 0]
        keys = np.sort(np.concatenate([keys, self._samples_in(holes[~mapped])]))
        keys = keys[np.diff(keys, prepend=-1) > 0]
        self._keys, squared = _distance_transform(keys)
        # The centre of a disc is at most half a diagonal from a sample.
        self.least_radius = self.pitch * math.sqrt(0.5) if len(holes) else 0.0
        self._radii = self.pitch * np.sqrt(squared) + self.least_radius

    def largest(self, count: int, skipped: Array | None = None) -> Array:
        """The largest few blind spots, as rows of x, y and radius."""
        least = self._radii.max(initial=0.0)
        # A thin wall may show a disc to be far smaller than it looked.
        while least > self.least_radius:
            least *= _SMALLEST_LISTED
            if len(spots := self.larger_than(least, count, skipped)):
                return spots
        return np.empty((0, 3))

    def radius(self) -> float:
        return float(self.largest(1)[:, 2].max(initial=self.least_radius))

    def larger_than(self, radius: float, most: int, skipped: Array | None = None) -> Array:
        """Blind spots, largest first. None is centred in an earlier one, or in a `skipped` disc."""
        chosen = self._radii > radius
        points, radii = self._points(self._keys[chosen]), self._radii[chosen]
        at, is_checked = points[:, 0] + 1j * points[:, 1], np.zeros(len(radii), bool)
        for x, y, size in () if skipped is None else skipped:
            radii[np.abs(at - complex(x, y)) <= size] = 0
        spots, batch = list[tuple[float, float, float]](), _FIRST_BATCH
        while len(spots) < most and (left := radii > radius).any():
            at, radii, is_checked = at[left], radii[left], is_checked[left]
            if is_checked[best := radii.argmax()]:
                spots.append((at[best].real, at[best].imag, radii[best]))
                radii[np.abs(at - at[best]) <= radii[best] + radii / 2] = 0
                batch = _FIRST_BATCH
                continue
            # A wall that is thinner than the pitch may run between the samples.
            top = np.flatnonzero(~is_checked)
            top = top[np.argpartition(-radii[top], min(batch, len(top)) - 1)[:batch]]
            points = np.column_stack([at[top].real, at[top].imag])
            to_wall = clearances(self._mesh, points, radii[best]).clip(0)
            radii[top], is_checked[top] = np.minimum(radii[top], to_wall + self.least_radius), True
            batch *= 4
        return np.reshape(spots, (-1, 3))

    def _points(self, keys: Array) -> Array:
        return self._corner + self.pitch * np.column_stack([keys % _ROW, keys // _ROW])

    def _samples_in(self, holes: Array) -> Array:
        triangles = (holes - self._corner) / self.pitch
        # Holes are in single precision. Growing each a little closes the cracks between them.
        growth = 0.01 + 3e-7 * float(np.abs(holes).max(initial=0)) / self.pitch
        keys = np.empty(_rasterise(triangles, growth, np.empty(0, np.int64)), np.int64)
        _rasterise(triangles, growth, keys)
        return keys


def _pitch(problem: Problem, blind_area: float) -> float:
    """In steps, so that a small change to a placement seldom changes the grid."""
    finest = min(_FINEST, math.sqrt(problem.area) / 500)
    wanted = max(math.sqrt(blind_area / _SAMPLES), finest)
    for across, most in _FOR_A_LIMIT:
        wanted = min(wanted, max(problem.max_blind_radius / across, math.sqrt(blind_area / most)))
    return 2 ** (math.floor(2 * math.log2(wanted)) / 2)


def _distance_transform(keys: Array) -> tuple[Array, Array]:
    """The sorted keys in another order, and the squared distance from each to a missing one."""
    along_rows = np.empty(len(keys), np.int64)
    _transform_lines(keys, np.full(len(keys), _ROW**2), along_rows)
    transposed = keys % _ROW * _ROW + keys // _ROW
    order, squared = np.argsort(transposed), np.empty(len(keys), np.int64)
    _transform_lines(transposed[order], along_rows[order], squared)
    return keys[order], squared


@kernel
def _transform_lines(keys: Array, before: Array, after: Array) -> None:
    """One pass of the separable Euclidean distance transform, along runs of consecutive keys."""
    for i in range(len(keys)):
        best, step = before[i], 1
        while step * step < best:
            for j in (i - step, i + step):
                is_there = 0 <= j < len(keys) and keys[j] - keys[i] == j - i
                best = min(best, step * step + (before[j] if is_there else 0))
            step += 1
        after[i] = best


@kernel
def _rasterise(triangles: Array, growth: float, keys: Array) -> int:
    """Count the whole-number points within `growth` of each triangle, and write them if it can."""
    count = 0
    for t in range(len(triangles)):
        corners = triangles[t]
        bottom = min(corners[0, 1], corners[1, 1], corners[2, 1])
        top = max(corners[0, 1], corners[1, 1], corners[2, 1])
        for row in range(math.ceil(bottom - growth), math.floor(top + growth) + 1):
            left, right = np.inf, -np.inf
            for i in range(3):
                ax, ay = corners[i, 0], corners[i, 1]
                bx, by = corners[(i + 1) % 3, 0], corners[(i + 1) % 3, 1]
                if abs(ay - row) <= growth:
                    left, right = min(left, ax), max(right, ax)
                for y in (double(row) - growth, double(row) + growth):
                    if min(ay, by) < y < max(ay, by):
                        x = ax + (y - ay) / (by - ay) * (bx - ax)
                        left, right = min(left, x), max(right, x)
            if left <= right:
                for column in range(math.ceil(left - growth), math.floor(right + growth) + 1):
                    if count < len(keys):
                        keys[count] = row * _ROW + column
                    count += 1
    return count
