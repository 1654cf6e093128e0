"""Gives back the robots that the others can do without, if few of those have to move."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from landmark_cover.model.changes import same_spots
from landmark_cover.solvers.search.layout import FREE, PINNED

from .improver import Improver

_MOST_ATTEMPTS = 60
_WORTH_MEASURING = 0.3  # prices by which the landmarks may say that an attempt has failed
_MOST_RELEASES = 3  # for each robot that an attempt removes


def remove_robots(
    improver: Improver, fewest: int, may_disturb: Callable[[int], int], rounds: int, patience: int
) -> None:
    """Remove the least useful robots, down to `fewest` nodes, while moves can make up for them.

    `may_disturb` says, for a count of nodes, how many held ones may move or go to get there. More
    go at once after each success. It ends when single removals have failed `patience` times.
    """
    search, step, failed = improver.search, 1, list[np.ndarray]()
    fewest, slack = max(fewest, improver.problem.least_sensors), None
    for _ in range(_MOST_ATTEMPTS):
        if len(search) <= fewest or len(failed) >= patience:
            return
        if slack is None and (slack := _slack(improver)) is None:
            return
        before, step = search.snapshot(), min(step, len(search) - fewest)
        goal, most = search.gap + slack, may_disturb(len(search) - step)
        among = search.holds < PINNED if improver.disturbed + step <= most else search.holds == FREE
        if failed:
            among &= same_spots(np.vstack(failed), search.poses) < 0
        if not search.remove_least_useful(0.0, step, step, among=among):
            return
        gone = before.poses[same_spots(search.poses, before.poses) < 0]
        most = min(may_disturb(len(search)), improver.disturbed + _MOST_RELEASES * len(gone))
        if search.gap > goal:
            improver.move_towards(goal, most - improver.disturbed, gone)
        if search.gap <= goal + _WORTH_MEASURING * improver.price * rounds and improver.improve(
            rounds, most - improver.disturbed, gone
        ):
            step, slack = 2 * step if not failed else 1, None
            continue
        search.reset(*before)
        failed += [gone] if step == 1 else []
        step = max(step // 2, 1)


def _slack(improver: Improver) -> float | None:
    """The weight that the landmarks may lose with all targets still met. None if they are not."""
    if not (short := improver.shortfall()).is_met:
        return None
    improver.reweigh(short)
    of_places = improver.weights.of_places(improver.price) * -short.places
    is_zone = [place.zone is not None for place in improver.problem.places.each]
    return -short.overall + float(of_places[is_zone].max(initial=0))
