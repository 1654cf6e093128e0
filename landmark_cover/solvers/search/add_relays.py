"""Makes one network of a search's sensors, by sliding some and adding relays."""

import math

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.memo import Memo
from landmark_cover.common.progress import Progress
from landmark_cover.geometry.chokepoints import DEAD_END
from landmark_cover.model.parking import ONLY_WITH_ERRORS, blocking
from landmark_cover.model.problem import NO_SENSOR, Problem
from landmark_cover.model.radio import confirmed
from landmark_cover.model.spacing import has_room, spatial_hash
from landmark_cover.solvers.relays.backup_links import reinforcements
from landmark_cover.solvers.relays.candidate_sites import relay_sites, sites_along_the_floor
from landmark_cover.solvers.relays.loops import add_detours, add_loop_closers
from landmark_cover.solvers.relays.placement import RelayPlacer
from landmark_cover.visibility.network.graph import backbone, unite
from landmark_cover.visibility.network.links import apart_from, lengths, working_range
from landmark_cover.visibility.network.network import Network

from .connectivity import links_to_base
from .layout import FREE, PINNED
from .search import Search

# The margin that links need, the blockage that relays may make, and the density of their sites.
_ROBUST_ATTEMPTS = (
    (1.0, 0.0, 1),
    (1.0, 0.0, 4),
    (1.0, ONLY_WITH_ERRORS, 4),
    (1.0, DEAD_END, 4),
    (0.75, DEAD_END, 4),
)
_MOST_FOR_POCKETS = 0.1  # the share of robots that may be added to do without unreliable links
_DENSITIES = (1, 4, 16)  # of relay sites, each tried if the one before was too few


def join(
    problem: Problem, search: Search, progress: Progress, slide_for: float = -1.0, joined: int = 0
) -> None:
    """Add relays. A sensor slides to link instead, if that uncovers at most `slide_for`.

    The first `joined` nodes are taken for one piece: what could be done for their links has been.
    """
    if not problem.world.radio.multi_hop:
        return
    attempts, drawn = _attempts(problem), Memo()
    for asked, blockage, density in attempts:
        if Network(asked, search.poses).is_whole(joined):
            break
        sites = _sites(asked, search, blockage, density, drawn)
        reach = working_range(asked, len(search)) if density == 1 else asked.world.comm_range
        _add_relays(asked, search, sites, reach, slide_for, progress, joined)
    else:
        _follow_the_floor(problem, search, progress)
    for asked, blockage, density in attempts if problem.margins.survive_loss else ():
        if Network(asked, search.poses).survives_loss():
            break
        _close_loops(asked, search, _sites(asked, search, blockage, density, Memo()), progress)


def reinforce(problem: Problem, search: Search, progress: Progress, price: float) -> None:
    """Add backup relays beside fragile links.

    Pin them and the links' ends, because annealing could otherwise move them off those links.
    """
    found = reinforcements(problem, search.poses, search.rng, progress)
    if _leave(problem, search, found.pockets, price):
        found = reinforcements(problem, search.poses, search.rng, progress)
    search.add(facing_anywhere(search, found.relays), PINNED)
    search.holds[found.ends] = PINNED


def _leave(problem: Problem, search: Search, pockets: list[Array], price: float) -> bool:
    """Take the robots out of those pockets that a few more elsewhere can make up for."""
    (poses, holds), gap = search.snapshot(), search.gap
    kept = np.ones(len(poses), bool)
    spare = min(_MOST_FOR_POCKETS * len(poses), problem.budget - len(poses))
    for pocket in pockets:
        rest = kept.copy()
        rest[pocket] = False
        if (holds[pocket] == FREE).all() and Network(problem, poses[rest]).is_whole():
            search.reset(poses[rest], holds[rest])
            if search.gap - gap <= price * (np.count_nonzero(~rest) + spare):
                kept = rest
    if pockets:
        search.reset(poses[kept], holds[kept])
    return not kept.all()


def _attempts(problem: Problem) -> list[tuple[Problem, float, int]]:
    """The link margin, the blockage allowed and the density of sites to try, strictest first."""
    asked = _ROBUST_ATTEMPTS if problem.margins.links else ()
    attempts = [
        (problem.with_link_margin(share), blockage, density) for share, blockage, density in asked
    ]
    if len(problem.margins.chokepoints.ring):
        attempts.append((problem, DEAD_END, 4))
    return attempts + [(problem, math.inf, density) for density in _DENSITIES]


def _sites(problem: Problem, search: Search, blockage: float, density: int, drawn: Memo) -> Array:
    """Attempts that differ only in the `blockage` that they allow share the sites in `drawn`."""
    world = problem.world
    sites = drawn.get(
        'sites',
        (world.link_margin, density),
        lambda: relay_sites(world, len(search), density, search.rng),
    )
    if blockage == math.inf:
        return sites
    made = drawn.get(
        'blockages',
        (world.link_margin, density, search.poses.tobytes()),
        lambda: blocking(world, problem.margins.chokepoints, search.poses, sites),
    )
    return sites[made <= blockage]


def _add_relays(
    problem: Problem,
    search: Search,
    sites: Array,
    reach: float,
    slide_for: float,
    progress: Progress,
    joined: int = 0,
) -> None:
    placer = _placer(network := Network(problem, search.poses), sites, reach, joined)
    if slide_for >= 0 and _slide_to_link(network, search, placer, slide_for):
        placer = _placer(network := Network(problem, search.poses), sites, reach, joined)
    if problem.base_to_link is not None:
        placer.reach_base(problem.base_to_link, 2 if problem.margins.survive_loss else 1)
    bridges = placer.bridges()
    placer.add_bridges(bridges, search.merits(facing_anywhere(search, placer.sites[list(bridges)])))
    placer.add_chains(progress)
    search.add(facing_anywhere(search, placer.nodes[len(network) :]))


def _placer(network: Network, sites: Array, reach: float, joined: int = 0) -> RelayPlacer:
    sites = apart_from(sites, network.wired, network.world.spacing)
    return RelayPlacer(network.world, network.radios, sites, reach, network.radios_before(joined))


def _follow_the_floor(problem: Problem, search: Search, progress: Progress) -> None:
    world, network = problem.world, Network(problem, search.poses)
    piece = network.piece()
    if piece.any() and len(sites := sites_along_the_floor(world, network.radios, piece)):
        _add_relays(problem, search, sites, world.comm_range, -1.0, progress)


def _close_loops(problem: Problem, search: Search, sites: Array, progress: Progress) -> None:
    reach = working_range(problem, len(search))
    if problem.base_to_link is not None:
        _add_relays(problem, search, sites, reach, -1.0, progress)
    placer = _placer(network := Network(problem, search.poses), sites, reach)
    add_loop_closers(placer, search.merits(facing_anywhere(search, placer.sites)), progress)
    search.add(facing_anywhere(search, add_detours(placer, progress)[len(network) :]))


def link_newcomers(problem: Problem, search: Search, progress: Progress, first: int) -> None:
    """Add relays for the nodes from `first` on. Those that cannot be linked are taken away."""
    join(problem, search, progress, joined=first)
    poses, holds = search.snapshot()
    network = Network(problem, poses)
    if len(cut_off := network.node[network.piece(first) > 0]):
        search.reset(np.delete(poses, cut_off, 0), np.delete(holds, cut_off))


def _slide_to_link(network: Network, search: Search, placer: RelayPlacer, price: float) -> bool:
    """Move sensors to nearby sites that link two pieces and keep the links that they need."""
    world, links, piece, poses = network.world, placer.links, placer.piece, network.radios.copy()
    alike, costs = np.ones(len(links)), lengths(*poses[links.T])
    forest = links[backbone(len(poses), links, alike, costs, survive_loss=False)]
    is_free = np.isin(network.node, np.flatnonzero(search.holds == FREE))
    is_free[links_to_base(network)[0]] = False
    bridges = placer.bridges()
    sites = np.repeat(np.array(list(bridges), int), [len(near) for near in bridges.values()])
    movers = np.concatenate([sites[:0], *bridges.values()])
    ends = np.column_stack([placer.sites[sites], poses[movers, 2:]])
    distance = lengths(ends, poses[movers])
    order = np.lexsort((distance, movers))
    nearest = np.arange(len(order)) - np.searchsorted(movers[order], movers[order]) < 3
    order = order[nearest & (distance[order] < search.size) & is_free[movers[order]]]
    order = order[np.argsort(distance[order], kind='stable')]
    views, taken = search.views_of(ends[order]), spatial_hash(poses, len(poses), world.spacing)
    settled = np.zeros(len(poses), bool)  # has moved, or holds a new link
    for row, trial in enumerate(order):
        mover, near = movers[trial], bridges[sites[trial]]
        needed = forest[(forest == mover).any(1)].sum(1) - mover
        gained = near[piece[near] != piece[mover]]
        if (
            settled[mover]
            or not len(gained)
            or not set(needed) <= set(near)
            or not has_room(taken, mover, ends[trial, 0], ends[trial, 1])
            or lengths(poses[settled], ends[trial]).min(initial=np.inf) < world.spacing
        ):
            continue
        kept = np.concatenate([needed, gained])
        if confirmed(world, poses[kept], ends[[trial] * len(kept)]).all() and search.move(
            network.node[mover], ends[trial], views, row, price
        ):
            poses[mover] = ends[trial]
            settled[mover] = settled[gained] = True
            unite(piece, np.column_stack([gained, np.full(len(gained), mover)]))
    return bool(settled.any())


def facing_anywhere(search: Search, points: Array) -> Array:
    """Relays at these points. They sense too, with the cheapest sensor that is left."""
    yaws = search.rng.uniform(-np.pi, np.pi, len(points))
    return search.equipped(np.column_stack([points[:, :2], yaws, np.full(len(points), NO_SENSOR)]))
