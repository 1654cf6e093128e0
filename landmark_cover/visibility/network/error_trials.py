"""Whether a network is still whole where robots really stop, by random trials."""

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import Progress
from landmark_cover.model.pose_errors import with_pose_errors
from landmark_cover.model.problem import COLUMNS, World, with_kinds
from landmark_cover.model.radio import confirmed

from .links import linked_to
from .network import Network

LINK_TRIALS = 600  # of the links across one gap


def whole_in_trials(
    network: Network, trials: int, rng: np.random.Generator, progress: Progress
) -> Array:
    """For each trial, whether the network is whole. The links of its tree are tried first."""
    problem, world, tree = network.problem, network.world, network.links[network.tree]
    whole = np.ones(trials, bool)
    for trial, moved in enumerate(with_pose_errors(world, network.radios, trials, rng)):
        progress('testing links', trial / trials)
        holds = len(tree) == len(network) - 1 and bool(confirmed(world, *moved[tree.T]).all())
        if holds and problem.base_to_link is not None:
            holds = len(linked_to(world, moved, problem.base_to_link)) > 0
        whole[trial] = holds or Network(problem, moved[network.access_points :]).is_whole()
    return whole


def chance_of_a_split(world: World, nodes: Array, across: Array, rng: np.random.Generator) -> float:
    """The share of trials in which all of these links fail."""
    return len(failures_of(world, nodes[:, :2], across, rng)) / LINK_TRIALS


def failures_of(world: World, points: Array, across: Array, rng: np.random.Generator) -> Array:
    """Where the ends of these links stop, in those trials in which every one of them fails."""
    ends = np.unique(across)
    stops = stops_of(world, points[ends], LINK_TRIALS, rng)
    return stops[~links_hold(world, stops, np.searchsorted(ends, across)).any(1)]


def stops_of(world: World, points: Array, trials: int, rng: np.random.Generator) -> Array:
    return with_pose_errors(world, with_kinds(points), trials, rng)


def links_hold(world: World, stops: Array, links: Array) -> Array:
    """(trial, link) bool."""
    these, those = (stops[:, end].reshape(-1, COLUMNS) for end in links.T)
    return confirmed(world, these, those).reshape(len(stops), len(links))
