"""The landmarks that robots on patrol have to see."""

from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.model.problem import Problem

from .lattice import Landmarks, from_points, lay_landmarks, new_lattice
from .views import depth_at

_LANDMARKS, _IN_THE_GAP, _IN_A_VIEW, _MOST_LANDMARKS = 14_000, 300, 100, 1_000_000
_IN_A_PLACE = 1000


class Targets(NamedTuple):
    """The landmarks that no fixed sensor sees. Group 0 is the whole map; each place is another."""

    marks: Landmarks
    group: Array  # (landmark,)
    sizes: Array  # (group,): how many landmarks it has, with those that fixed sensors see


def lay_targets(problem: Problem, rng: np.random.Generator, density: float = 1) -> Targets:
    world, places = problem.world, problem.places
    count = max(
        _LANDMARKS, _IN_THE_GAP / problem.epsilon, _IN_A_VIEW * problem.area / world.reach**2
    )
    demands = [(problem.demand, min(density * count, _MOST_LANDMARKS))]
    demands += [(places.demand.subset(places.owner == n), _IN_A_PLACE) for n in range(len(places))]
    groups = [
        lay_landmarks(new_lattice(count, rng), demand, world.mesh.free).xy()
        for demand, count in demands
    ]
    sizes = np.array([len(points) for points in groups])
    points, group = np.vstack(groups), np.repeat(np.arange(len(groups), dtype=np.int32), sizes)
    is_left = depth_at(world, problem.fixed, points) == 0
    marks, order = from_points(points[is_left], world.mesh)
    return Targets(marks, group[is_left][order], sizes)
