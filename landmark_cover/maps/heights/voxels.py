"""The points of a cloud that are above the floor, and how densely they lie."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from landmark_cover.common.arrays import Array

from .cells import Cells
from .floor_level import Level

FLOOR_DEPTH = 0.1  # metres: lower points are the floor itself, with its noise and unevenness
_STEPS = 5  # in which heights are kept, in the height of a voxel
_SAMPLE = 100_000
_PATCH = 40  # cells on a side of the patches in which the spacing is measured
_NEIGHBOUR = 4  # on an even surface, this neighbour of a point is one spacing away
_PERCENTILE = 75
_CUBE = 0.8  # spacings on a side of the cubes in which neighbours are counted
_BATCH = 1_000_000


class Voxels(NamedTuple):
    """One entry for each cell and height that has a point."""

    numbers: Array  # of the cells
    heights: Array  # above the floor
    neighbours: Array  # filled voxels in the 27 cubes round it, itself included
    spacing: float  # between points on a surface


def voxels_of(cells: Cells, numbers: Array, z: Array, level: Level, top: float) -> Voxels:
    layers, step = math.ceil(top / cells.size), cells.size / _STEPS
    keys = []
    for first in range(0, len(z), _BATCH):
        batch = numbers[first : first + _BATCH]
        heights = z[first : first + _BATCH] - level.under(*cells.places(batch))
        kept = (heights >= FLOOR_DEPTH) & (heights < top - step)
        keys.append(batch[kept] * np.int64(layers * _STEPS) + (heights[kept] // step).astype(int))
    fine = np.sort(np.concatenate(keys))
    fine = fine[_is_first(fine)]
    is_first = _is_first(fine // _STEPS)
    cell, layer = (part.astype(np.int32) for part in np.divmod(fine[is_first] // _STEPS, layers))
    places = (*cells.places(cell), layer)
    spacing = _spacing(*places)
    neighbours = _neighbours(places, max(round(_CUBE * spacing), 2))
    cell, height = np.divmod(fine, layers * _STEPS)
    return Voxels(
        cell.astype(np.int32),
        (height.astype(np.float32) + 0.5) * step,
        neighbours[np.cumsum(is_first) - 1],
        spacing * cells.size,
    )


def _is_first(ordered: Array) -> Array:
    """Which of these sorted numbers, none negative, differ from the one before."""
    return np.diff(ordered, prepend=-1) != 0


def _spacing(x: Array, y: Array, layer: Array) -> float:
    """In cells, measured on whole patches that are drawn at random."""
    if len(x) <= _NEIGHBOUR:
        return 1.0
    patch = y // _PATCH * (x.max() // _PATCH + 1) + x // _PATCH
    draws = np.random.default_rng(0).random(patch.max() + 1)[patch]
    drawn = draws <= np.quantile(draws, min(_SAMPLE / len(x), 1))
    points = np.column_stack([x[drawn], y[drawn], layer[drawn]])
    distances = KDTree(points).query(points, [_NEIGHBOUR + 1])[0]
    return float(np.percentile(distances, _PERCENTILE))


def _neighbours(places: tuple[Array, ...], side: int) -> Array:
    """For each voxel, how many are in the 27 cubes of this side round it."""
    x, y, layer = (part // side + 1 for part in places)
    columns, layers = int(x.max(initial=0)) + 2, int(layer.max(initial=0)) + 2
    cubes, cube_of, counts = np.unique(
        (y.astype(np.int64) * columns + x) * layers + layer, return_inverse=True, return_counts=True
    )
    before, found = np.concatenate([[0], np.cumsum(counts)]), np.zeros(len(cubes), np.int32)
    for dy, dx in itertools.product((-1, 0, 1), repeat=2):
        beside = cubes + (dy * columns + dx) * layers
        found += before[cubes.searchsorted(beside + 2)] - before[cubes.searchsorted(beside - 1)]
    return found[cube_of]
