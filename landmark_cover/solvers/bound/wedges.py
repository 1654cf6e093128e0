"""The landmarks' views, sorted by the triangles that they pass through.

Sight is mutual, so a site sees a landmark exactly when it lies in one of that landmark's wedges.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, kernel
from landmark_cover.common.compiler.threads import Scratch, scratch
from landmark_cover.common.progress import pulse
from landmark_cover.geometry.mesh import Mesh, owner
from landmark_cover.geometry.sight import all_round, cast, write_unit_rays

MAX_HELD = 2**23  # wedges in memory at once
_CAST_AT_ONCE = 1024  # landmarks between two reports of progress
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
    credit, counts = np.zeros((2, triangles), np.int64)
    blocks = np.zeros(len(eyes.points), np.int64)
    found = Survey(credit, counts, blocks, (triangles // _BLOCKS).bit_length())
    last = np.full(triangles, -1)
    _in_chunks(_survey, eyes, np.arange(len(eyes.points)), last, found)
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
    _in_chunks(_worst, eyes, np.arange(len(found)), values, found)
    return found


def _gathered(eyes: Eyes, seen: Survey, triangles: Array) -> Wedges:
    starts = np.append(0, np.cumsum(seen.counts[triangles]))
    found = Wedges(
        triangles, starts, np.empty(starts[-1], np.int32), np.empty((starts[-1], 4), np.float32)
    )
    slots = np.full(eyes.mesh.free, -1)
    slots[triangles] = starts[:-1]
    near = np.flatnonzero(seen.blocks & np.bitwise_or.reduce(1 << (triangles >> seen.shift)))
    _in_chunks(_gather, eyes, near, slots, found)
    return found


def _in_chunks(run: Callable[..., None], eyes: Eyes, landmarks: Array, *arguments: object) -> None:
    """Call one of the kernels below for a few of the landmarks at a time."""
    work = scratch()
    overflows = work.overflows[0]
    for first in range(0, len(landmarks), _CAST_AT_ONCE):
        pulse()
        run(eyes, landmarks[first : first + _CAST_AT_ONCE], *arguments, work)
    if work.overflows[0] != overflows:
        raise ViewTooLargeError


@inner
def _cast_from_landmark(eyes: Eyes, i: int, work: Scratch) -> int:
    return cast(eyes.mesh, all_round(eyes.points[i, 0], eyes.points[i, 1], eyes.reach), work)


@kernel
def _survey(eyes: Eyes, landmarks: Array, last: Array, found: Survey, work: Scratch) -> None:
    for i in landmarks:
        blocks = 0
        for wedge in range(_cast_from_landmark(eyes, i, work)):
            triangle = owner(work.entries[wedge])
            found.counts[triangle] += 1
            found.credit[triangle] += eyes.prices[i] if last[triangle] != i else 0
            last[triangle] = i
            blocks |= 1 << (triangle >> found.shift)
        found.blocks[i] = blocks


@kernel
def _gather(eyes: Eyes, landmarks: Array, slots: Array, found: Wedges, work: Scratch) -> None:
    for i in landmarks:
        for wedge in range(_cast_from_landmark(eyes, i, work)):
            triangle = owner(work.entries[wedge])
            slot = slots[triangle]
            if slot >= 0:
                slots[triangle], found.landmark[slot] = slot + 1, i
                write_unit_rays(work.rays[wedge], found.rays[slot])


@kernel
def _worst(eyes: Eyes, landmarks: Array, values: Array, found: Array, work: Scratch) -> None:
    for i in landmarks:
        for wedge in range(_cast_from_landmark(eyes, i, work)):
            found[i] = max(found[i], values[owner(work.entries[wedge])])
