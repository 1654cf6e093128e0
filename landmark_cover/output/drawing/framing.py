"""The part of the plane that RViz's window shows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.maps.grid import Grid

WIDTH, HEIGHT = 930, 604  # pixels that RViz leaves for the picture, beside the panel in 1366 x 700
MARGIN = 32  # pixels round the map, for the things to add and the scale bar
_MAP_ROOM = np.array([WIDTH - MARGIN, HEIGHT - 2 * MARGIN])

FAR = 10_000  # metres, at which RViz's single precision still has millimetres
_FREE_BELOW = 50  # occupancy; it only has to tell the floor from the walls and what is behind them
_LEAST_SIZE = 0.7  # of the room for it; a smaller map has labels that are hard to read


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def round(cls, points: Array) -> Box:
        points = points.reshape(-1, 2)
        return cls(*points.min(0).tolist(), *points.max(0).tolist())

    @property
    def centre(self) -> Array:
        return np.array([self.left + self.right, self.bottom + self.top]) / 2

    @property
    def extent(self) -> Array:
        return np.array([self.right - self.left, self.top - self.bottom])

    @property
    def pixel(self) -> float:
        """The metres to a pixel at which it fills the window."""
        return float((self.extent / _MAP_ROOM).max())


def box_of(grid: Grid) -> Box:
    """Round the free cells, as a map may be mostly unknown border. Without any, round all cells."""
    free = (grid.values >= 0) & (grid.values < _FREE_BELOW)
    if not free.any():
        free = ~free
    rows = np.flatnonzero(free.any(1))
    first, last = free.argmax(1)[rows], free.shape[1] - free[:, ::-1].argmax(1)[rows]
    corners = [np.column_stack([x, y]) for x in (first, last) for y in (rows, rows + 1)]
    return Box.round(grid.origin.to_map(np.concatenate(corners) * grid.resolution))


class View(NamedTuple):
    frame: str
    x: float  # of the middle of the map
    y: float
    pixel: float  # metres

    @property
    def is_far(self) -> bool:
        return max(abs(self.x), abs(self.y)) > FAR

    def suits(self, frame: str, box: Box) -> bool:
        """Whether it shows the whole of this map, and large enough to read the labels."""
        reach = np.abs(box.centre - (self.x, self.y)) + box.extent / 2
        is_whole = bool((reach / self.pixel <= (WIDTH / 2, HEIGHT / 2)).all())
        return frame == self.frame and is_whole and box.pixel >= _LEAST_SIZE * self.pixel


def view_of(frame: str, box: Box) -> View:
    """The view that a map fills."""
    x, y = box.centre.tolist()
    return View(frame, x, y, box.pixel)
