"""Which of a plan's links are drawn."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..result import Plan

Link = tuple[int, int]

_THICKET = 30  # links; more than this are thinned


def drawn_links(plan: Plan) -> list[Link]:
    """Of a thicket, a link is left out if two shorter ones join its ends.

    So whatever is joined looks joined, and the network's large loops stay.
    """
    if len(plan.links) <= _THICKET:
        return list(plan.links)
    nodes = plan.nodes[:, :2].tolist()
    better: list[set[int]] = [set() for _ in nodes]
    drawn = []
    for a, b in sorted(plan.links, key=lambda link: math.dist(nodes[link[0]], nodes[link[1]])):
        if better[a].isdisjoint(better[b]):
            drawn.append((a, b))
        better[a].add(b)
        better[b].add(a)
    return drawn


def link_lines(plan: Plan) -> Array:
    """The drawn links, and those to the base station, as (n, 2, 2) segments."""
    nodes, base = plan.nodes[:, :2], plan.picture().base()
    links = np.array(drawn_links(plan), int).reshape(-1, 2)
    to_base = np.array([(base, nodes[node]) for node in plan.base_links]).reshape(-1, 2, 2)
    return np.concatenate([nodes[links], to_base])
