"""Cuts a cloud at the heights that matter, and outlines what it holds there.

Doubt always falls on the safe side: a few points are enough to block sight, but it takes a whole
surface, with nothing over it, to show that an obstacle of the map is low. It takes one, too, to
leave some floor out of the count.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.errors import InputError
from landmark_cover.maps.formats.point_cloud import Cloud
from landmark_cover.maps.frame import check_frame
from landmark_cover.maps.region import Region

from .cells import Cells
from .cloud_fit import check_walls, scanned_cells
from .floor_level import Level, find_level
from .voxels import voxels_of

_SPARSEST = 0.45  # metres between points, which thinning to about 30 cm gives
_NOT_STRAY, _ON_A_SURFACE = 3, 5  # neighbours
_SHARE_OF_USUAL = 0.3  # of the median count of neighbours, which a surface needs too
_LEAST_TOLERANCE, _TOLERANCE = 0.06, 0.65  # metres, and spacings: how near a point is to a height
_GAP = 2.0  # spacings: a surface has no holes that are narrower
_HEADROOM = 3.0  # spacings over the sensor, in which a sparse wall is sure to have a point
_ABOVE_ALL = 1.5  # metres, so that points at the heights that matter have all their neighbours
_LEAST_HIGH = 0.02  # of the cells with points; walls alone make that many reach the sensor


@dataclass(frozen=True, eq=False)
class Slices:
    """Areas in the region's local frame."""

    blocking: shapely.Geometry  # between the heights of sight
    low: shapely.Geometry  # all that stands here is below those heights, or well above them
    below_target: shapely.Geometry
    below_sensor: shapely.Geometry
    floor_z: float
    warnings: tuple[str, ...]


def slice_cloud(
    cloud: Cloud, region: Region, sensor: float, target: float, floor_z: float | None
) -> Slices:
    """`sensor` and `target` are heights above the floor."""
    check_frame('the cloud is', cloud.frame, region.frame, 'publish both in one frame')
    cells, notes = Cells.over(region), list[str]()
    numbers, z = cells.sort(cloud.points, region)
    scanned = scanned_cells(cells, numbers, cloud.points, region, notes)
    level = find_level(cells, numbers, z) if floor_z is None else Level(floor_z)
    numbers, heights, neighbours, spacing = voxels_of(
        cells, numbers, z, level, max(sensor, target) + _ABOVE_ALL
    )
    is_real = neighbours >= _NOT_STRAY
    _check_points(is_real, spacing, level)
    is_surface = neighbours >= max(_ON_A_SURFACE, _SHARE_OF_USUAL * np.median(neighbours))
    tolerance, gap = max(_LEAST_TOLERANCE, _TOLERANCE * spacing), _GAP * spacing
    lowest = min(sensor, target) - tolerance

    def between(low: float, high: float, which: Array = is_real, gap: float = gap) -> Array:
        return cells.joined(cells.marked(numbers[which & (heights >= low) & (heights < high)]), gap)

    standing = between(0, max(sensor, target))
    check_walls(cells, scanned, standing, region, notes)
    _check_top(between(lowest, np.inf).sum() / max(standing.sum(), 1), min(sensor, target), level)
    tall = between(lowest, sensor + max(tolerance, _HEADROOM * spacing))
    # A wall that was scanned from afar has holes at any one height, so all heights speak for it.
    tall |= between(lowest, np.inf, is_real & ~is_surface, 2 * gap)
    low = cells.grown(between(0, lowest, is_surface), spacing) & ~cells.grown(tall, spacing)
    return Slices(
        cells.outline(between(lowest, sensor + tolerance)),
        cells.outline(low),
        cells.outline(between(0, target, is_surface)),
        cells.outline(between(0, sensor)),
        round(level.z, 3) + 0.0,
        tuple(notes),
    )


def _check_points(is_real: Array, spacing: float, level: Level) -> None:
    if not is_real.any():
        raise InputError(
            f'the cloud shows nothing that stands on a floor at z = {level.z:.2f}; check floor_z, '
            'and that the cloud is in metres and has all three dimensions'
        )
    if spacing > _SPARSEST:
        raise InputError(
            f'the points of the cloud are {spacing:.2f} m apart, and at most {_SPARSEST:g} m will '
            'do; thin it less, and check that it is in metres'
        )


def _check_top(high: float, height: float, level: Level) -> None:
    """`high` is the share of the cells with points that have some from this height up."""
    if high < _LEAST_HIGH:
        raise InputError(
            f'the cloud has next to no points {height:g} m or more above its floor at '
            f'z = {level.z:.2f}, so its walls would be seen over; give a cloud that is not cropped '
            'in z, or lower sensor_height'
        )
