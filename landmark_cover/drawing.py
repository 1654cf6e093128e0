"""The shapes from which a plan is drawn, in the map's frame, for the plot and for RViz alike."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import shapely

from .cover.tally import depth_at
from .geometry.jit import Array
from .geometry.mesh import locate_all
from .geometry.sight import TURN, outline
from .maps.grid import Grid
from .maps.frame import Origin
from .maps.zones import resolve

if TYPE_CHECKING:
    from .scene import Scene

Colour = tuple[float, float, float]

SENSOR: Colour = (0.05, 0.28, 0.63)
FIXED: Colour = (0.25, 0.25, 0.28)
RELAY: Colour = (0.93, 0.50, 0.0)
LINK: Colour = (0.0, 0.50, 0.35)
CRITICAL: Colour = (0.75, 0.0, 0.45)
GAP: Colour = (0.90, 0.18, 0.15)
ZONE: Colour = (0.45, 0.20, 0.70)
BARRED: Colour = (0.85, 0.65, 0.0)
VIEWS: tuple[Colour, ...] = ((0.25, 0.55, 0.95), (0.10, 0.70, 0.75), (0.35, 0.72, 0.40),
                             (0.45, 0.45, 0.95), (0.20, 0.65, 0.90))


@dataclass(frozen=True, eq=False)
class Drawing:
    """The fields are in the local frame, and whatever the methods return is in the map's."""

    scene: Scene
    sensors: Array
    all_landmarks: Array
    holes: Array

    @cached_property
    def size(self) -> float:
        """A length for symbols that suits both the map and the number of sensors."""
        region = self.scene.region
        return min(region.span / 75, math.sqrt(region.area / max(len(self.sensors), 1)) / 6)

    def views(self) -> list[Array]:
        """Each sensor's visible region as a ring of points, of which the first is the sensor."""
        world, rings = self.scene.problem.world, []
        for pose in self.sensors:
            rim = outline(world.mesh, pose, world.reach, world.fov)
            rim = shapely.get_coordinates(shapely.simplify(
                shapely.linestrings(rim), self.size / 100, preserve_topology=False))
            rings.append(self._placed(np.vstack([pose[:2], rim])))
        return rings

    @property
    def has_cones(self) -> bool:
        return self.scene.problem.world.fov < TURN

    def gaps(self) -> Array:
        return self._placed(self.holes)

    def barred(self) -> Array:
        return self._placed(self.scene.barred)

    def landmarks(self, most: int) -> Array:
        """A random sample, in which the density follows that of them all."""
        count = len(self.all_landmarks)
        drawn = np.random.default_rng(0).choice(count, min(most, count), replace=False)
        return self._placed(self.all_landmarks[drawn])

    def zones(self, hot: bool) -> list[tuple[str, list[Array]]]:
        """The name and rings of each zone, or of each hot spot."""
        return [(zone.name, [self._placed(shapely.get_coordinates(ring))
                             for ring in shapely.get_rings(shapely.get_parts(zone.geometry))])
                for zone in (self.scene.hot_spots if hot else self.scene.zones)]

    def base(self) -> Array | None:
        return None if self.scene.problem.base is None else self._placed(self.scene.problem.base)

    def depth_grid(self, like: Grid | None, most_cells: int = 2_000_000) -> tuple[Grid, Array]:
        """How many sensors see each cell (-1 outside the region), and where that is too few.

        The grid has the cells of `like`, merged if there are too many.
        """
        region, problem = self.scene.region, self.scene.problem
        if like is None:
            corner = np.array([region.mesh.x0, region.mesh.y0])
            extent = np.ptp(region.mesh.xy[:3 * region.mesh.free], axis=0)
            pitch = max(math.sqrt(extent.prod() / (most_cells / 8)), extent.max() / 4000)
        else:
            corner, extent = np.zeros(2), np.array(like.values.shape[::-1]) * like.resolution
            pitch = like.resolution * math.ceil(math.sqrt(like.values.size / most_cells))
        columns, rows = np.ceil(extent / pitch - 1e-6).astype(int)
        centres = corner + pitch * np.stack(
            np.meshgrid(np.arange(columns) + 0.5, np.arange(rows) + 0.5), -1).reshape(-1, 2)
        inside = np.flatnonzero(locate_all(region.mesh, centres) >= 0)
        centres, zones = centres[inside], list(self.scene.zones)
        depth, short = np.full(rows * columns, -1, np.int8), np.zeros(rows * columns, bool)
        depth[inside] = depth_at(problem.world, self.sensors, centres).clip(0, 100)
        need = resolve(zones, 'redundancy', centres, np.full(len(centres), self.scene.redundancy))
        weight = resolve(zones, 'weight', centres, np.ones(len(centres)))
        short[inside] = (depth[inside] < need) & (weight > 0)
        x, y = self._placed(corner)
        return (Grid(depth.reshape(rows, columns), float(pitch), Origin(x, y, region.origin.yaw),
                     region.frame), short.reshape(rows, columns))

    def _placed(self, local: Array) -> Array:
        return self.scene.region.origin.to_map(local)
