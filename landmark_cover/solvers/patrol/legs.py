"""The legs between stops: how long each takes and what it sees. Each is worked out once.

A leg sees what the sites along it see. It is known by its slot in a hash table.
"""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.intrinsics import wedge_bits
from landmark_cover.common.compiler.jit import at, inner, wide
from landmark_cover.geometry.clear_floor import find_route, straight_distance
from landmark_cover.geometry.sight import TURN, travel
from landmark_cover.model.driving import CORNER_SECONDS, TURN_RATE

from .sites import Sites, sites_near

START, END, VIEW_BEGIN, VIEW_END, CHANGE = range(5)  # the columns of `Legs.table`
SECONDS, FIRST_HEADING, LAST_HEADING = range(3)  # of `Legs.drives`
LEGS, ENTRIES = range(2)  # of `Legs.used`

_SLOTS, _VIEW_ENTRIES = 2**16, 2**22
_NONE = -1


class Robot(NamedTuple):
    speed: float
    fov: float
    step: float  # metres between the sites whose views make up that of a leg


class Legs(NamedTuple):
    sites: Sites
    robot: Robot
    points: Array  # of the landmarks
    table: Array  # (slot, 5); CHANGE is how many more times a move would drive the leg
    drives: Array  # (slot, 3)
    views: Array  # (entry, 2): word and bits
    used: Array
    bends: Array  # room for one route
    blank: Array  # a zero for each word


def new_legs(sites: Sites, robot: Robot, points: Array) -> Legs:
    return Legs(
        sites,
        robot,
        points,
        np.full((_SLOTS, 5), _NONE, np.int32),
        np.empty((_SLOTS, 3)),
        np.empty((max(_VIEW_ENTRIES, 256 * len(points)), 2), np.uint32),
        np.zeros(2, np.int64),
        np.empty(len(sites.hubs.apart) + 2, np.int64),
        np.zeros(len(points), np.uint32),
    )


@inner
def make_room(legs: Legs) -> None:
    """Forget all legs once the table is half full. No slot may be in use."""
    if 2 * legs.used[LEGS] > len(legs.table) or 2 * legs.used[ENTRIES] > len(legs.views):
        legs.used[LEGS] = legs.used[ENTRIES] = 0
        for slot in range(len(legs.table)):
            legs.table[slot, START] = _NONE


@inner
def turn_seconds(before: float, after: float) -> float:
    angle = abs(after - before)
    angle -= TURN * math.floor(angle / TURN)
    return CORNER_SECONDS + min(angle, TURN - angle) / TURN_RATE


@inner
def leg_between(legs: Legs, a: int, b: int) -> tuple[int, float, float]:
    """Its slot, and its first and last heading. Only a camera tells a leg from the way back."""
    is_back = a > b and legs.robot.fov >= TURN
    start, end = (b, a) if is_back else (a, b)
    table, slot = legs.table, (start * 2654435761 + end * 40503) >> 4 & len(legs.table) - 1
    while table[slot, START] != start or table[slot, END] != end:
        if table[slot, START] == _NONE:
            _add_leg(legs, slot, start, end)
        else:
            slot = slot + 1 & len(table) - 1
    first, last = legs.drives[slot, FIRST_HEADING], legs.drives[slot, LAST_HEADING]
    return (slot, last + math.pi, first + math.pi) if is_back else (slot, first, last)


@inner
def _heading(sites: Sites, a: int, b: int) -> float:
    xy = sites.hubs.xy
    return math.atan2(xy[b, 1] - xy[a, 1], xy[b, 0] - xy[a, 0])


@inner
def _add_leg(legs: Legs, slot: int, start: int, end: int) -> None:
    sites, robot = legs.sites, legs.robot
    row, drive, bends = legs.table[slot], legs.drives[slot], legs.bends
    row[START], row[END], row[VIEW_BEGIN], row[CHANGE] = start, end, _NONE, 0
    legs.used[LEGS] += 1
    drive[SECONDS] = 0.0
    for i in range(find_route(sites.hubs, start, end, bends) - 1):
        heading = _heading(sites, bends[i], bends[i + 1])
        drive[SECONDS] += straight_distance(sites.hubs, bends[i], bends[i + 1]) / robot.speed
        if i:
            drive[SECONDS] += turn_seconds(drive[LAST_HEADING], heading)
        else:
            drive[FIRST_HEADING] = heading
        drive[LAST_HEADING] = heading


@inner
def has_view(legs: Legs, slot: int) -> bool:
    """Work out a leg's view, if that is still to do. False if there is no room for it."""
    sites, robot = legs.sites, legs.robot
    row, bends, hubs = legs.table[slot], legs.bends, sites.hubs
    if row[VIEW_BEGIN] != _NONE:
        return True
    size = legs.used[ENTRIES]
    if size + len(legs.blank) >= len(legs.views):
        return False
    for i in range(find_route(hubs, row[START], row[END], bends) - 1):
        a, b = bends[i], bends[i + 1]
        heading, parts = _heading(sites, a, b), int(straight_distance(hubs, a, b) / robot.step) + 1
        for part in range(0 if i == 0 or robot.fov < TURN else 1, parts + 1):
            site = a if part == 0 else b if part == parts else _site_at(sites, a, b, part / parts)
            if site != _NONE:
                size = _add_view(legs, site, heading, size)
    row[VIEW_BEGIN], row[VIEW_END], legs.used[ENTRIES] = legs.used[ENTRIES], size, size
    for entry in range(row[VIEW_BEGIN], size):
        word = legs.views[entry, 0]
        legs.views[entry, 1], legs.blank[word] = legs.blank[word], 0
    return True


@inner
def _site_at(sites: Sites, a: int, b: int, share: float) -> int:
    """The site that stands for a point between two others, if there is one with no wall between."""
    hubs, xy = sites.hubs, sites.hubs.xy
    x, y = xy[a, 0] + share * (xy[b, 0] - xy[a, 0]), xy[a, 1] + share * (xy[b, 1] - xy[a, 1])
    begin, end = sites_near(sites, x, y)
    for site in sites.by_cell[begin:end]:
        sx, sy = xy[site, 0], xy[site, 1]
        if (
            sites.is_open[site]
            or travel(hubs.mesh, sx, sy, hubs.triangle[site], x - sx, y - sy, 1.0) >= 1
        ):
            return site
    return _NONE


@inner
def _add_view(legs: Legs, site: int, heading: float, size: int) -> int:
    """Add a site's view to that in `blank`, whose words are listed up to `size`."""
    sites, points = legs.sites, legs.points
    views, blank, listed, fov = sites.views, legs.blank, legs.views, legs.robot.fov
    x, y = sites.hubs.xy[site, 0], sites.hubs.xy[site, 1]
    rx = ry = lx = ly = 0.0
    if fov < TURN:
        rx, ry = math.cos(heading - fov / 2), math.sin(heading - fov / 2)
        lx, ly = math.cos(heading + fov / 2), math.sin(heading + fov / 2)
    for entry in range(sites.view_starts[site], sites.view_starts[site + 1]):
        word, bits = wide(views[at(entry), 0]), wide(views[at(entry), 1])
        if fov <= math.pi:
            bits &= wedge_bits(points, word, (x, y, rx, ry, lx, ly, np.inf))
        elif fov < TURN:
            bits &= ~wedge_bits(points, word, (x, y, lx, ly, rx, ry, np.inf))
        listed[at(size), 0] = word
        size += wide(blank[at(word)] == 0) & wide(bits != 0)
        blank[at(word)] |= bits
    return size
