"""Whether a network is still whole where robots really stop, by random trials."""

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import Progress
from landmark_cover.model.pose_errors import with_pose_errors
from landmark_cover.model.problem import COLUMNS, Problem, World, with_kinds

from .graph import backbone, pieces_of
from .links import base_links, confirmed, is_connected, lengths, margins_of

LINK_TRIALS = 600  # of the links across one gap

_LINKS_STUDIED = 12  # across one gap


def whole_in_trials(
    problem: Problem,
    nodes: Array,
    tree: Array,
    trials: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Array:
    """For each trial, whether the nodes are one network. Links of `tree` are tried first."""
    world, whole = problem.world, np.zeros(trials, bool)
    for trial, moved in enumerate(with_pose_errors(world, nodes, trials, rng)):
        progress('testing links', trial / trials)
        holds = len(tree) == len(nodes) - 1 and bool(confirmed(world, *moved[tree.T]).all())
        if holds and problem.base is not None:
            holds = len(base_links(world, moved, problem.base)) > 0
        whole[trial] = holds or is_connected(problem, moved)
    return whole


def narrow_gaps(world: World, nodes: Array, links: Array) -> list[tuple[Array, Array]]:
    """For each fragile link that the network needs: the nodes beyond it, and the links across."""
    count, gaps = len(nodes), []
    margins = margins_of(world, *nodes[links.T])
    tree = backbone(count, links, margins, lengths(*nodes[links.T]), survive_loss=False)
    for fragile in tree[margins[tree] < 1][::-1]:
        piece = pieces_of(count, links[tree[tree != fragile]])
        beyond = piece == piece[links[fragile, 0]]
        across = np.flatnonzero(beyond[links[:, 0]] != beyond[links[:, 1]])
        best_first = across[np.argsort(-margins[across], kind='stable')]
        gaps.append((beyond, links[best_first[:_LINKS_STUDIED]]))
    return gaps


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
