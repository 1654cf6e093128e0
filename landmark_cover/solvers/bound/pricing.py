"""Finds prices for the landmarks at which no site scores much more than 1."""

import math

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.floor import are_sites
from landmark_cover.geometry.sight import TURN

from .relaxation import Relaxation

_STEPS = 30  # of the relaxation, in a round
_TRIES = 40  # new sites in a round, for each sensor
_FEWEST_TRIES, _MOST_TRIES = 600, 100_000
_FRESH_SHARE = 0.25  # the share of them that are not near a site in use
_KEPT_SHARE = 0.15  # the largest share of them that is kept
_SCORE_TO_KEEP = 0.98  # a site that is not in use is dropped unless it scores more
_SHORTEST_MOVE = 1e-2  # as a share of the longest


def improve_prices(relaxation: Relaxation, rounds: int, rng: np.random.Generator) -> None:
    """In each round, replace low-scoring sites with high-scoring new ones, and solve further."""
    for _ in range(rounds):
        sensors = float(relaxation.amounts.sum())
        tries = int(np.clip(_TRIES * sensors, _FEWEST_TRIES, _MOST_TRIES))
        fresh = int(_FRESH_SHARE * tries) if sensors else tries
        at_landmarks = _sites_near_landmarks(relaxation, fresh, rng)
        poses = np.vstack([at_landmarks, _sites_near_used_ones(relaxation, tries - fresh, rng)])
        poses = poses[are_sites(relaxation.world.floor, poses)]
        add_best_sites(relaxation, poses, int(_KEPT_SHARE * tries))


def add_best_sites(relaxation: Relaxation, poses: Array, most: int) -> None:
    """Drop unused sites that score little, add the `most` best of these, and solve further."""
    prices = relaxation.prices
    if prices.any():
        scores = relaxation.sites.scores(prices)
        relaxation.keep((relaxation.amounts > 0) | (scores > _SCORE_TO_KEEP))
        new = relaxation.sites_at(poses, 1.0)
        new = new.only(np.argsort(np.argsort(-new.scores(prices), kind='stable')) < most)
    else:
        new = relaxation.sites_at(poses)
    relaxation.add(new)
    relaxation.improve(_STEPS)


def _view_radius(relaxation: Relaxation) -> float:
    """About how far a sensor sees on this map."""
    span = float(np.ptp(relaxation.sample.points, axis=0).max())
    return min(relaxation.world.reach, span / math.sqrt(1 + relaxation.amounts.sum()))


def _random_steps(
    count: int, longest: float, rng: np.random.Generator
) -> tuple[Array, Array, Array]:
    """Steps of log-uniform length, with each length as a share of `longest`, and each direction."""
    share, angle = _SHORTEST_MOVE ** rng.random(count), rng.uniform(0, TURN, count)
    return longest * share[:, None] * np.stack([np.cos(angle), np.sin(angle)], 1), share, angle


def _pick(weights: Array, count: int, rng: np.random.Generator) -> Array:
    totals = np.cumsum(weights, dtype=float)
    return np.searchsorted(totals[:-1], np.sort(rng.random(count)) * totals[-1], 'right')


def _sites_near_landmarks(relaxation: Relaxation, count: int, rng: np.random.Generator) -> Array:
    """Random sites that face landmarks, which are picked by their price."""
    points = relaxation.sample.points
    weights = relaxation.prices if relaxation.prices.any() else relaxation.share
    steps, _, angle = _random_steps(count, _view_radius(relaxation), rng)
    return np.column_stack([points[_pick(weights[: len(points)], count, rng)] - steps, angle])


def _sites_near_used_ones(relaxation: Relaxation, count: int, rng: np.random.Generator) -> Array:
    """Random sites near those that the solution uses."""
    if not count:
        return np.empty((0, 3))
    steps, share, _ = _random_steps(count, _view_radius(relaxation) / 2, rng)
    turns = share * rng.normal(0, min(relaxation.world.fov / 2, 1), count)
    poses = relaxation.sites.poses[_pick(np.sqrt(relaxation.amounts), count, rng)]
    return poses + np.column_stack([steps, turns])
