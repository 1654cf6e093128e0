"""Kinematic robots that drive at a steady speed, bar one another's way, and stop short.

A route leads round every robot that stands, and every place where one will. A robot keeps off what
is left of the routes that were found before its own. So none collide, and none lock each other in.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.ops import substring

from landmark_cover.common.arrays import Array
from landmark_cover.errors import InputError
from landmark_cover.geometry.floor import (
    Floor,
    are_sites,
    discs,
    find_floor,
    floor_without,
    nearest_site,
)
from landmark_cover.geometry.mesh import areas, centroids, corners
from landmark_cover.geometry.routes import Roadmap
from landmark_cover.geometry.sight import clearances
from landmark_cover.maps.region import Region
from landmark_cover.model.plan_parts import Pose
from landmark_cover.settings import Point
from landmark_cover.visibility.network.links import lengths

TOLERANCE, YAW_TOLERANCE = 0.25, 0.25  # metres and radians, as in Nav2
_PATIENCE = 3.0  # seconds after which a robot with no way gives up
_PARKING = 5  # robot radii between parked robots, so that another fits through
_KEEP_CLEAR = 1.2  # robot radii round the centre of a robot, which no other's route lets it enter
_SEES_A_DOOR = 1.0  # metres before a way that is shut, at which a robot gives up
_SAMPLE = 0.02  # metres between the points at which a route is looked at


@dataclass
class _Trip:
    goal: Pose  # in the local frame
    way: shapely.LineString | None = None  # what is left of its route, once it has one
    barred_for: float = 0.0  # seconds without a route, while nobody moved
    tried_among: Array | None = None  # where the others were when no route was found


class Simulation:
    def __init__(self, region: Region, robot_radius: float, speed: float) -> None:
        self.speed, self.robot_radius = speed, robot_radius
        self.tolerance, self.yaw_tolerance = TOLERANCE, YAW_TOLERANCE
        self.poses: dict[str, Pose] = {}
        self._trips: dict[str, _Trip] = {}  # those with a route are in the order of finding it
        self._origin = region.origin
        self._believed: Floor | None = None
        self.use(region)

    @property
    def driving(self) -> Collection[str]:
        return self._trips.keys()

    def use(self, region: Region) -> None:
        """Drive on this map from now on."""
        floor = find_floor(region.mesh, self.robot_radius, None)
        if floor is None:
            raise InputError(f'no robot of radius {self.robot_radius:g} m fits; lower robot_radius')
        goals = {name: self._origin.to_map(np.array(t.goal)) for name, t in self._trips.items()}
        self._floor: Floor = floor._replace(member=np.ones_like(floor.member))
        self._largest_piece = floor
        self._origin, self._roadmap = region.origin, Roadmap(floor)
        for name, goal in goals.items():
            self._trips[name] = _Trip(Pose(*self._origin.to_local(goal)))

    def believes(self, region: Region) -> None:
        """With no way to its goal, a robot follows this map until it finds its way shut."""
        self._believed = find_floor(region.mesh, self.robot_radius, None)

    def park(self, names: Sequence[str], near: Point | None) -> None:
        """Put robots in rows round a point; by default, where the floor is roomiest."""
        triangles = corners(self._floor.mesh)[self._largest_piece.member]
        if near is None:
            centres = centroids(triangles[np.argsort(-areas(triangles))[:200]])
            centre = centres[clearances(self._floor.mesh, centres, 100.0).argmax()]
        else:
            centre = self._origin.to_local(np.array(near))
        side = np.arange(-len(names) - 20, len(names) + 21) * max(_PARKING * self.robot_radius, 0.3)
        offsets = np.stack(np.meshgrid(side, side), -1).reshape(-1, 2)
        spots = centre + offsets[np.argsort(np.hypot(*offsets.T), kind='stable')]
        spots = self._origin.to_map(spots[are_sites(self._largest_piece, spots)])
        if len(spots) < len(names):
            raise InputError(f'only {len(spots)} robots fit there; move spawn, or name fewer')
        self.poses.update(
            {name: Pose(x, y) for name, (x, y) in zip(names, spots.tolist(), strict=False)}
        )

    def send(self, name: str, goal: Pose) -> None:
        """Replace the robot's goal."""
        self.stop(name)
        self._trips[name] = _Trip(Pose(*self._origin.to_local(np.array(goal))))

    def stop(self, name: str) -> None:
        if (trip := self._trips.pop(name, None)) and trip.way is not None:
            for other in self._trips.values():  # their routes counted on it to drive on
                other.way = None

    def step(self, seconds: float, held: Collection[str] = ()) -> dict[str, bool]:
        """Advance all but the `held`. Returns the trips that ended, and whether each got there."""
        for name in [name for name in held if name in self._trips and self._trips[name].way]:
            self.send(name, Pose(*self._origin.to_map(np.array(self._trips[name].goal))))
        for name in [name for name, trip in self._trips.items() if trip.way is None]:
            if name not in held and (way := self._find_way(name)) is not None:
                self._trips[name] = _Trip(self._trips.pop(name).goal, way)
        ended: dict[str, bool] = {}
        earlier: list[shapely.LineString] = []
        anyone_drives = any(trip.way is not None for trip in self._trips.values())
        for name, trip in list(self._trips.items()):
            if trip.way is not None:
                earlier.append(self._advance(name, trip, self.speed * seconds, earlier))
                if not trip.way.length:
                    here, goal = self._here(name), np.array(trip.goal)
                    near = self.tolerance + 3 * self.robot_radius
                    ended[name] = bool(lengths(here, goal) <= near)
            elif name not in held and not anyone_drives:
                trip.barred_for += seconds
                if trip.barred_for > _PATIENCE:
                    ended[name] = False
        for name in ended:
            del self._trips[name]
        return ended

    def _here(self, name: str) -> Array:
        return self._origin.to_local(np.array(self.poses[name]))

    def _find_way(self, name: str) -> shapely.LineString | None:
        """A route that ends as soon as it is within the tolerance of the goal."""
        trip, here, radius = self._trips[name], self._here(name)[:2], self.robot_radius
        others = np.reshape([self._rest(other) for other in self.poses if other != name], (-1, 2))
        start, goal = (nearest_site(self._floor, np.array(at)) for at in (here, trip.goal))
        if start is None or goal is None or np.array_equal(others, trip.tried_among):  # type: ignore[arg-type]
            return None
        trip.tried_among = others
        if not len(route := self._roadmap.route(start, goal)):
            return self._up_to_what_is_shut(start, goal, others)
        way = self._short_of(here, route, goal)
        if way is not None and shapely.dwithin(way, shapely.points(others), 2.1 * radius).any():
            floor = floor_without(self._floor, discs(others, _KEEP_CLEAR * radius))
            end = floor and nearest_site(floor, goal)
            if floor is None or end is None:
                return None
            way = self._short_of(here, Roadmap(floor).route(here, end), goal)
        return way

    def _up_to_what_is_shut(
        self, start: Array, goal: Array, others: Array
    ) -> shapely.LineString | None:
        route = Roadmap(self._believed).route(start, goal) if self._believed else ()
        if len(route) < 2:
            return None
        line = shapely.LineString(route)
        along = np.arange(0, line.length, _SAMPLE)
        points = shapely.get_coordinates(shapely.line_interpolate_point(line, along))
        is_shut = clearances(self._floor.mesh, points, self.robot_radius) < self.robot_radius / 2
        end = along[is_shut.argmax()] - _SEES_A_DOOR
        while end > 0 and shapely.dwithin(line.interpolate(end), shapely.points(others), 0.6).any():
            end -= _SEES_A_DOOR
        return _part(line, 0, end) if end > _SEES_A_DOOR else None

    def _rest(self, name: str) -> Array:
        """Where a robot stands, or will when it has driven its route."""
        way = self._trips[name].way if name in self._trips else None
        return self._here(name)[:2] if way is None else np.array(way.coords[-1])

    def _short_of(self, here: Array, route: Array, goal: Array) -> shapely.LineString | None:
        line = shapely.LineString([here, here, *route])
        along = np.append(np.arange(0, line.length, _SAMPLE), line.length)
        points = shapely.get_coordinates(shapely.line_interpolate_point(line, along))
        near = lengths(points, goal) <= self.tolerance + 1e-9
        return _part(line, 0, along[near.argmax()]) if near.any() else None

    def _advance(
        self, name: str, trip: _Trip, reach: float, earlier: list[shapely.LineString]
    ) -> shapely.LineString:
        """Drive at most so far, and return what is left of the route."""
        assert trip.way is not None
        way, (*start, yaw) = trip.way, self._here(name)
        reach = min(reach, way.length)
        along = np.append(np.arange(_SAMPLE, reach, _SAMPLE), reach)
        if earlier:
            points = shapely.line_interpolate_point(way, along)
            barred = shapely.distance(shapely.multilinestrings(earlier), points)
            along = along[np.logical_and.accumulate(barred >= 2 * self.robot_radius)]
        if not len(along) and way.length:
            return way
        trip.way = _part(way, along[-1] if len(along) else 0.0, way.length)
        x, y = trip.way.coords[0]
        if math.dist(start, (x, y)) > 1e-9:
            yaw = math.atan2(y - start[1], x - start[0])
        if not trip.way.length:
            off = math.remainder(yaw - trip.goal.yaw, math.tau)
            yaw = trip.goal.yaw + float(np.clip(off, -self.yaw_tolerance, self.yaw_tolerance))
        self.poses[name] = Pose(*self._origin.to_map(np.array([x, y, yaw])).tolist())
        return trip.way


def _part(line: shapely.LineString, start: float, end: float) -> shapely.LineString:
    points = shapely.get_coordinates(substring(line, start, end))
    return shapely.LineString(points if len(points) > 1 else np.repeat(points, 2, 0))
