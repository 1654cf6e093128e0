"""A start for multiple coverage: a single cover, with a group of robots at each of its sites.

Under the all-or-nothing rule one sensor of a group cannot gain by moving alone, so annealing is
weak there. Solving the single cover first moves the groups as one.
"""

from __future__ import annotations

import dataclasses

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.floor import are_sites, rings
from landmark_cover.model.problem import COLUMNS, Problem
from landmark_cover.model.spacing import enter, has_room, spatial_hash


def single_layer(problem: Problem, layers: int) -> Problem:
    """The problem whose solution, repeated `layers` times, solves this one."""
    need = (problem.demand.need + layers - 1) // layers
    return dataclasses.replace(
        problem,
        demand=problem.demand._replace(need=need),
        catalogue=problem.catalogue._replace(stock=-(-problem.catalogue.stock // layers)),
        cramped=0.0,
        budget=problem.budget // layers,
    )


def stacked(problem: Problem, poses: Array, layers: int, rng: np.random.Generator) -> Array:
    """The poses, then `layers - 1` more as near to each as there is room."""
    world, count = problem.world, len(poses)
    robots = np.vstack([poses, np.zeros(((layers - 1) * count, COLUMNS))])
    taken = spatial_hash(robots, count, world.spacing)
    radii = 1.01 * world.spacing * np.arange(1, np.sqrt(layers) + 1)
    for pose in poses:
        near = rng.permuted(np.arange(32 * len(radii)).reshape(-1, 32), axis=1).ravel()
        near, wanted = rings(pose, radii)[near], count + layers - 1
        for x, y in near[are_sites(world.floor, near)]:
            if count < wanted and has_room(taken, -1, x, y, world.spacing):
                robots[count] = x, y, *pose[2:]
                enter(taken, count, world.spacing)
                count += 1
    return robots[:count]
