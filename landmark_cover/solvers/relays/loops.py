"""Adds relays until the loss of no single node splits a network."""

import heapq

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import Progress
from landmark_cover.model.radio import confirmed
from landmark_cover.visibility.network.graph import Graph
from landmark_cover.visibility.network.links import find_links, lengths

from .placement import RelayPlacer


def add_loop_closers(placer: RelayPlacer, merits: Array, progress: Progress) -> None:
    """Add the single relays that each mend the most cut nodes; of equals, the most useful."""
    node, site = placer.sightings()
    linked = confirmed(placer.world, placer.nodes[node], placer.sites[site])
    node, site = node[linked], site[linked]
    order = np.lexsort((node, site))
    sites, starts = np.unique(site[order], return_index=True)
    groups: dict[tuple[int, ...], list[int]] = {}  # the sites that link to the same nodes
    for name, seen in zip(sites.tolist(), np.split(node[order], starts)[1:], strict=True):
        if len(seen) > 1:
            groups.setdefault(tuple(seen.tolist()), []).append(name)
    links, count, permanent = placer.links, placer.count, len(placer.world.radio.access_points)

    def with_relay(near: tuple[int, ...]) -> Array:
        return np.vstack([links, [(other, count) for other in near]])

    weakness = Graph(count, links, permanent).blocks().weakness[1]
    queue = [(-weakness, -merits[names].max(), near) for near, names in groups.items()]
    heapq.heapify(queue)  # a gain never grows, so a stale one is an upper bound
    while queue and weakness:
        progress('closing loops', 0.0)
        promised, merit, near = heapq.heappop(queue)
        gain = weakness - Graph(count + 1, with_relay(near), permanent).blocks().weakness[1]
        if 0 < gain < -promised:
            heapq.heappush(queue, (-gain, merit, near))
        elif gain > 0 and placer.add_one_of(
            sorted(groups[near], key=lambda name: -merits[name]), np.array(near)
        ):
            links, count, weakness = with_relay(near), count + 1, weakness - gain


def add_detours(placer: RelayPlacer, progress: Progress) -> Array:
    """The nodes, and chains of relays round each cut node that has a way round it."""
    world, nodes, hopeless = placer.world, placer.nodes, set[int]()
    for _ in range(len(nodes)):  # a chain that brings new cut nodes must not go on for ever
        links = find_links(world, nodes, world.comm_range)
        graph = Graph(len(nodes), links, len(world.radio.access_points))
        if not (cuts := sorted(set(graph.cut_nodes().tolist()) - hopeless)):
            break
        hopeless.add(cut := cuts[0])
        clear = lengths(placer.sites, nodes[cut]) >= world.spacing
        detour = RelayPlacer(world, np.delete(nodes, cut, 0), placer.sites[clear], world.comm_range)
        detour.add_chains(progress)
        nodes = np.vstack([nodes, detour.nodes[len(nodes) - 1 :]])
    return nodes
