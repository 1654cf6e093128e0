"""The one definition of a placement that is good enough, and of how far one falls short."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.model.plan import Plan
from landmark_cover.model.problem import Problem

from .assessment import Assessment
from .coverage_margin import CoverageMargin

NO_WORSE = 3e-4  # of coverage; two measurements of one gap differ by less

_MOST_SPOTS = 400  # blind spots that a shortfall lists
_PARTIAL_SLACK = 0.01  # of coverage, which robots may lose on a plan that is itself short


def no_spots() -> Array:
    return np.empty((0, 3))


@dataclass(frozen=True)
class Shortfall:
    """By how much each requirement is missed, margins included. It is false if none is."""

    overall: float  # of the coverage; what is to spare counts below 0
    places: Array  # likewise, for each; -inf where nothing is asked
    blind_spots: Array  # those above the limit: x, y and radius
    nodes: int = 0  # beyond the budget
    pieces: int = 0  # of the network, beyond those allowed
    base_link: bool = False
    critical_nodes: int = 0
    split_chance: float = 0.0

    def __bool__(self) -> bool:
        return self.of_sight or self.of_network or self.nodes > 0

    def __str__(self) -> str:
        amounts = {
            'nodes over the budget': self.nodes,
            'pieces of the network': self.pieces,
            'base link': self.base_link,
            'critical nodes': self.critical_nodes,
            'chance of a split': self.split_chance,
            'places': self.missed_places,
            'blind spots': len(self.blind_spots),
            'coverage': self.overall,
        }
        return ', '.join(f'{name} {amount:.3g}' for name, amount in amounts.items() if amount > 0)

    @property
    def missed_places(self) -> int:
        return int((self.places > 0).sum())

    @property
    def of_sight(self) -> bool:
        return self.overall > 0 or bool(self.missed_places or len(self.blind_spots))

    @property
    def of_network(self) -> bool:
        return bool(self.pieces or self.base_link or self.critical_nodes or self.split_chance)


@dataclass(frozen=True, kw_only=True)
class Requirements:
    """What a placement must achieve. A limit that is left at its default asks nothing."""

    # With every robot on its goal.
    gap: float  # the most that may stay uncovered
    place_gaps: Array  # likewise, of each place
    blind_radius: float = math.inf
    excused_spots: Array = field(default_factory=no_spots)  # blind spots that may stay
    nodes: float = math.inf
    pieces: float = math.inf  # of the network
    base_link: bool = False
    critical_nodes: float = math.inf

    # The margins, for where robots miss their goals.
    gap_with_errors: float = math.inf  # the limit on the gap and its `margin` together
    margin: CoverageMargin = CoverageMargin()
    met_in_trials: float = 0.0  # the least share of trials in which the coverage target is met
    place_gaps_with_errors: Array | float = math.inf  # which hold in `place_share` of the trials
    place_share: float = 0.95
    blind_margin: float = 0.0  # metres, which come off `blind_radius`
    split_chance: float = math.inf

    @classmethod
    def asked_in(cls, problem: Problem, connect: bool) -> Requirements:
        """What the user asked for. A plan that achieves this is `met`."""
        return cls(
            gap=problem.epsilon,
            place_gaps=np.array([place.promised_gap for place in problem.places.each]),
            blind_radius=problem.max_blind_radius,
            nodes=problem.budget,
            pieces=1 if connect else math.inf,
            base_link=connect and problem.base_to_link is not None,
        )

    @classmethod
    def promised_by(cls, plan: Plan, problem: Problem, connect: bool) -> Requirements:
        """What a plan's robots must keep up: what was asked, as far as the plan achieves it."""
        asked = cls.asked_in(problem, connect)
        kept = {(place.name, place.zone) for place in plan.places if place.met}
        is_kept = [(place.name, place.zone) in kept for place in problem.places.each]
        is_limited = plan.blind_radius is not None and plan.blind_radius <= asked.blind_radius
        is_covered = plan.coverage >= 1 - asked.gap
        return replace(
            asked,
            gap=asked.gap if is_covered else min(1 - plan.coverage + _PARTIAL_SLACK, 1.0),
            place_gaps=np.where(is_kept, asked.place_gaps, np.inf),
            blind_radius=asked.blind_radius if is_limited else math.inf,
            nodes=math.inf,
            pieces=max(asked.pieces, plan.pieces),
            base_link=asked.base_link and bool(plan.base_links),
        )

    @property
    def asks_for_places(self) -> bool:
        return bool(np.isfinite(self.place_gaps).any())

    @property
    def blind_limit(self) -> float:
        return self.blind_radius - self.blind_margin

    def shortfall(self, found: Assessment, rough: bool = False) -> Shortfall:
        """Only what is asked for gets measured. If `rough`, the coverage margin is a guess."""
        spots = no_spots()
        if self.blind_radius < math.inf:
            spots = found.blind.larger_than(self.blind_limit, _MOST_SPOTS, self.excused_spots)
        places = self._of_places(found)
        fails_anyway = bool(len(spots) or (places > 0).any())
        critical = len(found.network.critical_nodes()) if self.critical_nodes < math.inf else 0
        split_chance = found.split_chance if self.split_chance < math.inf else 0.0
        return Shortfall(
            overall=self._overall(found, rough or fails_anyway),
            places=places,
            blind_spots=spots,
            nodes=_excess(len(found.nodes), self.nodes),
            pieces=_excess(found.pieces, self.pieces) if self.pieces < math.inf else 0,
            base_link=self.base_link and not len(found.network.base_links),
            critical_nodes=_excess(critical, self.critical_nodes),
            split_chance=max(split_chance - self.split_chance, 0.0),
        )

    def _overall(self, found: Assessment, rough: bool) -> float:
        short = 1 - self.gap - found.coverage
        if self.gap_with_errors < math.inf:
            spare = self.gap_with_errors - found.gap
            short = max(short, self.margin.compared_with(spare, found, rough or short > 0) - spare)
        if short <= 0 < self.met_in_trials and found.met_in_trials < self.met_in_trials:
            return NO_WORSE
        return short

    def _of_places(self, found: Assessment) -> Array:
        if not self.asks_for_places:
            return -self.place_gaps
        short = found.place_gaps - self.place_gaps
        if np.isfinite(self.place_gaps_with_errors).any():
            with_errors = found.place_gaps_with_errors(self.place_share)
            short = np.maximum(short, with_errors - self.place_gaps_with_errors)
        return short

    def has_margin_in(self, short: Shortfall) -> bool:
        """Whether the coverage, a place or a blind spot is missed that should have a margin."""
        return bool(
            (short.overall > 0 and self.gap_with_errors < math.inf)
            or (np.isfinite(self.place_gaps_with_errors) & (short.places > 0)).any()
            or (len(short.blind_spots) and self.blind_margin)
        )

    def without_network(self) -> Requirements:
        return replace(
            self, pieces=math.inf, base_link=False, critical_nodes=math.inf, split_chance=math.inf
        )

    def without_places(self) -> Requirements:
        nothing = np.full(len(self.place_gaps), math.inf)
        return replace(self, place_gaps=nothing, place_gaps_with_errors=math.inf)

    def relaxed(self, found: Assessment, short: Shortfall, slack: float = 0.0) -> Requirements:
        """Settle for what was found, in one respect at a time, so that the rest can still be met.

        The order is the network, the margins, the places, the blind spots and the coverage. A
        place that cannot be met may lose `slack` of what it has.
        """
        if short.nodes or short.of_network:
            return replace(
                self,
                nodes=self.nodes + short.nodes,
                pieces=self.pieces + short.pieces,
                base_link=self.base_link and not short.base_link,
                critical_nodes=self.critical_nodes + short.critical_nodes,
                split_chance=self.split_chance + short.split_chance + 1e-9,
            )
        if self.has_margin_in(short):
            return self._with_less_margin(found, short)
        if short.missed_places:
            settled = np.where(short.places > 0, found.place_gaps + slack, self.place_gaps)
            return replace(self, place_gaps=settled)
        if len(short.blind_spots):
            return replace(self, excused_spots=np.vstack([self.excused_spots, short.blind_spots]))
        return replace(self, gap=found.gap + NO_WORSE)

    def _with_less_margin(self, found: Assessment, short: Shortfall) -> Requirements:
        """What is met keeps the margin that it has, and what is not needs none."""
        gap, places = self.gap_with_errors, self.place_gaps_with_errors
        if short.overall > 0 and gap < math.inf:
            is_met = found.coverage >= 1 - self.gap
            gap = found.gap + self.margin.of(found) + NO_WORSE if is_met else math.inf
        if short.missed_places:
            has = found.place_gaps_with_errors(1.0)
            has = np.where(found.place_gaps <= self.place_gaps, np.maximum(has, places), math.inf)
            places = np.where(short.places > 0, has, places)
        return replace(
            self,
            gap_with_errors=gap,
            place_gaps_with_errors=places,
            blind_margin=0.0 if len(short.blind_spots) else self.blind_margin,
        )


def _excess(count: int, most: float) -> int:
    return int(max(count - most, 0))
