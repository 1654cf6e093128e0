"""What is asked of each part of the region: a weight, and a number of sensors."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import in_background
from landmark_cover.errors import InputError
from landmark_cover.geometry.mesh import Mesh, areas, centroids, corners, locate_all, segments_of
from landmark_cover.geometry.overlay import overlay, segments_in
from landmark_cover.maps.zones import Zone, resolve

from .weight_map import WeightMap, fill_excesses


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


def build_demand(
    mesh: Mesh,
    zones: list[Zone],
    hot_spots: list[Zone],
    hot_share: float,
    weight_map: WeightMap,
    redundancy: int,
    target: shapely.Geometry | None = None,
) -> Demand:
    """Zones override the weight map, and each hot spot weighs `hot_share` of all the rest.

    Zones are in the local frame here. What is outside a `target` area has no cells.
    """
    cells, triangle = _cut(
        mesh,
        [*(zone.geometry for zone in zones + hot_spots), *([] if target is None else [target])],
    )
    centres, area = centroids(cells), areas(cells)
    for zone in zones + hot_spots:
        if not zone.keepout and area[zone.holds(centres)].sum() < 1e-9:
            raise InputError(
                f'zone "{zone.name}" holds no free space of the region: it is inside '
                'a wall, cut off, or not in map coordinates; move or remove it'
            )
    if target is not None:
        kept = shapely.contains_xy(target, *centres.T)
        cells, triangle, centres, area = cells[kept], triangle[kept], centres[kept], area[kept]
        hot_spots = [zone for zone in hot_spots if zone.holds(centres).any()]
    weight = resolve(zones, 'weight', centres, np.full(len(cells), np.nan))
    mapped = np.isnan(weight) & (len(weight_map.sums) > 0)
    weight = np.nan_to_num(weight, nan=1.0)
    excess = np.zeros(len(cells))
    if mapped.any():
        fill_excesses(weight_map, cells, excess)
    mass = weight * (area + mapped * excess)
    mass[mass < 1e-6 * area * mapped] = 0  # rounding, where the weight map is 0
    rest = mass.sum() or 1.0
    for zone in hot_spots:
        inside = zone.holds(centres)
        density = max(hot_share / area[inside].sum(), 10 / area.sum()) * rest
        weight[inside], mapped[inside], mass[inside] = density, False, density * area[inside]
    if mass.sum() <= 0:
        causes = [f'zone "{zone.name}"' for zone in zones if zone.weight == 0]
        if mapped.any():
            causes.append('the weight map')
        raise InputError(
            f'all weights are zero, because of {", ".join(causes)}; '
            'give some free space a weight above 0'
        )
    need = resolve(zones, 'redundancy', centres, np.full(len(cells), redundancy))
    return Demand(cells, triangle, weight / mass.sum(), mapped, need, mass / mass.sum(), weight_map)


def _cut(mesh: Mesh, outlines: list[shapely.Geometry]) -> tuple[Array, Array]:
    cells, triangle = corners(mesh), np.arange(mesh.free)
    if not outlines:
        return cells, triangle
    borders = segments_in(shapely.get_rings(shapely.get_parts(outlines)))
    tree = shapely.STRtree(shapely.linestrings(borders))
    crossed, touching = in_background(lambda: tree.query(shapely.polygons(cells), 'intersects'))
    if not len(crossed):
        return cells, triangle
    crossed = np.unique(crossed)
    edges = (3 * crossed[:, None] + np.arange(3)).ravel()
    lines = np.concatenate([segments_of(mesh.xy, edges), borders[np.unique(touching)]])
    parts = overlay(lines).xy.reshape(-1, 3, 2)
    parents = locate_all(mesh, centroids(parts))
    inside = np.isin(parents, crossed) & (areas(parts) > 0)
    cells = np.concatenate([np.delete(cells, crossed, 0), parts[inside]])
    triangle = np.concatenate([np.delete(triangle, crossed), parents[inside]])
    order = np.argsort(triangle, kind='stable')
    return cells[order], triangle[order]
