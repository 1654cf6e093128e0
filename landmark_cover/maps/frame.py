"""Conversions between the map's frame and the local frame in which planning is done."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from transforms3d.euler import euler2mat

from landmark_cover.common.arrays import Array
from landmark_cover.errors import InputError


@dataclass(frozen=True)
class Origin:
    """Where a local frame lies in the map's. Local numbers are small, so they keep their digits."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0

    @property
    def rotation(self) -> Array:
        return euler2mat(0, 0, self.yaw)[:2, :2]

    def to_map(self, local: Array) -> Array:
        """Points (..., 2) or poses (..., 3) in the map's frame."""
        placed = _turned(local, self.rotation, self.yaw)
        placed[..., :2] += self.x, self.y
        return placed

    def to_local(self, placed: Array) -> Array:
        shifted = np.array(placed, np.float64)
        shifted[..., :2] -= self.x, self.y
        return _turned(shifted, self.rotation.T, -self.yaw)


def check_frame(what: str, frame: str, of_map: str, mend: str) -> None:
    """Refuse what is in another frame than the map. What names no frame is in the map's."""
    if frame.lstrip('/') not in ('', of_map.lstrip('/')):
        raise InputError(f'{what} in frame "{frame}" but the map is in "{of_map}"; {mend}')


def yaw_warning(yaws: Iterable[float]) -> list[str]:
    """More than a full turn is seldom meant. A rounded 2 pi, such as 6.3, is not more."""
    if abs(largest := max(yaws, key=abs, default=0.0)) <= math.ceil(10 * math.tau) / 10:
        return []
    return [
        f'a yaw of {largest:g} looks like degrees, but yaw is read in radians; '
        f'{largest:g} degrees are {math.radians(largest):.4f}'
    ]


def _turned(poses: Array, rotation: Array, turn: float) -> Array:
    turned = np.empty(poses.shape)
    for axis in range(2):  # a matrix product would wake BLAS threads, which then spin on our cores
        turned[..., axis] = rotation[axis, 0] * poses[..., 0] + rotation[axis, 1] * poses[..., 1]
    turned[..., 2:] = (poses[..., 2:] + turn + math.pi) % math.tau - math.pi
    return turned


@dataclass(frozen=True)
class Projection:
    """Metres east and north of a point on the Earth (azimuthal equidistant, WGS 84)."""

    longitude: float
    latitude: float

    def to_metres(self, degrees: Array) -> Array:
        return self._project(degrees, inverse=False)

    def to_degrees(self, metres: Array) -> Array:
        return self._project(metres, inverse=True)

    def _project(self, points: Array, inverse: bool) -> Array:
        import pyproj  # slow to import, and few maps need it

        project = pyproj.Proj(proj='aeqd', lon_0=self.longitude, lat_0=self.latitude, ellps='WGS84')
        return np.stack(project(points[..., 0], points[..., 1], inverse=inverse), -1)
