"""The cells of about 5 cm into which the points of a cloud are sorted."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage

from landmark_cover.common.arrays import Array
from landmark_cover.errors import InputError
from landmark_cover.geometry import mesh as meshes
from landmark_cover.geometry.raster import winding
from landmark_cover.maps.grid import Grid, outline_of
from landmark_cover.maps.region import Region

_SIZE = 0.05
_BORDER = 1.0  # metres round the region, for the walls and what is seen over beside it
_MOST_CELLS = 40_000_000
_LARGEST_SIZE = 0.21
_BATCH = 1_000_000


@dataclass(frozen=True, eq=False)
class Cells:
    """A grid in the region's local frame. Its lines are those of the map, if that is a grid."""

    size: float
    corner: Array  # in whole cells
    floor: Array  # (row, column) bool: in the region

    @classmethod
    def over(cls, region: Region) -> Cells:
        walls, source = meshes.walls(region.mesh), region.reading.free
        low, high = walls.min((0, 1)) - _BORDER, walls.max((0, 1)) + _BORDER
        size = _SIZE
        if isinstance(source, Grid) and source.resolution < _SIZE:
            size = source.resolution * round(_SIZE / source.resolution)
        elif isinstance(source, Grid):
            size = source.resolution / round(source.resolution / _SIZE)
        size *= math.ceil(math.sqrt(np.prod(high - low) / _MOST_CELLS) / size)
        if size > _LARGEST_SIZE:
            width, height = high - low
            raise InputError(
                f'the map is {width:,.0f} x {height:,.0f} m, which is too large for a cloud; crop '
                'it to about a square kilometre, or use sight_map'
            )
        corner = np.floor(low / size)
        columns, rows = (np.ceil(high / size) - corner).astype(int)
        return cls(size, corner, winding(walls / size - corner, rows, columns) > 0)

    def sort(self, points: Array, region: Region) -> tuple[Array, Array]:
        """For each point over the grid, the number of its cell, and its z."""
        rows, columns = self.floor.shape
        numbers, heights = [], []
        for first in range(0, len(points), _BATCH):
            batch = points[first : first + _BATCH]
            x, y = (region.origin.to_local(batch[:, :2]) / self.size - self.corner).T
            over = (x >= 0) & (x < columns) & (y >= 0) & (y < rows) & (abs(batch[:, 2]) < 1e6)
            numbers.append(y[over].astype(np.int32) * columns + x[over].astype(np.int32))
            heights.append(batch[over, 2].astype(np.float32))
        return np.concatenate(numbers), np.concatenate(heights)

    def places(self, numbers: Array) -> tuple[Array, Array]:
        """The column and row of each."""
        rows, columns = np.divmod(numbers, self.floor.shape[1])
        return columns, rows

    def marked(self, numbers: Array) -> Array:
        marks = np.zeros(self.floor.shape, bool)
        marks.ravel()[numbers] = True
        return marks

    def grown(self, marks: Array, metres: float) -> Array:
        return ndimage.maximum_filter(marks, 2 * round(metres / self.size) + 1, mode='constant')

    def joined(self, marks: Array, gap: float) -> Array:
        """With all gaps of up to this width filled in."""
        return ~self.grown(~self.grown(marks, gap / 2), gap / 2)

    def outline(self, marks: Array) -> shapely.Geometry:
        """The marked cells as polygons in the local frame."""
        return shapely.transform(outline_of(marks, 1.0), lambda xy: (xy + self.corner) * self.size)
