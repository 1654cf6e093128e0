"""Notices when a sheet may show several storeys or buildings side by side. All in metres."""

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.polygons import polygons_in

_LEAST_SHARE = 0.2  # of the largest building, or of the width of them all
_NARROWEST_STRIP = 1.2  # so two doorways that are in line make none
_LEAST_JOINING = 2.0  # square metres


def side_by_side_warning(inside: shapely.Geometry, boxes: Array) -> list[str]:
    """`boxes` has the bounds, as (n, 4), of each separate piece of wall, window or door."""
    areas = shapely.area(polygons_in(inside))
    if (count := np.count_nonzero(areas > _LEAST_SHARE * areas.max(initial=0))) > 1:
        return [
            f'the walls enclose {count} separate buildings, or storeys that are drawn side by '
            'side; only one is planned, and start chooses which'
        ]
    boxes = boxes[shapely.intersects(inside, shapely.box(*boxes.T))]
    for axis in (0, 1) if len(boxes) else ():
        for low, high in _blank_strips(boxes[:, axis], boxes[:, axis + 2]):
            strip = np.array(inside.bounds)
            strip[[axis, axis + 2]] = low, high
            if inside.intersection(shapely.box(*strip)).area > _LEAST_JOINING:
                return [
                    f'no wall or door crosses the strip from {"xy"[axis]} = {low:.1f} to '
                    f'{high:.1f}, which is taken for floor; if it parts storeys that are drawn '
                    'side by side, crop the file to one of them'
                ]
    return []


def _blank_strips(starts: Array, ends: Array) -> Array:
    """The wide gaps, as (n, 2), between these intervals that have many of them on either side."""
    order = np.argsort(starts)
    starts, reached = starts[order], np.maximum.accumulate(ends[order])
    gaps = np.stack([reached[:-1], starts[1:]], 1)
    beside = np.minimum(gaps[:, 0] - starts[0], reached[-1] - gaps[:, 1])
    is_wide = gaps[:, 1] - gaps[:, 0] > _NARROWEST_STRIP
    return gaps[is_wide & (beside > _LEAST_SHARE * (reached[-1] - starts[0]))]
