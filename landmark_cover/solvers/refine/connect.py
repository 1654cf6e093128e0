"""The step that joins the network where it is broken, or hangs on fragile links."""

from dataclasses import replace

import numpy as np

from landmark_cover.geometry.floor import rings
from landmark_cover.model.parking import ONLY_WITH_ERRORS, blocking
from landmark_cover.model.problem import Margins
from landmark_cover.model.radio import confirmed, may_stand_at
from landmark_cover.solvers.relays.backup_links import reinforcements
from landmark_cover.solvers.search.add_relays import facing_anywhere, join
from landmark_cover.solvers.search.layout import FREE, PINNED
from landmark_cover.visibility.network.links import apart_from, likely_links
from landmark_cover.visibility.network.network import Network
from landmark_cover.visibility.requirements import Shortfall

from .run import Run

_RINGS = np.linspace(0.03, 0.8, 16)  # radii of a view, round a goal, at which sites are tried
_MOST_MOVED_TO_LINK = 10


def connect(run: Run, short: Shortfall) -> bool:
    """Add relays, and then keep to the budget. Returns whether the network and the budget are met.

    Relays that only buy a margin stop at the start's `most_for_margins` nodes.
    """
    if not (short.of_network or short.nodes):
        return False
    problem, search = run.problem, run.search
    most = int(min(run.start.most_for_margins, problem.budget))
    is_broken = bool(short.pieces or short.base_link)
    if short.of_network and (run.newest is None or is_broken or short.critical_nodes):
        if run.newest is None and len(run.start.poses):
            _move_free_robots_to_link(run)
        _join(run, most)
    if short.of_network and problem.margins.links and len(search) < most:
        found = reinforcements(
            replace(problem, budget=most), search.poses, search.rng, run.progress
        )
        search.add(facing_anywhere(search, found.relays))
    trim_to_budget(run)
    short = run.requirements.shortfall(run.assess(), rough=True)
    return not (short.of_network or short.nodes)


def pin_narrow_gaps(run: Run) -> None:
    """The links across a narrow gap back one another up, so none of their ends may move."""
    if run.problem.margins.links:
        network = run.assess().network
        for _, across in network.narrow_gaps:
            run.search.holds[network.nodes_among(across)] = PINNED


def trim_to_budget(run: Run) -> None:
    """Free robots go first, as they are not there yet."""
    search, budget = run.search, run.problem.budget
    if len(search) > budget:
        run.aim_at(run.shortfall(rough=True))
        while (over := len(search) - budget) > 0 and search.remove_least_useful(0, over, over):
            pass
        search.trim(budget)


def _join(run: Run, most: int) -> None:
    """With robust links if `most` nodes will do for that, and else with any."""
    problem, search = run.problem, run.search
    before, was_connected = search.snapshot(), Network(problem, search.poses).is_whole()
    if was_connected and len(search) >= most:
        return
    join(problem, search, run.progress)
    if len(search) <= most:
        return
    if was_connected:
        search.reset(search.poses[:most], search.holds[:most])
        while search.remove_least_useful(np.inf, among=np.arange(len(search)) >= len(before.poses)):
            pass  # those hold nothing up, such as half a chain
    elif problem.margins.any:
        search.reset(*before)
        plain = Margins(chokepoints=problem.margins.chokepoints)
        join(replace(problem, margins=plain), search, run.progress)


def _move_free_robots_to_link(run: Run) -> None:
    """A robot that had to leave its goal goes where it joins most pieces, and then sees most."""
    problem, search = run.problem, run.search
    problem = problem.with_link_margin(problem.margins.links)
    world, (poses, holds) = problem.world, search.snapshot()
    for node in np.flatnonzero(holds == FREE)[:_MOST_MOVED_TO_LINK]:
        others = np.delete(poses, node, 0)
        network = Network(problem, others)
        piece = network.piece()
        sites = np.vstack([poses[node, :2], rings(poses[node], _RINGS * search.size)])
        sites = apart_from(sites[may_stand_at(world, sites)], others, world.spacing)
        sites = sites[blocking(world, search.chokepoints, others, sites) <= ONLY_WITH_ERRORS]
        if not piece.any() or not len(sites):
            continue
        site, other = likely_links(world, sites, network.radios, network.reach).T
        linked = confirmed(world, sites[site], network.radios[other])
        pairs = np.unique(np.column_stack([site, piece[other]])[linked], axis=0)
        joins = np.bincount(pairs[:, 0], minlength=len(sites))
        sites = sites[joins == joins.max()]
        best = np.column_stack([sites, np.tile(poses[node, 2:], (len(sites), 1))])
        search.reset(others, np.delete(holds, node))
        poses[node] = best[search.merits(best).argmax()]
        search.reset(poses, holds)
