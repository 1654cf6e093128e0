"""Occupancy grids, and the walls that their cells make."""

import math
import zlib
from dataclasses import dataclass

import numpy as np
import shapely

from landmark_cover.common import limits
from landmark_cover.common.arrays import Array
from landmark_cover.errors import InputError
from landmark_cover.geometry.polygons import NOTHING, edges_of, polygons_in
from landmark_cover.geometry.raster import winding
from landmark_cover.settings import Settings

from .frame import Origin

FREE, OCCUPIED, UNKNOWN = 0, 100, -1


@dataclass(frozen=True, eq=False)
class Grid:
    """A grid as ROS has it: 0 free to 100 occupied, -1 unknown, row 0 at the bottom."""

    values: Array
    resolution: float
    origin: Origin = Origin()
    frame: str = 'map'
    grey: Array | None = None  # cells that an image's thresholds freed although they are grey 205
    transparent: int = 0  # how many cells are unknown because their pixels are not opaque
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        values = np.asarray(self.values)
        if values.ndim != 2 or values.dtype.kind not in 'iu':
            raise InputError('grid values must be a 2-D array of integers from -1 to 100')
        check_size(values.shape[1], values.shape[0])
        if values.itemsize > 1 and not -128 <= values.min() <= values.max() <= 255:
            raise InputError(
                f'grid values run from {values.min()} to {values.max()}; give -1 to 100'
            )
        object.__setattr__(self, 'values', values.astype(np.int8, copy=False))
        if not 1e-4 <= self.resolution <= limits.MAX_EXTENT / max(values.shape):
            raise InputError(
                f'resolution is {self.resolution:g}; give the size of a cell in '
                'metres, such as 0.05'
            )
        place = (self.origin.x, self.origin.y, self.origin.yaw)
        if not all(math.isfinite(v) and abs(v) <= limits.MAX_COORDINATE for v in place):
            raise InputError(f'origin is {list(place)}; give three finite numbers: x, y and yaw')

    def as_read(self, settings: Settings) -> Array:
        """The values, with `grey_is_unknown` applied."""
        if settings.grey_is_unknown and self.grey is not None:
            return np.where(self.grey, np.int8(-1), self.values)
        return self.values

    def sample(self, points: Array, outside: int) -> Array:
        """The value under each point of the map's frame."""
        column, row = np.floor(self.origin.to_local(points) / self.resolution).T
        height, width = self.values.shape
        inside = (row >= 0) & (row < height) & (column >= 0) & (column < width)
        found = np.full(len(points), outside, np.int8)
        found[inside] = self.values[row[inside].astype(int), column[inside].astype(int)]
        return found


def checksum_of(source: object) -> int:
    """For the key of a cache, as a caller may edit a grid's values between plans. Else 0."""
    return zlib.crc32(np.ascontiguousarray(source.values).data) if isinstance(source, Grid) else 0


def check_size(width: int, height: int) -> None:
    if width < 1 or height < 1:
        raise InputError(f'the grid is {width} x {height} cells, so it is empty; send a whole map')
    if width * height > limits.MAX_CELLS:
        raise InputError(
            f'the grid is {width:,} x {height:,} cells, over the limit of '
            f'{limits.MAX_CELLS:,}; crop it, or use a coarser resolution'
        )


def free_cells(grid: Grid, settings: Settings) -> Array:
    free = grid.as_read(settings).view(np.uint8) <= settings.free_threshold
    if settings.despeckle:
        from scipy import ndimage  # slow to import

        # Cells that touch at a corner are one obstacle, or a diagonal wall would be all specks.
        labels, _ = ndimage.label(np.pad(~free, 1, constant_values=True), np.ones((3, 3)))
        small = np.bincount(labels[labels > 0], minlength=2) <= settings.despeckle
        small[1] = False  # joined to the edge of the map
        free |= small[labels[1:-1, 1:-1]]
    return free


def trace(inside: Array) -> Array:
    """The boundary of the true cells as (n, 2, 2) segments in cell units, straight runs joined."""
    cells = np.pad(inside, 1).view(np.int8)
    rise = cells[1:] - cells[:-1]
    is_corner = rise[:, 1:] != rise[:, :-1]
    if (count := np.count_nonzero(is_corner)) > limits.MAX_VERTICES:
        raise InputError(
            f'the walls have {count:,} corners, over the limit of '
            f'{limits.MAX_VERTICES:,}; set despeckle, or use a coarser resolution'
        )
    y, x = np.divmod(np.flatnonzero(is_corner), is_corner.shape[1])
    points = np.stack([x, y], 1).astype(np.float64)
    across = np.flatnonzero(rise[y, x + 1])
    by_column = np.argsort(x, kind='stable')
    up = np.flatnonzero((cells[y + 1, x] != cells[y + 1, x + 1])[by_column])
    return np.concatenate(
        [
            np.stack([points[across], points[across + 1]], 1),
            np.stack([points[by_column[up]], points[by_column[up + 1]]], 1),
        ]
    )


def coarsened(cells: Array, step: int) -> Array:
    """A cell for each square of `step` cells, which is true if any of those is."""
    for axis, count in enumerate(cells.shape):
        cells = np.logical_or.reduceat(cells, np.arange(0, count, step), axis)
    return cells


def outline_of(cells: Array, resolution: float, corner: Array | float = 0.0) -> shapely.Geometry:
    """The true cells as polygons in metres, with the grid's corner at `corner`."""
    if not cells.any():
        return NOTHING
    faces = polygons_in(shapely.polygonize(shapely.linestrings(trace(cells))))
    x, y = shapely.get_coordinates(shapely.point_on_surface(faces)).astype(int).T
    inside = shapely.multipolygons(faces[cells[y, x]])
    return shapely.transform(inside, lambda xy: xy * resolution + corner)


def cells_in(area: shapely.Geometry | Array, shape: tuple[int, ...], resolution: float) -> Array:
    """Which cells have their centre in an area that is in metres from the grid's corner."""
    return winding(edges_of(area) / resolution, *shape) > 0


def find_specks(free: Array, segments: Array) -> Array:
    """Where lone obstacles of up to 2 x 2 cells are, in cell units, from a `trace` of `free`."""
    x, y = segments[segments[:, 0, 1] == segments[:, 1, 1], 0].astype(np.int64).T
    height, width = free.shape
    away = (x > 0) & (y > 0) & (x < width - 2) & (y < height - 2)
    x, y = x[away], y[away]
    lone = ~free[y, x]
    for dx, dy in np.ndindex(4, 4):
        if dx in (0, 3) or dy in (0, 3):
            lone &= free[y + dy - 1, x + dx - 1]
    return np.stack([x[lone], y[lone]], 1).astype(np.float64)
