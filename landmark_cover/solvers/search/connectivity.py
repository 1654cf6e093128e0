"""Keeps the sensors of a search one network while they move, come and go."""

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.memo import Memo
from landmark_cover.model.problem import Problem
from landmark_cover.visibility.network.graph import Graph, backbone
from landmark_cover.visibility.network.links import (
    base_links,
    confirmed,
    find_links,
    in_sight,
    lengths,
    margins_of,
    working_range,
)

from .layout import Layout
from .move_rules import KeptLinks, kept_links_for
from .search import Constraint

_REMOVALS = 0.2  # the share of the nodes that is offered for removal at once, under survive_loss


class StayConnected(Constraint):
    """No move splits the network, or takes margin from a link that it depends on.

    Every node senses, relays too.
    """

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng
        self._memo = Memo()

    def kept_links(self, layout: Layout) -> KeptLinks:
        """A backbone of mostly short links, drawn afresh so that the network can rewire."""
        links = self._links(layout)[0]
        return self._tie(
            layout, lengths(*layout.poses[links.T]) * self.rng.uniform(0.7, 1.3, len(links))
        )

    def may_add(self, layout: Layout, poses: Array, offered: Array) -> Array:
        """Those that link to a node or, if the network must survive a loss, to two."""
        if not len(layout):
            return offered
        margins, reach = self.problem.margins, working_range(self.problem, len(layout))
        world = layout.world._replace(link_margin=float(margins.links))
        newcomer, node = in_sight(world, poses[offered], layout.poses, reach).T
        if not margins.any:  # then what is in sight nearly always links, and one try will do
            first = np.unique(newcomer, return_index=True)[1]
            newcomer, node = newcomer[first], node[first]
        linked = newcomer[confirmed(world, poses[offered[newcomer]], layout.poses[node])]
        wanted = min(len(layout), 2 if margins.survive_loss else 1)
        return offered[np.bincount(linked, minlength=len(offered)) >= wanted]

    def may_remove(self, layout: Layout, losses: Array, among: Array) -> Array:
        """The leaves of the spanning forest that leans least on sensors of little use."""
        movable, links = among.copy(), self._links(layout)[0]
        use = np.where(movable, losses, np.inf)
        tied = self._tie(layout, -use[links].min(1, initial=np.inf))
        movable[tied.others[: tied.starts[0]]] = False  # they hold on to the base station
        if self.problem.margins.survive_loss:
            return self._spare(
                layout, np.flatnonzero(movable)[np.argsort(use[movable], kind='stable')]
            )
        return (np.diff(tied.starts) <= 1) & movable

    def _spare(self, layout: Layout, candidates: Array) -> Array:
        """The first few of the candidates without which the network is no weaker."""
        links, margins = self._links(layout)
        graphs = [Graph(len(layout), links[margins >= 1]), Graph(len(layout), links)]
        before = [graph.blocks().weakness for graph in graphs]
        gone, wanted = np.zeros(len(layout), bool), int(_REMOVALS * len(layout)) + 2

        def is_no_weaker(without: Array) -> bool:
            return all(
                graph.blocks(without).weakness <= old
                for graph, old in zip(graphs, before, strict=True)
            )

        for node in candidates:
            alone = np.arange(len(layout)) == node
            if is_no_weaker(gone | alone) and is_no_weaker(alone):
                gone |= alone
                if gone.sum() == wanted:
                    break
        return gone

    def _tie(self, layout: Layout, costs: Array) -> KeptLinks:
        links, margins = self._links(layout)
        kept = backbone(len(layout), links, margins, costs, self.problem.margins.survive_loss)
        return tie(self.problem, layout.poses, links[kept], margins[kept])

    def _links(self, layout: Layout) -> tuple[Array, Array]:
        """The links, and their margins."""
        poses, reach = layout.poses, working_range(self.problem, len(layout))

        def find() -> tuple[Array, Array]:
            links = find_links(layout.world, poses, reach)
            return links, _margins(self.problem, *poses[links.T])

        return self._memo.get('links', poses.tobytes(), find)


def tie(problem: Problem, poses: Array, links: Array, margins: Array) -> KeptLinks:
    """The links that moves must keep: these, and the best one or two to the base station."""
    if (base := problem.base) is not None:
        near = base_links(problem.world, poses, base)
        spare = _margins(problem, poses[near], np.tile(base, (len(near), 1)))
        best = np.lexsort((lengths(poses[near], base), -spare))[
            : 2 if problem.margins.survive_loss else 1
        ]
        links = np.vstack([links, np.column_stack([near[best], np.full(len(best), -1)])])
        margins = np.append(margins, spare[best])
    # A hair less than it has, so that rounding cannot pin a node; 0 skips the work altogether.
    asked = (
        np.where(margins < 1, margins.clip(2e-6) - 1e-6, 1)
        if problem.margins.links
        else 0 * margins
    )
    return kept_links_for(len(poses), links, asked, base)


def _margins(problem: Problem, these: Array, those: Array) -> Array:
    """Where no margin is asked for, every link has all that it needs."""
    return margins_of(problem.world, these, those) if problem.margins.links else np.ones(len(these))
