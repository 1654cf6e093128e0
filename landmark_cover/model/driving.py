"""How long a closed route takes to drive, and the poses along it.

A path is (n, 2), and ends where it starts. A robot drives each leg straight, and turns at its end.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.polygons import angles_between, lengths_of

from .problem import Problem, with_kinds

TURN_RATE = 1.0  # radians a second
CORNER_SECONDS = 0.5  # to slow down and speed up again

_SLIGHT_BEND, _LONGEST_LEG = 0.15, 6.0  # metres
_POSES, _SHORTEST_STEP, _STEPS_IN_A_VIEW = 5000, 0.1, 12  # from which coverage is measured


def timetable(path: Array, speed: float) -> Array:
    """(n, 2): when a robot reaches each point and when it leaves it. It leaves the first at 0."""
    legs = np.diff(path, axis=0)
    turns = np.abs(angles_between(legs, np.roll(legs, -1, 0))) / TURN_RATE + CORNER_SECONDS
    steps = np.column_stack([lengths_of(legs) / speed, turns * legs.any(1)])
    return np.append([0.0, 0.0], steps.cumsum()).reshape(-1, 2)


def headings(path: Array) -> Array:
    """Of each leg."""
    dx, dy = np.diff(path, axis=0).T
    return np.arctan2(dy, dx)


def poses_along(path: Array, step: float) -> tuple[Array, Array]:
    """Poses at most `step` apart, with both ends of every leg, and how far along the path each is.

    That is the number of its leg, plus the share of that leg which is behind it.
    """
    legs = np.diff(path, axis=0)
    parts = np.maximum(np.ceil(lengths_of(legs) / step), 1).astype(int)
    leg = np.repeat(np.arange(len(legs)), parts + 1)
    share = np.concatenate([np.linspace(0, 1, count + 1) for count in parts])
    poses = np.column_stack([path[leg] + share[:, None] * legs[leg], headings(path)[leg]])
    return poses, leg + share * (1 - 1e-9)


def times_at(path: Array, speed: float, along: Array) -> Array:
    """When a robot passes the places that `poses_along` gave."""
    times, leg = timetable(path, speed), along.astype(int)
    return times[leg, 1] + (along - leg) * (times[leg + 1, 0] - times[leg, 1])


def length_of(path: Array) -> float:
    return float(lengths_of(np.diff(path, axis=0)).sum())


def step_along(problem: Problem, paths: Sequence[Array]) -> float:
    """Metres between the poses from which coverage is measured."""
    step = max(sum(map(length_of, paths)) / _POSES, _SHORTEST_STEP)
    return min(step, problem.world.reach / _STEPS_IN_A_VIEW)


def sensors_along(problem: Problem, paths: Sequence[Array], step: float = 0.0) -> Array:
    """The fixed sensors, and then poses on the paths. Robots see at least what these do."""
    step = step or step_along(problem, paths)
    return np.vstack([problem.fixed, *(with_kinds(poses_along(path, step)[0]) for path in paths)])


def waypoints_among(poses: Array) -> Array:
    """Which poses along a path to send as goals: its real bends, and one every few metres."""
    line = shapely.linestrings(np.column_stack([poses[:, :2], np.arange(len(poses))]))
    simple = shapely.simplify(line, _SLIGHT_BEND, preserve_topology=False)
    bends = shapely.get_coordinates(simple, include_z=True)[:, 2].astype(int)
    far = np.append(0, lengths_of(np.diff(poses[:, :2], axis=0)).cumsum())
    marks = [
        np.linspace(a, b, math.ceil((b - a) / _LONGEST_LEG) + 1)[1:]
        for a, b in itertools.pairwise(far[np.union1d(bends, [0, len(poses) - 1])])
    ]
    return np.union1d(np.searchsorted(far, np.concatenate(marks) - 1e-9), len(poses) - 1)
