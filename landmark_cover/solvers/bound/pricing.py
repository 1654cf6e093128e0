"""Finds prices for the landmarks at which no site takes much more than 1."""

from __future__ import annotations

import math

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.floor import are_sites
from landmark_cover.geometry.sight import TURN

from .relaxation import Relaxation

_STEPS = 30  # of the relaxation, in a round
_TRIES = 40  # new sites in a round, for each sensor
_FEWEST_TRIES, _MOST_TRIES = 600, 100_000
_FRESH = 0.25  # the share of them that are not near a site in use
_NEW = 0.15  # the most that are kept
_WORTH_KEEPING = 0.98  # what a site that is not in use must take
_SHORTEST_MOVE = 1e-2  # as a share of the longest


def explore(relaxation: Relaxation, rounds: int, rng: np.random.Generator) -> None:
    """In each round, swap sites that take little for new ones that take much, and solve on."""
    for _ in range(rounds):
        sensors = float(relaxation.amounts.sum())
        tries = int(np.clip(_TRIES * sensors, _FEWEST_TRIES, _MOST_TRIES))
        fresh = int(_FRESH * tries) if sensors else tries
        poses = np.vstack([_fresh(relaxation, fresh, rng), _moved(relaxation, tries - fresh, rng)])
        poses = poses[are_sites(relaxation.world.floor, poses)]
        offer(relaxation, poses, int(_NEW * tries))


def offer(relaxation: Relaxation, poses: Array, most: int) -> None:
    """One round, with the best of these sites."""
    prices = relaxation.prices
    if prices.any():
        takings = relaxation.sites.takings(prices)
        relaxation.keep((relaxation.amounts > 0) | (takings > _WORTH_KEEPING))
        new = relaxation.look_from(poses, 1.0)
        new = new.only(np.argsort(np.argsort(-new.takings(prices), kind='stable')) < most)
    else:
        new = relaxation.look_from(poses)
    relaxation.add(new)
    relaxation.improve(_STEPS)


def _view_radius(relaxation: Relaxation) -> float:
    """About how far a sensor sees on this map."""
    span = float(np.ptp(relaxation.sample.points, axis=0).max())
    return min(relaxation.world.reach, span / math.sqrt(1 + relaxation.amounts.sum()))


def _steps(count: int, longest: float, rng: np.random.Generator) -> tuple[Array, Array, Array]:
    """Steps of all lengths, their share of the longest, and their directions."""
    share, angle = _SHORTEST_MOVE ** rng.random(count), rng.uniform(0, TURN, count)
    return longest * share[:, None] * np.stack([np.cos(angle), np.sin(angle)], 1), share, angle


def _pick(weights: Array, count: int, rng: np.random.Generator) -> Array:
    totals = np.cumsum(weights, dtype=float)
    return np.searchsorted(totals[:-1], np.sort(rng.random(count)) * totals[-1], 'right')


def _fresh(relaxation: Relaxation, count: int, rng: np.random.Generator) -> Array:
    """Sites that face dear landmarks."""
    points = relaxation.sample.points
    weights = relaxation.prices if relaxation.prices.any() else relaxation.share
    steps, _, angle = _steps(count, _view_radius(relaxation), rng)
    return np.column_stack([points[_pick(weights[: len(points)], count, rng)] - steps, angle])


def _moved(relaxation: Relaxation, count: int, rng: np.random.Generator) -> Array:
    """Sites near those in use."""
    if not count:
        return np.empty((0, 3))
    steps, share, _ = _steps(count, _view_radius(relaxation) / 2, rng)
    turns = share * rng.normal(0, min(relaxation.world.fov / 2, 1), count)
    poses = relaxation.sites.poses[_pick(np.sqrt(relaxation.amounts), count, rng)]
    return poses + np.column_stack([steps, turns])
