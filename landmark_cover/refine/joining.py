"""Makes one network of a search's sensors, by sliding some and adding relays."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..landmarks.counts import SHORT
from ..network.graph import spanning_forest, unite
from ..network.links import (
    confirmed,
    is_connected,
    lengths,
    working_range,
)
from ..network.relays import Joiner, relay_sites
from ..problem.model import Problem
from ..problem.spacing import has_room, spatial_hash
from ..progress import Progress
from .connectivity import tie
from .search import Search


def join(problem: Problem, search: Search, progress: Progress, slide_for: float = -1.0) -> None:
    """Add relays. A sensor slides to link instead, if that uncovers at most `slide_for`."""
    world = search.world
    for density in (1, 4, 16):
        if is_connected(problem, search.poses):
            return
        sites = relay_sites(world, len(search), density, search.rng)
        reach = working_range(problem, len(search)) if density == 1 else world.comm_range
        joiner = Joiner(world, search.poses, sites, reach)
        if slide_for >= 0 and _slide_to_link(problem, search, joiner, slide_for):
            joiner = Joiner(world, search.poses, sites, reach)
        if problem.base is not None:
            joiner.reach_base(problem.base)
        bridges = joiner.bridges()
        offers = search.views_of(_facing_anywhere(search, joiner.sites[list(bridges)]))
        joiner.add_bridges(bridges, search.masses(offers, SHORT))
        joiner.add_chains(progress)
        search.add(_facing_anywhere(search, joiner.nodes[len(search) :]))


def grow_with_relays(
    problem: Problem, search: Search, progress: Progress, allowed: float, tries: int
) -> int:
    """Add a sensor that links to no other, and its relays. Returns how many nodes that made."""
    size, before = len(search), (search.poses.copy(), search.move_costs.copy())
    with search.unconstrained():
        search.grow(allowed, size + 1, tries)
    join(problem, search, progress)
    if len(search) > problem.budget or (
        not is_connected(problem, search.poses) and is_connected(problem, before[0])
    ):
        search.reset(*before)
    return len(search) - size


def _slide_to_link(problem: Problem, search: Search, joiner: Joiner, price: float) -> bool:
    """Move sensors to nearby sites that link two pieces and keep the links that they need."""
    links, piece, poses = joiner.links, joiner.piece, search.poses
    tied = tie(problem, search, spanning_forest(len(search), links, lengths(*poses[links.T])))
    bridges = joiner.bridges()
    sites = np.repeat(np.array(list(bridges), int), [len(near) for near in bridges.values()])
    movers = np.concatenate([sites[:0], *bridges.values()])
    ends = np.column_stack([joiner.sites[sites], poses[movers, 2]])
    distance = lengths(ends, poses[movers])
    order = np.lexsort((distance, movers))
    nearest = np.arange(len(order)) - np.searchsorted(movers[order], movers[order]) < 3
    order = order[
        nearest & (distance[order] < search.size) & (search.move_costs[movers[order]] == 0)
    ]
    order = order[np.argsort(distance[order], kind='stable')]
    views, taken = (
        search.views_of(ends[order]),
        spatial_hash(poses, len(search), search.world.spacing),
    )
    settled = np.zeros(len(search) + 1, bool)  # has moved, or holds a new link
    settled[-1] = True  # the base station
    for row, trial in enumerate(order):
        mover, near = movers[trial], bridges[sites[trial]]
        needed = tied.others[tied.starts[mover] : tied.starts[mover + 1]]
        gained = near[piece[near] != piece[mover]]
        if (
            settled[mover]
            or not len(gained)
            or not set(needed) <= set(near)
            or not has_room(taken, mover, ends[trial, 0], ends[trial, 1], search.world.spacing)
            or lengths(poses[settled[:-1]], ends[trial]).min(initial=np.inf) < search.world.spacing
        ):
            continue
        kept = np.concatenate([needed, gained])
        if confirmed(search.world, poses[kept], ends[[trial] * len(kept)]).all() and search.move(
            mover, ends[trial], views, row, price
        ):
            settled[mover] = settled[gained] = True
            unite(piece, np.column_stack([gained, np.full(len(gained), mover)]))
    return bool(settled[:-1].any())


def _facing_anywhere(search: Search, points: Array) -> Array:
    return np.column_stack([points[:, :2], search.rng.uniform(-np.pi, np.pi, len(points))])
