"""Where a round target could stand."""

from __future__ import annotations

import shapely

from landmark_cover.errors import InputError
from landmark_cover.maps.region import Region

_CHORDS = 6  # to a quarter circle; they add under 1% of the radius to the area round a corner


def target_area(region: Region, radius: float) -> shapely.Geometry:
    """The points of the region that are at least `radius` from every wall and overhang."""
    area = region.heights.counted if region.heights else region.polygon
    if radius:
        area = shapely.buffer(area, -radius, quad_segs=_CHORDS)
    if area.area < 1e-9:
        raise InputError(
            f'no target of radius {radius:g} m fits anywhere in the region; lower target_radius'
        )
    shapely.prepare(area)
    return area
