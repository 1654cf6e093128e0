"""Landmarks: points that stand for the demand, denser where gaps have been found.

They lie on a tilted, randomly shifted lattice whose density follows the weight, so that each
stands for the same mass. A lattice square that a gap has touched holds `split` x `split` lighter
landmarks instead of one. The estimate stays unbiased, and is sharp just where it matters.
"""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.intrinsics import WORD, take_ticket
from landmark_cover.common.compiler.jit import at, double, inner, kernel, wide
from landmark_cover.common.compiler.threads import on_all_cores
from landmark_cover.geometry.mesh import Mesh, locate_all, scatter
from landmark_cover.model.demand import Demand
from landmark_cover.model.weight_map import WeightMap, weight_at

_COS, _SIN = math.cos(0.5536), math.sin(0.5536)  # the golden slope: no row follows a wall
_RUN, _MOST_RUNS = 40_000, 16  # landmarks that are worth a thread's while


class Landmarks(NamedTuple):
    """Landmarks sorted by trial and then by mesh triangle, in words of 32."""

    points: Array  # (word, 2, 32) float32: a row of x and a row of y
    starts: Array  # (trial * triangle + 1,): the first landmark of each
    need: Array  # (landmark,): padded with zeros to whole words
    heavy: Array  # (landmark,) bool: it stands for a whole lattice square
    light_mass: float
    heavy_mass: float
    trials: int = 1  # see `split_into_trials`

    def xy(self) -> Array:
        return self.points.transpose(0, 2, 1).reshape(-1, 2)[: self.starts[-1]].astype(np.float64)


class Lattice(NamedTuple):
    squares: float  # in all
    shift_u: float
    shift_v: float
    touched: Array  # a hash table of squares; a collision only splits a square needlessly


class _Run(NamedTuple):
    """The landmarks of some consecutive cells."""

    x: Array
    y: Array
    need: Array
    heavy: Array


def new_lattice(count: float, rng: np.random.Generator) -> Lattice:
    return Lattice(
        float(count),
        rng.random(),
        rng.random(),
        np.zeros(2 ** math.ceil(math.log2(count * 4 + 64)), bool),
    )


def touch(lattice: Lattice, demand: Demand, holes: Array, cells: Array) -> None:
    """Mark the squares that these triangles, each within the given cell, reach into."""
    _touch(lattice, demand, holes, cells, np.empty((3, 2)))


def lay_landmarks(lattice: Lattice, demand: Demand, triangles: int, split: int = 1) -> Landmarks:
    """Runs of cells are laid side by side, and then put in order."""
    total = float(demand.mass.sum())
    expected = total * lattice.squares + np.count_nonzero(lattice.touched) * split**2
    count = min(int(expected // _RUN), _MOST_RUNS) + 1
    bounds = np.searchsorted(np.cumsum(demand.mass), total * np.arange(count + 1) / count)
    bounds[-1] = len(demand.mass)
    sizes, runs = np.zeros(len(demand.mass), np.int64), [_new_run(0)] * count

    def work(tickets: Array) -> None:
        uv = np.empty((3, 2))
        while (i := take_ticket(tickets)) < count:
            run, room = _new_run(0), int(2 * expected / count) + 256
            while room > len(run.need):
                run = _new_run(room)
                room = _lay(lattice, demand, split, bounds[i], bounds[i + 1], run, sizes, uv)
            runs[i] = _Run(*(column[:room] for column in run))

    on_all_cores(work, count)
    padding = _Run(*(np.zeros(WORD - sizes.sum() % WORD, column.dtype) for column in runs[0]))
    x, y, need, heavy = map(np.concatenate, zip(*runs, padding, strict=True))
    return Landmarks(
        np.stack([x.reshape(-1, WORD), y.reshape(-1, WORD)], 1),
        np.append(0, np.bincount(demand.triangle, sizes, triangles).cumsum()).astype(np.int32),
        need,
        heavy,
        1 / lattice.squares / split**2,
        1 / lattice.squares,
    )


def sample_of(demand: Demand, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """So many points, spread evenly by the mass of the cells, and the need at each."""
    total = np.cumsum(demand.mass)
    cells = np.searchsorted(total[:-1], (np.arange(count) + rng.random()) * total[-1] / count)
    return scatter(demand.cells[cells], np.ones(count), count, rng), demand.need[cells]


def _new_run(room: int) -> _Run:
    return _Run(*(np.empty(room, kind) for kind in (np.float32, np.float32, np.uint8, bool)))


def split_into_trials(marks: Landmarks, trials: int) -> Landmarks:
    """The landmarks, split among trials in each of which a sensor misses its goal another way.

    Their gap then estimates the mean gap under those errors, at no cost in landmarks.
    """
    count, triangles = marks.starts[-1], len(marks.starts) - 1
    trial = np.arange(count) % trials
    order = np.concatenate(
        [*(np.arange(i, count, trials) for i in range(trials)), np.arange(count, len(marks.need))]
    )
    sizes = np.bincount(
        trial * triangles + np.repeat(np.arange(triangles), np.diff(marks.starts)),
        minlength=trials * triangles,
    )
    xy = marks.points.transpose(1, 0, 2).reshape(2, -1)[:, order]
    return marks._replace(
        points=np.ascontiguousarray(xy.reshape(2, -1, WORD).transpose(1, 0, 2)),
        starts=np.append(0, np.cumsum(sizes)).astype(np.int32),
        need=marks.need[order],
        heavy=marks.heavy[order],
        trials=trials,
    )


def from_points(points: Array, mesh: Mesh) -> tuple[Landmarks, Array]:
    """The points as landmarks, so that a cast can pick out those that it sees, and their order."""
    triangle = locate_all(mesh, points)
    order, size = np.argsort(triangle, kind='stable'), (len(points) // WORD + 1) * WORD
    xy = np.zeros((size, 2), np.float32)
    xy[: len(order)] = points[order, :2]
    starts = np.searchsorted(triangle[order], np.arange(mesh.free + 1)).astype(np.int32)
    return Landmarks(
        np.ascontiguousarray(xy.reshape(-1, WORD, 2).transpose(0, 2, 1)),
        starts,
        np.zeros(size, np.uint8),
        np.zeros(size, bool),
        1.0,
        1.0,
    ), order


@inner
def _scale(lattice: Lattice, demand: Demand, cell: int) -> float:
    """Lattice squares per metre. A mapped cell is laid for the peak weight, then thinned."""
    peak = demand.weight_map.peak if demand.mapped[cell] else 1.0
    return math.sqrt(lattice.squares * demand.weight[cell] * peak) if demand.mass[cell] > 0 else 0.0


@inner
def _row_slot(row: int) -> int:
    """Where a row of squares starts in the hash table."""
    return row * 1_000_003 + (row & 1023) ** 2 * 7919


@inner
def _thinned(weight_map: WeightMap, x: float, y: float, column: int, row: int) -> bool:
    """Whether to leave a point out, by an even dither (the plastic number's sequence)."""
    dither = 0.7548776662 * column + 0.5698402910 * row
    return (dither - math.floor(dither)) * weight_map.peak >= weight_at(weight_map, x, y)


@inner
def _place(lattice: Lattice, scale: float, x: float, y: float) -> tuple[float, float]:
    return (
        scale * (_COS * x + _SIN * y) + lattice.shift_u,
        scale * (_COS * y - _SIN * x) + lattice.shift_v,
    )


@inner
def _span(uv: Array, v: float) -> tuple[float, float]:
    """Where the triangle `uv` begins and ends at height v. Neighbours agree on a shared edge."""
    low, high = np.inf, -np.inf
    for i in range(3):
        j = i + 1 if i < 2 else 0
        a, b = (i, j) if uv[i, 1] < uv[j, 1] else (j, i)
        if uv[a, 1] <= v < uv[b, 1]:
            u = uv[a, 0] + (v - uv[a, 1]) / (uv[b, 1] - uv[a, 1]) * (uv[b, 0] - uv[a, 0])
            low, high = min(low, u), max(high, u)
    return low, high


@kernel
def _touch(lattice: Lattice, demand: Demand, holes: Array, cells: Array, uv: Array) -> None:
    for hole in range(len(holes)):
        scale = _scale(lattice, demand, wide(cells[hole]))
        if scale == 0:
            continue
        for i in range(3):
            uv[i, 0], uv[i, 1] = _place(
                lattice, scale, double(holes[hole, i, 0]), double(holes[hole, i, 1])
            )
        below = np.inf, -np.inf
        for row in range(
            math.floor(min(uv[0, 1], uv[1, 1], uv[2, 1])),
            math.floor(max(uv[0, 1], uv[1, 1], uv[2, 1])) + 1,
        ):
            above = _span(uv, row + 1.0)
            low, high, below = min(below[0], above[0]), max(below[1], above[1]), above
            for i in range(3):
                if row <= uv[i, 1] <= row + 1:
                    low, high = min(low, uv[i, 0]), max(high, uv[i, 0])
            for column in range(math.floor(low), math.floor(high) + 1):
                lattice.touched[(column + _row_slot(row)) & (len(lattice.touched) - 1)] = True


@kernel
def _lay(
    lattice: Lattice,
    demand: Demand,
    split: int,
    begin: int,
    end: int,
    run: _Run,
    sizes: Array,
    uv: Array,
) -> int:
    """Scan each cell along the rows of the fine lattice. Returns how many landmarks there are."""
    count, middle, step, touched = 0, split // 2, 1 / split, lattice.touched
    for cell in range(begin, end):
        before, scale = count, _scale(lattice, demand, cell)
        mapped, need = demand.mapped[cell], demand.need[cell]
        for i in range(3):
            uv[i, 0], uv[i, 1] = _place(
                lattice, scale, demand.cells[cell, i, 0], demand.cells[cell, i, 1]
            )
        cos, sin = _COS / max(scale, 1e-300), _SIN / max(scale, 1e-300)
        for fine_row in range(
            math.ceil(min(uv[0, 1], uv[1, 1], uv[2, 1]) * split - 0.5),
            math.ceil(max(uv[0, 1], uv[1, 1], uv[2, 1]) * split - 0.5),
        ):
            low, high = _span(uv, (fine_row + 0.5) * step)
            if low >= high:
                continue
            row, v = math.floor((fine_row + 0.5) * step), (fine_row + 0.5) * step - lattice.shift_v
            first, last = math.ceil(low * split - 0.5), math.ceil(high * split - 0.5)
            centre_row, base = fine_row == row * split + middle, _row_slot(row)
            for column in range(math.floor(low), math.floor(high) + 1):
                heavy = not touched[at((column + base) & (len(touched) - 1))]
                if heavy and not centre_row:
                    continue
                start = column * split + (middle if heavy else 0)
                for fine in range(max(start, first), min(start + (1 if heavy else split), last)):
                    u = (fine + 0.5) * step - lattice.shift_u
                    x, y = cos * u - sin * v, sin * u + cos * v
                    if mapped and _thinned(
                        demand.weight_map,
                        x,
                        y,
                        column if heavy else fine,
                        row if heavy else fine_row,
                    ):
                        continue
                    if count < len(run.need):
                        run.x[at(count)], run.y[at(count)] = x, y
                        run.need[at(count)], run.heavy[at(count)] = need, heavy
                    count += 1
        sizes[cell] = count - before
    return count
