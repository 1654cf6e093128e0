"""Exact coverage: each cell is cut along the edges of the wedges that see it.

No landmark enters here. Straight edges are exact. An arc is followed by chords on its seen
side, by at most `ARC_ERROR * sqrt(epsilon)` of the radius, and a sliver
thinner than `THIN` counts as unseen, so a figure can only err low.
"""

import dataclasses
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, kernel, wide
from landmark_cover.common.compiler.threads import on_all_cores, own_tasks
from landmark_cover.geometry.inset import THIN, clip, copy_piece
from landmark_cover.geometry.mesh import cross, locate_all, point_at
from landmark_cover.geometry.sight import squared_distance
from landmark_cover.model.demand import Demand
from landmark_cover.model.problem import KIND, Problem, with_kinds
from landmark_cover.model.weight_map import excess_within

from .wedges import BLIND, INNER, OUTER, REACH, Wedges, in_sectors, wedges_by_triangle

_UNIT = 2.0**52  # masses add up as integers, so the order of the threads cannot change a sum
_CORNERS, _DEPTH, _BATCH = 10, 4096, 32
_OUT, _ALL, _RIGHT, _LEFT, _ARC, _BLIND_ARC = range(6)


@dataclass(frozen=True)
class ExactCoverage:
    """How much of the demand some sensors miss, and where."""

    gap: float
    cell_gaps: Array  # (cell,): area that too few sensors see
    holes: Array  # (n, 3, 2): that area as triangles, in no fixed order
    hole_cells: Array  # (n,)
    curve: Array  # coverage of the first 1, 2, ... sensors; only when `thorough`
    after_failure: float  # share that some sensor still sees without the worst one; likewise
    worst_sensor: int


class _Findings(NamedTuple):
    """One thread's stack of pieces, and its findings."""

    pieces: Array  # (depth, corner, 2): convex polygons
    frames: Array  # (depth, 3): corners, and the span in `lists` of the wedges that may matter
    lists: Array
    completes: Array  # (sensor,): mass for which it is the last of the sensors needed
    alone: Array  # (sensor,): mass that no other sensor sees
    totals: Array  # gap, mass that nothing sees, number of holes
    holes: Array
    hole_cells: Array
    cell_gaps: Array


def verify_places(problem: Problem, poses: Array) -> ExactCoverage:
    """That of the places' cells. `Places.shares` makes their gaps of its `cell_gaps`."""
    near = poses[may_see_places(problem, poses)]
    return verify(dataclasses.replace(problem, demand=problem.places.demand), near)


def may_see_places(problem: Problem, poses: Array) -> Array:
    """Which poses are within range of a place, or would be after missing their goals."""
    places, world = problem.places, problem.world
    reach = world.optics[with_kinds(poses)[:, KIND].astype(int), 0] + world.pose_error
    low, high = places.boxes[:, None, 0], places.boxes[:, None, 1]
    outside = np.maximum(np.maximum(low - poses[:, :2], poses[:, :2] - high), 0)
    return (np.hypot(outside[..., 0], outside[..., 1]) <= reach).any(0)


def verify(problem: Problem, poses: Array, thorough: bool = False) -> ExactCoverage:
    """Unless it is `thorough`, the result does not depend on the order of the poses."""
    demand, world = problem.demand, problem.world
    if not thorough:  # neighbours in turn are kinder to the cache
        poses = poses[np.lexsort((poses[:, 0], locate_all(world.mesh, poses)))]
    sectors, sensor = in_sectors(world, with_kinds(poses))
    wedges = wedges_by_triangle(world, sectors, problem.epsilon)
    room = 4 * len(wedges.sensor) + len(demand.cells) + 200 * len(poses)

    def work(tickets: Array) -> _Findings:
        findings = _Findings(
            np.empty((_DEPTH, _CORNERS, 2)),
            np.empty((_DEPTH, 3), np.int64),
            np.empty(2**19 + 64 * np.diff(wedges.starts).max(), np.int32),
            np.zeros(len(sectors), np.int64),
            np.zeros(len(sectors), np.int64),
            np.zeros(3, np.int64),
            np.empty((room, 3, 2), np.float32),
            np.empty(room, np.int32),
            cell_gaps,
        )
        _cut_cells(demand, wedges, thorough, findings, tickets)
        return findings

    while True:
        cell_gaps = np.zeros(len(demand.cells))
        all_findings = on_all_cores(work, len(demand.cells) // _BATCH + 1)
        gap, unseen, holes = np.sum([findings.totals for findings in all_findings], 0)
        if holes <= room:
            break
        room = int(holes)
    alone, completes = np.zeros((2, len(poses)), np.int64)
    for findings in all_findings:
        np.add.at(alone, sensor, findings.alone)
        np.add.at(completes, sensor, findings.completes)
    return ExactCoverage(
        min(float(gap) / _UNIT, 1.0),
        cell_gaps,
        np.concatenate([findings.holes[: findings.totals[2]] for findings in all_findings]),
        np.concatenate([findings.hole_cells[: findings.totals[2]] for findings in all_findings]),
        np.cumsum(completes) / _UNIT,
        max(1 - float(unseen + alone.max(initial=0)) / _UNIT, 0.0),
        int(alone.argmax()) if len(poses) else -1,
    )


@inner
def _classify(wedges: Wedges, wedge: int, piece: Array, corners: int) -> tuple[int, bool]:
    """Whether the wedge holds none or all of the piece, else which of its edges crosses it.

    The flag says that it holds the middle of the piece, which makes it a good one to cut along.
    """
    ex, ey = wedges.poses[wedges.sensor[wedge], 0], wedges.poses[wedges.sensor[wedge], 1]
    rx, ry = wedges.rays[wedge, 0], wedges.rays[wedge, 1]
    lx, ly = wedges.rays[wedge, 2], wedges.rays[wedge, 3]
    right_low, right_high, left_low, left_high, farthest = np.inf, -np.inf, np.inf, -np.inf, 0.0
    mx = my = 0.0
    for i in range(corners):
        x, y = piece[i, 0] - ex, piece[i, 1] - ey
        right, left = rx * y - ry * x, x * ly - y * lx
        right_low, right_high = min(right_low, right), max(right_high, right)
        left_low, left_high = min(left_low, left), max(left_high, left)
        farthest, mx, my = max(farthest, x * x + y * y), mx + x, my + y
    if right_high <= THIN or left_high <= THIN:
        return _OUT, False
    sensor = wedges.sensor[wedge]
    reach, blind = wedges.circles[sensor, REACH], wedges.circles[sensor, BLIND]
    kind = _ALL if farthest <= reach**2 else _ARC
    if kind == _ARC or blind > 0:
        nearest, surrounds = np.inf, True
        ax, ay = piece[corners - 1, 0] - ex, piece[corners - 1, 1] - ey
        for i in range(corners):
            bx, by = piece[i, 0] - ex, piece[i, 1] - ey
            nearest = min(nearest, squared_distance(ax, ay, bx, by))
            surrounds, ax, ay = surrounds and ax * by >= ay * bx, bx, by
        nearest = 0.0 if surrounds else nearest
        if kind == _ARC and nearest >= wedges.circles[sensor, INNER] ** 2 * (1 - 1e-7):
            return _OUT, False
        if farthest <= (wedges.circles[sensor, OUTER] + THIN) ** 2:
            return _OUT, False
        if kind == _ALL and math.sqrt(nearest) < blind * (1 - 1e-7) - THIN:
            kind = _BLIND_ARC
    central = (
        rx * my >= ry * mx and mx * ly >= my * lx and mx * mx + my * my <= (corners * reach) ** 2
    )
    if right_low < -THIN:
        return _RIGHT, central
    if left_low < -THIN:
        return _LEFT, central
    return kind, central


@inner
def _cutting_line(
    wedges: Wedges, wedge: int, kind: int, piece: Array, corners: int
) -> tuple[float, float, float]:
    """The line a x + b y = c along which to cut the piece."""
    ex, ey = wedges.poses[wedges.sensor[wedge], 0], wedges.poses[wedges.sensor[wedge], 1]
    if corners > _CORNERS - 2:  # along a diagonal, to keep polygons small
        a, b = piece[0, 1] - piece[corners // 2, 1], piece[corners // 2, 0] - piece[0, 0]
        a, b = a / math.hypot(a, b), b / math.hypot(a, b)
        return a, b, a * piece[0, 0] + b * piece[0, 1]
    if kind in (_RIGHT, _LEFT):
        side = 0 if kind == _RIGHT else 2
        a, b = -wedges.rays[wedge, side + 1], wedges.rays[wedge, side]
        return a, b, a * ex + b * ey
    a = b = 0.0
    for i in range(corners):
        if (piece[i, 0] - ex) ** 2 + (piece[i, 1] - ey) ** 2 > a * a + b * b:
            a, b = piece[i, 0] - ex, piece[i, 1] - ey
    length = math.sqrt(a * a + b * b)
    radius = wedges.circles[wedges.sensor[wedge], INNER if kind == _ARC else BLIND]
    return a / length, b / length, (a * ex + b * ey) / length + radius


@kernel
def _cut_cells(
    demand: Demand, wedges: Wedges, thorough: bool, findings: _Findings, tickets: Array
) -> None:
    for cell in own_tasks(tickets, len(demand.cells), _BATCH):
        first = wedges.starts[demand.triangle[cell]]
        count = wedges.starts[demand.triangle[cell] + 1] - first
        for i in range(count):
            findings.lists[i] = first + i
        copy_piece(demand.cells[cell], 3, findings.pieces[1])
        findings.frames[1, 0], findings.frames[1, 1], findings.frames[1, 2] = 3, 0, count
        _cut_cell(demand, cell, wedges, thorough, findings)


@inner
def _cut_cell(
    demand: Demand, cell: int, wedges: Wedges, thorough: bool, findings: _Findings
) -> None:
    """Split pieces until each is seen whole, or not at all, by every wedge that matters."""
    pieces, frames, lists = findings.pieces, findings.frames, findings.lists
    need, top, piece = demand.need[cell], 1, findings.pieces[0]
    enough = max(need, 2) if thorough else need
    while top:
        corners, begin, end = frames[top, 0], frames[top, 1], frames[top, 2]
        copy_piece(pieces[top], corners, piece)
        top -= 1
        kept, depth, first, last = end, 0, -1, -1
        cutter, cut, well_placed, order_unclear = -1, _OUT, False, False
        roomy = top + 2 < _DEPTH and 2 * end - begin <= len(lists)
        for i in range(begin, end):
            wedge = wide(lists[i])
            kind, central = _classify(wedges, wedge, piece, corners)
            if kind == _OUT or (kind == _ALL and wedges.sensor[wedge] == last):
                continue
            if roomy:
                lists[kept], kept = wedge, kept + 1
            if kind != _ALL:
                order_unclear = order_unclear or depth < need
                if cutter < 0 or (central and not well_placed):
                    cutter, cut, well_placed = wedge, kind, central
                continue
            depth, last = depth + 1, wide(wedges.sensor[wedge])
            first = last if depth <= need else first
            if depth == enough:
                break
        settled = cutter < 0 or (depth == enough and not (thorough and order_unclear))
        if settled or not roomy:
            if thorough or depth < need:
                _record(demand, cell, piece[:corners], depth, first, findings)
            continue
        a, b, c = _cutting_line(wedges, cutter, cut, piece, corners)
        for sign in (1.0, -1.0):
            count = clip(piece, corners, sign * a, sign * b, sign * c, pieces[top + 1])
            if count >= 3:
                top += 1
                frames[top, 0], frames[top, 1], frames[top, 2] = count, end, kept


@inner
def _record(
    demand: Demand, cell: int, piece: Array, depth: int, sensor: int, findings: _Findings
) -> None:
    """Enter a piece that `depth` sensors see; `sensor` is the last of those that it needs."""
    area, apex, short = 0.0, point_at(piece, 0), depth < demand.need[cell]
    for i in range(1, len(piece) - 1):
        area += cross(point_at(piece, i) - apex, point_at(piece, i + 1) - apex) / 2
        if short:
            hole = findings.totals[2]
            findings.totals[2] += 1
            if hole < len(findings.holes):
                findings.hole_cells[hole] = cell
                for j in range(3):
                    corner = i + j - 1 if j else 0
                    findings.holes[hole, j, 0] = piece[corner, 0]
                    findings.holes[hole, j, 1] = piece[corner, 1]
    excess = excess_within(demand.weight_map, piece) if demand.mapped[cell] else 0.0
    mass = int(max(area + excess, 0.0) * demand.weight[cell] * _UNIT)
    if short:
        findings.totals[0] += mass
        findings.cell_gaps[cell] += area
    else:
        findings.completes[sensor] += mass
    if depth == 0:
        findings.totals[1] += mass
    elif depth == 1:
        findings.alone[sensor] += mass
