"""Keeps the sensors of a search one network while they move, come and go."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..memo import Memo
from ..network.graph import spanning_forest
from ..network.links import (
    base_links,
    confirmed,
    find_links,
    in_sight,
    lengths,
    working_range,
)
from ..problem.model import Problem
from .layout import PINNED, Layout
from .rules import Tethers, tethers_for
from .search import Constraint


class StayConnected(Constraint):
    """No move splits the network. Every node senses, relays too."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng
        self._memo = Memo()

    def tethers(self, layout: Layout) -> Tethers:
        """A spanning forest of mostly short links, drawn afresh so that the network can rewire."""
        links = self._links(layout)
        costs = lengths(*layout.poses[links.T]) * self.rng.uniform(0.7, 1.3, len(links))
        return tie(self.problem, layout, spanning_forest(len(layout), links, costs))

    def may_join(self, layout: Layout, poses: Array, offered: Array) -> Array:
        """Those that link to a node."""
        if not len(layout):
            return offered
        world, reach = layout.world, working_range(self.problem, len(layout))
        newcomer, node = in_sight(world, poses[offered], layout.poses, reach).T
        first = np.unique(newcomer, return_index=True)[1]
        newcomer = offered[newcomer[first]]
        return newcomer[confirmed(world, poses[newcomer], layout.poses[node[first]])]

    def may_go(self, layout: Layout, losses: Array) -> Array:
        """The leaves of the spanning forest that leans least on sensors of little use."""
        movable, links = layout.move_costs < PINNED, self._links(layout)
        use = np.where(movable, losses, np.inf)
        forest = spanning_forest(len(layout), links, -use[links].min(1, initial=np.inf))
        tied = tie(self.problem, layout, forest)
        leaves = (np.diff(tied.starts) <= 1) & movable
        leaves[tied.others[: tied.starts[0]]] = False  # the one that holds on to the base station
        return leaves

    def _links(self, layout: Layout) -> Array:
        poses, reach = layout.poses, working_range(self.problem, len(layout))
        return self._memo.get(
            'links', poses.tobytes(), lambda: find_links(layout.world, poses, reach)
        )


def tie(problem: Problem, layout: Layout, links: Array) -> Tethers:
    """Tethers for these links, and for the shortest one to the base station."""
    base, poses = problem.base, layout.poses
    if base is not None and len(near := base_links(layout.world, poses, base)):
        links = np.vstack([links, [near[lengths(poses[near], base).argmin()], -1]])
    return tethers_for(len(layout), links, base)
