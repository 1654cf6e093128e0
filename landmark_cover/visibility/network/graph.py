"""The pieces, backbone and cut nodes of a graph, given as (link, 2) node numbers."""

from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, kernel

# What a search notes of each node: its depth and parent, how many of its links it has tried, the
# least depth that its subtree links to, by which link, and the least that needed links reach.
_COLUMNS = 6
_DEPTH, _PARENT, _NEXT, _LOW, _LOW_LINK, _KEPT = range(_COLUMNS)


def unite(piece: Array, links: Array) -> Array:
    """Merge, in place, the pieces that the links join. Returns which links joined two.

    `piece` names each node's piece by one of its nodes.
    """
    joined = np.empty(len(links), bool)
    _unite(piece, np.ascontiguousarray(links, np.int64).reshape(-1, 2), joined)
    return joined


def pieces_of(count: int, links: Array, joined: int = 0) -> Array:
    """Each node's piece, named by its first node. The first `joined` are in one from the start."""
    piece = np.arange(count)
    piece[:joined] = 0
    unite(piece, links)
    return piece


class Blocks(NamedTuple):
    """What one depth-first search shows of a graph (Hopcroft and Tarjan)."""

    pieces: int
    splits: Array  # (node,): how many more pieces its loss would leave
    needed: Array  # (link,) bool: few links that leave the same cut nodes (Khuller and Vishkin)

    @property
    def weakness(self) -> tuple[int, int]:
        """(1, 0) for one piece with no cut node. Smaller is better."""
        return self.pieces, int(self.splits.sum())


class Graph:
    """Links in the form that a search takes. Earlier links are preferred to later ones."""

    def __init__(self, count: int, links: Array, permanent: int = 0) -> None:
        """The first `permanent` nodes are never lost."""
        self._permanent = permanent
        ends = np.asarray(links, np.int64).reshape(-1)
        self._ends, self._slots = ends, np.argsort(ends, kind='stable')
        self._starts = np.searchsorted(ends[self._slots], np.arange(count + 1))

    def blocks(self, gone: Array | None = None) -> Blocks:
        """Those of the graph without the nodes that are `gone`."""
        count = len(self._starts) - 1
        splits, needed = np.zeros(count, np.int64), np.zeros(len(self._ends) // 2, bool)
        gone = np.zeros(count, bool) if gone is None else gone
        notes = np.full((count, _COLUMNS), -1)
        pieces = _search(self._ends, self._slots, self._starts, gone, notes, splits, needed)
        splits[: self._permanent] = 0
        return Blocks(pieces, splits, needed)

    def cut_nodes(self) -> Array:
        """The nodes whose loss would split their piece."""
        return np.flatnonzero(self.blocks().splits)


@kernel
def _search(
    ends: Array,
    slots: Array,
    starts: Array,
    gone: Array,
    notes: Array,
    splits: Array,
    needed: Array,
) -> int:
    pieces = 0
    for root in range(len(gone)):
        if gone[root] or notes[root, _DEPTH] >= 0:
            continue
        pieces, node, children = pieces + 1, root, 0
        notes[root, _DEPTH] = notes[root, _LOW] = notes[root, _KEPT] = notes[root, _NEXT] = 0
        while node >= 0:
            own, slot = notes[node], starts[node] + notes[node, _NEXT]
            if slot < starts[node + 1]:
                link, other = slots[slot] >> 1, ends[slots[slot] ^ 1]
                own[_NEXT], new = own[_NEXT] + 1, notes[other]
                if not gone[other] and new[_DEPTH] < 0:
                    new[_DEPTH] = new[_LOW] = new[_KEPT] = own[_DEPTH] + 1
                    new[_PARENT], new[_NEXT], needed[link], node = node, 0, True, other
                elif not gone[other] and new[_DEPTH] < own[_LOW]:
                    own[_LOW], own[_LOW_LINK] = new[_DEPTH], link
                continue
            node = own[_PARENT]
            if node == root:
                children += 1
            elif node >= 0 and own[_LOW] >= notes[node, _DEPTH]:
                splits[node] += 1
            elif node >= 0:
                above = notes[node]
                if own[_KEPT] >= above[_DEPTH]:
                    own[_KEPT], needed[own[_LOW_LINK]] = own[_LOW], True
                if own[_LOW] < above[_LOW]:
                    above[_LOW], above[_LOW_LINK] = own[_LOW], own[_LOW_LINK]
                above[_KEPT] = min(above[_KEPT], own[_KEPT])
        splits[root] = max(children - 1, 0)
    return pieces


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


def backbone(
    count: int, links: Array, margins: Array, costs: Array, survive_loss: bool, permanent: int = 0
) -> Array:
    """The numbers of links that keep the same pieces and, for `survive_loss`, the same cut nodes.

    Links with the most margin come first, and among them the cheapest.
    """
    order = np.lexsort((costs, -margins))
    forest = order[unite(np.arange(count), links[order])]
    if not survive_loss:
        return forest
    robust = order[margins[order] >= 1]
    blocks = Graph(count, links[robust], permanent).blocks()
    kept = robust[blocks.needed]
    if blocks.weakness == (1, 0) or len(robust) == len(links):
        return kept
    rest = np.concatenate([kept, order[margins[order] < 1]])
    needed = rest[Graph(count, links[rest]).blocks().needed]
    return np.unique(np.concatenate([kept, needed, forest[margins[forest] < 1]]))
