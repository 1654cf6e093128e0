"""Which of a plan's links and trips are drawn, and how."""

import math

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.raster import ring_segments
from landmark_cover.model.plan import Plan

from . import style
from .style import Entry

Link = tuple[int, int]

_TOO_MANY_TO_DRAW = 30  # links; more than this are thinned


def drawn_links(plan: Plan) -> tuple[list[Link], list[Link]]:
    """The robust links to draw, and the fragile ones.

    Where there are too many to draw, a link is left out if two better ones join its ends. Robust
    links are better than fragile ones, and short than long. What is connected still looks so.
    """
    fragile = set(plan.field.fragile_links if plan.field else ())
    nodes, drawn = plan.nodes[:, :2].tolist(), []
    better: list[set[int]] = [set() for _ in nodes]

    def rank(link: Link) -> tuple[bool, float]:
        return link in fragile, math.dist(nodes[link[0]], nodes[link[1]])

    for a, b in sorted(plan.links, key=rank):
        if len(plan.links) <= _TOO_MANY_TO_DRAW or better[a].isdisjoint(better[b]):
            drawn.append((a, b))
        better[a].add(b)
        better[b].add(a)
    robust = [link for link in drawn if link not in fragile]
    return robust, [link for link in drawn if link in fragile]


def link_groups(plan: Plan) -> list[tuple[Entry, Array]]:
    """The links that are drawn alike, as (n, 2, 2) segments, if there are any."""
    nodes, base = plan.nodes[:, :2], plan.picture().base()
    robust, fragile = drawn_links(plan)
    walls = dict(zip(plan.links, plan.link_walls, strict=True))
    lines = [(nodes[a], nodes[b], walls[a, b]) for a, b in robust]
    lines += zip(
        [base] * len(nodes), nodes[list(plan.base_links)], plan.base_link_walls, strict=False
    )
    lines += [(plan.access_points[to][:2], nodes[node], n) for node, to, n in plan.access_links]
    drawn = len(robust) + len(fragile)
    thinned = f' ({drawn:,} of {len(plan.links):,} drawn)' if drawn < len(plan.links) else ''
    in_sight = 'link in sight' if any(count for *_, count in lines) else 'link'
    groups = {
        Entry('dashes', style.FRAGILE, 'fragile link'): [nodes[list(link)] for link in fragile],
        Entry('dashes', style.THROUGH_WALLS, 'link through walls'): [
            (a, b) for a, b, n in lines if n
        ],
        Entry('line', style.LINK, in_sight + thinned): [(a, b) for a, b, n in lines if not n],
    }
    return [(entry, np.array(some, float)) for entry, some in groups.items() if some]


def trip_groups(plan: Plan) -> list[tuple[Entry, Array]]:
    """Likewise for trips. Each robot has a colour, if there are enough."""
    groups = dict[Entry, list[Array]]()
    for trip in sorted(plan.trips):
        entry = Entry('route', style.of_loop(trip.robot), f'trips of robot {trip.robot}')
        if max(plan.trips).robot >= len(style.LOOPS):
            entry = Entry('route', style.ROUTE, 'trips')
        groups.setdefault(entry, []).append(ring_segments(np.array(trip.path))[:-1])
    return [(entry, np.concatenate(paths)) for entry, paths in groups.items()]
