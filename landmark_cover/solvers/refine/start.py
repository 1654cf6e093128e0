"""Where the solver starts, how freely it may change that, and what it then has to achieve."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.model.problem import COLUMNS, Problem
from landmark_cover.visibility.assessment import Assessment, Trials
from landmark_cover.visibility.coverage_margin import CoverageMargin
from landmark_cover.visibility.requirements import NO_WORSE, Requirements, no_spots


@dataclass(frozen=True)
class Aims:
    split_chance: float = 0.015  # by which pose errors may split the network more often than before
    most_blind_margin: float = 0.25  # of the limit on blind spots
    place_share_to_stay: float = 0.85  # of the trials, in which a place is met well enough
    # A plan that is changed gets a wider margin, so that the next small change finds it enough:
    wider_margin: CoverageMargin = CoverageMargin(sigmas=1.6)
    wider_by: float = 0.01  # and this share of epsilon, for the error of the trials themselves


AIMS = Aims()


@dataclass(frozen=True)
class Accepted:
    """How the previous plan fared. A plan that is no worse is not changed for those faults."""

    gap: float = 0.0
    place_gaps: Array | float = 0.0  # NaN for a place that is new
    blind_spots: Array = field(default_factory=no_spots)  # above the limit
    split_chance: float = 0.0  # that pose errors split its network
    critical_nodes: int = 0
    met_in_trials: float = 0.0  # it stays as it is while it meets its target in this share
    trials: Trials | None = None  # of these, which are the ones that it will report


@dataclass(frozen=True)
class Start:
    """By default there is no robot yet, and so none that should stay where it is."""

    # After the fixed sensors. A relay has the kind NO_SENSOR.
    poses: Array = field(default_factory=lambda: np.empty((0, COLUMNS)))
    # FREE for a goal that was vacated or displaced, else HELD or PINNED.
    holds: Array = field(default_factory=lambda: np.empty(0, int))
    lost: int = 0  # goals that are no longer among the poses, for want of a site near them
    may_save: bool = False  # whether held robots may be removed to save them
    may_move: bool = True  # whether held robots may move in place of a spare
    keeps_roles: bool = True  # whether it is known which are sensors, and they should stay so
    most_nodes: float = math.inf  # to come down to so many, any number of robots may move
    most_for_margins: float = math.inf  # nodes; any more are added only for the promises themselves
    accepted: Accepted = Accepted()


def aims_of(problem: Problem, connect: bool, accepted: Accepted) -> Requirements:
    """What was asked, as far as it is in reach, with the problem's margins."""
    margins, world, each = problem.margins, problem.world, problem.places.each
    is_covered = accepted.gap <= problem.allowed
    has_margins = world.has_errors and margins.any
    allowed = problem.places.allowed
    was_short = accepted.place_gaps > allowed
    is_secured = np.array([place.is_in_reach and has_margins for place in each], bool) & ~was_short
    blind_margin = min(world.pose_error, AIMS.most_blind_margin * problem.max_blind_radius)
    return replace(
        Requirements.asked_in(problem, connect),
        gap=problem.allowed if is_covered else accepted.gap + NO_WORSE,
        place_gaps=np.where(was_short, accepted.place_gaps + NO_WORSE, allowed),
        excused_spots=accepted.blind_spots,
        critical_nodes=accepted.critical_nodes if connect and margins.survive_loss else math.inf,
        gap_with_errors=problem.allowed if margins.coverage and is_covered else math.inf,
        place_gaps_with_errors=np.where(is_secured, allowed, math.inf),
        blind_margin=blind_margin if has_margins else 0.0,
        split_chance=accepted.split_chance + AIMS.split_chance if margins.links else math.inf,
    )


def enough_to_stay(aims: Requirements, accepted: Accepted, found: Assessment) -> Requirements:
    """Less is asked of a placement to leave it alone, so that small changes move no robot."""
    with_errors = np.where(_trusted(aims, accepted, found), math.inf, aims.place_gaps_with_errors)
    enough = replace(aims, place_gaps_with_errors=with_errors, place_share=AIMS.place_share_to_stay)
    if accepted.trials is None or aims.gap_with_errors == math.inf:
        return enough
    return replace(enough, gap_with_errors=math.inf, met_in_trials=accepted.met_in_trials)


def once_changed(
    aims: Requirements, accepted: Accepted, found: Assessment, is_whole: bool
) -> Requirements:
    """While no goal has been left, a place that is trusted needs only the margin that it has."""
    trusted = _trusted(aims, accepted, found) & is_whole
    places = aims.place_gaps_with_errors
    if (trusted & np.isfinite(places)).any():
        places = np.where(trusted, np.maximum(found.place_gaps_with_errors(1.0), places), places)
    return replace(
        aims,
        margin=AIMS.wider_margin,
        gap_with_errors=aims.gap_with_errors - AIMS.wider_by * found.problem.epsilon,
        place_gaps_with_errors=places,
    )


def _trusted(aims: Requirements, accepted: Accepted, found: Assessment) -> Array:
    """The places that are covered as well as before, or are new and already covered."""
    before = np.where(np.isnan(accepted.place_gaps), aims.place_gaps, accepted.place_gaps)
    return found.place_gaps <= np.minimum(before + NO_WORSE, aims.place_gaps)
