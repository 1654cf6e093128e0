"""Keeps the sensors of a search one network while they move, come and go."""

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.memo import Memo
from landmark_cover.model.problem import Problem
from landmark_cover.model.radio import confirmed, margins_of
from landmark_cover.visibility.network.graph import backbone
from landmark_cover.visibility.network.links import lengths, likely_links
from landmark_cover.visibility.network.network import Network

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
        network = self._network(layout)
        return _tie(network, network.lengths * self.rng.uniform(0.7, 1.3, len(network.links)))

    def may_add(self, layout: Layout, poses: Array, offered: Array) -> Array:
        """Those that link to a radio or, to survive a loss, to two or to an access point."""
        network, margins = self._network(layout), self.problem.margins
        if not len(network):
            return offered
        world = layout.world._replace(link_margin=float(margins.links))
        newcomer, radio = likely_links(world, poses[offered], network.radios, network.reach).T
        if not margins.any and world.radio.multi_hop:  # then these nearly always link
            first = np.unique(newcomer, return_index=True)[1]
            newcomer, radio = newcomer[first], radio[first]
        linked = confirmed(world, poses[offered[newcomer]], network.radios[radio])
        worth = np.where(radio < network.access_points, 2, 1) * linked
        wanted = min(len(network), 2 if margins.survive_loss else 1)
        return offered[np.bincount(newcomer, worth, len(offered)) >= wanted]

    def may_remove(self, layout: Layout, losses: Array, among: Array) -> Array:
        """The leaves of the spanning forest that leans least on sensors of little use."""
        network, movable = self._network(layout), among.copy()
        use = np.where(movable, losses, np.inf)
        of_radios = np.where(network.node < 0, np.inf, use[network.node.clip(0)])
        tied = _tie(network, -of_radios[network.links].min(1, initial=np.inf))
        movable[network.node[links_to_base(network)[0]]] = False
        if self.problem.margins.survive_loss:
            candidates = np.flatnonzero(movable)[np.argsort(use[movable], kind='stable')]
            return _spare(network, candidates, len(layout))
        return (np.diff(tied.starts) <= 1) & movable

    def _network(self, layout: Layout) -> Network:
        poses = layout.poses
        return self._memo.get('network', poses.tobytes(), lambda: Network(self.problem, poses))


def _spare(network: Network, candidates: Array, nodes: int) -> Array:
    """The first few of the candidates without which the network is no weaker."""
    graphs = [network.graph(_margins(network) >= 1), network.graph()]
    before = [graph.blocks().weakness for graph in graphs]
    gone, wanted = np.zeros(len(network), bool), int(_REMOVALS * nodes) + 2

    def is_no_weaker(without: Array) -> bool:
        return all(
            graph.blocks(without).weakness <= old for graph, old in zip(graphs, before, strict=True)
        )

    for node in candidates:
        alone = network.node == node
        if is_no_weaker(gone | alone) and is_no_weaker(alone):
            gone |= alone
            if gone.sum() == wanted:
                break
    return np.isin(np.arange(nodes), network.node[gone])


def links_to_base(network: Network) -> tuple[Array, Array]:
    """The one or two radios that must keep their links to the base station, and their margins."""
    problem, near = network.problem, network.base_links
    if problem.base_to_link is None:
        return near, np.empty(0)
    ends = network.radios[near], np.tile(problem.base_to_link, (len(near), 1))
    spare = margins_of(problem.world, *ends) if problem.margins.links else np.ones(len(near))
    best = np.lexsort((lengths(*ends), -spare))[: 2 if problem.margins.survive_loss else 1]
    return near[best], spare[best]


def _tie(network: Network, costs: Array) -> KeptLinks:
    """The links that moves must keep: a cheap backbone, and those to the base station."""
    problem, margins, permanent = network.problem, _margins(network), network.access_points
    survives = problem.margins.survive_loss
    kept = backbone(len(network), network.links, margins, costs, survives, permanent)
    near, spare = links_to_base(network)
    to_base = np.column_stack([network.node[near], np.full(len(near), -1)])
    links, margins = np.vstack([network.node[network.links[kept]], to_base]), margins[kept]
    margins = np.append(margins, spare)
    # A hair less than it has, so that rounding cannot pin a node; 0 skips the work altogether.
    asked = np.where(margins < 1, margins.clip(2e-6) - 1e-6, 1) * problem.margins.links
    base = problem.base_to_link
    anchors = problem.world.radio.access_points if base is None else base[None]
    return kept_links_for(len(network) - permanent + len(network.wired), links, asked, anchors)


def _margins(network: Network) -> Array:
    """Where no margin is asked for, every link has all that it needs."""
    return network.margins if network.problem.margins.links else np.ones(len(network.links))
