"""Counts the legs that see each landmark, and puts a price on the landmarks that none sees."""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.intrinsics import WORD, popcount
from landmark_cover.common.compiler.jit import at, inner, wide
from landmark_cover.visibility.landmarks.targets import Targets

_DIGITS = 16
_STEEPEST = 4.0  # times the price, for each landmark far beyond those allowed


class Tally(NamedTuple):
    digits: Array  # (word, digit): a word's 32 counts in binary, with a digit of each in an entry
    seen: Array  # (word,): a bit for each count above 0
    in_places: Array  # (word,): a bit for each landmark that is not in group 0
    group: Array  # (landmark,)
    missed: Array  # (group,): landmarks that no leg sees
    allowed: Array  # (group,): how many may be missed
    prices: Array  # (group,): the seconds that a landmark is worth, with that many missed
    widths: Array  # (group,): the change in `missed` over which that price about doubles


def new_tally(targets: Targets) -> Tally:
    words, groups = len(targets.marks.points), len(targets.sizes)
    in_places = np.zeros(words * WORD, bool)
    in_places[: len(targets.group)] = targets.group > 0
    return Tally(
        np.zeros((words, _DIGITS), np.uint32),
        np.zeros(words, np.uint32),
        np.packbits(in_places, bitorder='little').view('<u4'),
        targets.group,
        np.bincount(targets.group, minlength=groups),
        *np.ones((3, groups)),
    )


@inner
def count(tally: Tally, view: Array, sign: int) -> None:
    """Add a view, or with a `sign` of -1 take it away."""
    digits, seen, flip, changes = tally.digits, tally.seen, 0 if sign > 0 else -1, 0
    for entry in range(len(view)):
        word, carry, left = at(view[entry, 0]), wide(view[entry, 1]), 0
        digit = 0
        while carry:
            old = wide(digits[word, at(digit)])
            digits[word, at(digit)], carry, digit = old ^ carry, carry & (old ^ flip), digit + 1
        for digit in range(_DIGITS):
            left |= digits[word, at(digit)]
        changed, seen[word] = wide(seen[word] ^ left), left
        changes += popcount(changed & ~wide(tally.in_places[word]))
        changed &= wide(tally.in_places[word])
        while changed:
            tally.missed[tally.group[wide(word) * WORD + popcount(~changed & changed - 1)]] -= sign
            changed &= changed - 1
    tally.missed[0] -= sign * changes


@inner
def penalty(tally: Tally) -> float:
    """In seconds. It is a smooth hinge: flat well within what is allowed, and steep beyond."""
    total = 0.0
    for group in range(len(tally.missed)):
        over = (tally.missed[group] - tally.allowed[group]) / tally.widths[group]
        over -= math.log(_STEEPEST - 1)
        hinge = max(over, 0.0) + math.log1p(math.exp(-abs(over)))
        total += _STEEPEST * tally.prices[group] * tally.widths[group] * hinge
    return total


@inner
def is_enough(tally: Tally) -> bool:
    enough = True
    for group in range(len(tally.missed)):
        enough &= tally.missed[group] <= tally.allowed[group]
    return enough
