"""Finds door symbols in a picture by their shape, where they are drawn as boldly as the walls.

A symbol is a quarter circle with a leaf along one side and nothing along the other. Only those
that are square to the page are found.
"""

import itertools
import math

import numpy as np
from scipy import ndimage

from landmark_cover.common.arrays import Array

# Lengths are in metres.
_LEAVES = 0.55, 1.3
_FINEST_STEP, _COARSEST_PIXEL = 0.02, 0.07
_BOLDEST_STROKE = 0.06
_MOST_INK = 2_000_000  # pixels; more than any line drawing has

# Points are complex numbers, in units of the radius. The hinge is at 0, the leaf ends at 1, and
# the doorway at 1j.
_ARC = np.exp(1j * np.radians([45, 20, 70, 10, 32, 58, 80]))
_INKED = (*_ARC, 0.3, 0.5, 0.7, 0.9)
_BLANK = (*(0.7 * _ARC[:3]), *(1.2 * _ARC[:3]), 0.35j, 0.5j, 0.65j, 0.5 - 0.17j, 0.8 - 0.17j)
_ERASED = np.concatenate([np.exp(1j * np.radians(np.linspace(0, 84, 90))), np.linspace(0.1, 1, 60)])
_SWEPT = np.outer(np.linspace(0.35, 0.8, 10), np.exp(1j * np.radians(range(22, 72, 4)))).ravel()


def swing_ink(ink: Array, resolution: float) -> Array:
    """The pixels of the leaves and arcs of doors."""
    step = max(int(_FINEST_STEP / resolution), 1)
    near_ink = ndimage.maximum_filter(ink, 2 * step + 1)[::step, ::step]
    inked = ndimage.maximum_filter(ink, step)[::step, ::step]
    found, size = np.zeros_like(ink), resolution * step
    if size > _COARSEST_PIXEL or np.count_nonzero(inked) > _MOST_INK:
        return found
    border = math.ceil(1.3 * _LEAVES[1] / size)
    near_ink, inked = np.pad(near_ink, border), np.pad(inked, border)
    width, candidates = inked.shape[1], np.flatnonzero(inked)
    radii = np.arange(_LEAVES[0], _LEAVES[1], size) / size
    for radius, turn, mirrored in itertools.product(radii, (1, 1j, -1, -1j), (False, True)):
        hinges = candidates
        for points, mask, wanted in ((_INKED, near_ink, True), (_BLANK, inked, False)):
            for offset in _offsets(np.array(points), radius * turn, mirrored, width):
                hinges = hinges[mask.ravel()[hinges + offset] == wanted]
        # In a busy drawing those few points fit by chance, so the whole symbol is checked too.
        for dense, mask, least, most in ((_ERASED, near_ink, 0.97, 1), (_SWEPT, inked, 0, 0.06)):
            offsets = _offsets(dense, radius * turn, mirrored, width)
            share = mask.ravel()[hinges[:, None] + offsets].mean(1)
            hinges = hinges[(least <= share) & (share <= most)]
        corners = (hinges % width - border) + 1j * (hinges // width - border)
        points = (corners[:, None] + _placed(_ERASED, radius * turn, mirrored)).ravel() * step
        rows, columns = np.rint([points.imag, points.real]).astype(int)
        found[rows.clip(0, ink.shape[0] - 1), columns.clip(0, ink.shape[1] - 1)] = True
    return ink & ndimage.maximum_filter(found, 2 * math.ceil(_BOLDEST_STROKE / 2 / resolution) + 1)


def _offsets(points: Array, leaf: complex, mirrored: bool, width: int) -> Array:
    """How far each point is from the hinge, in an image of that width that is flattened."""
    placed = _placed(points, leaf, mirrored)
    return (np.rint(placed.imag) * width + np.rint(placed.real)).astype(int)


def _placed(points: Array, leaf: complex, mirrored: bool) -> Array:
    return leaf * (points.conj() if mirrored else points)
