"""The pieces, spanning forests and cut nodes of a graph, given as (link, 2) node numbers."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..compiler.jit import inner, kernel


def unite(piece: Array, links: Array) -> Array:
    """Merge, in place, the pieces that the links join. Returns which links joined two.

    `piece` names each node's piece by one of its nodes.
    """
    joined = np.empty(len(links), bool)
    _unite(piece, np.ascontiguousarray(links, np.int64).reshape(-1, 2), joined)
    return joined


def pieces_of(count: int, links: Array) -> Array:
    piece = np.arange(count)
    unite(piece, links)
    return piece


def spanning_forest(count: int, links: Array, costs: Array) -> Array:
    links = links[np.argsort(costs, kind='stable')]
    return links[unite(np.arange(count), links)]


def cut_nodes(count: int, links: Array) -> list[int]:
    """The nodes whose loss would split their piece (Hopcroft and Tarjan)."""
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for a, b in links.tolist():
        neighbours[a].append(b)
        neighbours[b].append(a)
    depth, low, cut_off = [math.inf] * count, [math.inf] * count, [0] * count
    for root in (node for node in range(count) if depth[node] == math.inf):
        depth[root], cut_off[root], path = 0, -1, [root]
        while path:
            node = path[-1]
            if not neighbours[node]:
                path.pop()
                if path:
                    low[path[-1]] = min(low[path[-1]], low[node])
                    if low[node] >= depth[path[-1]]:
                        cut_off[path[-1]] += 1
            elif depth[other := neighbours[node].pop()] == math.inf:
                depth[other] = len(path)
                path.append(other)
            else:
                low[node] = min(low[node], depth[other])
    return [node for node in range(count) if cut_off[node] > 0]


@inner
def _root(piece: Array, node: int) -> int:
    while piece[node] != node:
        piece[node] = piece[piece[node]]
        node = piece[node]
    return node


@kernel
def _unite(piece: Array, links: Array, joined: Array) -> None:
    for i in range(len(links)):
        a, b = _root(piece, links[i, 0]), _root(piece, links[i, 1])
        piece[max(a, b)], joined[i] = min(a, b), a != b
    for node in range(len(piece)):
        piece[node] = _root(piece, node)
