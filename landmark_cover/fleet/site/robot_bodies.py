"""Clears the robots' own bodies out of a live SLAM map."""

import dataclasses
import math

import numpy as np
from scipy import ndimage

from landmark_cover.common.arrays import Array
from landmark_cover.maps.grid import FREE, Grid

_SLACK = 0.15  # metres by which a body may be mapped beside where its robot says that it is


def without_bodies(
    grid: Grid, before: Grid | None, robots: Array, radius: float, free: int
) -> Grid:
    """What stands just where a robot does is its body, if it stands alone or was floor `before`.

    Cells of up to `free` are floor. The grid itself is returned if it shows no body.
    """
    values, reach = grid.values, (radius + _SLACK) / grid.resolution + 0.5
    for column, row in grid.origin.to_local(robots[:, :2]) / grid.resolution:
        window = tuple(
            slice(max(math.floor(at - reach) - 1, 0), max(math.ceil(at + reach) + 2, 0))
            for at in (row, column)
        )
        is_taken = values[window].view(np.uint8) > free
        rows, columns = np.indices(is_taken.shape) + 0.5
        centres = np.stack([columns + window[1].start, rows + window[0].start], -1)
        is_near = np.hypot(centres[..., 0] - column, centres[..., 1] - row) <= reach
        labels, _ = ndimage.label(is_taken, np.ones((3, 3)))
        is_body = ~np.isin(labels, labels[~is_near])
        if before is not None:
            points = grid.origin.to_map(centres.reshape(-1, 2) * grid.resolution)
            is_body |= (before.sample(points, -1).view(np.uint8) <= free).reshape(labels.shape)
        if (is_body := is_body & is_taken & is_near).any():
            values = values.copy() if values is grid.values else values
            values[window][is_body] = FREE
    return grid if values is grid.values else dataclasses.replace(grid, values=values)
