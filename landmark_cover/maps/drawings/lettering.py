"""Finds the words and symbols that stand free in a picture, however boldly they are drawn."""

import numpy as np
from scipy import ndimage

from landmark_cover.common.arrays import Array

from .ink import Marks, marks_in

# Lengths are in metres.
_TALLEST_WORD = 1.0
_LETTER_GAP = 0.25
_LARGEST_SYMBOL = 2.2
_LEAST_STROKES = 2.5  # that a line along a word crosses, on average
_RAGGED = 1.25  # how much longer the outline of a symbol is than that of the box round it


def words_in(ink: Array, resolution: float) -> Array:
    """The pixels of text that runs across the page, or up it."""
    marks = marks_in(ink)
    upright = Marks(marks.labels.T, marks.widths, marks.heights)
    return _rows_of_letters(ink, marks, resolution) | _rows_of_letters(ink.T, upright, resolution).T


def symbols_in(ink: Array, resolution: float) -> Array:
    """The pixels of small marks with a ragged outline, such as a north arrow or a bush."""
    marks = marks_in(ink)
    is_small = np.maximum(marks.heights, marks.widths) * resolution < _LARGEST_SYMBOL
    small = ink & is_small[marks.labels]
    filled = ndimage.binary_fill_holes(small)  # a column may be drawn as its outline
    runs = marks.total(small & _run_starts(filled)) + marks.total(small & _run_starts(filled.T).T)
    return small & (runs > _RAGGED * (marks.heights + marks.widths))[marks.labels]


def _run_starts(mask: Array) -> Array:
    """The first pixel of each stroke that a row crosses."""
    starts = mask.copy()
    starts[:, 1:] &= ~mask[:, :-1]
    return starts


def _rows_of_letters(ink: Array, marks: Marks, resolution: float) -> Array:
    """Low marks that stand side by side, with strokes closer together than the marks are tall."""
    is_low = marks.heights * resolution < _TALLEST_WORD
    low = ink & (is_low & ~_is_ruled(ink, marks, is_low))[marks.labels]
    gap = min(max(round(_LETTER_GAP / resolution), 2), ink.shape[1])
    rows = marks_in(ndimage.maximum_filter1d(low, gap, axis=1))
    strokes = rows.total(_run_starts(low)) / np.maximum(rows.heights, 1)
    is_box = marks.total(ink) > 0.9 * marks.heights * marks.widths
    is_word = (strokes >= _LEAST_STROKES) & (rows.widths - gap < 1.5 * strokes * rows.heights)
    is_word &= rows.total(low & is_box[marks.labels]) < rows.total(low) / 2  # unlike a row of posts
    return low & is_word[rows.labels]


def _is_ruled(ink: Array, marks: Marks, is_low: Array) -> Array:
    """Which low marks have a straight line along their whole length, as a hatched wall has."""
    is_long = is_low & (marks.widths > 2 * marks.heights)
    row, column = np.nonzero(ink & is_long[marks.labels])
    keys = marks.labels[row, column].astype(np.int64) * len(ink) + row
    found, counts = np.unique(keys, return_counts=True)
    label = found // len(ink)
    return np.isin(np.arange(len(is_low)), label[counts >= 0.97 * marks.widths[label]])
