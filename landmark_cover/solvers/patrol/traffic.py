"""Keeps driving robots from meeting head-on where they cannot pass, and evenly spaced on a loop.

A robot claims a whole narrow stretch before it enters, and so only ever waits where there is room.
The planner plays these rules through to time a round, and the node applies them to real robots.
"""

from __future__ import annotations

import copy
import heapq
import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.floor import Floor
from landmark_cover.geometry.sight import free_runs
from landmark_cover.model.driving import poses_along, times_at, timetable

STEP = 0.25  # metres between the points of a way, at most

# In robot radii.
_ROOM_TO_PASS = 9  # the least width in which Nav2 gets two robots past each other
_NEAR = 7  # between two ways that meet
_APPROACH = 4  # before and after a narrow stretch, where a robot that waits would be in the way
_OPPOSED = 0.3  # the cosine between two headings, below which robots meet
_LEAST_GAP = 0.85  # of an even spacing
_ROUNDS_PLAYED, _RETRY = 4, 0.5  # and the seconds after which a robot that waits asks again


@dataclass(frozen=True, eq=False)
class Way:
    """The points that one robot drives through. After the last, it goes on from `loop_start`."""

    poses: Array  # (point, 3)
    times: Array  # (point + 1,): when it is at each, and back at `loop_start`
    loop_start: int | None = None  # None if it just ends
    loop: int = -1  # the same for robots that share one

    @classmethod
    def round(cls, path: Array, speed: float, loop: int) -> Way:
        poses, along = poses_along(path, STEP)
        times = np.append(times_at(path, speed, along), timetable(path, speed)[-1, 1])
        return cls(poses, times, 0, loop)

    @classmethod
    def along(cls, line: Array) -> Way:
        poses = poses_along(line, STEP)[0]
        return cls(poses, np.zeros(len(poses) + 1))

    def then(self, loop: Way, first: int) -> Way:
        """This way, and then round the loop from its point `first`."""
        poses = np.vstack([self.poses, np.roll(loop.poses, -first, 0)])
        times = np.concatenate([self.times[1:], loop.times[first:-1], loop.times[: first + 1]])
        return Way(poses, times, len(self.poses), loop.loop)

    def points(self, progress: Array | int) -> Array:
        """Progress counts the points that a robot has passed, over all its laps."""
        count, start = len(self.poses), self.loop_start
        if start is None:
            return np.minimum(progress, count - 1)
        return np.where(progress < start, progress, start + (progress - start) % (count - start))


class Traffic:
    """In the local frame. Move a robot on by setting `at`, but never past what it has claimed.

    Take it out by deleting its way.
    """

    def __init__(self, floor: Floor, ways: Mapping[str, Way]) -> None:
        self.ways = dict(ways)
        self.at, self.claimed = dict.fromkeys(ways, 0), dict.fromkeys(ways, 0)
        self.deadlocks = 0  # which it broke by letting a robot go
        self._floor = floor
        self._waiting: set[str] = set()
        # For each two robots, the pairs of points at which they would meet.
        self._meetings: dict[str, dict[str, Array]] = {name: {} for name in ways}
        self._contested = {name: np.zeros(len(way.poses), bool) for name, way in ways.items()}
        narrow = {name: self._narrow_points(way) for name, way in ways.items()}
        for one, other in itertools.combinations(ways, 2):
            pairs = self._opposed(ways[one].poses, ways[other].poses)
            pairs = pairs[narrow[one][pairs[:, 0]] & narrow[other][pairs[:, 1]]]
            self._meetings[one][other], self._meetings[other][one] = pairs, pairs[:, ::-1]
            self._contested[one][pairs[:, 0]] = self._contested[other][pairs[:, 1]] = True

    def fresh_copy(self) -> Traffic:
        """Each robot is at its first point."""
        fresh = copy.copy(self)
        fresh.ways, fresh._waiting = dict(self.ways), set()
        fresh.at, fresh.claimed = dict.fromkeys(self.ways, 0), dict.fromkeys(self.ways, 0)
        return fresh

    def may_wait_at(self, name: str, progress: Array | int) -> Array:
        return ~self._contested[name][self.ways[name].points(progress)]

    def claim(self, name: str, wanted: int) -> list[str]:
        """Claim as far as is free, up to this progress. Returns who is in the way of the rest."""
        while self.claimed[name] < wanted:
            first = last = self.claimed[name] + 1
            if not self.may_wait_at(name, first):
                lap = first + np.arange(len(self.ways[name].poses))
                is_open = self.may_wait_at(name, lap)
                last = int(lap[is_open.argmax() if is_open.any() else -1])
                if others := self._in_the_way(name, np.arange(first, last)):
                    self._waiting |= {name} if self.at[name] >= self.claimed[name] else set()
                    if not self._is_deadlocked(name, others):
                        return others
                    self.deadlocks += 1
            self.claimed[name] = last
            self._waiting.discard(name)
        return []

    def too_near_ahead(self, name: str, stop: int | None = None) -> list[str]:
        """The robot ahead on its loop, if it should wait for that here, or at `stop`."""
        way = self.ways[name]
        sharing = [other for other in self.ways if self.ways[other].loop == way.loop >= 0]
        phases = {other: phase for other in sharing if (phase := self._phase(other)) is not None}
        if name not in phases or not self.may_wait_at(name, stop or self.at[name]):
            return []
        lap = way.times[way.loop_start :].max()
        for other, phase in phases.items():
            is_ahead = other > name or phase != phases[name]
            if is_ahead and (phase - phases[name]) % lap < _LEAST_GAP * lap / len(sharing):
                return [other]
        return []

    def _phase(self, name: str) -> float | None:
        way, at = self.ways[name], self.at[name]
        return None if at < (way.loop_start or 0) else float(way.times[way.points(at)])

    def _in_the_way(self, name: str, stretch: Array) -> list[str]:
        ours = self._flags(name, stretch)
        return [
            other
            for other, pairs in self._meetings[name].items()
            if len(pairs) and other in self.ways
            for theirs in [self._flags(other, np.arange(self.at[other], self.claimed[other] + 1))]
            if (ours[pairs[:, 0]] & theirs[pairs[:, 1]]).any()
        ]

    def _is_deadlocked(self, name: str, others: list[str]) -> bool:
        """Robots that started in one narrow stretch may each wait for the other."""
        are_stuck = (not self.may_wait_at(one, self.at[one]) for one in (name, *others))
        return self._waiting >= {name, *others} and all(are_stuck)

    def _flags(self, name: str, progress: Array) -> Array:
        flags = np.zeros(len(self.ways[name].poses), bool)
        flags[self.ways[name].points(progress)] = True
        return flags

    def _narrow_points(self, way: Way) -> Array:
        mesh, room = self._floor.mesh, _ROOM_TO_PASS * self._floor.radius
        widths = []
        for turn in (-0.6, 0, 0.6):
            across = way.poses[:, 2] + math.pi / 2 + turn
            steps = room * np.column_stack([np.cos(across), np.sin(across)])
            widths.append(free_runs(mesh, way.poses, steps) + free_runs(mesh, way.poses, -steps))
        size = 2 * math.ceil(_APPROACH * self._floor.radius / STEP) + 1
        return ndimage.maximum_filter1d(np.min(widths, 0) < 1, size, mode='wrap')

    def _opposed(self, these: Array, those: Array) -> Array:
        near = max(_NEAR * self._floor.radius, STEP)
        found = KDTree(these[:, :2]).sparse_distance_matrix(
            KDTree(those[:, :2]), near, output_type='ndarray'
        )
        pairs = np.column_stack([found['i'], found['j']])
        pairs = pairs[np.cos(these[pairs[:, 0], 2] - those[pairs[:, 1], 2]) < _OPPOSED]
        starts, ends = these[pairs[:, 0], :2], those[pairs[:, 1], :2]
        return pairs[free_runs(self._floor.mesh, starts, ends - starts) >= 1]


def spread_out(floor: Floor, loops: list[Way], robots: list[int]) -> Traffic:
    """Robots at even spaces round their loops, each where it may wait. They are named by number."""
    ways = [way for way, count in zip(loops, robots, strict=True) for _ in range(count)]
    traffic = Traffic(floor, {str(number): way for number, way in enumerate(ways)})
    shares = [share / count for count in robots for share in range(count)]
    for (name, way), share in zip(traffic.ways.items(), shares, strict=True):
        off = np.abs(way.times[:-1] - share * way.times[-1])
        off += way.times[-1] / 4 * ~traffic.may_wait_at(name, np.arange(len(way.poses)))
        traffic.at[name] = traffic.claimed[name] = int(off.argmin())
    return traffic


def longest_round(traffic: Traffic) -> float:
    """The longest time between two robots at any point, waits included. It is inf if they jam."""
    ways = {name: way for name, way in traffic.ways.items() if way.times[-1] > 0}
    loops = [way.loop for way in ways.values()]
    longest = max((way.times[-1] / loops.count(way.loop) for way in ways.values()), default=0.0)
    passed = {way.loop: np.full(len(way.poses), np.nan) for way in ways.values()}
    queue, end = [(0.0, name) for name in ways], (_ROUNDS_PLAYED + 1) * longest * len(loops) ** 0.5
    warm, now = longest, 0.0
    while len(ways) > 1 and now < end:
        now, name = heapq.heappop(queue)
        way, at = ways[name], traffic.at[name]
        if traffic.too_near_ahead(name) or traffic.claim(name, at + 1):
            heapq.heappush(queue, (now + _RETRY, name))
            continue
        point, traffic.at[name] = at % len(way.poses), at + 1
        if passed[way.loop][point] > warm:
            longest = max(longest, now - passed[way.loop][point])
        passed[way.loop][point] = now
        heapq.heappush(queue, (now + way.times[point + 1] - way.times[point], name))
    oldest = max((now - np.nan_to_num(times).min() for times in passed.values()), default=0.0)
    return math.inf if traffic.deadlocks else float(max(longest, oldest))
