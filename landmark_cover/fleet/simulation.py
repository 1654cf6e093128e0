"""Kinematic robots that drive round walls at a steady speed, and through one another."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..geometry.floor import Floor, are_sites, find_floor, nearest_site
from ..geometry.mesh import areas, centroids, corners
from ..geometry.routes import Roadmap
from ..geometry.sight import clearances
from ..maps.region import Region
from ..result import Pose
from ..settings import Point


class Simulation:
    def __init__(self, region: Region, robot_radius: float, speed: float) -> None:
        self.speed, self.robot_radius = speed, robot_radius
        self.poses: dict[str, Pose] = {}
        self._trips: dict[str, tuple[list[Array], float]] = {}  # corners to go, and the last yaw
        self.use(region)

    def use(self, region: Region) -> None:
        """Drive on this map from now on."""
        floor = find_floor(region.mesh, self.robot_radius, None)
        if floor is None:
            raise InputError(f'no robot of radius {self.robot_radius:g} m fits; lower robot_radius')
        self._floor: Floor = floor
        self._origin, self._roadmap = region.origin, Roadmap(floor)

    def park(self, names: Sequence[str], near: Point | None) -> None:
        """Put robots in rows round a point; by default, where the floor is roomiest."""
        triangles = corners(self._floor.mesh)[self._floor.member]
        if near is None:
            centres = centroids(triangles[np.argsort(-areas(triangles))[:200]])
            centre = centres[clearances(self._floor.mesh, centres, 100.0).argmax()]
        else:
            centre = self._origin.to_local(np.array(near))
        side = np.arange(-len(names) - 20, len(names) + 21) * max(3.5 * self.robot_radius, 0.3)
        offsets = np.stack(np.meshgrid(side, side), -1).reshape(-1, 2)
        spots = centre + offsets[np.argsort(np.hypot(*offsets.T), kind='stable')]
        spots = self._origin.to_map(spots[are_sites(self._floor, spots)])
        if len(spots) < len(names):
            raise InputError(f'only {len(spots)} robots fit there; move spawn, or name fewer')
        self.poses.update(
            {name: Pose(x, y) for name, (x, y) in zip(names, spots.tolist(), strict=False)}
        )

    def send(self, name: str, goal: Pose) -> bool:
        """Replace the robot's goal. False if there is no way there."""
        self.stop(name)
        start, end = (
            nearest_site(self._floor, self._origin.to_local(np.array(pose)))
            for pose in (self.poses[name], goal)
        )
        if start is not None and end is not None:
            route = self._roadmap.route(start, end)
            self._trips[name] = list(self._origin.to_map(route)), goal.yaw
        return name in self._trips

    def stop(self, name: str) -> None:
        self._trips.pop(name, None)

    def step(self, seconds: float) -> list[str]:
        """Advance, and return the robots that moved."""
        moved = list(self._trips)
        for name in moved:
            ahead, last_yaw = self._trips[name]
            here, yaw, to_go = np.array(self.poses[name][:2]), last_yaw, self.speed * seconds
            while ahead and (leg := math.dist(here, ahead[0])) <= to_go:
                here, to_go = ahead.pop(0), to_go - leg
            if ahead:
                dx, dy = ahead[0] - here
                here, yaw = here + (ahead[0] - here) * to_go / leg, math.atan2(dy, dx)
            else:
                self.stop(name)
            self.poses[name] = Pose(float(here[0]), float(here[1]), yaw)
        return moved
