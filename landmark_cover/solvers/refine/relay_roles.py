"""Orders the nodes of a placement, and finds those that need no sensor."""

import bisect
import math
from dataclasses import replace

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.model.changes import same_spots
from landmark_cover.model.problem import KIND, NO_SENSOR
from landmark_cover.solvers.solution import Solution
from landmark_cover.visibility.landmarks.sensor_ranking import best_first

from .run import Run
from .shrink_blind_spots import SHRINKING

_COUNTS_TRIED = 7  # of the sensors that would do, the rest being relays


def solution_of(run: Run, has_relays: bool, sensing: Array | None = None) -> Solution:
    """Best first. The last ones, if the requirements can do without them, are the relays.

    Nodes on the spots of `sensing` keep their sensors.
    """
    problem, search, asked, found = run.problem, run.search, run.requirements, run.assess()
    poses = best_first(problem, run.sampler.coarse(), search.poses)
    stays = np.arange(len(poses)) < len(problem.fixed)
    if sensing is not None:
        stays |= same_spots(sensing, poses) >= 0
    if sensing is None and asked.blind_radius == math.inf and len(problem.catalogue.offered) == 1:
        asked = replace(asked, blind_radius=SHRINKING.relay_slack * found.blind.radius())
        asked = replace(asked, blind_margin=0.0)  # relays must not undo the shrinking
    with run.asking(asked):
        short = run.shortfall()
        losses, has_relays = np.zeros(len(poses)), has_relays and not short
        if has_relays:
            run.aim_at(short)
            losses = search.losses()[same_spots(search.poses, poses)]
            if asked.asks_for_places or asked.blind_radius < math.inf:
                stays |= losses > run.price  # a place or a blind spot is likely to depend on it
        order = np.lexsort((~stays & has_relays, poses[:, KIND] == NO_SENSOR))
        poses, sensors = poses[order], int((poses[:, KIND] != NO_SENSOR).sum())
        if has_relays:
            lost = losses[order][::-1].cumsum()[::-1]  # at least, without those from here on
            fewest = max(int((lost > -short.overall).sum()), int(stays.sum()), 1)
            sensors = _fewest_that_will_do(run, poses, min(fewest, sensors), sensors)
    has_margin = asked.gap_with_errors < math.inf and not short
    run.note('choose relays', f'{len(poses) - sensors} of them')
    return Solution(
        poses[:sensors],
        poses[sensors:],
        search.counts.marks.xy(),
        exact=found.exact if sensors == len(poses) else run.assess(poses[:sensors]).exact,
        margin_ran_out=has_margin and asked.margin.of(found) >= asked.margin.limit(problem),
    )


def _fewest_that_will_do(run: Run, poses: Array, fewest: int, most: int) -> int:
    counts = [*range(fewest, most, (most - fewest) // _COUNTS_TRIED + 1), most]

    def will_do(count: int) -> bool:
        return not run.shortfall(poses[:count])

    return counts[bisect.bisect_left(counts, True, hi=len(counts) - 1, key=will_do)]
