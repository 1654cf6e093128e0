"""Joins the network again where a change has broken it, or left it hanging on fragile links."""

from __future__ import annotations

import dataclasses

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.floor import are_sites, rings
from landmark_cover.model.parking import ONLY_WITH_ERRORS, blocking
from landmark_cover.model.problem import Margins
from landmark_cover.solvers.relays.backup_links import reinforcements
from landmark_cover.solvers.search.add_relays import facing_anywhere, join
from landmark_cover.solvers.search.layout import FREE, PINNED
from landmark_cover.solvers.search.refiner import Refiner
from landmark_cover.visibility.assessment import Assessment
from landmark_cover.visibility.landmarks.counts import SHORT
from landmark_cover.visibility.network.error_trials import chance_of_a_split
from landmark_cover.visibility.network.graph import cut_nodes, pieces_of
from landmark_cover.visibility.network.links import (
    confirmed,
    find_links,
    in_sight,
    is_connected,
    lengths,
    working_range,
)

from .start import Accepted

SPLIT_CHANCE = 0.015  # by which pose errors may split the network more often than they did
_RINGS = np.linspace(0.03, 0.8, 16)  # radii of a view, round a goal, at which sites are tried
_MOST_MOVED_TO_LINK = 10


def is_reliable(refiner: Refiner, accepted: Accepted) -> bool:
    """Whether the nodes are one network, and as safe from errors and losses as is wanted."""
    problem, search = refiner.problem, refiner.search
    poses, world = search.poses, problem.world
    if not len(poses):
        return True
    if not is_connected(problem, poses):
        return False
    if problem.margins.survive_loss:
        links = find_links(world, poses, working_range(problem, len(poses)))
        if len(cut_nodes(len(poses), links)) > accepted.critical_nodes:
            return False
    return split_chance(refiner, poses) <= accepted.split_chance + SPLIT_CHANCE


def split_chance(refiner: Refiner, poses: Array) -> float:
    """About the share of deployments in which pose errors split the network."""
    problem, rng = refiner.problem, refiner.search.rng
    gaps = Assessment(problem, poses).narrow_gaps if problem.margins.links and len(poses) else []
    return sum(chance_of_a_split(problem.world, poses, across, rng) for across in gaps)


def back_up_fragile_links(refiner: Refiner, most: float) -> None:
    """Add relays beside them, up to `most` nodes. `pin_narrow_gaps` then keeps them there."""
    problem, search = refiner.problem, refiner.search
    if problem.margins.links:
        problem = dataclasses.replace(problem, budget=int(min(most, problem.budget)))
        found = reinforcements(problem, search.poses, search.rng, refiner.progress)
        search.add(facing_anywhere(search, found.relays))


def reconnect(refiner: Refiner, most_for_margins: float) -> None:
    """Add relays. Those that only buy a margin stop at `most_for_margins` nodes."""
    problem, search, progress = refiner.problem, refiner.search, refiner.progress
    _move_free_robots_to_link(refiner)
    before, most = search.snapshot(), int(min(most_for_margins, problem.budget))
    was_connected = is_connected(problem, before.poses)
    if was_connected and len(search) >= most:
        return
    refiner.join()
    if len(search) <= most:
        back_up_fragile_links(refiner, most)
    elif was_connected:
        search.reset(search.poses[:most], search.holds[:most])
        while search.remove_least_useful(np.inf, among=np.arange(len(search)) >= len(before.poses)):
            pass  # those hold nothing up, such as half a chain
    elif problem.margins.any:
        search.reset(*before)
        plain = Margins(chokepoints=problem.margins.chokepoints)
        join(dataclasses.replace(problem, margins=plain), search, progress)


def _move_free_robots_to_link(refiner: Refiner) -> None:
    """A robot that had to leave its goal goes where it joins most pieces, and then sees most."""
    problem, search = refiner.problem, refiner.search
    problem = problem.with_link_margin(problem.margins.links)
    world, (poses, holds) = problem.world, search.snapshot()
    for node in np.flatnonzero(holds == FREE)[:_MOST_MOVED_TO_LINK]:
        others = np.delete(poses, node, 0)
        piece = pieces_of(
            len(others), find_links(world, others, working_range(problem, len(poses)))
        )
        sites = np.vstack([poses[node, :2], rings(poses[node], _RINGS * search.size)])
        sites = sites[are_sites(world.floor, sites)]
        sites = sites[lengths(sites[:, None], others[None]).min(1, initial=np.inf) >= world.spacing]
        sites = sites[blocking(world, search.chokepoints, others, sites) <= ONLY_WITH_ERRORS]
        if not piece.any() or not len(sites):
            continue
        site, other = in_sight(world, sites, others, working_range(problem, len(poses))).T
        linked = confirmed(world, sites[site], others[other])
        pairs = np.unique(np.column_stack([site, piece[other]])[linked], axis=0)
        joins = np.bincount(pairs[:, 0], minlength=len(sites))
        sites = sites[joins == joins.max()]
        best = np.column_stack([sites, np.tile(poses[node, 2:], (len(sites), 1))])
        search.reset(others, np.delete(holds, node))
        poses[node] = best[search.masses(search.views_of(best), SHORT).argmax()]
        search.reset(poses, holds)


def pin_narrow_gaps(refiner: Refiner) -> None:
    """The links across a narrow gap back one another up, so none of their ends may move."""
    if refiner.problem.margins.links and len(refiner.search):
        for across in Assessment(refiner.problem, refiner.search.poses).narrow_gaps:
            refiner.search.holds[across.ravel()] = PINNED
