"""Which of a plan's links are drawn."""

import math

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.model.plan import Plan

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


def link_lines(plan: Plan) -> tuple[Array, Array]:
    """The drawn links as (n, 2, 2) segments: robust and to the base station, and fragile."""
    nodes, base = plan.nodes[:, :2], plan.picture().base()
    robust, fragile = (nodes[np.array(links, int).reshape(-1, 2)] for links in drawn_links(plan))
    to_base = np.array([(base, nodes[node]) for node in plan.base_links]).reshape(-1, 2, 2)
    return np.concatenate([robust, to_base]), fragile
