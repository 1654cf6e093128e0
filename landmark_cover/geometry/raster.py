"""Counts, for each cell of a grid, the polygons that hold its centre."""

import math

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import kernel


def ring_segments(rings: Array) -> Array:
    """The edges, (n, 2, 2), of one ring (corner, 2) or of several (ring, corner, 2)."""
    return np.stack([rings, np.roll(rings, -1, -2)], -2).reshape(-1, 2, 2)


def winding(segments: Array, rows: int, columns: int) -> Array:
    """How many times the closed anticlockwise loops, in cell units, go round each centre."""
    counts = np.zeros((rows, columns + 1), np.int16)
    _wind(np.ascontiguousarray(segments, np.float64), counts)
    return counts[:, :-1]


@kernel
def _wind(segments: Array, counts: Array) -> None:
    rows, columns = counts.shape
    for i in range(len(segments)):
        rises = segments[i, 1, 1] > segments[i, 0, 1]
        low, high = segments[i, 0 if rises else 1], segments[i, 1 if rises else 0]
        for row in range(max(math.ceil(low[1] - 0.5), 0), min(math.ceil(high[1] - 0.5), rows)):
            x = low[0] + (row + 0.5 - low[1]) / (high[1] - low[1]) * (high[0] - low[0])
            counts[row, min(max(math.ceil(x - 0.5), 0), columns - 1)] += -1 if rises else 1
    for row in range(rows):
        total = 0
        for column in range(columns):
            total += counts[row, column]
            counts[row, column] = total
