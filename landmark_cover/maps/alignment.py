"""Brings what is laid over a map, such as zones and sensors, into the map's frame."""

from collections.abc import Callable

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.errors import InputError
from landmark_cover.geometry import mesh as meshes

from .crs import LONLAT, Coordinates, is_geographic, metres_per_unit, transformed
from .grid import Grid
from .region import Region

Move = Callable[[Array], Array]  # of points (n, 2)

_HEAP = 0.03  # as a share of the map's width
_MOST_OVERSIZE = 300  # times the map; metres that are misread as degrees come out far larger


def unmoved(points: Array) -> Array:
    return points


def from_crs(crs: str, region: Region, notes: list[str]) -> Move:
    """The transform for coordinates in a CRS, or in a unit of length."""
    own = region.coordinates
    if Coordinates(crs).on_earth and own.on_earth:
        return lambda points: own.to_metres(transformed(points, crs, own.on_earth))
    if is_geographic(crs):
        notes.append(
            'it is said to be in longitude and latitude, but the map names no CRS; its numbers '
            "are taken as the map's own"
        )
        return own.to_metres
    return lambda points: points * metres_per_unit(crs)


def from_plan(saved: Coordinates, region: Region, notes: list[str]) -> Move:
    """The transform for the metres of a plan whose map came in `saved` coordinates."""
    own = region.coordinates
    if saved.projection and not own.on_earth:
        notes.append('its map was placed on the Earth and this one is not; its metres are kept')
    if saved == own or not (saved.on_earth and own.on_earth):
        return unmoved
    to_region = from_crs(saved.on_earth, region, notes)
    return lambda points: to_region(saved.from_metres(points))


def guessed(geometries: Array, region: Region, notes: list[str]) -> Move:
    """For coordinates that name no CRS: the first transform that puts most of them on the map."""
    own = region.coordinates
    if own == Coordinates() or not len(geometries):
        return unmoved
    transforms: dict[str, Move] = {
        "the map's own coordinates": own.to_metres,
        "the plan's metres": unmoved,
    }
    if own.on_earth:
        transforms['longitude and latitude'] = from_crs(LONLAT, region, notes)
    on_map = {
        name: _count_on_map(geometries, transform, region) for name, transform in transforms.items()
    }
    best = max(on_map, key=on_map.__getitem__)
    # Metres that are read as millimetres all fall in a heap at (0, 0), which may be on the map too.
    reach = np.abs(own.to_metres(shapely.get_coordinates(geometries))).max(initial=0)
    if (
        reach < _HEAP * region.span
        and on_map["the plan's metres"] == on_map[best]
        and not own.projection
    ):
        best = "the plan's metres"
    probe = shapely.get_coordinates(geometries)[:1]
    if not np.array_equal(own.to_metres(probe), probe) or best == 'longitude and latitude':
        notes.append(f'it names no CRS, and was read in {best}')
    return transforms[best]


def _count_on_map(geometries: Array, transform: Move, region: Region) -> int:
    outline = region.walls().reshape(-1, 2)
    with np.errstate(invalid='ignore'):
        bounds = shapely.bounds(geometries)
        corners = transform(bounds.reshape(-1, 2)).reshape(-1, 2, 2)
        low, high = corners.min(1), corners.max(1)
        slack = region.span / 10
        overlaps = (low <= outline.max(0) + slack) & (high >= outline.min(0) - slack)
        return int((overlaps & (high - low < _MOST_OVERSIZE * region.span)).all(1).sum())


def checked(transform: Move) -> Move:
    def finite(points: Array) -> Array:
        if not np.isfinite(moved := transform(points)).all():
            raise InputError(
                "some coordinates have no place in the map's CRS; check the CRS that the file "
                'names, and put longitude first'
            )
        return moved

    return finite


def touches(region: Region, geometry: shapely.Geometry) -> bool:
    """Whether a polygon in the map's frame covers any of the region."""
    local = shapely.transform(geometry, region.origin.to_local)
    if meshes.locate_all(region.mesh, shapely.get_coordinates(local.point_on_surface()))[0] >= 0:
        return True
    corners = meshes.corners(region.mesh)
    low, high = np.reshape(local.bounds, (2, 2))
    near = shapely.polygons(corners[((corners.max(1) > low) & (corners.min(1) < high)).all(1)])
    shapely.prepare(local)
    return any(not local.touches(one) for one in near[shapely.intersects(local, near)])


def extent_of(grid: Grid, cells: Array | None = None) -> shapely.Geometry:
    """The rectangle round some of a grid's cells, or round all if there are none."""
    height, width = grid.values.shape
    box = shapely.box(0, 0, width, height)
    if cells is not None and cells.any():
        columns, rows = np.flatnonzero(cells.any(0)), np.flatnonzero(cells.any(1))
        box = shapely.box(columns[0], rows[0], columns[-1] + 1, rows[-1] + 1)
    return shapely.transform(box, lambda xy: grid.origin.to_map(xy * grid.resolution))


def miss_warning(name: str, geometry: shapely.Geometry, region: Region) -> list[str]:
    if touches(region, geometry):
        return []
    x, y = geometry.centroid.coords[0]
    middle = region.walls().mean((0, 1))
    return [
        f'{name} misses the region, and has no effect: it is near ({x:.1f}, {y:.1f}), and the '
        f'region is round ({middle[0]:.1f}, {middle[1]:.1f}); check its coordinates, origin or CRS'
    ]
