"""Turns places and blind spots into weights, which is all that the search understands.

Each place, and a patch in each blind spot, is laid over the map's own demand. Its weight grows
while it is missed and fades while it is not. No figure in a plan comes from these weights.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.floor import rings
from landmark_cover.geometry.mesh import areas, locate_all
from landmark_cover.model.demand import Demand, joined
from landmark_cover.model.problem import Problem
from landmark_cover.solvers.search.landmark_sampler import Extra
from landmark_cover.visibility.coverage.exact import ExactCoverage
from landmark_cover.visibility.landmarks.out_of_reach import COVERABLE, reach_of

from .targets import Shortfall

_GROWTH, _FADING = 1.7, 0.9  # of a weight, from one measurement to the next
_LEAST_FACTOR, _MOST_FACTOR = 0.3, 16  # times a place's first weight
_NARROWEST_GAP = 0.02  # a place that is allowed less is weighted as if it were allowed this
_PATCH_SIZE = 0.2  # of the limit on the radius
_SAME_SPOT = 0.3  # likewise
_RINGS = np.array([0.3, 0.6, 0.9])  # likewise; tried where a spot's centre cannot be seen
_FIRST_PRICES, _LEAST_PRICES, _MOST_PRICES = 0.4, 0.06, 8.0  # the weight of a patch


@dataclass
class _Patch:
    centre: Array  # of its blind spot
    demand: Demand  # one small cell, of mass 1
    prices: float = 0.0  # its weight, in prices of a sensor
    is_blind: bool = False


class Weights:
    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._problem, self._rng = problem, rng
        self._factors = np.ones(len(problem.places))
        self.patch_scale = 1.0  # lowered where blind spots may only take what is spare
        self._patches: list[_Patch] = []

    def update(self, short: Shortfall, limit: float) -> Array:
        """Follow a new measurement. Returns the blind spots that no site can see into."""
        self._factors *= np.where(short.places > 0, _GROWTH, _FADING)
        self._factors = self._factors.clip(_LEAST_FACTOR, _MOST_FACTOR)
        for patch in self._patches:
            patch.prices, patch.is_blind = _FADING * patch.prices, False
        hidden = []
        for spot in np.vstack([short.blind_spots, short.near_the_limit]):
            found = self._patch_at(spot[:2], limit)
            if found is None:
                hidden.append(spot)
            elif spot[2] > limit:
                found.prices = float(np.clip(_GROWTH * found.prices, _FIRST_PRICES, _MOST_PRICES))
                found.is_blind = True
            else:
                found.prices = max(found.prices, _FIRST_PRICES / 2)
        self._patches = [patch for patch in self._patches if patch.prices > _LEAST_PRICES]
        return np.reshape(hidden, (-1, 3))

    def missing(self, short: Shortfall, price: float) -> float:
        """The weight that a search has to cover so that all targets are met."""
        patches = (
            price
            * self.patch_scale
            * sum(patch.prices for patch in self._patches if patch.is_blind)
        )
        return max(short.overall, 0) + float(self.of_places(price) @ short.places.clip(0)) + patches

    def of_places(self, price: float) -> Array:
        """At first, a place's allowed gap weighs a sensor, plus its part of the map's own."""
        problem = self._problem
        gaps, sizes = np.reshape([(p.promised_gap, p.area) for p in problem.places.each], (-1, 2)).T
        part = (sizes / problem.area).clip(0, 1) * problem.epsilon
        return self._factors * (price + part) / gaps.clip(_NARROWEST_GAP)

    def extra(
        self, short: Shortfall, of_places: ExactCoverage | None, price: float, only_missed: bool
    ) -> Extra | None:
        """What to lay landmarks on besides the map. `of_places` has the holes in the places."""
        places, parts = self._problem.places, []
        holes, hole_cells = [], []
        if of_places is not None:
            weights = self.of_places(price) * (short.places > 0 if only_missed else 1)
            parts.append(places.demand.scaled(weights[places.owner]))
            holes.append(of_places.holes)
            hole_cells.append(of_places.hole_cells)
        for patch in self._patches:
            if patch.is_blind or not only_missed:
                hole_cells.append(np.array([len(places.owner) + len(parts) - bool(places)]))
                holes.append(patch.demand.cells.astype(np.float32))
                parts.append(patch.demand.scaled(price * self.patch_scale * patch.prices))
        if not parts:
            return None
        cells = np.concatenate(hole_cells).astype(np.int32)
        with_overall = short.overall > 0 or not only_missed
        return Extra(joined(parts), np.concatenate(holes), cells, with_overall)

    def _patch_at(self, centre: Array, limit: float) -> _Patch | None:
        """The patch that is there already, or a new one on the nearest point that can be seen."""
        if self._patches:
            apart = np.hypot(*(np.array([patch.centre for patch in self._patches]) - centre).T)
            if apart.min() < _SAME_SPOT * limit:
                return self._patches[apart.argmin()]
        for points in (centre[None], rings(centre, _RINGS * limit)[::3]):
            cells = _cells_at(self._problem, points)
            points, cells = points[cells >= 0], cells[cells >= 0]
            need = self._problem.demand.need[cells]
            seen = np.flatnonzero(reach_of(self._problem, points, need, self._rng) == COVERABLE)
            if len(seen):
                patch = self._small_cell(cells[seen[:1]], points[seen[0]], _PATCH_SIZE * limit)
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
