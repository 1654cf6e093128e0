"""What was made of a map file: its free space, and the role that each part of it was given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import shapely

from landmark_cover.common.arrays import Array

from .crs import Coordinates
from .grid import Grid


class Layer(NamedTuple):
    """Features of one kind that have one role."""

    name: str  # as `only` and `obstacles` would select them
    role: str
    features: int


class FeatureHeights(NamedTuple):
    """An entry for each feature of a floor plan that blocks wheels."""

    shapes: Array
    tops: Array  # up to which it blocks sight: 0 if it is seen through, inf if nothing is said
    is_wall: Array
    is_room: Array  # its shape is the wall round it
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class MapReading:
    """All geometry is in the plan's metres."""

    free: shapely.Geometry | Grid  # every piece of floor
    coordinates: Coordinates = Coordinates()
    layers: tuple[Layer, ...] = ()
    storeys: Mapping[str, set[str]] = field(default_factory=dict)  # in the file, by property
    storey: Mapping[str, set[str]] = field(default_factory=dict)  # those that were read
    walls: Sequence[shapely.Geometry] = ()  # all that blocks
    doors: Sequence[shapely.Geometry] = ()
    ignored: Sequence[shapely.Geometry] = ()
    ignored_cells: Array | None = None  # the ink of a picture that is no wall
    wall_depth: float = 0.0  # how far the face of a wall may be from the line that draws it
    heights: FeatureHeights | None = None
