"""Turns a search's sensors into one network, and keeps them one while the search goes on."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..landmarks.counts import SHORT
from ..memo import Memo
from ..network.graph import spanning_forest, unite
from ..network.links import (
    base_links,
    confirmed,
    find_links,
    in_sight,
    is_connected,
    lengths,
    working_range,
)
from ..network.relays import Joiner, relay_sites
from ..problem.model import Problem
from ..problem.spacing import has_room, spatial_hash
from ..progress import Progress
from .rules import Tethers, tethers_for
from .search import PINNED, Search


class LinkedSearch(Search):
    """A search whose moves never split the network. Every node senses, relays too."""

    def __init__(self, problem: Problem, search: Search, progress: Progress) -> None:
        """Take over from `search`, which must not be used afterwards."""
        vars(self).update(vars(search))
        self.problem, self.progress = problem, progress
        self._strict = True
        self._memo = Memo()

    def join(self, slide_for: float = -1.0) -> None:
        """Add relays. A sensor slides to link instead, if that uncovers at most `slide_for`."""
        for density in (1, 4, 16):
            if is_connected(self.problem, self.poses):
                return
            sites = relay_sites(self.world, len(self), density, self.rng)
            reach = self._reach if density == 1 else self.world.comm_range
            joiner = Joiner(self.world, self.poses, sites, reach)
            if slide_for >= 0 and self._slide(joiner, slide_for):
                joiner = Joiner(self.world, self.poses, sites, reach)
            if self.problem.base is not None:
                joiner.reach_base(self.problem.base)
            bridges = joiner.bridges()
            offers = self.views_of(self._facing_anywhere(joiner.sites[list(bridges)]))
            joiner.add_bridges(bridges, self.masses(offers, SHORT))
            joiner.add_chains(self.progress)
            self.add(self._facing_anywhere(joiner.nodes[len(self) :]))

    def grow(self, allowed: float, most: int, tries: int) -> int:
        """Add sensors that link. Where coverage is owed and none does, add one with its relays."""
        size = len(self)
        if not super().grow(allowed, most, tries) and allowed > 0 and size < most:
            before = self.poses.copy(), self.move_costs.copy()
            self._strict = False
            super().grow(allowed, size + 1, tries)
            self._strict = True
            self.join()
            if len(self) > most or (
                not is_connected(self.problem, self.poses) and is_connected(self.problem, before[0])
            ):
                self.reset(*before)
        return len(self) - size

    def trim(self, size: int) -> None:
        """If fixed sensors hold on to more relays than `size` allows, the network has to split."""
        super().trim(size)
        self._strict = False
        super().trim(size)
        self._strict = True

    def _slide(self, joiner: Joiner, price: float) -> bool:
        """Move sensors to nearby sites that link two pieces and keep the links that they need."""
        links, piece, poses = joiner.links, joiner.piece, self.poses
        tied = self._tie(spanning_forest(len(self), links, lengths(*poses[links.T])))
        bridges = joiner.bridges()
        sites = np.repeat(np.array(list(bridges), int), [len(near) for near in bridges.values()])
        movers = np.concatenate([sites[:0], *bridges.values()])
        ends = np.column_stack([joiner.sites[sites], poses[movers, 2]])
        distance = lengths(ends, poses[movers])
        order = np.lexsort((distance, movers))
        nearest = np.arange(len(order)) - np.searchsorted(movers[order], movers[order]) < 3
        order = order[
            nearest & (distance[order] < self.size) & (self.move_costs[movers[order]] == 0)
        ]
        order = order[np.argsort(distance[order], kind='stable')]
        views, taken = (
            self.views_of(ends[order]),
            spatial_hash(poses, len(self), self.world.spacing),
        )
        settled = np.zeros(len(self) + 1, bool)  # has moved, or holds a new link
        settled[-1] = True  # the base station
        for row, trial in enumerate(order):
            mover, near = movers[trial], bridges[sites[trial]]
            needed = tied.others[tied.starts[mover] : tied.starts[mover + 1]]
            gained = near[piece[near] != piece[mover]]
            if (
                settled[mover]
                or not len(gained)
                or not set(needed) <= set(near)
                or not has_room(taken, mover, ends[trial, 0], ends[trial, 1], self.world.spacing)
                or lengths(poses[settled[:-1]], ends[trial]).min(initial=np.inf)
                < self.world.spacing
            ):
                continue
            kept = np.concatenate([needed, gained])
            if confirmed(self.world, poses[kept], ends[[trial] * len(kept)]).all() and self.move(
                mover, ends[trial], views, row, price
            ):
                settled[mover] = settled[gained] = True
                unite(piece, np.column_stack([gained, np.full(len(gained), mover)]))
        return bool(settled[:-1].any())

    def _facing_anywhere(self, points: Array) -> Array:
        return np.column_stack([points[:, :2], self.rng.uniform(-np.pi, np.pi, len(points))])

    @property
    def _reach(self) -> float:
        return working_range(self.problem, len(self))

    def _links(self) -> Array:
        poses = self.poses
        return self._memo.get(
            'links', poses.tobytes(), lambda: find_links(self.world, poses, self._reach)
        )

    def _tie(self, forest: Array) -> Tethers:
        base = self.problem.base
        if base is not None and len(near := base_links(self.world, self.poses, base)):
            forest = np.vstack([forest, [near[lengths(self.poses[near], base).argmin()], -1]])
        return tethers_for(len(self), forest, base)

    def _tethers(self) -> Tethers:
        """A spanning forest of mostly short links, drawn afresh so that the network can rewire."""
        links = self._links()
        costs = lengths(*self.poses[links.T]) * self.rng.uniform(0.7, 1.3, len(links))
        return self._tie(spanning_forest(len(self), links, costs))

    def _welcome(self, poses: Array, offered: Array) -> Array:
        if not self._strict or not len(self):
            return offered
        newcomer, node = in_sight(self.world, poses[offered], self.poses, self._reach).T
        first = np.unique(newcomer, return_index=True)[1]
        newcomer = offered[newcomer[first]]
        return newcomer[confirmed(self.world, poses[newcomer], self.poses[node[first]])]

    def _dispensable(self, losses: Array) -> Array:
        """The leaves of the spanning forest that leans least on sensors of little use."""
        if not self._strict:
            return super()._dispensable(losses)
        links, use = self._links(), np.where(self.move_costs < PINNED, losses, np.inf)
        tied = self._tie(spanning_forest(len(self), links, -use[links].min(1, initial=np.inf)))
        leaves = (np.diff(tied.starts) <= 1) & (self.move_costs < PINNED)
        leaves[tied.others[: tied.starts[0]]] = False  # the one that holds on to the base station
        return leaves
