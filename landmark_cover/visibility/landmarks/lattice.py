"""Landmarks: points that stand for the demand, denser where gaps have been found.

They lie on a tilted, randomly shifted lattice whose density follows the weight, so that each
stands for the same mass. A lattice square that a gap has touched holds `split` x `split` lighter
landmarks instead of one. The estimate stays unbiased, and is sharp just where it matters.
"""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.intrinsics import WORD
from landmark_cover.common.compiler.jit import at, double, inner, kernel, wide
from landmark_cover.common.compiler.threads import on_all_cores, own_tasks
from landmark_cover.geometry.mesh import Mesh, locate_all, scatter
from landmark_cover.model.demand import Demand
from landmark_cover.model.problem import Problem
from landmark_cover.model.weight_map import WeightMap, weight_at

_COS, _SIN = math.cos(0.5536), math.sin(0.5536)  # the golden slope: no row follows a wall
_WORTH_A_THREAD, _BATCH = 40_000, 64  # landmarks; cells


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


_Triangle = tuple[complex, complex, complex]  # in squares of the lattice


def new_lattice(count: float, rng: np.random.Generator) -> Lattice:
    touched = np.zeros(2 ** math.ceil(math.log2(count * 4 + 64)), bool)
    return Lattice(float(count), rng.random(), rng.random(), touched)


def even_landmarks(problem: Problem, count: float, rng: np.random.Generator) -> Landmarks:
    """About so many, which all stand for the same mass."""
    return lay_landmarks(new_lattice(count, rng), problem.demand, problem.world.mesh.free)


def lay_landmarks(lattice: Lattice, demand: Demand, triangles: int, split: int = 1) -> Landmarks:
    """One pass counts those of each cell, so that in a second all cells can be laid at once."""
    heavy_mass, sizes = 1 / lattice.squares, np.zeros(len(demand.mass), np.int64)
    tasks = int(demand.mass.sum() * lattice.squares // _WORTH_A_THREAD) + 1

    def lay(marks: Landmarks, slots: Array) -> Landmarks:
        on_all_cores(lambda tickets: _lay(lattice, demand, split, marks, slots, tickets), tasks)
        return marks

    lay(_unplaced(0), sizes)
    marks = lay(_unplaced(sizes.sum() // WORD + 1), sizes.cumsum() - sizes)
    starts = np.append(0, np.bincount(demand.triangle, sizes, triangles).cumsum()).astype(np.int32)
    return marks._replace(starts=starts, light_mass=heavy_mass / split**2, heavy_mass=heavy_mass)


def sample_of(demand: Demand, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """So many points, spread evenly by the mass of the cells, and the need at each."""
    total = np.cumsum(demand.mass)
    cells = np.searchsorted(total[:-1], (np.arange(count) + rng.random()) * total[-1] / count)
    return scatter(demand.cells[cells], np.ones(count), count, rng), demand.need[cells]


def _unplaced(words: int) -> Landmarks:
    points, size = np.zeros((words, 2, WORD), np.float32), words * WORD
    need, heavy = np.zeros(size, np.uint8), np.zeros(size, bool)
    return Landmarks(points, np.zeros(1, np.int32), need, heavy, 1.0, 1.0)


def split_into_trials(marks: Landmarks, trials: int) -> Landmarks:
    """The landmarks, split among trials in each of which a sensor misses its goal another way.

    Their gap then estimates the mean gap under those errors, at no cost in landmarks.
    """
    count, triangles = marks.starts[-1], len(marks.starts) - 1
    trial = np.arange(count) % trials
    padding = np.arange(count, len(marks.need))
    order = np.concatenate([*(np.arange(i, count, trials) for i in range(trials)), padding])
    triangle = np.repeat(np.arange(triangles), np.diff(marks.starts))
    sizes = np.bincount(trial * triangles + triangle, minlength=trials * triangles)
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
    order, marks = np.argsort(triangle, kind='stable'), _unplaced(len(points) // WORD + 1)
    for axis in range(2):
        marks.points[:, axis].flat[: len(order)] = points[order, axis]
    starts = np.searchsorted(triangle[order], np.arange(mesh.free + 1)).astype(np.int32)
    return marks._replace(starts=starts), order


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
def _place(lattice: Lattice, scale: float, corners: Array, i: int) -> complex:
    x, y = double(corners[i, 0]), double(corners[i, 1])
    u, v = scale * (_COS * x + _SIN * y), scale * (_COS * y - _SIN * x)
    return complex(u + lattice.shift_u, v + lattice.shift_v)


@inner
def _on_lattice(lattice: Lattice, scale: float, corners: Array) -> tuple[_Triangle, float, float]:
    """A triangle, and the heights of its bottom and its top."""
    a, b = _place(lattice, scale, corners, 0), _place(lattice, scale, corners, 1)
    c = _place(lattice, scale, corners, 2)
    return (a, b, c), min(a.imag, b.imag, c.imag), max(a.imag, b.imag, c.imag)


@inner
def _span(triangle: _Triangle, v: float) -> tuple[float, float]:
    """Where a triangle begins and ends at height v. Neighbours agree on a shared edge."""
    low, high, before = np.inf, -np.inf, triangle[2]
    for corner in triangle:
        a, b = (before, corner) if before.imag < corner.imag else (corner, before)
        if a.imag <= v < b.imag:
            u = a.real + (v - a.imag) / (b.imag - a.imag) * (b.real - a.real)
            low, high = min(low, u), max(high, u)
        before = corner
    return low, high


@kernel
def touch(lattice: Lattice, demand: Demand, holes: Array, cells: Array) -> None:
    """Mark the squares that these triangles, each within the given cell, reach into."""
    for hole in range(len(holes)):
        scale = _scale(lattice, demand, wide(cells[hole]))
        if scale == 0:
            continue
        triangle, bottom, top = _on_lattice(lattice, scale, holes[hole])
        below = np.inf, -np.inf
        for row in range(math.floor(bottom), math.floor(top) + 1):
            above = _span(triangle, row + 1.0)
            low, high, below = min(below[0], above[0]), max(below[1], above[1]), above
            for corner in triangle:
                if row <= corner.imag <= row + 1:
                    low, high = min(low, corner.real), max(high, corner.real)
            for column in range(math.floor(low), math.floor(high) + 1):
                lattice.touched[(column + _row_slot(row)) & (len(lattice.touched) - 1)] = True


@kernel
def _lay(
    lattice: Lattice, demand: Demand, split: int, marks: Landmarks, slots: Array, tickets: Array
) -> None:
    """Move each cell's slot on by its landmarks, and write those for which there is room."""
    for cell in own_tasks(tickets, len(slots), _BATCH):
        slots[cell] = _lay_cell(lattice, demand, split, cell, marks, slots[cell])


@inner
def _lay_cell(
    lattice: Lattice, demand: Demand, split: int, cell: int, marks: Landmarks, slot: int
) -> int:
    """Scan a cell along the rows of the fine lattice. Returns the slot after its last landmark."""
    middle, step, touched = split // 2, 1 / split, lattice.touched
    scale, mapped, need = _scale(lattice, demand, cell), demand.mapped[cell], demand.need[cell]
    triangle, bottom, top = _on_lattice(lattice, scale, demand.cells[cell])
    cos, sin = _COS / max(scale, 1e-300), _SIN / max(scale, 1e-300)
    for fine_row in range(math.ceil(bottom * split - 0.5), math.ceil(top * split - 0.5)):
        low, high = _span(triangle, (fine_row + 0.5) * step)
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
                across, up = (column, row) if heavy else (fine, fine_row)
                if mapped and _thinned(demand.weight_map, x, y, across, up):
                    continue
                if slot < len(marks.need):
                    word, bit = at(slot >> 5), at(slot & 31)
                    marks.points[word, 0, bit], marks.points[word, 1, bit] = x, y
                    marks.need[at(slot)], marks.heavy[at(slot)] = need, heavy
                slot += 1
    return slot
