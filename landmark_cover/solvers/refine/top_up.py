"""Buys margins for a finished plan with the robots that are left over. No sensor moves."""

from __future__ import annotations

import dataclasses

import numpy as np

from landmark_cover.common.progress import Progress
from landmark_cover.model.problem import Problem
from landmark_cover.solvers.search.layout import PINNED
from landmark_cover.solvers.search.refiner import Refiner
from landmark_cover.solvers.solution import Solution
from landmark_cover.visibility.network.links import is_connected

from .solver import solution_of


def top_up(
    problem: Problem,
    plain: Solution,
    connect: bool,
    relays_only: bool,
    rng: np.random.Generator,
    progress: Progress,
) -> Solution:
    """Robust links come first, then the survival of a loss, then coverage."""
    if len(plain.nodes) >= problem.budget or (relays_only and not connect):
        return plain
    refiner = Refiner(problem, rng, progress)
    search = refiner.search
    search.add(plain.sensors[len(search) :], PINNED)
    search.add(plain.relays, 0.0 if relays_only else PINNED)
    if connect:
        refiner.stay_connected()
        refiner.join()
        search.reset(search.poses[: problem.budget], search.move_costs[: problem.budget])
        while search.remove_least_useful(
            np.inf
        ):  # relays that hold nothing up, such as half a chain
            pass
        if is_connected(problem, plain.nodes) and not is_connected(problem, search.poses):
            return plain
    if relays_only:
        return dataclasses.replace(plain, relays=search.poses[len(plain.sensors) :])
    if problem.margins.coverage and refiner.verified().exact_gap <= problem.allowed:
        refiner.settle()
    return solution_of(refiner, refiner.verified(), connect)
