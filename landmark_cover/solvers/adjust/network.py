"""Joins the network again where a change has broken it, or left it hanging on fragile links."""

from __future__ import annotations

import dataclasses

import numpy as np

from landmark_cover.model.problem import Margins
from landmark_cover.solvers.relays.backup_links import chance_of_a_split, narrow_gaps
from landmark_cover.solvers.search.add_relays import join, reinforce
from landmark_cover.solvers.search.layout import HELD, PINNED
from landmark_cover.solvers.search.refiner import Refiner
from landmark_cover.visibility.network.graph import cut_nodes
from landmark_cover.visibility.network.links import find_links, is_connected, working_range

from .start import Accepted

_SPLIT_CHANCE = 0.015  # by which pose errors may split the network more often than they did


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
    gaps = narrow_gaps(problem, poses) if problem.margins.links else []
    chance = sum(chance_of_a_split(world, poses, across, search.rng) for _, across in gaps)
    return chance <= accepted.split_chance + _SPLIT_CHANCE


def reconnect(refiner: Refiner, most_for_margins: float) -> None:
    """Add relays. Those that only buy a margin stop at `most_for_margins` nodes."""
    problem, search, progress = refiner.problem, refiner.search, refiner.progress
    before, most = search.snapshot(), int(min(most_for_margins, problem.budget))
    was_connected = is_connected(problem, before.poses)
    if was_connected and len(search) >= most:
        return
    refiner.join()
    if len(search) <= most:
        if problem.margins.links:
            size, holds = len(search), search.holds.copy()
            reinforce(dataclasses.replace(problem, budget=most), search, progress, 0.0)
            if len(search) >= size:  # they are pinned only once the budget has been seen to
                search.holds[:size], search.holds[size:] = holds, HELD
    elif was_connected:
        search.reset(search.poses[:most], search.holds[:most])
        is_new = lambda: np.arange(len(search)) >= len(before.poses)  # noqa: E731
        while search.remove_least_useful(np.inf, among=is_new()):  # such as half a chain
            pass
    elif problem.margins.any:
        search.reset(*before)
        plain = Margins(chokepoints=problem.margins.chokepoints)
        join(dataclasses.replace(problem, margins=plain), search, progress)


def pin_narrow_gaps(refiner: Refiner) -> None:
    """The links across a narrow gap back one another up, so none of their ends may move."""
    if refiner.problem.margins.links and len(refiner.search):
        for _, across in narrow_gaps(refiner.problem, refiner.search.poses):
            refiner.search.holds[across.ravel()] = PINNED
