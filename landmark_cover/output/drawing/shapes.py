"""The shapes from which a plan is drawn, in the map's frame, for the plot and for RViz alike."""

import dataclasses
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.polygons import lengths_of, rings_of
from landmark_cover.geometry.raster import ring_segments, winding
from landmark_cover.geometry.sight import TURN, outline
from landmark_cover.maps.frame import Origin
from landmark_cover.maps.grid import Grid
from landmark_cover.model.driving import poses_along, sensors_along
from landmark_cover.model.mounted_cameras import seen_between
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import Optics
from landmark_cover.model.problem import KIND
from landmark_cover.model.scene import Scene
from landmark_cover.visibility.coverage.exact import verify
from landmark_cover.visibility.network.dead_zones import dead_zones
from landmark_cover.visibility.on_patrol import Cells

from .framing import Box
from .visible_regions import VisibleRegion

MOST_DEPTH, GAP_VALUE = 98, 100  # RViz's costmap scheme: 0 clear, 1 to 98 blue to red, 100 magenta


@dataclass(frozen=True, eq=False)
class Drawing:
    """The fields are in the local frame, and whatever the methods return is in the map's."""

    scene: Scene
    sensors: Array
    all_landmarks: Array
    optics: tuple[Optics, ...]
    routes: tuple[tuple[Array, int], ...] = ()  # of a patrol: each path, and its robots

    @cached_property
    def holes(self) -> Array:
        """What is wanted and not covered, as triangles."""
        problem, paths = self.scene.problem, [path for path, _ in self.routes]
        exact = verify(problem, sensors_along(problem, paths) if paths else self.sensors)
        return exact.holes[problem.demand.mass[exact.hole_cells] > 0]

    @cached_property
    def waits(self) -> tuple[Cells, Array]:
        """For how many seconds a patrol leaves each cell unseen."""
        cells, speed = Cells(self.scene.problem.world), self.scene.settings.robot_speed
        return cells, cells.waits(self.scene.problem, self.routes, speed)

    def arrows(self) -> list[Array]:
        """For each route, triangles that point along it."""
        arrows = []
        for path, _ in self.routes:
            poses = poses_along(path, self.size)[0][5::12]
            turns = poses[:, 2:] + np.array([0, 2.5, -2.5])
            tips = 0.55 * self.size * np.stack([np.cos(turns), np.sin(turns)], -1)
            arrows.append(self._placed(poses[:, None, :2] + tips))
        return arrows

    @cached_property
    def size(self) -> float:
        """A length for symbols that suits both the map and the number of sensors."""
        region = self.scene.region
        return min(region.span / 75, math.sqrt(region.area / max(len(self.sensors), 1)) / 6)

    @cached_property
    def box(self) -> Box:
        return Box.round(self.walls())

    @cached_property
    def _sights(self) -> list[VisibleRegion]:
        standing = len(self.scene.problem.fixed) if self.routes else None
        return list(map(self._sight_of, self.sensors[:standing], self.optics))

    def _sight_of(self, sensor: Array, optics: Optics) -> VisibleRegion:
        region, (*eye, yaw) = self.scene.region, sensor[:KIND]
        reach, fov = min(optics.sensing_radius, region.span), math.radians(optics.fov_deg)
        rim = outline(region.sight_mesh, sensor[:KIND], reach, fov)
        if (mount := self.scene.kinds.mounts[int(sensor[KIND])]).height is None or not len(rim):
            return VisibleRegion(sensor[:2], rim, optics.min_range)
        rays = rim - eye
        turns = np.arctan2(rays[:, 1], rays[:, 0]) - yaw
        near, far = seen_between(optics, mount, self.scene.settings.target_height, turns)
        shares = (far / np.maximum(lengths_of(rays), 1e-9)).clip(0, 1) * (near < far)
        return VisibleRegion(sensor[:2], eye + rays * shares[:, None], min(near.min(), reach))

    @cached_property
    def dead_zones(self) -> Array:
        """Where no access point reaches, as triangles, if robots need one to."""
        world = self.scene.problem.world
        return np.empty((0, 3, 2)) if world.radio.multi_hop else self._placed(dead_zones(world))

    def sights(self) -> list[VisibleRegion]:
        """What each sensor sees, without detail that no picture shows."""
        simple = (sight.simplified(self.size / 50) for sight in self._sights)
        return [
            VisibleRegion(self._placed(eye), self._placed(rim), blind) for eye, rim, blind in simple
        ]

    def views(self) -> list[Array]:
        """The outlines of `sights`: the sensor or its blind disc, then the far edge."""
        return [sight.ring() for sight in self.sights()]

    @property
    def has_cones(self) -> bool:
        return bool((self._half_views < TURN / 2).any())

    @property
    def _half_views(self) -> Array:
        return np.radians([optics.fov_deg for optics in self.optics]) / 2

    @property
    def has_blank_floor(self) -> bool:
        """Whether some of the region has no weight, and so is no gap where nobody sees it."""
        return bool(
            self.scene.settings.target_radius or (self.scene.problem.demand.mass == 0).any()
        )

    def cones(self) -> list[Array]:
        """A short fan for each camera: the sensor, then points anticlockwise round it."""
        is_camera = self._half_views < TURN / 2
        poses, halves = self.sensors[is_camera], self._half_views[is_camera]
        angles = poses[:, 2:3] + halves[:, None] * np.linspace(-1, 1, 13)
        arcs = 2.5 * self.size * np.stack([np.cos(angles), np.sin(angles)], -1)
        return list(self._placed(poses[:, None, :2] + np.pad(arcs, ((0, 0), (1, 0), (0, 0)))))

    def floor(self) -> Array:
        return self.scene.region.triangles()

    def walls(self) -> Array:
        return self.scene.region.walls()

    def gaps(self) -> Array:
        return self._placed(self.holes)

    def barred(self) -> Array:
        return self._placed(self.scene.barred)

    def seen_over(self) -> Array:
        return self.scene.region.seen_over_triangles()

    def overhung(self) -> Array:
        return self.scene.region.overhung_triangles()

    def landmarks(self, most: int) -> Array:
        """A random sample, in which the density follows that of them all."""
        count = len(self.all_landmarks)
        drawn = np.random.default_rng(0).choice(count, min(most, count), replace=False)
        return self._placed(self.all_landmarks[drawn])

    def zones(self, hot: bool) -> list[tuple[str, list[Array]]]:
        """The name and rings of each zone, or of each hot spot."""
        return [
            (
                zone.name,
                [self._placed(shapely.get_coordinates(ring)) for ring in rings_of(zone.geometry)],
            )
            for zone in (self.scene.hot_spots if hot else self.scene.zones)
        ]

    def base(self) -> Array | None:
        return None if self.scene.problem.base is None else self._placed(self.scene.problem.base)

    def depth_grid(self, like: Grid | None, most_cells: int = 2_000_000) -> Grid:
        """How many sensors see each cell or, where they are too few, GAP_VALUE.

        The grid has the cells of `like`, merged if there are too many.
        """
        region = self.scene.region
        if like is None:
            corner = np.array([region.mesh.x0, region.mesh.y0])
            extent = np.ptp(region.mesh.xy[: 3 * region.mesh.free], axis=0)
            pitch = max(math.sqrt(extent.prod() / (most_cells / 8)), extent.max() / 4000)
        else:
            corner, extent = np.zeros(2), np.array(like.values.shape[::-1]) * like.resolution
            pitch = like.resolution * math.ceil(math.sqrt(like.values.size / most_cells))
        columns, rows = np.ceil(extent / pitch - 1e-6).astype(int)

        def counted(segments: list[Array]) -> Array:
            return winding(
                (np.concatenate([np.empty((0, 2, 2)), *segments]) - corner) / pitch, rows, columns
            )

        depth = counted([ring_segments(sight.ring()) for sight in self._sights])
        values = np.minimum(depth, MOST_DEPTH).astype(np.int8)
        values[counted([ring_segments(self.holes)]) > 0] = GAP_VALUE
        x, y = self._placed(corner).tolist()
        return Grid(values, float(pitch), Origin(x, y, region.origin.yaw), region.frame)

    def _placed(self, local: Array) -> Array:
        return self.scene.region.origin.to_map(local)


def draw(plan: Plan, scene: Scene, landmarks: Array | None = None) -> Plan:
    """The same plan, with a `picture`. Only a solver has `landmarks` to show."""
    sensors = scene.placed_nodes(plan)[: len(plan.sensors)]
    shown = np.empty((0, 2)) if landmarks is None else landmarks
    routes = tuple(zip(scene.local_paths(plan), (one.robots for one in plan.routes), strict=True))
    return dataclasses.replace(plan, drawing=Drawing(scene, sensors, shown, plan.optics, routes))


def top_left(ring: Array) -> Array:
    """The corner of a ring at which to put its label."""
    return ring[(ring[:, 1] - ring[:, 0] / 100).argmax()]
