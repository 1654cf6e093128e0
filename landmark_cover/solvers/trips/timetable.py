"""Gives trips their paths and their times, and measures how far they are out of contact."""

from typing import Any, NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import pulse
from landmark_cover.model.driving import length_of

from .router import Router, points_along


class Drive(NamedTuple):
    """A trip in the local frame. Times are in metres driven."""

    robot: int
    start: float
    stops: Array  # radios
    path: Array


class Timetable:
    """Trips are added in turn. Each starts as soon as nothing that it needs can be missing."""

    def __init__(self, router: Router, robots: int, stays_linked: bool, returns: bool) -> None:
        self.drives: list[Drive] = []
        self._router, self._stays_linked, self._returns = router, stays_linked, returns
        self._free, self._placed = np.zeros(robots), np.where(router.is_robot, np.inf, 0.0)
        # When a robot last touches the spot of each node, other than to put it there.
        self._last_passed = np.full(len(router.radios), -np.inf)

    def add(self, stops: Array) -> None:
        router, joined = self._router, self._joined()
        robot = int(self._free.argmin()) if self._returns else len(self.drives)
        in_place, legs, here = np.isfinite(joined), [], router.start
        for number, end in enumerate([*router.radios[stops], *[router.start] * self._returns]):
            pulse()
            legs.append(router.route(here, end, in_place if self._stays_linked else None))
            in_place[stops[number : number + 1]], here = True, end
        path = np.vstack([legs[0], *(leg[1:] for leg in legs[1:])])
        ends = np.cumsum([length_of(leg) for leg in legs])
        (points, along), arrivals = points_along(path), ends[: len(stops)]
        start = max(self._free[robot], (self._last_passed[stops] - arrivals).max())
        if self._stays_linked:
            hears = router.hear(points)
            by_own = (hears[stops] & (arrivals[:, None] <= along)).any(0)
            waits = np.where(hears, joined[:, None], np.inf).min(0) - along
            start = waits[~by_own & np.isfinite(waits)].max(initial=start)
        touched, leg = router.nodes_at(points), np.searchsorted(ends, along)
        touched[stops] &= (
            abs(leg - np.arange(len(stops))[:, None] - 0.5) > 1
        )  # not to it or from it
        self._last_passed = np.maximum(
            self._last_passed, np.where(touched, start + along, -np.inf).max(1)
        )
        self._placed[stops], self._free[robot] = start + arrivals, start + ends[-1]
        self.drives.append(Drive(robot, start, stops, path))

    def in_the_way(self) -> Array:
        """The radios that a robot has to pass once they are in place."""
        return np.flatnonzero((self._last_passed > self._placed + 1e-6) & self._router.is_robot)

    def out_of_contact(self) -> float:
        """The share of the distance that is driven with no way to the base."""
        joined, alone = self._joined()[:, None], list[Any]()
        for drive in self.drives:
            points, along = points_along(drive.path)
            alone.append(
                ~(self._router.hear(points) & (joined <= drive.start + along + 1e-6)).any(0)
            )
        return float(np.concatenate(alone).mean()) if alone else 0.0

    def _joined(self) -> Array:
        """When each radio first has a way to the base."""
        (these, those), joined = (
            np.nonzero(self._router.links),
            np.where(self._router.sources, 0, np.inf),
        )
        while True:
            before = joined.copy()
            np.minimum.at(joined, those, np.maximum(joined[these], self._placed[those]))
            if (joined == before).all():
                return joined
