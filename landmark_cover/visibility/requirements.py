"""The one definition of a placement that is good enough, and of how far one falls short."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass, field

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.model.plan import Plan
from landmark_cover.model.problem import Problem

from .assessment import Assessment

_MOST_SPOTS = 400  # blind spots that a shortfall lists
_PARTIAL_SLACK = 0.01  # of coverage, which robots may lose on a plan that is itself short


def _no_spots() -> Array:
    return np.empty((0, 3))


@dataclass(frozen=True)
class Shortfall:
    """By how much each requirement is missed, margins included. It is false if none is."""

    overall: float  # of the coverage; what is to spare counts below 0
    places: Array  # likewise, for each
    blind_spots: Array  # those above the limit: x, y and radius
    nodes: int = 0  # beyond the budget
    pieces: int = 0  # of the network, beyond those allowed
    base_link: bool = False
    critical_nodes: int = 0
    split_chance: float = 0.0

    def __bool__(self) -> bool:
        return self.of_sight or self.of_network or self.nodes > 0

    @property
    def of_sight(self) -> bool:
        return self.overall > 0 or bool((self.places > 0).any() or len(self.blind_spots))

    @property
    def of_network(self) -> bool:
        return bool(self.pieces or self.base_link or self.critical_nodes or self.split_chance)

    @property
    def amounts(self) -> tuple[float, ...]:
        """What is missed, the most important first. Smaller is better."""
        return (
            self.nodes,
            self.pieces + self.base_link,
            int((self.places > 0).sum()),
            max(self.overall, 0),
            len(self.blind_spots) > 0,
            self.critical_nodes,
            self.split_chance,
        )


@dataclass(frozen=True, kw_only=True)
class Requirements:
    """What a placement must achieve. A limit that is left at its default asks nothing."""

    gap: float  # the most that may stay uncovered
    place_gaps: Array  # likewise, of each place
    blind_radius: float = math.inf
    excused_spots: Array = field(default_factory=_no_spots)  # blind spots that may stay
    nodes: float = math.inf
    pieces: float = math.inf  # of the network
    base_link: bool = False
    critical_nodes: float = math.inf

    @classmethod
    def asked_in(cls, problem: Problem, connect: bool) -> Requirements:
        """What the user asked for. A plan that achieves this is `met`."""
        return cls(
            gap=problem.epsilon,
            place_gaps=np.array([place.promised_gap for place in problem.places.each]),
            blind_radius=problem.max_blind_radius,
            nodes=problem.budget,
            pieces=1 if connect else math.inf,
            base_link=connect and problem.base is not None,
        )

    @classmethod
    def promised_by(cls, plan: Plan, problem: Problem, connect: bool) -> Requirements:
        """What a plan's robots must keep up: what was asked, as far as the plan achieves it."""
        asked = cls.asked_in(problem, connect)
        kept = {(place.name, place.zone) for place in plan.places if place.met}
        is_kept = [(place.name, place.zone) in kept for place in problem.places.each]
        is_limited = plan.blind_radius is not None and plan.blind_radius <= asked.blind_radius
        is_covered = plan.coverage >= 1 - asked.gap
        return dataclasses.replace(
            asked,
            gap=asked.gap if is_covered else min(1 - plan.coverage + _PARTIAL_SLACK, 1.0),
            place_gaps=np.where(is_kept, asked.place_gaps, np.inf),
            blind_radius=asked.blind_radius if is_limited else math.inf,
            nodes=math.inf,
            pieces=max(asked.pieces, plan.pieces),
            base_link=asked.base_link and bool(plan.base_links),
        )

    def shortfall(self, found: Assessment) -> Shortfall:
        """Only what is asked for gets measured."""
        spots = _no_spots()
        if self.blind_radius < math.inf:
            spots = found.blind.larger_than(self.blind_radius, _MOST_SPOTS, self.excused_spots)
        critical = len(found.critical()) if self.critical_nodes < math.inf else 0
        return Shortfall(
            overall=1 - self.gap - found.coverage,
            places=found.place_gaps - self.place_gaps,
            blind_spots=spots,
            nodes=_excess(len(found.nodes), self.nodes),
            pieces=_excess(found.pieces, self.pieces) if self.pieces < math.inf else 0,
            base_link=self.base_link and not len(found.base_links),
            critical_nodes=_excess(critical, self.critical_nodes),
        )


def _excess(count: int, most: float) -> int:
    return int(max(count - most, 0))
