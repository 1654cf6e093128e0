"""What RViz's window shows when it opens: a card of text, and to its right the whole map."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.maps.grid import Grid

# In pixels. The first two are what config/plan.rviz leaves of its window for the picture.
WIDTH, HEIGHT = 1120, 808
CARD_WIDTH, MARGIN = 270, 16
_MAP_ROOM = np.array([WIDTH - CARD_WIDTH - 4 * MARGIN, HEIGHT - 3 * MARGIN])

FAR = 10_000  # metres, at which RViz's single precision still has millimetres
_FREE_BELOW = 50  # occupancy; it only has to tell the floor from the walls and what is behind them
_ROOM_TO_GROW = 2.0
_MOST_GROWTH = 1.5  # at one step; a map that is larger still is another map
_MOST_SHRINKAGE = 3.0  # a map that has become smaller than this in the view is fitted again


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
        """The metres to a pixel at which it fills the room beside the card."""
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

    @property
    def camera(self) -> tuple[float, float]:
        """The middle of the window."""
        return self.x - (CARD_WIDTH + MARGIN) / 2 * self.pixel, self.y

    @property
    def card_corner(self) -> Array:
        """The top left one."""
        return self.camera + self.pixel * np.array([MARGIN - WIDTH / 2, HEIGHT / 2 - MARGIN])

    def holds(self, box: Box) -> bool:
        reach = np.abs(box.centre - (self.x, self.y)) + box.extent / 2
        return bool((reach / self.pixel <= _MAP_ROOM / 2 + MARGIN).all())


def view_of(frame: str, box: Box, before: View | None = None) -> View:
    """`before` if it still suits. A map that has outgrown it, as SLAM's does, gets room to grow."""
    x, y = box.centre.tolist()
    fitted = View(frame, x, y, box.pixel)
    if before is None or before.frame != frame or before.pixel > _MOST_SHRINKAGE * box.pixel:
        return fitted
    if before.holds(box):
        return before
    has_grown = box.pixel < _MOST_GROWTH * before.pixel and before.holds(Box(x, y, x, y))
    return fitted._replace(pixel=_ROOM_TO_GROW * box.pixel) if has_grown else fitted
