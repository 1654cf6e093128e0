"""Finds the doors and corridors that the map shows open, but that robots cannot get through."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.dispatch.robot import FailedTrip
from landmark_cover.geometry.floor import nearest_site
from landmark_cover.geometry.polygons import lengths_of, lines_between, unit_vectors
from landmark_cover.geometry.routes import Roadmap
from landmark_cover.geometry.sight import free_runs
from landmark_cover.model.plan_parts import Pose
from landmark_cover.model.scene import Scene

_AHEAD = np.arange(0.4, 6, 0.05)  # metres along a failed trip, at which a shut way is looked for
_WIDEST = 4.0  # metres
_NEARER = 0.02  # metres of width that it is worth to be a metre nearer the robot
_THICKNESS = 0.06  # metres
_DIRECTIONS = np.arange(12) * np.pi / 12
_TRIPS_KEPT = 8
_REACHED = 0.4  # metres from the end of a failed way, at which a robot shows that it was open


@dataclass(eq=False)
class ShutWay:
    line: shapely.LineString  # from wall to wall, in the map's frame
    since: float
    is_being_tried: bool = False  # plans may use it again, but it is not known to be open

    @property
    def place(self) -> str:
        return f'({self.line.centroid.x:.1f}, {self.line.centroid.y:.1f})'

    @property
    def shape(self) -> shapely.Geometry:
        return self.line.buffer(_THICKNESS / 2, cap_style='square')


class ShutWays:
    """A way is shut after two failed trips, and open once a robot or a laser beam has passed."""

    def __init__(self, deployment: Deployment) -> None:
        self.ways: list[ShutWay] = []
        self._deployment = deployment
        self._failed: list[tuple[FailedTrip, shapely.LineString]] = []  # with the way ahead
        self._poses: dict[str, Pose | None] = {}

    def to_avoid(self) -> tuple[shapely.Geometry, ...]:
        return tuple(way.shape for way in self.ways if not way.is_being_tried)

    def update(self, scene: Scene) -> None:
        deployment = self._deployment
        while deployment.failed_trips:
            self._take(deployment.failed_trips.pop(0), scene)
        if not (self.ways or self._failed):
            self._poses = {}
            return
        self.try_again(deployment.settings.retry_shut_after)
        poses = {name: robot.pose for name, robot in deployment.robots.items()}
        for name, now in poses.items():
            if now and (before := self._poses.get(name)) and before != now:
                self.note_passed(shapely.LineString([before[:2], now[:2]]))
                self._failed = [
                    one for one in self._failed if math.dist(one[1].coords[-1], now[:2]) > _REACHED
                ]
        self._poses = poses

    def try_again(self, older_than: float = 0.0) -> None:
        for way in self.ways:
            if not way.is_being_tried and self._deployment.now - way.since >= older_than:
                way.is_being_tried = True
                self._deployment.revision += 1

    def note_passed(self, lines: shapely.Geometry, edge: float = 0.0) -> None:
        """The `edge` is the share of a way's width, on each side, that does not count."""
        for way in list(self.ways):
            ends = shapely.line_interpolate_point(way.line, [edge, 1 - edge], normalized=True)
            if shapely.LineString(ends).intersects(lines):
                self.ways.remove(way)
                self._deployment.revision += 1

    def clear(self) -> list[str]:
        """A person says that they are open. Returns where they were."""
        cleared, self.ways, self._failed = self.ways, [], []
        self._deployment.revision += bool(cleared)
        return [f'the shut way at {way.place}' for way in cleared]

    def _take(self, trip: FailedTrip, scene: Scene) -> None:
        deployment = self._deployment
        if (ahead := _way_ahead(scene, trip)) is None:
            return
        robots = [trip.robot]
        way = next((way for way in self.ways if way.line.intersects(ahead)), None)
        for earlier, its_way in reversed(self._failed) if way is None else ():
            is_other = earlier.robot != trip.robot or trip.drives_on
            if is_other and (line := _narrowest_of_both(scene, ahead, its_way)):
                self.ways.append(way := ShutWay(line, deployment.now))
                robots.append(earlier.robot)
                break
        self._failed = [*self._failed[-_TRIPS_KEPT:], (trip, ahead)]
        if way:
            self._failed = [one for one in self._failed if not way.line.intersects(one[1])]
            way.since, way.is_being_tried = deployment.now, False
            deployment.revision += 1
            deployment.forgive(robots)


def _way_ahead(scene: Scene, trip: FailedTrip) -> shapely.LineString | None:
    """The next few metres that the robot could not drive, in the map's frame."""
    floor, origin = scene.driving_floor, scene.region.origin
    start, end = (nearest_site(floor, origin.to_local(np.array(at))) for at in (trip.at, trip.goal))
    if start is None or end is None or len(route := Roadmap(floor).route(start, end)) < 2:
        return None
    line = shapely.LineString(origin.to_map(route))
    return shapely.LineString(shapely.line_interpolate_point(line, [0, *_AHEAD]))


def _narrowest_of_both(
    scene: Scene, ahead: shapely.LineString, other: shapely.LineString
) -> shapely.LineString | None:
    """The shortest line from wall to wall that both ways cross, in the same direction."""
    origin = scene.region.origin
    points = np.repeat(origin.to_local(shapely.get_coordinates(ahead)[1:]), len(_DIRECTIONS), 0)
    steps = _WIDEST * np.column_stack([np.cos(_DIRECTIONS), np.sin(_DIRECTIONS)])
    steps = np.tile(steps, (len(_AHEAD), 1))
    left, right = (
        origin.to_map(points + step * free_runs(scene.region.mesh, points, step)[:, None])
        for step in (steps, -steps)
    )
    widths, lines = lengths_of(left - right), lines_between(left, right)
    across = unit_vectors(left - right)
    agree = _side_changes(ahead, left, across) * _side_changes(other, left, across) > 0
    fits = agree & (widths < _WIDEST) & shapely.intersects(lines, other)
    costs = np.where(fits, widths + _NEARER * np.repeat(_AHEAD, len(_DIRECTIONS)), np.inf)
    return lines[costs.argmin()] if fits.any() else None


def _side_changes(way: shapely.LineString, points: Array, along: Array) -> Array:
    """1 or -1 for the direction in which the way first crosses each line, and 0 if it does not."""
    offsets = shapely.get_coordinates(way)[None] - points[:, None]
    is_left = along[:, None, 0] * offsets[..., 1] > along[:, None, 1] * offsets[..., 0]
    return np.where(is_left.any(1) & ~is_left.all(1), np.where(is_left[:, 0], 1, -1), 0)
