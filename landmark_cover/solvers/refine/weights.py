"""Turns places and blind spots into weights, which is all that the search understands.

Each place, and a patch in each blind spot, is laid over the map's own demand. Its weight grows
while it is missed and fades while it is not. No figure in a plan comes from these weights.
"""

import math
from dataclasses import dataclass

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.floor import rings
from landmark_cover.geometry.mesh import areas, locate_all
from landmark_cover.model.demand import Demand, joined
from landmark_cover.model.problem import Problem
from landmark_cover.solvers.search.landmark_sampler import Extra
from landmark_cover.visibility.assessment import Assessment
from landmark_cover.visibility.landmarks.out_of_reach import COVERABLE, reach_of
from landmark_cover.visibility.requirements import Requirements, Shortfall, no_spots


@dataclass(frozen=True)
class Weighting:
    growth: float = 1.7  # of a weight that is missed, from one measurement to the next
    fading: float = 0.9  # of one that is not
    least_factor: float = 0.3  # times a place's first weight
    most_factor: float = 16
    narrowest_gap: float = 0.02  # a place that is allowed less is weighted as if it were this
    most_in_all: float = 4  # times the map's own weight; landmarks are laid in proportion to it


@dataclass(frozen=True)
class Patches:
    """Lengths are shares of the limit on the radius, and weights are in prices of a sensor."""

    size: float = 0.2
    same_spot: float = 0.3  # a blind spot that has moved less keeps its patch
    rings: tuple[float, ...] = (0.3, 0.6, 0.9)  # tried where a spot's centre cannot be seen
    near_the_limit: float = 0.85  # a spot of this size gets a light patch, lest it grow
    most_spots: int = 400
    first_weight: float = 0.4
    least_weight: float = 0.06
    most_weight: float = 8.0


_WEIGHTING, _PATCHES = Weighting(), Patches()


@dataclass
class _Patch:
    centre: Array  # of its blind spot
    demand: Demand  # one small cell, of mass 1
    prices: float = 0.0  # its weight, in prices of a sensor
    is_blind: bool = False


class Weights:
    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._problem, self._rng = problem, rng
        self.of_places = np.zeros(len(problem.places))
        self.patch_scale = 1.0  # lowered where blind spots may only take what is spare
        self._factors = np.ones(len(problem.places))
        self._patches: list[_Patch] = []
        self._patch_price = 0.0

    def update(
        self, found: Assessment, asked: Requirements, short: Shortfall, price: float
    ) -> Array:
        """Follow a new measurement. Returns the blind spots that no site can see into."""
        hidden = self._update_patches(found, asked)
        problem, is_asked = self._problem, np.isfinite(asked.place_gaps)
        change = np.where(short.places > 0, _WEIGHTING.growth, _WEIGHTING.fading) ** is_asked
        self._factors = np.clip(
            change * self._factors, _WEIGHTING.least_factor, _WEIGHTING.most_factor
        )
        # At first, a place's allowed gap weighs a sensor, plus its part of the map's own.
        gaps, sizes = np.reshape([(p.promised_gap, p.area) for p in problem.places.each], (-1, 2)).T
        part = (sizes / problem.area).clip(0, 1) * problem.epsilon
        places = is_asked * self._factors * (price + part) / gaps.clip(_WEIGHTING.narrowest_gap)
        total = places.sum() + price * self.patch_scale * sum(one.prices for one in self._patches)
        scale = _WEIGHTING.most_in_all / max(total, _WEIGHTING.most_in_all)
        self.of_places, self._patch_price = scale * places, scale * price * self.patch_scale
        return hidden

    def missing(self, short: Shortfall) -> float:
        """The weight that a search has to cover so that all requirements are met."""
        patches = self._patch_price * sum(one.prices for one in self._patches if one.is_blind)
        return max(short.overall, 0) + float(self.of_places @ short.places.clip(0)) + patches

    def extra(self, found: Assessment, short: Shortfall, only_missed: bool) -> Extra | None:
        """What to lay landmarks on besides the map."""
        places, parts, holes, hole_cells = self._problem.places, [], [], []
        cells = 0
        if self.of_places.any():
            weights = self.of_places * (short.places > 0 if only_missed else 1)
            parts.append(places.demand.scaled(weights[places.owner]))
            holes.append(found.of_places.holes)
            hole_cells.append(found.of_places.hole_cells)
            cells = len(places.owner)
        for patch in self._patches:
            if patch.is_blind or not only_missed:
                parts.append(patch.demand.scaled(self._patch_price * patch.prices))
                holes.append(patch.demand.cells.astype(np.float32))
                hole_cells.append(np.array([cells]))
                cells += 1
        if not parts:
            return None
        owners = np.concatenate(hole_cells).astype(np.int32)
        with_overall = short.overall > 0 or not only_missed
        return Extra(joined(parts), np.concatenate(holes), owners, with_overall)

    def _update_patches(self, found: Assessment, asked: Requirements) -> Array:
        for patch in self._patches:
            patch.prices, patch.is_blind = _WEIGHTING.fading * patch.prices, False
        limit, spots, hidden = asked.blind_limit, no_spots(), []
        if limit < math.inf:
            least = _PATCHES.near_the_limit * limit
            spots = found.blind.larger_than(least, _PATCHES.most_spots, asked.excused_spots)
        for spot in spots:
            if (there := self._patch_at(spot[:2], limit)) is None:
                hidden.append(spot)
            elif spot[2] > limit:
                grown = max(_WEIGHTING.growth * there.prices, _PATCHES.first_weight)
                there.prices, there.is_blind = min(grown, _PATCHES.most_weight), True
            else:
                there.prices = max(there.prices, _PATCHES.first_weight / 2)
        self._patches = [one for one in self._patches if one.prices > _PATCHES.least_weight]
        return np.reshape(hidden, (-1, 3))

    def _patch_at(self, centre: Array, limit: float) -> _Patch | None:
        """The patch that is there already, or a new one on the nearest point that can be seen."""
        if self._patches:
            apart = np.hypot(*(np.array([patch.centre for patch in self._patches]) - centre).T)
            if apart.min() < _PATCHES.same_spot * limit:
                return self._patches[apart.argmin()]
        for points in (centre[None], rings(centre, limit * np.array(_PATCHES.rings))[::3]):
            cells = _cells_at(self._problem, points)
            points, cells = points[cells >= 0], cells[cells >= 0]
            need = self._problem.demand.need[cells]
            seen = np.flatnonzero(reach_of(self._problem, points, need, self._rng) == COVERABLE)
            if len(seen):
                patch = self._small_cell(cells[seen[:1]], points[seen[0]], _PATCHES.size * limit)
                self._patches.append(_Patch(centre, patch))
                return self._patches[-1]
        return None

    def _small_cell(self, cell: Array, point: Array, size: float) -> Demand:
        """A cell of the demand, shrunk towards a point in it."""
        whole = self._problem.demand.subset(cell)
        cells = point + (whole.cells - point) * min(size / np.abs(whole.cells - point).max(), 1)
        unmapped = np.zeros(1, bool)
        return whole._replace(
            cells=cells, weight=1 / areas(cells), mapped=unmapped, mass=np.ones(1)
        )


def _cells_at(problem: Problem, points: Array) -> Array:
    """The cell of the demand that holds each point; -1 if none that counts does."""
    demand, found = problem.demand, np.full(len(points), -1)
    triangles = locate_all(problem.world.mesh, points)
    for i, (first, end) in enumerate(np.searchsorted(demand.triangle, triangles[:, None] + (0, 1))):
        a = demand.cells[first:end] - points[i]
        b = np.roll(a, -1, 1)
        holds = (a[..., 0] * b[..., 1] >= a[..., 1] * b[..., 0]).all(1) & (
            demand.mass[first:end] > 0
        )
        found[i] = first + holds.argmax() if holds.any() else -1
    return found
