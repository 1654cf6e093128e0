"""Writes up the places and blind spots of a placement, and says why any misses its promise."""

import math

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.wording import percent, rounded_down
from landmark_cover.geometry.floor import rings
from landmark_cover.geometry.mesh import locate_all
from landmark_cover.model.plan_parts import BlindSpot, PlaceCoverage
from landmark_cover.model.scene import Scene, random_stream
from landmark_cover.visibility.assessment import Assessment
from landmark_cover.visibility.landmarks.out_of_reach import COVERABLE, reach_of
from landmark_cover.visibility.requirements import Shortfall

_NAMED = 3  # in a reason
_LISTED, _MOST_LISTED = 5, 50  # blind spots; of those above the limit
_HIDDEN = 0.9  # the share of a blind spot that no site sees, for it to be called hidden


def place_coverage(
    found: Assessment, short: Shortfall, with_trials: bool = False
) -> tuple[PlaceCoverage, ...]:
    problem, each, gaps = found.problem, found.problem.places.each, found.place_gaps
    in_trials: list[float | None] = [None] * len(each)
    if with_trials and each and problem.world.has_errors and len(found.sensors):
        in_trials = (short.places + found.place_losses <= 0).mean(0).tolist()
    return tuple(
        PlaceCoverage(
            place.name, rounded_down(1 - gap), place.min_coverage, missed <= 0, share, place.zone
        )
        for place, gap, missed, share in zip(
            each, gaps.tolist(), short.places.tolist(), in_trials, strict=True
        )
    )


def blind_spots_on_the_map(
    scene: Scene, found: Assessment, short: Shortfall
) -> tuple[BlindSpot, ...]:
    """The largest few, and more if they are above the limit."""
    spots = max(found.blind.largest(_LISTED), short.blind_spots[:_MOST_LISTED], key=len)
    centres = scene.region.origin.to_map(spots[:, :2]).round(3).tolist()
    radii = spots[:, 2].tolist()
    return tuple(BlindSpot(x, y, rounded_up(r)) for (x, y), r in zip(centres, radii, strict=True))


def rounded_up(radius: float) -> float:
    return math.ceil(radius * 1e4) / 1e4


def short_of(place: PlaceCoverage) -> str:
    has, wants = percent(place.coverage), percent(place.min_coverage)
    return f'{place.title} is {has} covered, short of {wants}'


def why_places_are_short(scene: Scene, places: tuple[PlaceCoverage, ...], cause: str) -> list[str]:
    """`cause` is why no more robots were added, if that is not for want of sites."""
    reasons = []
    for place, found in zip(scene.problem.places.each, places, strict=True):
        if found.met:
            continue
        why = cause or (
            'the rest is seen only in slivers, or from where no link reaches; move or shrink it, '
            'or lower robot_radius'
        )
        if not place.is_in_reach and (not cause or 1 - found.coverage <= place.allowed):
            why = f'about {place.unseen:.0%} of it is out of reach, as {place.why_unseen}'
        reasons.append(f'{short_of(found)}, because {why}')
    return reasons


def why_blind(scene: Scene, found: Assessment, short: Shortfall, cause: str) -> list[str]:
    problem, spots = scene.problem, short.blind_spots[:_MOST_LISTED]
    if not len(spots) and found.blind.least_radius <= problem.max_blind_radius:
        return []
    hidden = np.array([_is_hidden(scene, spot) for spot in spots], bool)
    other = cause or 'they are seen only in slivers, or from where no link reaches; raise the limit'
    reasons = []
    for some, why in ((spots[hidden], 'no site sees into them'), (spots[~hidden], other)):
        if len(some):
            centres = scene.region.origin.to_map(some[:_NAMED, :2])
            named = ', '.join(
                f'{radius:.2f} m at ({x:.1f}, {y:.1f})'
                for (x, y), radius in zip(centres, some[:, 2], strict=False)
            )
            more = ' and more' if len(some) > _NAMED else ''
            reasons.append(
                f'blind spots are above max_blind_radius {problem.max_blind_radius:g} m '
                f'({named}{more}), because {why}'
            )
    return reasons or ['max_blind_radius is finer than can be measured on this map; raise it']


def _is_hidden(scene: Scene, spot: Array) -> bool:
    problem = scene.problem
    points = rings(spot, np.array([0.3, 0.7]) * min(spot[2], problem.max_blind_radius))
    points = points[locate_all(problem.world.mesh, points) >= 0]
    need, rng = np.ones(len(points), int), random_stream(scene.settings, 'report')
    return bool(np.mean(reach_of(problem, points, need, rng) != COVERABLE) > _HIDDEN)
