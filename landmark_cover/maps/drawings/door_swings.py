"""Recognises the usual symbol for a door: a leaf, and the arc that its tip sweeps."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.polygons import (
    angles_between,
    lengths_of,
    lines_between,
    turned_left,
    unit_vectors,
)

DOOR_LEAVES = (0.5, 1.6)  # the narrowest and widest, in metres
_SWEEPS = math.radians(8), math.radians(125)
_MOST_TURN = math.radians(25)  # between two chords of an arc
_AJAR = 0.8  # the chord of a door that is half open, as a share of its radius
_AT_A_WALL = 0.3
_SLACK = 0.17  # how far a leaf may be from a radius of its arc, as a share of the radius


class Swings(NamedTuple):
    hinges: Array  # (n, 2)
    tips: Array  # (n, 2, 2): both ends of each arc
    has_leaf: Array  # (n, 2) bool: whether a leaf is drawn from the hinge to that tip
    is_named: Array  # bool: whether it is on a door layer
    drawn: Array  # bool for each segment that was searched: it is part of an arc or a leaf

    @property
    def radii(self) -> Array:
        return lengths_of(self.tips[:, 0] - self.hinges)


def find_swings(
    segments: Array,
    on_door_layer: Array,
    radii: tuple[float, float] = DOOR_LEAVES,
    hinged_on: shapely.Geometry | None = None,
) -> Swings:
    """The doors among (n, 2, 2) segments. An arc needs a leaf, unless it is on a door layer."""
    first, last, hinges = _arcs(segments)
    tips = np.stack([segments[first, 0], segments[last, 1]], 1)
    tree = shapely.STRtree(shapely.linestrings(segments))
    hinges = _hinges_of_ajar_doors(segments, tree, hinges, tips, radii)
    radius = lengths_of(tips[:, 0] - hinges)
    fits = (radii[0] <= radius) & (radius <= radii[1])
    if hinged_on is not None:
        shapely.prepare(hinged_on)
        fits[fits] = shapely.dwithin(hinged_on, shapely.points(hinges[fits]), _AT_A_WALL)
    first, last, hinges, tips = first[fits], last[fits], hinges[fits], tips[fits]
    side, segment, is_whole = _along_radii(segments, tree, hinges, tips)
    # Where a door is on a door layer, so is its leaf, and what else lies along it is a wall.
    own = on_door_layer[segment] == on_door_layer[first[side // 2]]
    has_leaf = np.isin(np.arange(2 * len(first)), side[own & is_whole]).reshape(-1, 2)
    is_door = on_door_layer[first] | (has_leaf.any(1) & ~_is_rounded_corner(segments, first, last))
    drawn = np.zeros(len(segments), bool)
    # A short line at the tip is the edge of the leaf, but one at the hinge may be the jamb.
    at_tip = lengths_of(segments[segment, 0] - tips.reshape(-1, 2)[side]) < DOOR_LEAVES[0] / 2
    drawn[segment[own & (is_whole | at_tip) & has_leaf.ravel()[side] & is_door[side // 2]]] = True
    for start, stop in zip(first[is_door], last[is_door] + 1, strict=True):
        drawn[start:stop] = True
    return Swings(
        hinges[is_door], tips[is_door], has_leaf[is_door], on_door_layer[first[is_door]], drawn
    )


def doorways_of(swings: Swings, walls: shapely.Geometry) -> Array:
    """Where each door is when it is shut, as (n, 2, 2) lines from its hinge.

    That is towards the tip that has no leaf or, where that does not decide, the tip at a wall.
    Doors for which neither decides are left out.
    """
    shapely.prepare(walls)
    tips = shapely.points(swings.tips)
    nearness = np.sum([shapely.dwithin(walls, tips, r) for r in (0.03, 0.1, _AT_A_WALL)], 0)
    score = nearness - 4 * swings.has_leaf
    shut = np.arange(len(score)), score.argmax(1)
    # Furniture may look like a door too, but it does not stand on the line of a wall.
    is_sure = (score[:, 0] != score[:, 1]) & (swings.is_named | (nearness[shut] > 1))
    return np.stack([swings.hinges, swings.tips[shut]], 1)[is_sure]


def _arcs(segments: Array) -> tuple[Array, Array, Array]:
    """The first and last segment of each run of three or more chords of a circle; its centre."""
    steps = segments[:, 1] - segments[:, 0]
    turns, lengths = angles_between(steps[:-1], steps[1:]), lengths_of(steps)
    alike = np.maximum(lengths[:-1], lengths[1:]) < 2.6 * np.minimum(lengths[:-1], lengths[1:])
    joined = (segments[:-1, 1] == segments[1:, 0]).all(1) & alike
    bends = np.where(joined & (abs(turns) > 2e-3) & (abs(turns) < _MOST_TURN), np.sign(turns), 0)
    changes = np.flatnonzero(np.diff(bends, prepend=0, append=0))
    first, last = changes[:-1], changes[1:]
    is_curve = (bends[first] != 0) & (last - first >= 2)
    first, last = first[is_curve], last[is_curve]
    start, end = segments[first, 0], segments[last, 1]
    middle, third = segments[(first + last + 1) // 2, 0], segments[first + 1, 0]
    half_sweep = angles_between(middle - start, end - middle)
    with np.errstate(all='ignore'):
        centres = (start + end) / 2 + turned_left(end - start) / 2 / np.tan(half_sweep)[:, None]
        is_round = abs(lengths_of(third - centres) / lengths_of(start - centres) - 1) < 0.04
    keep = is_round & (_SWEEPS[0] < 2 * abs(half_sweep)) & (2 * abs(half_sweep) < _SWEEPS[1])
    return first[keep], last[keep], centres[keep]


def _hinges_of_ajar_doors(
    segments: Array, tree: shapely.STRtree, centres: Array, tips: Array, radii: tuple[float, float]
) -> Array:
    """The centres, but a short arc shows its centre badly, so there the leaf's far end is taken."""
    radius, chord = lengths_of(tips[:, 0] - centres), lengths_of(tips[:, 0] - tips[:, 1])
    short = np.flatnonzero((chord < _AJAR * radius) & (radius > radii[0] / 2) & (radius < radii[1]))
    arc, segment = tree.query(shapely.multipoints(tips[short]), 'dwithin', chord[short] / 2)
    arc, hinges = short[arc], centres.copy()
    length = lengths_of(segments[segment, 1] - segments[segment, 0])
    for end in segments[segment, 0], segments[segment, 1]:
        spans = lengths_of(tips[arc] - end[:, None])
        is_leaf = (abs(spans - length[:, None]) < _SLACK * length[:, None]).all(1)
        is_leaf &= (lengths_of(end - centres[arc]) < length * 0.6) & (length < radii[1])
        hinges[arc[is_leaf]] = end[is_leaf]
    return hinges


def _along_radii(
    segments: Array, tree: shapely.STRtree, hinges: Array, tips: Array
) -> tuple[Array, Array, Array]:
    """Pairs of a radius, numbered two to an arc, and a segment on it; whether that spans it."""
    starts, ends = np.repeat(hinges, 2, 0), tips.reshape(-1, 2)
    radius = lengths_of(ends - starts)
    bands = shapely.buffer(lines_between(starts, ends), _SLACK * radius, cap_style='square')
    side, segment = tree.query(bands, 'contains')
    return side, segment, lengths_of(np.diff(segments[segment], axis=1))[:, 0] > 0.8 * radius[side]


def _is_rounded_corner(segments: Array, first: Array, last: Array) -> Array:
    """Whether lines carry straight on from both ends of each arc, as round a bend in a wall."""
    steps = unit_vectors(segments[:, 1] - segments[:, 0])
    before, after = first - 1, (last + 1) % max(len(segments), 1)
    smooth = np.minimum((steps[before] * steps[first]).sum(1), (steps[last] * steps[after]).sum(1))
    joined = (segments[before, 1] == segments[first, 0]) & (segments[last, 1] == segments[after, 0])
    return joined.all(1) & (smooth > math.cos(_MOST_TURN))
