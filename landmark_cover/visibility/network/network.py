"""The network that some nodes make with the access points, and how sound it is."""

from functools import cached_property

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.model.problem import KIND, Problem, with_kinds
from landmark_cover.model.radio import margins_of

from .graph import Graph, backbone, pieces_of
from .links import find_links, lengths, linked_to, working_range

_LINKS_STUDIED = 12  # across one gap


class Network:
    """Each figure is worked out when it is first asked for.

    Its members are `radios`: first the access points, and then the nodes that are not wired.
    Unless a name says "nodes", numbers are those of radios.
    """

    def __init__(self, problem: Problem, nodes: Array, reach: float | None = None) -> None:
        """Links longer than `reach` are left out, unless they join two pieces."""
        self.problem, self.world, nodes = problem, problem.world, with_kinds(nodes)
        access_points = with_kinds(self.world.radio.access_points)
        is_wired = problem.catalogue.wired[nodes[:, KIND].astype(int)]
        self.access_points, self.wired = len(access_points), nodes[is_wired]
        self.radios = np.vstack([access_points, nodes[~is_wired]])
        # The node that each radio is. Access points count down from -1.
        self.node = np.append(-1 - np.arange(len(access_points)), np.flatnonzero(~is_wired))
        self.reach = working_range(problem, len(nodes)) if reach is None else reach

    def __len__(self) -> int:
        return len(self.radios)

    def nodes_among(self, radios: Array) -> Array:
        """The node numbers of those that are not access points."""
        return self.node[radios[radios >= self.access_points]]

    def radios_before(self, node: int) -> int:
        return int(np.count_nonzero(self.node < node))

    @cached_property
    def links(self) -> Array:
        return find_links(self.world, self.radios, self.reach)

    @cached_property
    def margins(self) -> Array:
        return margins_of(self.world, *self.radios[self.links.T])

    @property
    def lengths(self) -> Array:
        return lengths(*self.radios[self.links.T])

    @cached_property
    def base_links(self) -> Array:
        """The radios that link to the base station, if the network has to reach it by radio."""
        base = self.problem.base_to_link
        return np.empty(0, int) if base is None else linked_to(self.world, self.radios, base)

    def piece(self, joined: int = 0) -> Array:
        """Each radio's piece, named by its first radio. The first `joined` nodes count as one."""
        return pieces_of(len(self), self.links, self.radios_before(joined))

    def is_whole(self, joined: int = 0) -> bool:
        if not joined and self.problem.base_to_link is not None and not len(self.base_links):
            return False
        return not self.piece(joined).any()

    def graph(self, which: Array | slice = slice(None)) -> Graph:
        """Of these of its links."""
        return Graph(len(self), self.links[which], self.access_points)

    def survives_loss(self) -> bool:
        """Whether it is whole without any one node."""
        if self.problem.base_to_link is not None and len(self.base_links) < 2:
            return False
        return self.graph().blocks().weakness <= (1, 0)

    def critical_nodes(self) -> list[int]:
        """Those whose loss would split it, or cut it off from the base station."""
        only_to_base = self.base_links if len(self.base_links) == 1 else self.base_links[:0]
        return self.node[np.union1d(self.graph().cut_nodes(), only_to_base)].tolist()

    @cached_property
    def tree(self) -> Array:
        """The numbers of the links that hold it together best under pose errors."""
        return backbone(len(self), self.links, self.margins, self.lengths, survive_loss=False)

    @cached_property
    def narrow_gaps(self) -> list[tuple[Array, Array]]:
        """For each fragile link that it needs: flags for one side, and the best links across."""
        links, margins, tree, gaps = self.links, self.margins, self.tree, []
        for fragile in tree[margins[tree] < 1][::-1]:
            piece = pieces_of(len(self), links[tree[tree != fragile]])
            beyond = piece == piece[links[fragile, 0]]
            across = np.flatnonzero(beyond[links[:, 0]] != beyond[links[:, 1]])
            best_first = across[np.argsort(-margins[across], kind='stable')]
            gaps.append((beyond, links[best_first[:_LINKS_STUDIED]]))
        return gaps
