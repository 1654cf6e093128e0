"""The landmarks' views, sorted by the triangles that they pass through.

Sight is mutual, so a site sees a landmark exactly when it lies in one of that landmark's wedges.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, kernel
from landmark_cover.common.compiler.threads import Scratch, scratch
from landmark_cover.common.progress import pulse
from landmark_cover.geometry.mesh import Mesh, owner
from landmark_cover.geometry.sight import all_round, cast

MAX_HELD = 2**23  # wedges in memory at once
_CAST_AT_ONCE = 2**21  # wedges between two reports of progress
_BLOCKS = 63  # the triangles are grouped into this many blocks, one for each bit of an integer


class Eyes(NamedTuple):
    """The priced landmarks, as the points from which views are cast."""

    mesh: Mesh
    reach: float
    points: Array  # (landmark, 2)
    prices: Array  # (landmark,): whole numbers, so that sums are exact


class Survey(NamedTuple):
    """Totals from a first pass over all views, which stores no wedges."""

    credit: Array  # (triangle,): the price of all landmarks with a wedge in it
    counts: Array  # (triangle,): how many wedges
    blocks: Array  # (landmark,): a bit for each block of triangles in which it has a wedge
    shift: int  # a triangle's number, shifted right by this, is its block


class Wedges(NamedTuple):
    """The wedges that lie in some triangles, grouped by triangle."""

    triangles: Array
    starts: Array  # (triangle + 1,): the first wedge in each of those
    landmark: Array  # (wedge,)
    rays: Array  # (wedge, 4) float32: unit vectors along its right and left side


class ViewTooLargeError(Exception):
    """A view did not fit in memory, so some site's credit would be too low."""


def survey(eyes: Eyes) -> Survey:
    triangles = eyes.mesh.free
    credit, counts, blocks = (
        np.zeros(n, np.int64) for n in (triangles, triangles, len(eyes.points))
    )
    found = Survey(credit, counts, blocks, (triangles // _BLOCKS).bit_length())
    last = np.full(triangles, -1)
    _in_chunks(lambda first, work: _survey(eyes, first, last, found, work), len(eyes.points))
    return found


def batches(eyes: Eyes, seen: Survey, wanted: Array) -> Iterator[Wedges]:
    """All wedges in the wanted triangles, a few triangles at a time."""
    batch = np.cumsum(seen.counts[wanted]) // MAX_HELD
    for triangles in np.split(wanted, np.flatnonzero(np.diff(batch)) + 1):
        if len(triangles):
            yield _gathered(eyes, seen, triangles)


def highest_in_view(eyes: Eyes, values: Array) -> Array:
    """For each landmark, the greatest value of a triangle in which it has a wedge."""
    found = np.zeros(len(eyes.points), np.int64)
    _in_chunks(lambda first, work: _worst(eyes, first, values, found, work), len(found))
    return found


def _gathered(eyes: Eyes, seen: Survey, triangles: Array) -> Wedges:
    starts = np.append(0, np.cumsum(seen.counts[triangles]))
    found = Wedges(
        triangles, starts, np.empty(starts[-1], np.int32), np.empty((starts[-1], 4), np.float32)
    )
    slots = np.full(eyes.mesh.free, -1)
    slots[triangles] = starts[:-1]
    near = np.flatnonzero(seen.blocks & np.bitwise_or.reduce(1 << (triangles >> seen.shift)))
    _in_chunks(lambda first, work: _gather(eyes, first, near, slots, found, work), len(near))
    return found


def _in_chunks(run_chunk: Callable[[int, Scratch], int], count: int) -> None:
    """Call a kernel that starts at one landmark and returns the next, until all are done."""
    work, first = scratch(), 0
    overflows = work.overflows[0]
    while first < count:
        pulse()
        first = run_chunk(first, work)
    if work.overflows[0] != overflows:
        raise ViewTooLargeError


@inner
def _cast_from_landmark(eyes: Eyes, i: int, work: Scratch) -> int:
    return cast(eyes.mesh, all_round(eyes.points[i, 0], eyes.points[i, 1], eyes.reach), work)


@kernel
def _survey(eyes: Eyes, i: int, last: Array, found: Survey, work: Scratch) -> int:
    done = 0
    while i < len(eyes.points) and done < _CAST_AT_ONCE:
        count, blocks = _cast_from_landmark(eyes, i, work), 0
        for wedge in range(count):
            triangle = owner(work.entries[wedge])
            found.counts[triangle] += 1
            found.credit[triangle] += eyes.prices[i] if last[triangle] != i else 0
            last[triangle] = i
            blocks |= 1 << (triangle >> found.shift)
        found.blocks[i] = blocks
        i, done = i + 1, done + count
    return i


@kernel
def _gather(eyes: Eyes, i: int, near: Array, slots: Array, found: Wedges, work: Scratch) -> int:
    done = 0
    while i < len(near) and done < _CAST_AT_ONCE:
        count = _cast_from_landmark(eyes, near[i], work)
        for wedge in range(count):
            triangle = owner(work.entries[wedge])
            slot = slots[triangle]
            if slot >= 0:
                slots[triangle], found.landmark[slot] = slot + 1, near[i]
                for side in range(0, 4, 2):
                    x, y = work.rays[wedge, side], work.rays[wedge, side + 1]
                    scale = 1 / math.sqrt(x * x + y * y + 1e-300)
                    found.rays[slot, side], found.rays[slot, side + 1] = x * scale, y * scale
        i, done = i + 1, done + count
    return i


@kernel
def _worst(eyes: Eyes, i: int, values: Array, found: Array, work: Scratch) -> int:
    done = 0
    while i < len(found) and done < _CAST_AT_ONCE:
        count = _cast_from_landmark(eyes, i, work)
        for wedge in range(count):
            found[i] = max(found[i], values[owner(work.entries[wedge])])
        i, done = i + 1, done + count
    return i
