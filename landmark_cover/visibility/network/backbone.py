"""The few links that a network depends on, chosen from all that it has."""

from __future__ import annotations

import numpy as np

from landmark_cover.common.arrays import Array

from .graph import Graph, unite


def backbone(count: int, links: Array, margins: Array, costs: Array, survive_loss: bool) -> Array:
    """The numbers of links that keep the same pieces and, for `survive_loss`, the same cut nodes.

    Links with the most margin come first, and among them the cheapest.
    """
    order = np.lexsort((costs, -margins))
    forest = order[unite(np.arange(count), links[order])]
    if not survive_loss:
        return forest
    robust = order[margins[order] >= 1]
    blocks = Graph(count, links[robust]).blocks()
    kept = robust[blocks.needed]
    if blocks.weakness == (1, 0) or len(robust) == len(links):
        return kept
    rest = np.concatenate([kept, order[margins[order] < 1]])
    needed = rest[Graph(count, links[rest]).blocks().needed]
    return np.unique(np.concatenate([kept, needed, forest[margins[forest] < 1]]))
