"""Shares nodes out among trips and orders them, by annealing, so that the last trip ends soon.

Stop 0 is the base. An order lists the stops of all trips, each of which ends at a 0 or when the
carrier is empty. The next trip goes to the carrier that is back first. Times are in metres driven.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, kernel
from landmark_cover.common.compiler.threads import Scratch, scratch
from landmark_cover.common.progress import Progress
from landmark_cover.visibility.landmarks.random_sites import MODULUS, uniform

_STEPS, _TRIES_EACH, _MOST_WORK = 50, 150, 3e6  # tries in a step: for a stop, and times the stops
_HOTTEST, _COLDEST = 0.5, 0.01  # in the usual distance between neighbours, for each carrier
_NEIGHBOURS = 10
_ALL_METRES = 0.5  # what a carrier's mean distance counts for, beside the longest time
_OUT_OF_ORDER = 1e5  # metres


class Job(NamedTuple):
    apart: Array  # (stop, stop): the driving distance
    leaders: Array  # (stop, few), padded with -1: one of these must be in place before it, if any
    doors: Array  # (n, 2): a stop, and one that would shut the way to it
    payload: int


def best_trips(
    job: Job, carriers: int, rng: np.random.Generator, progress: Progress
) -> list[Array]:
    """The stops of each trip, in the order in which the trips set off."""
    count, work, order = len(job.apart), scratch(), _nearest_first(job, carriers)
    near = np.argsort(job.apart, axis=1)[:, :_NEIGHBOURS].copy()
    spacing = float(np.sort(job.apart, axis=1)[:, 1].mean()) / carriers
    tries, work.random[0] = (
        int(min(_TRIES_EACH * count, _MOST_WORK / count)),
        rng.integers(1, MODULUS),
    )
    for step, heat in enumerate(np.geomspace(_HOTTEST, _COLDEST, _STEPS) * spacing):
        progress('planning trips', step / _STEPS)
        _anneal(
            job, near, order, order.copy(), np.empty(count), np.empty(carriers), tries, heat, work
        )
    runs = [run[run > 0] for run in np.split(order, np.flatnonzero(order == 0))]
    return [run[at : at + job.payload] for run in runs for at in range(0, len(run), job.payload)]


def _nearest_first(job: Job, carriers: int) -> Array:
    """With empty trips at the end, so that there may be some for every carrier."""
    order: list[Any] = [0]
    is_left = np.arange(len(job.apart)) > 0
    for done in range(1, len(job.apart)):
        is_led = (~is_left[job.leaders] & (job.leaders >= 0)).any(1) | (job.leaders[:, 0] < 0)
        order.append(
            np.where(is_left, job.apart[order[-1]] + _OUT_OF_ORDER * ~is_led, np.inf).argmin()
        )
        is_left[order[-1]] = False
        order += [0] * (done % job.payload == 0)
    return np.array(order + [0] * carriers, np.int64)


@kernel
def _anneal(
    job: Job,
    near: Array,
    order: Array,
    trial: Array,
    placed: Array,
    free: Array,
    tries: int,
    heat: float,
    work: Scratch,
) -> None:
    """Each try brings a stop beside a near one: by a swap, a reversal, or by moving a run."""
    cost, size = _cost(job, order, placed, free), len(order)
    for _ in range(tries):
        i, j, kind = int(uniform(work) * size), int(uniform(work) * size), uniform(work)
        wanted = near[order[i], int(uniform(work) * near.shape[1])] if order[i] else 0
        for at in range(size):
            trial[at] = order[at]
            if wanted and order[at] == wanted:
                j = min(max(at + int(3 * uniform(work)) - 1, 0), size - 1)
        low, high = min(i, j), max(i, j) + 1
        if kind < 0.3:
            trial[i], trial[j] = order[j], order[i]
        elif kind < 0.45:
            for at in range(low, high):
                trial[at] = order[low + high - 1 - at]
        else:
            run = int((2 * job.payload + 2) ** uniform(work) ** 2) * (1 if i < j else -1)
            for at in range(low, high):
                trial[at] = order[low + (at - low + run) % (high - low)]
        new = _cost(job, trial, placed, free)
        if new < cost - heat * math.log(uniform(work)):
            cost = new
            for at in range(low, high):
                order[at] = trial[at]


@inner
def _cost(job: Job, order: Array, placed: Array, free: Array) -> float:
    """`placed` gets the time at which each stop is in place, and `free` when carriers are back."""
    placed[1:], placed[0], free[:] = np.inf, 0.0, 0.0
    first, metres, latest, faults = 0, 0.0, 0.0, 0
    while first < len(order):
        carrier, last, here, far = 0, first, 0, 0.0
        for other in range(len(free)):
            carrier = other if free[other] < free[carrier] else carrier
        start = free[carrier]
        while last < min(first + job.payload, len(order)) and order[last]:
            stop = order[last]
            leg, wait = job.apart[here, stop] if job.leaders[stop, 0] < 0 else _OUT_OF_ORDER, 0.0
            for leader in job.leaders[stop]:
                if leader < 0:
                    break
                by_way_of = job.apart[here, leader] + job.apart[leader, stop]
                if placed[leader] < np.inf and by_way_of < leg:
                    leg, wait = by_way_of, placed[leader] - far - job.apart[here, leader]
            start, far, here, last = max(start, wait), far + leg, stop, last + 1
            placed[stop] = far
        for stop in order[first:last]:
            placed[stop] += start
        free[carrier] = start + far + job.apart[here, 0]
        metres, latest = metres + far + job.apart[here, 0], max(latest, free[carrier])
        first = max(last, first + 1)
    for door in job.doors:
        faults += placed[door[1]] < placed[door[0]]
    return latest + _ALL_METRES * metres / len(free) + faults * _OUT_OF_ORDER / 100
