"""What is asked of each part of the region: a weight, and a number of sensors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import in_background
from landmark_cover.errors import InputError
from landmark_cover.geometry.inset import inset
from landmark_cover.geometry.mesh import (
    Mesh,
    areas,
    arrange,
    centroids,
    corners,
    locate_all,
    overlay,
    segments_of,
    triangulate,
)
from landmark_cover.geometry.polygons import edges_of
from landmark_cover.maps.region import Region
from landmark_cover.maps.zones import Zone, resolve

from .weight_map import WeightMap, fill_excesses


class NoWeightError(InputError):
    """Nothing is asked of any part of the region."""


class Demand(NamedTuple):
    """The region cut into triangular cells, none of which a zone's border crosses.

    Weights are scaled so that the masses add up to 1: a mass is a share of coverage.
    """

    cells: Array  # (cell, 3, 2), in the order of their mesh triangles
    triangle: Array  # (cell,): the mesh triangle that holds it
    weight: Array  # (cell,): per square metre, times the weight map where `mapped`
    mapped: Array  # (cell,) bool
    need: Array  # (cell,): how many sensors must see it
    mass: Array  # (cell,)
    weight_map: WeightMap

    @property
    def is_weighted(self) -> bool:
        return bool(np.ptp(self.weight) > 0 or self.mapped.any())

    def subset(self, rows: Array) -> Demand:
        cells, triangle, weight, mapped, need, mass = (column[rows] for column in self[:-1])
        return Demand(cells, triangle, weight, mapped, need, mass, self.weight_map)

    def scaled(self, factors: Array | float) -> Demand:
        return self._replace(weight=self.weight * factors, mass=self.mass * factors)


class TargetArea(NamedTuple):
    """Where a round target could stand: on floor that counts, `radius` from walls and overhangs."""

    region: Region
    radius: float

    @property
    def outline(self) -> shapely.Geometry | None:
        """Of the floor that counts, unless all of it does."""
        return self.region.heights.counted if self.region.heights else None

    def trimmed(self, cells: Array, triangle: Array) -> tuple[Array, Array]:
        """The parts of the cells that are in it. The `outline` must cross none of them."""
        region = self.region
        if region.heights:
            kept = region.counts(centroids(cells))
            cells, triangle = cells[kept], triangle[kept]
        if not self.radius:
            return cells, triangle
        floor = region.mesh
        if region.heights:
            floor = region.memo.get(
                'counted', (), lambda: arrange(triangulate(edges_of(self.outline)))
            )
        cells, parents = inset(cells, floor, self.radius)
        return cells, triangle[parents]


def build_demand(
    mesh: Mesh,
    zones: list[Zone],
    weighted_spots: list[Zone],
    spot_share: float,
    weight_map: WeightMap,
    redundancy: int,
    target: TargetArea,
) -> Demand:
    """Zones override the weight map. Each of the `weighted_spots` weighs `spot_share` of the rest.

    Zones are in the local frame here. What is outside the `target` area has no cells.
    """
    outlines = [zone.geometry for zone in zones + weighted_spots]
    cells, triangle = cut_along(mesh, [*outlines, target.outline])
    centres, area = centroids(cells), areas(cells)
    for zone in zones + weighted_spots:
        if not zone.keepout and area[zone.holds(centres)].sum() < 1e-9:
            raise InputError(
                f'zone "{zone.name}" holds no free space of the region: it is inside '
                'a wall, cut off, or not in map coordinates; move or remove it'
            )
    cells, triangle = target.trimmed(cells, triangle)
    centres, area = centroids(cells), areas(cells)
    if area.sum() < 1e-9:
        raise InputError(
            f'no target of radius {target.radius:g} m fits anywhere in the region; lower '
            'target_radius'
        )
    weighted_spots = [zone for zone in weighted_spots if zone.holds(centres).any()]
    weight = resolve(zones, 'weight', centres, np.full(len(cells), np.nan))
    mapped = np.isnan(weight) & (len(weight_map.sums) > 0)
    weight = np.nan_to_num(weight, nan=1.0)
    excess = np.zeros(len(cells))
    if mapped.any():
        fill_excesses(weight_map, cells, excess)
    mass = weight * (area + mapped * excess)
    mass[mass < 1e-6 * area * mapped] = 0  # rounding, where the weight map is 0
    rest = mass.sum() or 1.0
    for zone in weighted_spots:
        inside = zone.holds(centres)
        density = max(spot_share / area[inside].sum(), 10 / area.sum()) * rest
        weight[inside], mapped[inside], mass[inside] = density, False, density * area[inside]
    if mass.sum() <= 0:
        causes = [f'zone "{zone.name}"' for zone in zones if zone.weight == 0]
        if mapped.any():
            causes.append('the weight map')
        raise NoWeightError(
            f'all weights are zero, because of {", ".join(causes)}; '
            'give some free space a weight above 0'
        )
    need = resolve(zones, 'redundancy', centres, np.full(len(cells), redundancy))
    return Demand(cells, triangle, weight / mass.sum(), mapped, need, mass / mass.sum(), weight_map)


def joined(demands: Sequence[Demand]) -> Demand:
    """All their cells, which may overlap. Those that use a weight map must use the first one's."""
    columns = zip(*(one[:-1] for one in demands), strict=True)
    cells, triangle, weight, mapped, need, mass = map(np.concatenate, columns)
    return Demand(cells, triangle, weight, mapped, need, mass, demands[0].weight_map)


def cut_along(
    mesh: Mesh, outlines: list[shapely.Geometry | None], among: Array | None = None
) -> tuple[Array, Array]:
    """The mesh's triangles, or those `among`, cut so that no outline crosses one.

    Returns the pieces, and the mesh triangle that holds each.
    """
    triangle = np.arange(mesh.free) if among is None else among
    cells = corners(mesh)[triangle]
    outlines = [outline for outline in outlines if outline is not None]
    if not outlines:
        return cells, triangle
    borders = edges_of(outlines)
    tree = shapely.STRtree(shapely.linestrings(borders))
    crossed, touching = in_background(lambda: tree.query(shapely.polygons(cells), 'intersects'))
    if not len(crossed):
        return cells, triangle
    crossed = np.unique(crossed)
    edges = (3 * triangle[crossed, None] + np.arange(3)).ravel()
    lines = np.concatenate([segments_of(mesh.xy, edges), borders[np.unique(touching)]])
    parts = overlay(lines, snap=False).xy.reshape(-1, 3, 2)
    parents = locate_all(mesh, centroids(parts))
    inside = np.isin(parents, triangle[crossed]) & (areas(parts) > 0)
    cells = np.concatenate([np.delete(cells, crossed, 0), parts[inside]])
    triangle = np.concatenate([np.delete(triangle, crossed), parents[inside]])
    order = np.argsort(triangle, kind='stable')
    return cells[order], triangle[order]
