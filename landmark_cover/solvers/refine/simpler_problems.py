"""Simpler problems whose covers are good starts: with one type of sensor, or with one layer."""

from dataclasses import replace

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.floor import rings
from landmark_cover.model.problem import COLUMNS, Problem
from landmark_cover.model.radio import may_stand_at
from landmark_cover.model.spacing import enter, has_room, spatial_hash


def one_type(problem: Problem, kind: int) -> Problem:
    """Greedy placement by cost leans to the cheap types, even where a dear one alone is best."""
    catalogue, (reach, fov, _) = problem.catalogue, problem.world.optics[kind].tolist()
    stock = np.where(np.arange(len(catalogue.stock)) == kind, catalogue.stock, 0)
    return replace(
        problem,
        world=problem.world._replace(reach=reach, fov=fov),
        catalogue=catalogue._replace(stock=stock),
    )


def single_layer(problem: Problem, layers: int) -> Problem:
    """The problem whose solution, repeated `layers` times, solves this one.

    Under the all-or-nothing rule one sensor of a group cannot gain by moving alone, so annealing is
    weak there. Solving the single cover first moves the groups as one.
    """
    need = (problem.demand.need + layers - 1) // layers
    return replace(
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
        for x, y in near[may_stand_at(world, near)]:
            if count < wanted and has_room(taken, -1, x, y):
                robots[count] = x, y, *pose[2:]
                enter(taken, count)
                count += 1
    return robots[:count]
