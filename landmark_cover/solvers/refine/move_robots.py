"""The step that moves robots towards what a placement still lacks."""

from dataclasses import dataclass

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.model.changes import same_spots
from landmark_cover.solvers.search.layout import FREE
from landmark_cover.solvers.search.search import Search
from landmark_cover.visibility.network.links import lengths
from landmark_cover.visibility.requirements import Shortfall

from .connect import pin_narrow_gaps
from .run import Run


@dataclass(frozen=True)
class Moving:
    rounds: int = 2  # of moves, each with an exact measurement, before robots are added
    many: int = 100  # free robots; among more, one more costs less than a round of moves
    temperatures: tuple[float, ...] = (0.2, 0.08, 0.02)  # in prices
    stalled: float = 0.4  # a round that closes less of what is missing has got nowhere,
    near: float = 0.15  # unless fewer prices than this are missing, which luck may bring
    least_gain: float = 0.15  # of what is missing, for which a held robot is released
    nearest: int = 12  # robots round each trouble spot are moved,
    nearest_held: int = 8  # and so many are tried for release
    exchange_one_in: int = 10  # of the robots that are moved
    tries_each: int = 8  # sites tried for each of those
    price_of_a_view: float = 0.05  # prices that it costs a goal to move by the radius of a view


MOVING = Moving()


def move(run: Run, short: Shortfall) -> bool:
    """Returns whether moves made up the shortfall. If not, no held robot has moved."""
    search = run.search
    if short.of_network or short.nodes:
        return False
    if not search.is_full:
        pin_narrow_gaps(run)
    free, has_added = np.count_nonzero(search.holds == FREE), run.newest is not None
    releases = 0 if has_added else run.may_disturb(len(search)) - run.disturbed
    is_dear = free > MOVING.many and not has_added and _trouble_spots(run, short) is None
    if (not free and releases <= 0) or (is_dear and not search.is_full):
        return False
    before, disturbed = search.snapshot(), run.disturbed
    if improve(run, 1 if has_added else MOVING.rounds, releases, run.newest):
        return True
    if run.disturbed > disturbed:
        search.reset(*before)
    return False


def improve(run: Run, rounds: int, releases: int = 0, near: Array | None = None) -> bool:
    """Move robots until nothing is short, or a round gets nowhere. Returns which.

    Up to `releases` held robots may move too. Robots move round the points `near`, and round the
    places and blind spots that are missed.
    """
    search, most = run.search, run.disturbed + releases
    for _ in range(rounds):
        if not (short := run.shortfall()):
            return True
        goal = run.aim_at(short)
        missing = search.gap - goal
        move_towards(run, goal, most - run.disturbed, _trouble_spots(run, short, near))
        if search.gap - goal > max((1 - MOVING.stalled) * missing, MOVING.near * run.price):
            return False
    return not run.shortfall()


def move_towards(run: Run, goal: float, releases: int, near: Array | None) -> None:
    """Anneal the free robots on the present landmarks, and release held ones if that fails."""
    search = run.search

    def slide(temperature: float) -> None:
        search.slide(temperature * run.price, _round(search, near, MOVING.nearest))

    if (search.holds == FREE).any():
        before, gap = search.snapshot(), search.gap
        for temperature in MOVING.temperatures:
            run.progress('adjusting', 0.0)
            slide(temperature)
            free = np.count_nonzero((search.holds == FREE) & _round(search, near, MOVING.nearest))
            count = int(free) // MOVING.exchange_one_in + 1
            exchange(run, count, MOVING.tries_each * count)
        slide(0.0)
        if search.gap > gap:
            search.reset(*before)
            slide(0.0)
    for _ in range(releases):
        least = MOVING.least_gain * (search.gap - goal)
        among = _round(search, near, MOVING.nearest_held)
        if search.gap <= goal or not search.release_best(among, least, _toll(run)):
            return
        slide(0.0)
        slide(0.0)


def exchange(run: Run, count: int, tries: int, least_gain: float = 0.0, may_go: int = FREE) -> bool:
    """Carry robots of little use to gaps that are too far to slide to. Returns whether any went.

    They must gain `least_gain`, and the toll for the way. `may_go` is the firmest hold to give way.
    """
    search = run.search
    before, gap, size, cost = search.snapshot(), search.gap, len(search), search.costs.sum()
    search.grow(0.0, size + count, tries)
    while (over := len(search) - size) > 0 and search.remove_least_useful(
        0.0, min(search.costs.sum() - cost, over), over, among=search.holds <= may_go
    ):
        pass
    gone = before.poses[same_spots(search.poses, before.poses) < 0]
    come = search.poses[same_spots(before.poses, search.poses) < 0]
    if len(search) == size and search.costs.sum() <= cost + 1e-9:
        ways = lengths(come[:, None], gone[None]).min(1, initial=np.inf)
        way = search.size * np.log1p(ways / search.size).sum()  # no way is too far for a great gain
        if not len(come) or gap - search.gap >= least_gain + _toll(run) * way:
            return len(come) > 0
    search.reset(*before)
    return False


def _toll(run: Run) -> float:
    """The mass that a metre of a move must win. In a fresh plan nobody has to drive it."""
    return MOVING.price_of_a_view * run.price / run.search.size if len(run.start.poses) else 0.0


def _trouble_spots(run: Run, short: Shortfall, near: Array | None = None) -> Array | None:
    """Where moves can help. None if that may be anywhere."""
    boxes = run.problem.places.boxes[short.places > 0]
    is_large = np.ptp(boxes, axis=1).max(initial=0) > 2 * run.search.size
    if is_large or (near is None and short.overall > 0):
        return None
    points = [boxes.mean(1), short.blind_spots[:, :2], *([] if near is None else [near[:, :2]])]
    return np.vstack(points)


def _round(search: Search, points: Array | None, count: int) -> Array | bool:
    """Flags for the nodes that are among the nearest to one of the points."""
    poses = search.poses
    if points is None or not len(points) or count >= len(poses):
        return True
    nearest = np.argpartition(lengths(points[:, None], poses[None]), count, axis=1)[:, :count]
    return np.isin(np.arange(len(poses)), nearest)
