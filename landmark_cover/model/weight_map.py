"""A weight map as a function on the local frame: its value at a point, its integral exactly."""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, kernel
from landmark_cover.maps.frame import Origin
from landmark_cover.maps.grid import Grid


class WeightMap(NamedTuple):
    """Cell values are weights. Unknown cells, and everything off the grid, weigh 1."""

    sums: Array  # (row, column + 1): running totals of weight - 1 along each row
    to_cells: Array  # (3, 2): local (x, y, 1) to (column, row)
    cell_area: float
    peak: float


NO_WEIGHT_MAP = WeightMap(np.zeros((0, 1), np.int32), np.zeros((3, 2)), 0.0, 1.0)


def weight_map_of(grid: Grid | None, local: Origin) -> WeightMap:
    if grid is None:
        return NO_WEIGHT_MAP
    excess = np.where(grid.values.view(np.uint8) <= 100, grid.values - np.int8(1), np.int8(0))
    sums = np.zeros((len(excess), excess.shape[1] + 1), np.int32)
    np.cumsum(excess, axis=1, dtype=np.int32, out=sums[:, 1:])
    turn = local.rotation.T @ grid.origin.rotation
    shift = grid.origin.to_local(np.array([local.x, local.y]))
    return WeightMap(
        sums,
        np.ascontiguousarray(np.vstack([turn, shift]) / grid.resolution),
        grid.resolution**2,
        max(float(excess.max()), 0.0) + 1,
    )


def weights_at(weight_map: WeightMap, points: Array) -> Array:
    found = np.empty(len(points))
    _fill_weights(weight_map, np.ascontiguousarray(points, np.float64), found)
    return found


@inner
def _in_cells(weight_map: WeightMap, x: float, y: float) -> tuple[float, float]:
    m = weight_map.to_cells
    return x * m[0, 0] + y * m[1, 0] + m[2, 0], x * m[0, 1] + y * m[1, 1] + m[2, 1]


@inner
def weight_at(weight_map: WeightMap, x: float, y: float) -> float:
    u, v = _in_cells(weight_map, x, y)
    if 0 <= v < weight_map.sums.shape[0] and 0 <= u < weight_map.sums.shape[1] - 1:
        return 1.0 + weight_map.sums[int(v), int(u) + 1] - weight_map.sums[int(v), int(u)]
    return 1.0


@inner
def excess_within(weight_map: WeightMap, polygon: Array) -> float:
    """The integral of weight - 1 over an anticlockwise polygon, by Green's theorem."""
    sums, count, total = weight_map.sums, len(polygon), 0.0
    rows, columns = sums.shape[0], sums.shape[1] - 1
    for i in range(count):
        u0, v0 = _in_cells(weight_map, polygon[i, 0], polygon[i, 1])
        u1, v1 = _in_cells(weight_map, polygon[(i + 1) % count, 0], polygon[(i + 1) % count, 1])
        if v0 == v1:
            continue
        low, high = max(min(v0, v1), 0.0), min(max(v0, v1), float(rows))
        for row in range(int(low), math.ceil(high)):
            bottom, top = max(low, float(row)), min(high, row + 1.0)
            a = u0 + (bottom - v0) / (v1 - v0) * (u1 - u0)
            b = u0 + (top - v0) / (v1 - v0) * (u1 - u0)
            left, right = min(a, b), max(a, b) + 1e-9
            along = max(right - max(left, float(columns)), 0.0) * sums[row, columns]
            for column in range(int(max(left, 0.0)), math.ceil(min(right, float(columns)))):
                begin, end = max(left, float(column)), min(right, column + 1.0)
                slope = sums[row, column + 1] - sums[row, column]
                along += (end - begin) * (sums[row, column] + slope * ((begin + end) / 2 - column))
            total += along / (right - left) * (top - bottom if v1 > v0 else bottom - top)
    return total * weight_map.cell_area


@kernel
def _fill_weights(weight_map: WeightMap, points: Array, found: Array) -> None:
    for i in range(len(points)):
        found[i] = weight_at(weight_map, points[i, 0], points[i, 1])


@kernel
def fill_excesses(weight_map: WeightMap, triangles: Array, found: Array) -> None:
    for i in range(len(triangles)):
        found[i] = excess_within(weight_map, triangles[i])
