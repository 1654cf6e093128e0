"""How many walls a straight line goes through."""

import math

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, kernel, wide

from .mesh import Mesh, locate_anywhere
from .sight import first_exit, next_exit

WALL = 0.5  # metres of blocked space that count as one wall

_ROUNDING = 1e-7  # of a wall, so that one which is exactly WALL thick is not taken for two


@inner
def walls_crossed(mesh: Mesh, x: float, y: float, dx: float, dy: float, most: float) -> float:
    """Each blocked stretch of the step (dx, dy) counts once for every started WALL of its length.

    It is inf as soon as it is known to be above `most`.
    """
    triangle = locate_anywhere(mesh, x, y)
    if triangle < 0:
        return np.inf
    edge, along = first_exit(mesh.xy, x, y, triangle, dx, dy)
    in_walls, walls = math.sqrt(dx * dx + dy * dy) / WALL, 0.0
    is_blocked, since = triangle >= mesh.free, 0.0
    for _ in range(len(mesh.twin)):
        is_last = along >= 1 or mesh.twin[edge] < 0
        stretch = ((1.0 if is_last else along) - since) * in_walls
        so_far = walls + (max(math.ceil(stretch - _ROUNDING), 1) if is_blocked else 0)
        if is_last or so_far > most:
            return so_far if so_far <= most else np.inf
        if is_blocked != (mesh.twin[edge] >= 3 * mesh.free):
            is_blocked, since, walls = not is_blocked, along, so_far
        edge, along = next_exit(mesh.xy, x, y, wide(mesh.twin[edge]), dx, dy, along)
    return np.inf


def walls_between(mesh: Mesh, these: Array, those: Array) -> Array:
    """`walls_crossed`, from each of these points to the one of those in the same row."""
    found = np.empty(len(these))
    _walls_between(mesh, np.hstack([these[:, :2], those[:, :2] - these[:, :2]]), found)
    return found


@kernel
def _walls_between(mesh: Mesh, steps: Array, found: Array) -> None:
    for i in range(len(steps)):
        found[i] = walls_crossed(mesh, steps[i, 0], steps[i, 1], steps[i, 2], steps[i, 3], np.inf)
