"""Places: the zones and hot spots that are promised a share of their own area."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.mesh import Mesh, areas, centroids, corners
from landmark_cover.maps.zones import Zone, resolve

from .demand import Demand, TargetArea, cut_along
from .weight_map import NO_WEIGHT_MAP

_ROUNDING = 2e-6  # coverage is reported rounded down to six places
_LEAST_SLACK = 0.02  # of what can be seen, in a place that is partly out of reach


class Place(NamedTuple):
    name: str
    min_coverage: float
    area: float
    zone: int | None  # its number among the zones; None for a hot spot
    unseen: float = 0.0  # the estimated share that no placement can cover
    why_unseen: str = ''

    @property
    def promised_gap(self) -> float:
        """The largest uncovered share with which it has what was asked."""
        return max(1 - self.min_coverage - _ROUNDING / 2, _ROUNDING)

    @property
    def is_in_reach(self) -> bool:
        return self.unseen < 0.9 * self.promised_gap

    @property
    def allowed(self) -> float:
        """The gap to aim for: as promised or, if that is out of reach, of what can be seen."""
        if self.is_in_reach:
            return self.promised_gap
        return self.unseen + max(self.promised_gap, _LEAST_SLACK) * (1 - self.unseen)


@dataclass(frozen=True)
class Places:
    """They are kept apart from the demand of the whole map, so they change no weight of it."""

    each: tuple[Place, ...]
    demand: Demand  # the cells of them all; a mass is a share of its own place
    owner: Array  # (cell,): the number of its place

    def __len__(self) -> int:
        return len(self.each)

    @cached_property
    def allowed(self) -> Array:
        """The gap to aim for in each."""
        return np.array([place.allowed for place in self.each])

    @cached_property
    def boxes(self) -> Array:
        """(place, 2, 2): the lower and the upper corner of the box round each."""
        parts = (self.demand.cells[self.owner == number] for number in range(len(self)))
        return np.reshape([(part.min((0, 1)), part.max((0, 1))) for part in parts], (-1, 2, 2))

    def shares(self, cell_areas: Array) -> Array:
        """For each place, the share of it that these areas of the cells make up."""
        return np.bincount(self.owner, cell_areas * self.demand.weight, len(self))


def _places(each: list[Place], cells: Array, triangle: Array, need: Array, owner: Array) -> Places:
    weight = 1 / np.array([place.area for place in each])[owner]
    unmapped = np.zeros(len(owner), bool)
    demand = Demand(cells, triangle, weight, unmapped, need, weight * areas(cells), NO_WEIGHT_MAP)
    return Places(tuple(each), demand, owner)


NO_PLACES = _places([], np.empty((0, 3, 2)), *np.empty((3, 0), np.int64))


def build_places(
    mesh: Mesh,
    zones: list[Zone],
    hot_spots: list[Zone],
    redundancy: int,
    target: TargetArea,
    notes: list[str],
) -> Places:
    """Zones are in the local frame here. What is outside the `target` area is in no place."""
    wanted: list[tuple[Zone, int | None]] = [
        *((zone, number) for number, zone in enumerate(zones) if zone.min_coverage),
        *((zone, None) for zone in hot_spots),
    ]
    if not wanted:
        return NO_PLACES
    shapes = [zone.geometry for zone, _ in wanted]
    outlines = [*shapes, *(zone.geometry for zone in zones if zone.redundancy), target.outline]
    cells, triangle = target.trimmed(*cut_along(mesh, outlines, _near(corners(mesh), shapes)))
    centres, area = centroids(cells), areas(cells)
    each, members = [], []
    for zone, number in wanted:
        inside = np.flatnonzero((area > 0) & zone.holds(centres))
        if (size := float(area[inside].sum())) > 1e-9:
            each.append(Place(zone.name, zone.min_coverage or 0.0, size, number))
            members.append(inside)
        else:
            name = zone.name if number is None else f'zone "{zone.name}"'
            notes.append(f'{name} holds no free space that counts, and is ignored')
    if not each:
        return NO_PLACES
    rows, owner = np.concatenate(members), np.repeat(range(len(each)), list(map(len, members)))
    order = np.argsort(rows, kind='stable')
    rows, need = rows[order], resolve(zones, 'redundancy', centres, np.full(len(cells), redundancy))
    return _places(each, cells[rows], triangle[rows], need[rows], owner[order])


def _near(triangles: Array, shapes: list[shapely.Geometry]) -> Array:
    """The triangles whose bounding boxes meet those of the shapes."""
    a, b, c = triangles.transpose(1, 2, 0)
    (left, bottom), (right, top) = np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)
    near = np.zeros(len(triangles), bool)
    for x0, y0, x1, y1 in shapely.bounds(shapes):
        near |= (right >= x0) & (left <= x1) & (top >= y0) & (bottom <= y1)
    return np.flatnonzero(near)
