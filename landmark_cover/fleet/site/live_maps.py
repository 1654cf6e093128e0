"""Takes the maps that SLAM keeps sending: without the robots, and once they have settled."""

import math

import numpy as np

from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.missions.swarm import as_array
from landmark_cover.fleet.request import Request
from landmark_cover.maps.grid import Grid

from .robot_bodies import without_bodies

_GROWTH = 0.005  # of the free cells; a smaller change is noise, and no reason to wait
_LONGEST_WAIT = 6  # times map_settle_time


class LiveMaps:
    def __init__(self, deployment: Deployment) -> None:
        self._deployment = deployment
        self._given: Grid | None = None
        self._cleared: Grid | None = None
        self._area = 0.0
        self._grew_at = self._followed_at = -math.inf
        self._is_growing = False  # one change by itself is followed at once

    @property
    def is_settled(self) -> bool:
        now, wait = self._deployment.now, self._deployment.settings.map_settle_time
        is_overdue = now - self._followed_at >= _LONGEST_WAIT * wait
        return not self._is_growing or now - self._grew_at >= wait or is_overdue

    def note_followed(self) -> None:
        self._followed_at = self._deployment.now

    def cleared(self, request: Request) -> Request:
        """A grid is cleared once, when it comes, so that its geometry can be reused."""
        grid, settings, deployment = request.source, request.settings, self._deployment
        if not isinstance(grid, Grid):
            return request
        if grid is not self._given or self._cleared is None:
            poses = as_array(robot.pose for robot in deployment.robots.values() if robot.pose)
            free, is_first = settings.free_threshold, self._cleared is None
            self._given = grid
            self._cleared = without_bodies(grid, self._cleared, poses, settings.robot_radius, free)
            area = np.count_nonzero(grid.values.view(np.uint8) <= free) * grid.resolution**2
            if abs(area - self._area) > _GROWTH * area and not is_first:
                wait = deployment.settings.map_settle_time
                self._is_growing = deployment.now - self._grew_at < wait
                self._grew_at = deployment.now
            self._area = area
        return request._replace(source=self._cleared)
