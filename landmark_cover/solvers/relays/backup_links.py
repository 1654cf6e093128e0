"""Backs up each fragile link that the network depends on with further links beside it.

Through a gap narrower than twice the pose error no link is robust. But several links there seldom
fail together, so relays are added for as long as they mend many of the trials that fail.
"""

import itertools
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import Progress
from landmark_cover.geometry.chokepoints import DEAD_END
from landmark_cover.geometry.floor import are_sites
from landmark_cover.model.parking import ONLY_WITH_ERRORS, blocking
from landmark_cover.model.problem import Problem, World
from landmark_cover.model.radio import margins_of
from landmark_cover.visibility.network.error_trials import (
    LINK_TRIALS,
    failures_of,
    links_hold,
    stops_of,
)
from landmark_cover.visibility.network.links import apart_from, likely_links
from landmark_cover.visibility.network.network import Network

_FAILURES_TOLERATED = 1
_UNRELIABLE = 0.03 * LINK_TRIALS  # failures
_FAILURES_STUDIED = 24
_LEAST_MENDED = 0.3  # the share of the failures that a relay must mend, to be worth a robot
# A robot beside a wall has no robust link, but cannot miss its goal towards that wall. Trials show
# whether such a link will do.
_NEARLY_ROBUST, _TIE_TRIALS = 0.8, 200
_MOST_RELAYS = 4  # for one link
# Allowed in turn: a split is worse than a shut closet.
_BLOCKAGES = (0, ONLY_WITH_ERRORS, DEAD_END, 2 * DEAD_END, 5 * DEAD_END)
_SITES_DRAWN, _SITES_TRIED = 1000, 100
_SPREAD = 4  # pose errors or robot radii; how far from the link sites are drawn


class Reinforcements(NamedTuple):
    relays: Array  # their sites, within the budget
    ends: Array  # the nodes whose links cross the narrow gaps
    pockets: list[Array]  # the nodes on the smaller side of each gap that stays unreliable


def reinforcements(
    problem: Problem, nodes: Array, rng: np.random.Generator, progress: Progress
) -> Reinforcements:
    network = Network(problem, nodes)
    world, count, spare = problem.world, len(network), problem.budget - len(nodes)
    points, holders = network.radios[:, :2], np.arange(count)  # to which each is safely tied
    ends, pockets = [np.empty(0, int)], []
    for beyond, across in network.narrow_gaps:
        progress('reinforcing', 0.0)
        stops = failures_of(world, points, across, rng)
        left = spare - (len(points) - count) if world.radio.multi_hop else 0
        for _ in range(min(_MOST_RELAYS, left)):
            if len(stops) <= _FAILURES_TOLERATED:
                break
            found = _backup(problem, points, beyond[holders], across, stops, rng)
            if found is None:
                break
            site, holder, partners = found
            across = np.vstack([across, [(len(points), other) for other in partners]])
            points, holders = np.vstack([points, site]), np.append(holders, holders[holder])
            stops = failures_of(world, points, across, rng)
        ends.append(across.ravel())
        if len(stops) > _UNRELIABLE:
            is_pocket = not beyond[0] if network.access_points else beyond.mean() < 0.5
            pockets.append(network.node[beyond == is_pocket])
    holding = np.unique(np.concatenate(ends))
    numbers = np.append(network.node, len(nodes) + np.arange(len(points) - count))[holding]
    return Reinforcements(points[count:], numbers[numbers >= 0], pockets)


def _backup(
    problem: Problem,
    points: Array,
    beyond: Array,
    across: Array,
    stops: Array,
    rng: np.random.Generator,
) -> tuple[Array, int, Array] | None:
    """The best site for a relay, the node that it is safely tied to, and those over the gap."""
    world, ends = problem.world, np.unique(across)
    sites = _sites_near(world, np.vstack([points, problem.fixed[:, :2]]), points[across[0]], rng)
    blockages = blocking(world, problem.margins.chokepoints, points, sites)
    for low, high in itertools.pairwise((-1, *_BLOCKAGES)):
        some = sites[(low < blockages) & (blockages <= high)]
        if found := _best_of(world, some, points, beyond, ends, stops[:_FAILURES_STUDIED], rng):
            return found
    return None


def _best_of(
    world: World,
    sites: Array,
    points: Array,
    beyond: Array,
    ends: Array,
    stops: Array,
    rng: np.random.Generator,
) -> tuple[Array, int, Array] | None:
    """The site that mends most of the trials in which the `ends` came to these `stops`."""
    if not len(sites):
        return None
    site, node = likely_links(world, sites, points, world.comm_range).T
    margins, holder = margins_of(world, sites[site], points[node]), np.full(len(sites), -1)
    for held in (np.isin(node, ends) & (margins >= _NEARLY_ROBUST), margins >= 1):
        holder[site[held]] = node[held]
    crosses = (holder[site] >= 0) & (beyond[node] != beyond[holder[site]])
    tried = np.unique(site[crosses])[:_SITES_TRIED]
    crosses &= np.isin(site, tried)
    if not crosses.any():
        return None
    site, node = site[crosses], node[crosses]
    others = np.setdiff1d(node, ends)
    everyone = np.concatenate([ends, others, len(points) + tried])
    rest = stops_of(world, np.vstack([points, sites])[everyone[len(ends) :]], len(stops), rng)
    column = np.zeros(len(points) + len(sites), int)
    column[everyone] = np.arange(len(everyone))
    holds = links_hold(
        world, np.concatenate([stops, rest], 1), column[np.column_stack([len(points) + site, node])]
    )
    mended = np.array([holds[:, site == name].any(1).mean() for name in tried])
    ties = stops_of(world, np.vstack([sites[tried], points[holder[tried]]]), _TIE_TRIALS, rng)
    mended *= links_hold(world, ties, np.arange(2 * len(tried)).reshape(2, -1).T).all(0)
    best = tried[mended.argmax()]
    return (
        (sites[best], holder[best], node[site == best]) if mended.max() >= _LEAST_MENDED else None
    )


def _sites_near(world: World, points: Array, link: Array, rng: np.random.Generator) -> Array:
    spread = _SPREAD * max(world.pose_error, world.floor.radius)
    shares = rng.beta(0.5, 0.5, (_SITES_DRAWN, 1))  # most at its ends
    sites = link[0] + shares * (link[1] - link[0])
    sites += rng.normal(0, spread, sites.shape)
    return apart_from(sites[are_sites(world.floor, sites)], points, world.spacing)
