"""Orders the nodes of a placement, and finds those that need no sensor."""

from __future__ import annotations

import bisect

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.model.changes import same_spots
from landmark_cover.model.problem import KIND, NO_SENSOR
from landmark_cover.solvers.solution import Solution
from landmark_cover.visibility.coverage.exact import verify
from landmark_cover.visibility.landmarks.sensor_ranking import best_first

from .improver import Improver

_COUNTS_TRIED = 7  # of the sensors that would do, the rest being relays


def solution_of(improver: Improver, has_relays: bool, sensing: Array | None = None) -> Solution:
    """Best first. The last ones, if all targets can do without them, are the relays.

    Nodes on the spots of `sensing` keep their sensors.
    """
    problem, refiner, targets = improver.problem, improver.refiner, improver.targets
    search, verifier = improver.search, refiner.verifier
    is_met = improver.shortfall().is_met and targets.gap <= refiner.allowed
    margin = verifier.margin(search.poses) if is_met else 0.0
    poses = best_first(problem, refiner.sampler.coarse(), search.poses)
    stays = np.arange(len(poses)) < len(problem.fixed)
    if sensing is not None:
        stays |= same_spots(sensing, poses) >= 0
    if has_relays and (problem.places or targets.blind_radius < np.inf):
        stays |= _are_needed(improver, poses)
    poses = (
        poses[np.lexsort((~stays, poses[:, KIND] == NO_SENSOR))]
        if has_relays
        else poses[np.argsort(poses[:, KIND] == NO_SENSOR, kind='stable')]
    )
    sensors = equipped = int((poses[:, KIND] != NO_SENSOR).sum())
    exact = None
    if has_relays and is_met:
        exact = verify(problem, poses, thorough=True)
        fewest = int((exact.curve < 1 - targets.gap + margin).sum()) + 1
        fewest = min(max(fewest, int(stays.sum())), equipped)
        counts = [*range(fewest, equipped, (equipped - fewest) // _COUNTS_TRIED + 1), equipped]

        def will_do(count: int) -> bool:
            return targets.shortfall(poses[:count]).is_met

        sensors = counts[bisect.bisect_left(counts, True, hi=len(counts) - 1, key=will_do)]
    return Solution(
        poses[:sensors],
        poses[sensors:],
        search.counts.marks.xy(),
        exact=exact if sensors == len(poses) else None,
        margin_ran_out=margin >= verifier.most_margin,
    )


def _are_needed(improver: Improver, poses: Array) -> Array:
    """Which of the poses a place or a blind spot is likely to depend on."""
    search = improver.search
    improver.reweigh(improver.shortfall())
    return same_spots(search.poses[search.losses() > improver.price], poses) >= 0
