"""How many sensors see each landmark, kept as bit sets.

Each landmark's surplus, sensors minus need, is a two's-complement number sliced over bit planes, so
that 32 landmarks are counted with one operation. All that concerns a word of landmarks shares one
cache line.
"""

from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.intrinsics import popcount
from landmark_cover.common.compiler.jit import at, inner, kernel, wide
from landmark_cover.common.compiler.threads import Scratch
from landmark_cover.geometry.mesh import owner
from landmark_cover.geometry.sight import Eye

from .lattice import Landmarks
from .views import FULL, Views, range_bits, seen_bits

_PLANES = 9  # a surplus of 256 or more wraps round, which can mislead a search but not break it
SHORT = _PLANES - 1  # the sign: too few sensors see it
ONE_SHORT = 13  # one more sensor would cover it
JUST_ENOUGH = 14  # one fewer would uncover it
_HEAVY = 15


class Counts(NamedTuple):
    marks: Landmarks
    planes: Array  # (word, 16) uint32


def new_counts(marks: Landmarks) -> Counts:
    def packed(flags: Array) -> Array:
        return np.packbits(flags, bitorder='little').view('<u4')

    planes, surplus = np.zeros((len(marks.points), 16), np.uint32), -marks.need.view(np.int8)
    planes[:, 7:_PLANES] = packed(surplus < 0)[:, None]
    for plane in range(7):
        planes[:, plane] = packed(surplus & np.int8(1 << plane))
    planes[:, ONE_SHORT], planes[:, _HEAVY] = packed(marks.need == 1), packed(marks.heavy)
    return Counts(marks, planes)


@inner
def marginal_gain(
    counts: Counts, first_cell: int, eye: Eye, wedges: int, goal: int, work: Scratch
) -> float:
    """The mass that the last cast would add, if the bits in `work.blank` were first taken out.

    `first_cell` is where the landmarks of the trial begin in `marks.starts`.
    `goal` is ONE_SHORT to count only what it would cover, SHORT to count every step towards that.
    This uses the cast up: wedges that hold no landmark are squeezed out of `work.entries`.
    """
    marks, planes, rays, total, heavy = counts.marks, counts.planes, work.rays, 0, 0
    for i in range(wedges):
        triangle = first_cell + owner(work.entries[at(i)])
        begin, end = wide(marks.starts[at(triangle)]), wide(marks.starts[at(triangle + 1)])
        work.entries[at(i)] = (triangle << 32 | i) | ((end - begin - 1) >> 63)
    busy = 0
    for i in range(wedges):
        code = work.entries[at(i)]
        work.entries[at(busy)] = code
        busy += wide(code >= 0)
    for i in range(busy):
        triangle, n = work.entries[at(i)] >> 32, work.entries[at(i)] & 0xFFFFFFFF
        begin, end = wide(marks.starts[at(triangle)]), wide(marks.starts[at(triangle + 1)])
        for word in range(begin >> 5, (end + 31) >> 5):
            mine = wide(work.blank[at(word)])
            bits = range_bits(word, begin, end) & (
                wide(planes[at(word), at(goal)]) & ~mine
                | wide(planes[at(word), JUST_ENOUGH]) & mine
            )
            if bits:
                bits &= seen_bits(marks.points, word, eye, rays, n)
                total += popcount(bits)
                heavy += popcount(bits & wide(planes[at(word), _HEAVY]))
    return (total - heavy) * marks.light_mass + heavy * marks.heavy_mass


@kernel
def mass_in(counts: Counts, views: Views, sensor: int, plane: int) -> float:
    """The mass of the landmarks of a sensor's view that are in a plane."""
    view, total, heavy = views.entries[sensor], 0, 0
    for i in range(views.sizes[sensor]):
        bits = wide(view[i, 1] & counts.planes[view[i, 0], at(plane)])
        total += popcount(bits)
        heavy += popcount(bits & wide(counts.planes[view[i, 0], _HEAVY]))
    return (total - heavy) * counts.marks.light_mass + heavy * counts.marks.heavy_mass


@kernel
def count(counts: Counts, views: Views, sensor: int, step: int) -> None:
    """Add a sensor's view to the counts (`step` 1) or take it out (-1)."""
    planes, view, borrow = counts.planes, views.entries[sensor], FULL if step < 0 else 0
    for i in range(views.sizes[sensor]):
        word, carry, ones, any_one = view[i, 0], wide(view[i, 1]), FULL, 0
        for plane in range(_PLANES):
            old = wide(planes[word, plane])
            new, carry = old ^ carry, carry & (old ^ borrow)
            planes[word, plane], ones, any_one = new, ones & new, any_one | new
        planes[word, ONE_SHORT], planes[word, JUST_ENOUGH] = ones, any_one ^ FULL


@kernel
def count_all(counts: Counts, views: Views) -> None:
    for sensor in range(len(views.sizes)):
        count(counts, views, sensor, 1)


def masses_in(counts: Counts, views: Views, plane: int) -> Array:
    """`mass_in`, for each sensor."""
    found = np.empty(len(views.sizes))
    _fill_masses(counts, views, plane, found)
    return found


@kernel
def _fill_masses(counts: Counts, views: Views, plane: int, found: Array) -> None:
    for sensor in range(len(views.sizes)):
        found[sensor] = mass_in(counts, views, sensor, plane)


@kernel
def fill_running_gap(counts: Counts, found: Array) -> None:
    """The uncovered mass up to and including each word."""
    total = heavy = 0
    for word in range(len(found)):
        total += popcount(wide(counts.planes[word, SHORT]))
        heavy += popcount(wide(counts.planes[word, SHORT] & counts.planes[word, _HEAVY]))
        found[word] = (total - heavy) * counts.marks.light_mass + heavy * counts.marks.heavy_mass
