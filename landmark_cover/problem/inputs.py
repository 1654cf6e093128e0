"""What a plan takes besides its map and settings: zones, masks, clicks and robots."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..maps.grid import Grid
from ..maps.grid_file import read_grid
from ..maps.region import Region
from ..maps.zones import Zone, load_zones
from ..result import read_poses
from ..settings import Point, Settings


class Standing(NamedTuple):
    """Poses, (n, 3): those that robots hold, and those that lost robots have left empty."""

    held: Array
    vacated: Array


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """Inputs that are in memory, in the map's frame.

    Zones and fixed sensors come after those of the files that the settings name, and a grid is
    used in place of the file.
    """

    zones: tuple[Zone, ...] = ()
    weight_map: Grid | None = None
    keepout: Grid | None = None
    fixed: Array | None = None  # (n, 3)
    hot_spots: tuple[Point, ...] = ()
    robots: int | None = None  # how many there are to place, relays included
    standing: Standing | None = None  # repair this placement instead of starting afresh


def with_files(inputs: Inputs, settings: Settings, region: Region, notes: list[str]) -> Inputs:
    """The inputs, joined with the files that the settings name."""
    grids = {'weight_map': inputs.weight_map, 'keepout': inputs.keepout}
    for name, grid in grids.items():
        if grid is not None and grid.frame.lstrip('/') not in ('', region.frame.lstrip('/')):
            raise InputError(
                f'the {name} grid is in frame "{grid.frame}" but the map is in '
                f'"{region.frame}"; publish both in one frame'
            )
        if grid is None and getattr(settings, name):
            grids[name] = read_grid(getattr(settings, name))
    zones = load_zones(settings.zones, region.projection, notes) if settings.zones else []
    fixed = [read_poses(settings.fixed, region.frame) if settings.fixed else np.empty((0, 3))]
    if inputs.fixed is not None:
        fixed.append(np.asarray(inputs.fixed, float).reshape(-1, 3))
    return dataclasses.replace(
        inputs,
        zones=(*zones, *inputs.zones),
        fixed=np.vstack(fixed),
        weight_map=grids['weight_map'],
        keepout=grids['keepout'],
    )
