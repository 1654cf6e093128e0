"""The paper's quadtree pixels, each with one site at which its sensor would stand."""

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.floor import are_sites
from landmark_cover.geometry.mesh import locate_all, walls
from landmark_cover.model.problem import World

_QUADRANTS = np.array([[-1, -1], [1, -1], [-1, 1], [1, 1]]) / 2
_EXTRA_LEVELS = 3  # at walls, a pixel may be split this many more times than elsewhere


def pixel_sites(world: World, largest: float) -> Array:
    """Split squares until each is at most `largest` wide, with at most one corner and two walls."""
    segments = walls(world.mesh)
    low, high = segments[:, 0].min(0), segments[:, 0].max(0)
    centres, half = ((low + high) / 2)[None], float((high - low).max()) / 2 * 1.0001
    square, wall = np.zeros(len(segments), np.int64), np.arange(len(segments))
    sites = []
    while len(centres):
        a, b = (segments[wall, end] - centres[square] for end in (0, 1))
        meets = ((np.minimum(a, b) <= half) & (np.maximum(a, b) >= -half)).all(1) & (
            np.abs(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) <= half * np.abs(b - a).sum(1)
        )
        square, wall, a = square[meets], wall[meets], a[meets]
        wall_count = np.bincount(square, minlength=len(centres))
        corner_count = np.bincount(square, (np.abs(a) < half).all(1), len(centres))
        wanted = (wall_count > 0) | (locate_all(world.mesh, centres) >= 0)
        too_detailed = ((wall_count > 2) | (corner_count > 1)) & (
            2 * half > largest / 2**_EXTRA_LEVELS
        )
        split = wanted & (too_detailed | (2 * half > largest))
        sites.append(_site_in_each(world, centres[wanted & ~split], half))
        parent, kept = np.cumsum(split) - 1, split[square]
        square = (4 * parent[square[kept], None] + np.arange(4)).ravel()
        wall = np.repeat(wall[kept], 4)
        centres, half = (centres[split, None] + half * _QUADRANTS).reshape(-1, 2), half / 2
    return np.concatenate(sites)


def _site_in_each(world: World, centres: Array, half: float) -> Array:
    """The centre if a robot may stand there, else a point nearer a corner, else nothing."""
    tries = centres[:, None] + half * np.vstack([[0, 0], _QUADRANTS, 1.8 * _QUADRANTS])
    good = are_sites(world.floor, tries.reshape(-1, 2)).reshape(tries.shape[:2])
    return tries[np.arange(len(tries)), good.argmax(1)][good.any(1)]
