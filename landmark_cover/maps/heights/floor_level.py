"""Finds the floor in a cloud: the plane through the low points over the map's free space."""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.errors import InputError

from .cells import Cells

MOST_TILT_DEG = 2.0
_SAMPLE = 400_000
_TILE = 1.0  # metres; each square of this size has one vote
_LOW_SHARE = 0.1  # of a tile's points are below the one that it votes with; some may be stray
_FEWEST_IN_A_TILE = 5
_TRIALS, _MOST_VOTES = 300, 2000
_ON_THE_FLOOR = 0.08
_LEAST_AGREEING = 0.6
_MOST_BELOW = 0.1  # of the points: with more under it, a plane is a ceiling or a table top
_NO_FLOOR = 'if it has none, or it is in steps, set floor_z to the z of the floor'


class Level(NamedTuple):
    """The floor's z at the middle of the floor, and its rise for each cell along x and y."""

    z: float
    middle: tuple[float, float] = (0.0, 0.0)
    rise: tuple[float, float] = (0.0, 0.0)

    def under(self, columns: Array, rows: Array) -> Array:
        (x, y), (along_x, along_y) = self.middle, self.rise
        return self.z + along_x * (columns - x) + along_y * (rows - y)


def find_level(cells: Cells, numbers: Array, z: Array) -> Level:
    rng = np.random.default_rng(0)
    if len(z) > _SAMPLE:
        drawn = rng.integers(len(z), size=_SAMPLE)
        numbers, z = numbers[drawn], z[drawn]
    xy = np.column_stack(cells.places(numbers))
    is_over_floor = cells.floor.ravel()[numbers]
    points = np.column_stack([xy, z])[is_over_floor]
    side = max(_TILE / cells.size, math.sqrt(cells.floor.sum() / _MOST_VOTES))
    votes = _low_points(points, side)
    if len(votes) < 3:
        raise InputError(f'no floor was found in the cloud; {_NO_FLOOR}')
    trials = [_plane(votes[rng.choice(len(votes), 3, replace=False)]) for _ in range(_TRIALS)]
    level = min(trials, key=lambda one: np.minimum(_off(one, votes), _ON_THE_FLOOR).sum())
    agreeing = np.mean(_off(level, votes) < _ON_THE_FLOOR)
    for _ in range(2):
        level = _plane(points[_off(level, points) < _ON_THE_FLOOR])
    below = np.mean(z < level.under(*xy.T) - 2 * _ON_THE_FLOOR)
    if agreeing < _LEAST_AGREEING or below > _MOST_BELOW:
        raise InputError(
            "no flat floor was found in the cloud, over the map's free space; check that z is up. "
            + _NO_FLOOR.capitalize()
        )
    tilt = math.degrees(math.atan(math.hypot(*level.rise) / cells.size))
    if tilt > MOST_TILT_DEG:
        raise InputError(
            f'the floor of the cloud is {tilt:.1f} degrees from level, and the limit is '
            f'{MOST_TILT_DEG:g}; turn the cloud so that z is up'
        )
    return level


def _low_points(points: Array, side: float) -> Array:
    tiles = (points[:, 0] // side) * 2**20 + points[:, 1] // side
    order = np.lexsort((points[:, 2], tiles))
    _, first, counts = np.unique(tiles[order], return_index=True, return_counts=True)
    return points[order[(first + (_LOW_SHARE * counts).astype(int))[counts >= _FEWEST_IN_A_TILE]]]


def _plane(points: Array) -> Level:
    """By least squares."""
    x, y, z = points.mean(0).tolist()
    along_x, along_y = np.linalg.lstsq(points[:, :2] - (x, y), points[:, 2] - z, rcond=None)[0]
    return Level(z, (x, y), (float(along_x), float(along_y)))


def _off(level: Level, points: Array) -> Array:
    return np.abs(points[:, 2] - level.under(points[:, 0], points[:, 1]))
