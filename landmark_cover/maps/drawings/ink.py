"""Tells ink from paper in a picture of a floor plan, and walls from the rest of the ink."""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from landmark_cover.common.arrays import Array

# Lengths are in metres.
_THICKEST_WALL = 0.8  # a tint that is wider than this is floor, unless it is dark
_THINNEST_WALL = 0.065
_SHORTEST_THIN_WALL = 1.3  # longer than the leaf of a door
_LARGEST_LETTER, _BOLDEST_LETTER = 0.6, 0.09
_DARK = 0.5  # of the paper's brightness
EIGHT_WAY = np.ones((3, 3), bool)


class Marks(NamedTuple):
    """The separate pieces of a mask. Each array is indexed by label, and 0 is the paper."""

    labels: Array
    heights: Array
    widths: Array

    def total(self, mask: Array) -> Array:
        return np.bincount(self.labels[mask], minlength=len(self.heights))


def marks_in(mask: Array) -> Marks:
    labels, _ = ndimage.label(mask, EIGHT_WAY)
    sides = [[axis.stop - axis.start for axis in box] for box in ndimage.find_objects(labels)]
    return Marks(labels, *np.array([[0, 0], *sides]).T)


def opened(mask: Array, size: int | tuple[int, int]) -> Array:
    """The parts of the mask into which a box of that many pixels fits."""
    return ndimage.grey_opening(mask.view(np.uint8), size, mode='constant').view(bool)


def _pixels(metres: float, resolution: float, shape: tuple[int, ...]) -> int:
    return min(max(round(metres / resolution), 2), max(shape) + 1)


def is_light_on_dark(brightness: Array, resolution: float) -> bool:
    """Whether the light parts are strokes on a dark page, rather than rooms in a dark solid."""
    light = brightness > (int(brightness.min()) + int(brightness.max())) // 2
    if not 0 < light.mean() < 0.4:
        return False
    wide = opened(light, _pixels(_THICKEST_WALL * 0.75, resolution, light.shape))
    return bool(wide.sum() < 0.2 * light.sum())


def find_ink(brightness: Array, resolution: float, free_threshold: int) -> Array:
    """The pixels that are over `free_threshold` percent darker than the paper round them."""
    size = _pixels(_THICKEST_WALL, resolution, brightness.shape)
    white = np.percentile(brightness[::3, ::3], 98)
    paper = ndimage.grey_closing(brightness, size)
    # Beside a wall, a tinted room is paper too; a dark solid is not.
    is_solid = paper < min(_DARK, 1 - free_threshold / 100) * white
    return is_solid | (brightness < paper * np.float32(1 - (free_threshold + 0.5) / 100))


def thinnest_wall(ink: Array, resolution: float) -> int:
    """The width in pixels below which a stroke is no wall; 1 if all strokes are much alike."""
    strokes = ink & ~opened(ink, _pixels(_THICKEST_WALL, resolution, ink.shape))
    width, total = min(math.ceil(_THINNEST_WALL / resolution), min(ink.shape)), strokes.sum()
    surviving = functools.cache(
        lambda size: np.count_nonzero(opened(strokes, size)) / max(total, 1)
    )
    while width > 1:
        # Much of the ink must be clearly thicker, and little of it only a bit thicker.
        thick = min(math.ceil(max(1.5 * width, _BOLDEST_LETTER / resolution)), max(ink.shape))
        if surviving(thick) > 0.3 and surviving(width) - surviving(thick) < 0.2:
            break
        width = int(width * 0.8)
    return max(width, 1)


def wall_ink(ink: Array, resolution: float, thinnest: int) -> Array:
    """The ink without lettering, dashes, door swings and other thin strokes."""
    thick = opened(ink, thinnest) if thinnest > 1 else ink
    thick = thick & ~_lettering(thick, ink, resolution)
    thin = marks_in(ink & ~thick)
    sizes = thin.total(ink)
    at_a_wall = thin.total(ndimage.maximum_filter(thick, 2 * max(thinnest // 2, 1) + 1))
    length = _pixels(_SHORTEST_THIN_WALL, resolution, ink.shape)
    straight = thin.total(opened(ink, (1, length)) | opened(ink, (length, 1)))
    is_ragged_edge = at_a_wall >= 0.8 * sizes
    is_partition = (at_a_wall > 0) & (sizes >= length) & (straight >= 0.97 * sizes)
    return thick | (ink & (is_ragged_edge | is_partition)[thin.labels])


def _lettering(thick: Array, ink: Array, resolution: float) -> Array:
    """Small separate marks, other than solid ones that may be posts."""
    marks = marks_in(thick)
    sizes, sides = marks.total(thick), np.column_stack([marks.heights, marks.widths])
    longest, shortest = sides.max(1), sides.min(1)
    is_post = (sizes > 0.7 * sides.prod(1)) & (longest < 2.5 * shortest)
    is_stout = sizes * resolution > _BOLDEST_LETTER * longest
    # Where thin strokes meet they leave a blot, which has much more of them round it.
    nearest = ndimage.maximum_filter(marks.labels, _pixels(0.2, resolution, ink.shape) | 1)
    is_blot = np.bincount(nearest[ink & ~thick], minlength=len(sizes)) > 0.4 * sizes
    is_small = longest * resolution < _LARGEST_LETTER
    return thick & (is_small & (is_blot | ~(is_post | is_stout)))[marks.labels]
