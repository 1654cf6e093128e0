"""Ways past parked robots. Where there is none, those in the way move up by one goal each."""

from collections.abc import Collection

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.floor import Floor, discs, floor_without
from landmark_cover.geometry.routes import Roadmap
from landmark_cover.visibility.network.links import lengths

_KEEP_CLEAR = 1.5  # robot radii round the centre of a parked robot, which no other's body enters


class Parked:
    def __init__(self, floor: Floor, spots: dict[int, Array]) -> None:
        """`spots` says where each robot stands, or is about to."""
        self._floor, self._spots = floor, dict(spots)
        self._last: tuple[set[int], Roadmap | None] | None = None

    def get_past(self, route: Array) -> tuple[Array, list[int]]:
        """A route between the same ends, and who must make way for it, in the order met."""
        line, reach = shapely.LineString(route), (1 + _KEEP_CLEAR) * self._floor.radius
        near = [
            robot
            for robot, spot in self._spots.items()
            if shapely.distance(line, shapely.Point(spot[:2])) < reach
        ]
        if not near:
            return route, []
        if len(detour := self._route(route, ())):
            return detour, []
        for robot in list(near):
            fewer = [other for other in near if other != robot]
            if fewer and len(detour := self._route(route, fewer)):
                near, route = fewer, detour
        line = shapely.LineString(route)
        near.sort(key=lambda robot: line.project(shapely.Point(self._spots[robot][:2])))
        for robot in near:
            del self._spots[robot]
        return route, near

    def _route(self, route: Array, gone: Collection[int]) -> Array:
        """Nobody parks where the robot itself stands before that has left."""
        staying = {
            robot
            for robot, spot in self._spots.items()
            if robot not in gone and lengths(spot, route[0]) > _KEEP_CLEAR * self._floor.radius
        }
        if self._last is None or self._last[0] != staying:
            centres = np.array([self._spots[robot][:2] for robot in staying]).reshape(-1, 2)
            floor = floor_without(self._floor, discs(centres, _KEEP_CLEAR * self._floor.radius))
            self._last = staying, floor and Roadmap(floor)
        roadmap = self._last[1]
        return roadmap.route(route[0], route[-1]) if roadmap else route[:0]
