"""Joins the pieces of a network with as few relays as it can find."""

from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.intrinsics import WORD, popcount
from landmark_cover.common.compiler.jit import kernel, wide
from landmark_cover.common.compiler.threads import Scratch, scratch
from landmark_cover.common.progress import Progress
from landmark_cover.model.problem import COLUMNS, World, with_kinds
from landmark_cover.model.radio import confirmed, is_link
from landmark_cover.model.spacing import SpatialHash, enter, has_room, spatial_hash
from landmark_cover.visibility.landmarks.lattice import Landmarks, from_points
from landmark_cover.visibility.landmarks.views import EXACT, look, pairs_in, views_from
from landmark_cover.visibility.network.graph import pieces_of, unite
from landmark_cover.visibility.network.links import find_links, lengths, linked_to, with_nearest

_TOUCHES = 6
_MOST_MISFITS = 3000  # sites that a search for a robust chain may try in vain; specks spoil most


class _Chains(NamedTuple):
    """What a search for a chain of relays works on."""

    sites: Array
    marks: Landmarks  # the same points
    taken: SpatialHash
    touched: Array  # (site, few): nodes that see it, then -1
    parent: Array  # (site,): the one before it in its chain; -1 for the first
    queue: Array
    view: Array  # where radio passes walls it is left as it comes, with every site in it


class RelayPlacer:
    """A network that is being joined, and the sites at which relays may stand."""

    def __init__(
        self, world: World, nodes: Array, sites: Array, reach: float, joined: int = 0
    ) -> None:
        """`nodes` are a network's radios, of which the first `joined` count as one piece.

        New links will be at most `reach` long.
        """
        self.world, self.count = world._replace(comm_range=reach).all_round(reach), len(nodes)
        self.marks, order = from_points(sites, world.mesh)
        self.sites = sites[order]
        self._all = np.vstack([with_kinds(nodes), np.zeros((len(sites), COLUMNS))])
        self._taken = spatial_hash(self._all, self.count, world.spacing)
        self._seen, self._seen_by = np.empty((2, 0), np.int64), 0
        self.links = find_links(world, nodes, reach)
        self.piece = pieces_of(self.count, self.links, joined)

    @property
    def nodes(self) -> Array:
        return self._all[: self.count]

    def reach_base(self, base: Array, wanted: int = 1) -> None:
        """Put relays in sight of the base station, towards the others, until that many are."""
        for _ in range(wanted - len(linked_to(self.world, self.nodes, base)) if self.count else 0):
            nearest = self.nodes[lengths(self.nodes, base).argmin()]
            sites = linked_to(self.world, self.sites, base)
            alone = ~np.isin(sites, self.sightings()[1])
            for site in sites[np.lexsort((lengths(self.sites[sites], nearest), alone))]:
                if self._has_room(site):
                    self._add([site], linked_to(self.world, self.nodes, self.sites[site]))
                    break

    def add_one_of(self, sites: list[int], neighbours: Array) -> bool:
        """Add a relay at the first of these sites that has room and links to all the neighbours."""
        for site in filter(self._has_room, sites):
            if self._links_to(site, neighbours).all():
                self._add([site], neighbours)
                return True
        return False

    def bridges(self) -> dict[int, Array]:
        """For each site that links to several pieces, the nodes that it links to."""
        node, site = self._between_pieces(*self.sightings())
        if self.world.link_margin:  # what the largest piece sees is checked last, as it is most
            largest = self.piece[node] == np.bincount(self.piece).argmax()
            node, site = self._between_pieces(*self._linked(node, site, ~largest))
            largest = self.piece[node] == np.bincount(self.piece).argmax()
            node, site = self._between_pieces(*self._linked(node, site, largest))
        order = np.argsort(site, kind='stable')
        found, starts = np.unique(site[order], return_index=True)
        node, bounds = node[order], [*starts.tolist(), len(order)]
        return {name: node[bounds[i] : bounds[i + 1]] for i, name in enumerate(found.tolist())}

    def add_bridges(self, bridges: dict[int, Array], merits: Array) -> None:
        """Add the bridges that join the most pieces first and, among equals, the most useful."""
        sites = np.array(list(bridges), int)[np.argsort(-merits, kind='stable')].tolist()
        joins = {site: len(bridges[site]) for site in sites}  # upper bounds
        for least in range(min(max(joins.values(), default=0), 8), 1, -1):
            for site in (site for site in sites if joins[site] >= least):
                joins[site] = len(set(self.piece[bridges[site]].tolist()))
                if joins[site] >= least and self._has_room(site):
                    self._add([site], bridges[site][self._links_to(site, bridges[site])])

    def add_chains(self, progress: Progress) -> None:
        """Join each piece, smallest first, to the one that the fewest relays reach."""
        touched = self._touched()
        parent, queue = np.empty((2, len(self.sites)), np.int64)
        words = np.arange(len(self.marks.points))
        every_site = 2 ** (len(self.sites) - WORD * words).clip(0, WORD) - 1
        view = np.column_stack([words, every_site]).astype(np.uint32)
        chains = _Chains(self.sites, self.marks, self._taken, touched, parent, queue, view)
        stranded, total = np.zeros(len(self._all), bool), len(np.unique(self.piece))
        while True:
            sizes = np.bincount(self.piece[~stranded[self.piece]], minlength=1)
            if np.count_nonzero(sizes) < 2:
                return
            progress('connecting', 1 - np.count_nonzero(sizes) / total)
            lost = np.flatnonzero(sizes)[sizes[sizes > 0].argmin()]
            members = np.flatnonzero(self.piece == lost)
            unvisited = np.full(len(view), 2**WORD - 1, np.uint32)
            last, other = _search(self.world, chains, self.piece, members, unvisited, scratch())
            if last < 0:
                stranded[lost] = True
                continue
            chain = [last]
            while parent[chain[-1]] >= 0:
                chain.append(parent[chain[-1]])
            self._add(chain, np.array([members[0], other]))
            node, site = self._sightings(self.nodes[-len(chain) :])
            fresh = touched[site, 0] < 0
            touched[site[fresh], 0] = node[fresh] + self.count - len(chain)

    def _touched(self) -> Array:
        """For each site, a node that sees it, or -1. For a margin, the nearest few."""
        node, site = self.sightings()
        touched = np.full((len(self.sites), _TOUCHES if self.world.link_margin else 1), -1)
        if not self.world.link_margin:
            touched[site, 0] = node
            return touched
        apart = lengths(self.nodes[node], self.sites[site])
        order = np.argsort(site + apart / (2 * apart.max(initial=1)))  # far quicker than lexsort
        node, site = node[order], site[order]
        rank = np.arange(len(site)) - np.append(0, np.bincount(site).cumsum())[site]
        touched[site[rank < _TOUCHES], rank[rank < _TOUCHES]] = node[rank < _TOUCHES]
        return touched

    def _between_pieces(self, node: Array, site: Array) -> tuple[Array, Array]:
        """The pairs whose site is paired with more than one piece."""
        low, high = np.full(len(self.sites), self.count), np.full(len(self.sites), -1)
        np.minimum.at(low, site, self.piece[node])
        np.maximum.at(high, site, self.piece[node])
        several = (low < high)[site]
        return node[several], site[several]

    def _linked(self, node: Array, site: Array, checked: Array) -> tuple[Array, Array]:
        """The pairs, without those that are `checked` and do not link."""
        kept = ~checked
        kept[checked] = confirmed(self.world, self.nodes[node[checked]], self.sites[site[checked]])
        return node[kept], site[kept]

    def _sightings(self, eyes: Array) -> tuple[Array, Array]:
        """The (eye, site) pairs that link, if perhaps without a margin."""
        if not self.world.radio.passes_walls:
            return pairs_in(views_from(self.world, self.marks, eyes))
        eye, site = with_nearest(eyes, self.sites).T
        links = confirmed(self.world._replace(link_margin=0.0), eyes[eye], self.sites[site])
        return eye[links], site[links]

    def sightings(self) -> tuple[Array, Array]:
        """Those of all the nodes."""
        if self._seen_by < self.count:
            node, site = self._sightings(self.nodes[self._seen_by :])
            self._seen = np.hstack([self._seen, [node + self._seen_by, site]])
            self._seen_by = self.count
        return self._seen[0], self._seen[1]

    def _links_to(self, site: int, nodes: Array) -> Array:
        return confirmed(self.world, self.nodes[nodes], self.sites[[site] * len(nodes)])

    def _has_room(self, site: int) -> bool:
        x, y = self.sites[site]
        return has_room(self._taken, -1, x, y)

    def _add(self, sites: list[int], neighbours: Array) -> None:
        """Add relays that link to one another and, as a group, to these nodes."""
        new = np.arange(self.count, self.count + len(sites))
        self._all[new, :2], self.count = self.sites[sites], self.count + len(sites)
        for node in new.tolist():
            enter(self._taken, node)
        self.piece = np.concatenate([self.piece, np.full(len(new), new[0])])
        unite(self.piece, np.column_stack([neighbours, np.full(len(neighbours), new[0])]))


@kernel
def _search(
    world: World, chains: _Chains, piece: Array, members: Array, unvisited: Array, work: Scratch
) -> tuple[int, int]:
    """Breadth first over sites from one piece, to a site and another piece's node; else -1."""
    sites, marks, taken, touched, parent, queue, view = chains
    nodes, tail, misfits, needs_sight = taken.poses, 0, 0, world.radio.wall_loss_db == np.inf
    for head in range(-len(members), len(queue)):
        if head >= tail or (world.link_margin > 0 and misfits > _MOST_MISFITS):
            break
        origin = queue[head] if head >= 0 else -1
        x, y = nodes[members[min(head, -1)], 0], nodes[members[min(head, -1)], 1]
        if head >= 0:
            x, y = sites[origin, 0], sites[origin, 1]
        relay = x, y, 0.0, wide(0)
        size = look(world, marks, relay, EXACT, view, work) if needs_sight else len(view)
        for i in range(size):
            word, bits = wide(view[i, 0]), wide(view[i, 1] & unvisited[view[i, 0]])
            while bits:
                bit, bits = bits & -bits, bits & (bits - 1)
                site = word * WORD + popcount(bit - 1)
                sx, sy = sites[site, 0], sites[site, 1]
                fits = has_room(taken, -1, sx, sy) and is_link(world, x, y, sx, sy, work)
                earlier = origin
                for _ in range(4):
                    if earlier >= 0:
                        dx, dy = sites[earlier, 0] - sx, sites[earlier, 1] - sy
                        fits &= dx * dx + dy * dy >= world.spacing**2
                        earlier = parent[earlier]
                if not fits:
                    misfits += needs_sight
                    continue
                unvisited[word] &= ~bit
                parent[site], queue[tail], tail = origin, site, tail + 1
                for other in touched[site]:
                    if (
                        other >= 0
                        and piece[other] != piece[members[0]]
                        and is_link(world, sx, sy, nodes[other, 0], nodes[other, 1], work)
                    ):
                        return site, other
    return -1, -1
