"""What is open to sight according to a second map, or to the heights of a floor plan's features."""

import dataclasses

import numpy as np
import shapely

from landmark_cover.errors import InputError
from landmark_cover.geometry.polygons import grown, union
from landmark_cover.maps import alignment
from landmark_cover.maps.frame import check_frame
from landmark_cover.maps.grid import Grid, free_cells, outline_of
from landmark_cover.maps.load import Map
from landmark_cover.maps.region import Region, region_of
from landmark_cover.settings import Settings
from landmark_cover.settings.advice import prefixed

_OVERLAP = 1e-3  # metres by which a low feature is grown, so that no hairline is left round it
_LEAST_SHARED, _MOSTLY_SHARED = 0.5, 0.9


def open_in_sight_map(
    source: Map, region: Region, settings: Settings, notes: list[str]
) -> shapely.Geometry:
    """All the free space of that map, in the region's local frame."""
    other = region_of(source, dataclasses.replace(settings, start=None))
    if isinstance(source, Grid) and other.frame.lstrip('/') != 'map':  # a file's is taken to be so
        check_frame('it is', other.frame, region.frame, 'give both in one frame')
    remarks = [line for line in other.warnings if line not in region.warnings]
    move = alignment.checked(alignment.from_plan(other.coordinates, region, remarks))
    free = shapely.transform(open_in_own_map(other, settings, remarks), other.origin.to_map)
    free = shapely.make_valid(shapely.transform(free, lambda xy: region.origin.to_local(move(xy))))
    shared = shapely.intersection(free, region.polygon).area / region.area
    if shared < _LEAST_SHARED:
        raise InputError(
            f"only {shared:.0%} of the map's floor is free in it; give it the origin and scale of "
            'the map, and leave free all that does not block sight'
        )
    if shared < _MOSTLY_SHARED:
        remarks.append(
            f"it blocks {1 - shared:.0%} of the map's floor, which then does not count; check "
            'that the two line up'
        )
    notes += [prefixed('sight_map', remark) for remark in remarks]
    return free


def open_in_own_map(region: Region, settings: Settings, notes: list[str]) -> shapely.Geometry:
    """All the free space of the region's own map, and its low features, in the local frame."""
    free = region.reading.free
    if isinstance(free, Grid):
        return outline_of(free_cells(free, settings), free.resolution)
    free = union([free, _low_features(region, settings, notes)])
    return shapely.transform(free, region.origin.to_local)


def _low_features(region: Region, settings: Settings, notes: list[str]) -> shapely.Geometry:
    """Where the features of a floor plan are seen over or through, in the plan's metres.

    Furniture that overlaps the edge of a room does not open its wall. A wall drawn there does.
    """
    features = region.reading.heights
    if features is None or settings.sensor_height is None:
        return shapely.Polygon()
    notes += features.warnings
    shapes, is_room = features.shapes, features.is_room
    is_low = features.tops < min(settings.sensor_height, settings.target_height)

    def all_of(which: np.ndarray, by: float = 0.0) -> shapely.Geometry:
        return union(grown(shapes[which], by) if by else shapes[which])

    others = all_of(is_low & ~features.is_wall, _OVERLAP).difference(all_of(~is_low & is_room))
    low = union([others, all_of(is_low & features.is_wall, _OVERLAP)])
    return low.difference(all_of(~is_low & ~is_room))
