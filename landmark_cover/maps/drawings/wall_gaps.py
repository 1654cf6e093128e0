"""Finds where walls end, and the lines that would close the gaps between them. All in metres."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.polygons import (
    angles_between,
    edges_of,
    lengths_of,
    lines_between,
    owners_of_edges,
    polygons_in,
    rings_of,
    turned_left,
    unit_vectors,
)

DOOR_GAP = 2.0  # a gap up to this wide is bridged whichever way the walls beside it run
_THICKEST_END = 1.2
_MOST_EDGES_IN_AN_END = 7  # a rounded end has several
_LEAST_TURN = math.radians(140)  # of the outline, as it goes round the end of a wall
_MOST_TAPER = math.radians(12)
_NEIGHBOURS = 8  # how many of the nearest ends each end may be paired with
_OVERLAP = 0.002  # a bridge reaches this far into the walls, so that it surely crosses their edges


class WallEnds(NamedTuple):
    tips: Array  # (n, 2)
    directions: Array  # (n, 2) unit vectors that continue each wall
    widths: Array
    lengths: Array  # of the straight wall behind each tip
    is_square: Array  # whether its two sides are parallel, so that its direction is sure


def wall_ends(walls: shapely.Geometry) -> WallEnds:
    """The places where the outline turns back on itself within the thickness of a wall."""
    xy, ring = shapely.get_coordinates(rings_of(walls), return_index=True)
    is_edge = ring[:-1] == ring[1:]
    starts, steps, ring = xy[:-1][is_edge], np.diff(xy, axis=0)[is_edge], ring[:-1][is_edge]
    following = np.arange(len(ring)) + 1
    is_last = np.diff(ring, append=-1) != 0
    following[is_last] = np.searchsorted(ring, ring[is_last])
    turns, lengths = angles_between(steps, steps[following]), lengths_of(steps)
    # Walk on from each edge that ends in a convex corner, until the outline has turned back.
    first = np.flatnonzero(turns > 0.1)
    last, turned, walked = following[first], turns[first], np.zeros(len(first))
    middle, found = last, []
    for count in range(_MOST_EDGES_IN_AN_END + 1):
        done = turned >= _LEAST_TURN
        other_middle = following[middle] if count % 2 else middle
        tips = (starts[middle] + starts[other_middle]) / 2
        found.append((first[done], last[done], tips[done], walked[done]))
        middle, turned, walked = other_middle, turned + turns[last], walked + lengths[last]
        going = ~done & (walked <= _THICKEST_END)
        first, last, middle = first[going], following[last[going]], middle[going]
        turned, walked = turned[going], walked[going]
    first, last, tips, widths = (np.concatenate(column) for column in zip(*found, strict=True))
    directions = unit_vectors(steps[first] - steps[last])
    is_square = abs(angles_between(steps[first], -steps[last])) < _MOST_TAPER
    return WallEnds(tips, directions, widths, np.minimum(lengths[first], lengths[last]), is_square)


class Gaps:
    """Proposes lines, as (n, 2, 2) arrays, across the gaps in some walls."""

    def __init__(self, walls: shapely.Geometry) -> None:
        self._walls = walls
        self._ends = wall_ends(walls)
        self._edges = edges_of(walls)
        self._tree = shapely.STRtree(shapely.linestrings(self._edges))

    def bridges(self, widest: float) -> tuple[Array, Array]:
        """Lines along which a wall may be missing: those that continue a wall, and the others."""
        facing, close = self._between_ends(widest)
        return (
            np.concatenate([self.ahead(widest, 0.01, self._ends.is_square), facing]),
            np.concatenate([self.ahead(widest, 12), close, self._between_pieces()]),
        )

    def ahead(self, reach: float, half_angle_deg: float, chosen: Array | bool = True) -> Array:
        """From each chosen end to the nearest wall within a cone in front of it."""
        tips, directions = self._ends.tips + _OVERLAP * self._ends.directions, self._ends.directions
        slope = math.tan(math.radians(half_angle_deg))
        far, aside = tips + reach * directions, reach * slope * turned_left(directions)
        end, edge = self._tree.query(
            shapely.polygons(np.stack([tips, far - aside, far + aside], 1))
        )
        offsets, forward = self._edges[edge] - tips[end, None], directions[end, None]
        local = np.stack([(offsets * forward).sum(2), (offsets * turned_left(forward)).sum(2)], 2)
        share, distance = _nearest_in_cone(local, slope)
        order = np.lexsort((distance, end))
        best = order[np.diff(end[order], prepend=-1) != 0]
        best = best[(distance[best] <= reach) & np.broadcast_to(chosen, len(tips))[end[best]]]
        starts, stops = self._edges[edge[best], 0], self._edges[edge[best], 1]
        hits = starts + share[best, None] * (stops - starts)
        return np.stack([self._ends.tips[end[best]], hits], 1)

    def across_hollow_ends(self, thickest: float, line_width: float) -> Array:
        """Between two lines that end side by side, as the faces of a wall do at a doorway."""
        one, other, gap = self._pairs(thickest)
        are_lines = np.maximum(self._ends.widths[one], self._ends.widths[other]) < 2 * line_width
        keep = are_lines & self._side_by_side(one, other, gap)
        set_back = self._ends.tips - line_width / 2 * self._ends.directions
        return np.stack([set_back[one[keep]], set_back[other[keep]]], 1)

    def _pairs(self, widest: float) -> tuple[Array, Array, Array]:
        """Ends that are near each other, and the step from one to the other."""
        tips = self._ends.tips
        _, near = KDTree(tips).query(tips, _NEIGHBOURS + 1, distance_upper_bound=widest)
        pairs = np.stack([np.repeat(np.arange(len(tips)), _NEIGHBOURS + 1), near.ravel()], 1)
        one, other = np.unique(np.sort(pairs[pairs[:, 1] < len(tips)], 1), axis=0).T
        gap = tips[other] - tips[one]
        apart = lengths_of(gap) > 5 * _OVERLAP
        return one[apart], other[apart], gap[apart]

    def _side_by_side(self, one: Array, other: Array, gap: Array) -> Array:
        first, second = self._ends.directions[one], self._ends.directions[other]
        return ((first * second).sum(1) > 0.9) & (abs((first * unit_vectors(gap)).sum(1)) < 0.5)

    def _between_ends(self, widest: float) -> tuple[Array, Array]:
        """Between ends that face each other; and ends that are close, or flank an open front."""
        tips, directions, widths, lengths, is_square = self._ends
        one, other, gap = self._pairs(widest)
        width, along = lengths_of(gap), unit_vectors(gap)
        ahead = (directions[one] * along).sum(1), -(directions[other] * along).sum(1)
        is_wall = is_square & (lengths > 2 * widths)  # a column's ends point every way
        at_a_corner = is_wall[one] & is_wall[other] & (np.minimum(*ahead) > -0.1)
        facing = (np.minimum(*ahead) > 0.95) | (at_a_corner & (ahead[0] + ahead[1] > 0.9))
        deep = np.minimum(lengths[one], lengths[other]) > width / 3  # unlike pilasters
        close = ~facing & ((width <= DOOR_GAP) | (self._side_by_side(one, other, gap) & deep))
        wanted, clear = np.flatnonzero(facing | close), tips + 0.03 * directions
        sight_lines = lines_between(clear[one[wanted]], clear[other[wanted]])
        blocked = wanted[self._tree.query(sight_lines, 'intersects')[0]]
        facing[blocked] = close[blocked] = False
        lines = np.stack([tips[one], tips[other]], 1)
        return lines[facing], lines[close]

    def _between_pieces(self) -> Array:
        """The shortest line between separate pieces that are close, such as round columns."""
        pieces = polygons_in(self._walls)
        small = np.flatnonzero(shapely.get_num_coordinates(pieces) < 1000)  # the rest are slow
        piece, edge = self._tree.query(pieces[small], 'dwithin', DOOR_GAP)
        piece, owner = small[piece], owners_of_edges(pieces)
        piece, edge = piece[owner[edge] != piece], edge[owner[edge] != piece]
        distance = shapely.distance(pieces[piece], self._tree.geometries[edge])
        pair = piece * len(pieces) + owner[edge]
        order = np.lexsort((distance, pair))
        best = order[np.diff(pair[order], prepend=-1) != 0]
        lines = shapely.shortest_line(pieces[piece[best]], self._tree.geometries[edge[best]])
        return shapely.get_coordinates(lines).reshape(-1, 2, 2)


def overlapping(bridges: Array) -> Array:
    """The bridges as shapely lines that reach a little way into the walls at both ends."""
    step = _OVERLAP * unit_vectors(bridges[:, 1] - bridges[:, 0])
    return lines_between(bridges[:, 0] - step, bridges[:, 1] + step)


def _nearest_in_cone(segments: Array, slope: float) -> tuple[Array, Array]:
    """How far along each segment its nearest point with |y| <= slope * x is, and how near."""
    start, step = segments[:, 0], segments[:, 1] - segments[:, 0]
    low, high = np.zeros(len(start)), np.ones(len(start))
    with np.errstate(all='ignore'):
        for side in (-1, 1):
            room, rate = (slope * v[:, 0] + side * v[:, 1] for v in (start, step))
            low = np.where(rate > 0, np.maximum(low, -room / rate), low)
            high = np.where(rate < 0, np.minimum(high, -room / rate), high)
            high[(rate == 0) & (room < 0)] = -1
        share = np.clip(-(start * step).sum(1) / (step * step).sum(1), low, high)
    distance = lengths_of(start + share[:, None] * step)
    return share, np.where(low <= high, distance, np.inf)
