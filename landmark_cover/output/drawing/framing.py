"""What RViz's window shows: buttons and a card of text, and to their right the map."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.maps.grid import Grid

# In pixels. The first two are what RViz leaves for the picture in a window of 1366 x 700.
WIDTH, HEIGHT = 1330, 604
CARD_WIDTH, MARGIN = 330, 10
TOOLBAR_HEIGHT = 104  # the buttons, at the top of the card
_MAP_ROOM = np.array([WIDTH - CARD_WIDTH - 6 * MARGIN, HEIGHT - 5 * MARGIN])

FAR = 10_000  # metres, at which RViz's single precision still has millimetres
_FREE_BELOW = 50  # occupancy; it only has to tell the floor from the walls and what is behind them
_LEAST_SIZE = 0.7  # of the room beside the card; a smaller map has labels that are hard to read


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

    @property
    def far_corner(self) -> Array:
        """The bottom right one of the picture."""
        return 2 * np.array(self.camera) - self.card_corner

    def holds(self, box: Box) -> bool:
        reach = np.abs(box.centre - (self.x, self.y)) + box.extent / 2
        return bool((reach / self.pixel <= _MAP_ROOM / 2 + MARGIN).all())

    def suits(self, frame: str, box: Box) -> bool:
        """Whether it shows the whole of this map, and large enough to read the labels."""
        return frame == self.frame and self.holds(box) and box.pixel >= _LEAST_SIZE * self.pixel

    def following(self, frame: str, box: Box) -> View:
        """The view at the same scale, shifted if need be to keep the map clear of the card.

        An open RViz window can be made to pan, through TF, but not to zoom or to change frames.
        """
        if frame != self.frame or self.is_far or self.holds(box):
            return self
        width, height = (_MAP_ROOM * self.pixel).tolist()
        gap = (box.left - (self.x - width / 2)) / self.pixel
        is_beside_the_card = abs(gap) <= MARGIN and box.bottom < self.y < box.top
        if is_beside_the_card and (box.extent > (width, height)).any():
            return self
        x, y = box.centre.tolist()
        shifted = self._replace(x=min(x, box.left + width / 2), y=y)
        return self if shifted.is_far else shifted


def view_of(frame: str, box: Box) -> View:
    """The view that a map fills."""
    x, y = box.centre.tolist()
    return View(frame, x, y, box.pixel)


NO_MAP = view_of('map', Box(-12.0, -7.0, 12.0, 7.0))  # a guess, for a window that opens without one
