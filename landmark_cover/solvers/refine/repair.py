"""Replans from where the swarm already is, moving as few robots as it can."""

from __future__ import annotations

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.floor import are_sites, nearest_site
from landmark_cover.model.inputs import Standing
from landmark_cover.model.problem import COLUMNS
from landmark_cover.solvers.search.layout import PINNED
from landmark_cover.solvers.search.refiner import Refiner
from landmark_cover.solvers.search.verifier import Placement
from landmark_cover.visibility.network.links import is_connected, lengths


def repair(refiner: Refiner, standing: Standing, connect: bool) -> Placement:
    """Spares go first, to the vacated poses. Robots in place move only when no spare is left."""
    problem = refiner.problem
    if connect:
        refiner.stay_connected()
    search = refiner.search

    def is_good(placement: Placement) -> bool:
        return (
            placement.exact_gap <= refiner.allowed
            and len(placement.poses) <= problem.budget
            and (not connect or is_connected(problem, placement.poses))
        )

    stays = are_sites(problem.world.floor, standing.held)
    search.add(_well_apart(refiner, standing.held[stays]), PINNED)
    lost_margin = problem.margins.any and (len(standing.vacated) or not stays.all())
    if is_good(placement := refiner.verified()) and not lost_margin:
        return placement
    held = search.poses[len(problem.fixed) :].copy()
    gaps = [
        np.append(spot, pose[2:])
        for pose in (*standing.held[~stays], *standing.vacated)
        if (spot := nearest_site(problem.world.floor, pose)) is not None
    ]
    search.add(_well_apart(refiner, np.array(gaps).reshape(-1, COLUMNS)))
    if connect:
        refiner.join()
    placement = refiner.verified()
    if len(search) <= problem.budget and not (
        is_good(placement) and len(search) <= len(problem.fixed) + len(held) + 1
    ):
        refiner.fill()
        refiner.anneal(0.5)
        placement = min(placement, refiner.settle(), key=lambda p: p.rank(refiner.allowed))
    # No robot leaves its place for the sake of a margin.
    return placement if is_good(placement) or problem.margins.any else _make_do(refiner)


def _well_apart(refiner: Refiner, poses: Array) -> Array:
    taken = refiner.search.poses
    for pose in poses:
        if lengths(taken, pose).min(initial=np.inf) >= refiner.problem.world.spacing * (1 - 1e-9):
            taken = np.vstack([taken, pose])
    return refiner.search.equipped(taken[len(refiner.search) :])


def _make_do(refiner: Refiner) -> Placement:
    """With no spare left, let a robot leave its place if it wins back much of what is missing."""
    search, problem = refiner.search, refiner.problem
    refiner.resample()
    in_place = search.move_costs == PINNED
    in_place[: len(problem.fixed)] = False
    search.move_costs[in_place] = 1.0
    search.trim(problem.budget)
    move_cost = missing = search.gap - refiner.target
    while search.gap > refiner.target and move_cost > missing / 5:
        refiner.progress('repairing', 0.0)
        search.move_costs[(search.move_costs > 0) & (search.move_costs < PINNED)] = move_cost
        before, gap = (search.poses.copy(), search.move_costs.copy()), search.gap
        search.exchange(1, 32)
        if search.gap > gap - move_cost:
            search.reset(*before)
        search.slide(0.0)
        move_cost *= 0.8
    return refiner.verified()
