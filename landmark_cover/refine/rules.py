"""What a moving sensor must respect besides the floor: spacing, and the links that it keeps."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..compiler.jit import inner
from ..network.links import is_link
from ..problem.model import World
from ..problem.spacing import SpatialHash


class Tethers(NamedTuple):
    """Points to which each sensor must keep a link."""

    starts: Array  # (sensor + 1,); what comes before the first is tied to the base station
    others: Array  # a sensor, or -1 for the base station
    base: Array  # (2,)


class Rules(NamedTuple):
    taken: SpatialHash
    tethers: Tethers


def no_tethers(count: int) -> Tethers:
    return Tethers(np.zeros(count + 1, np.int64), np.empty(0, np.int64), np.zeros(2))


def tethers_for(count: int, links: Array, base: Array | None = None) -> Tethers:
    """Both ends of each link are tied. An end of -1 is the base station."""
    ends = np.concatenate([links, links[:, ::-1]]).astype(np.int64)
    ends = ends[np.argsort(ends[:, 0], kind='stable')]
    return Tethers(
        np.searchsorted(ends[:, 0], np.arange(count + 1)),
        ends[:, 1].copy(),
        np.zeros(2) if base is None else base,
    )


@inner
def keeps_links(
    world: World, tethers: Tethers, poses: Array, sensor: int, x: float, y: float
) -> bool:
    for i in range(tethers.starts[sensor], tethers.starts[sensor + 1]):
        other = poses[tethers.others[i]] if tethers.others[i] >= 0 else tethers.base
        if not is_link(world, x, y, other[0], other[1]):
            return False
    return True
