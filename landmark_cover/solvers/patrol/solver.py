"""Finds the routes of a patrol: one loop for all robots, or a part of the building for each."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import Progress
from landmark_cover.geometry.floor import Floor
from landmark_cover.geometry.mesh import Mesh
from landmark_cover.geometry.polygons import lengths_of
from landmark_cover.model.driving import length_of
from landmark_cover.model.problem import Problem
from landmark_cover.solvers.refine.start import Accepted, aims_of
from landmark_cover.visibility.assessment import Assessment
from landmark_cover.visibility.landmarks.targets import lay_targets
from landmark_cover.visibility.on_patrol import assess_routes

from .legs import Robot
from .search import Search, Task
from .sites import lay_sites, unseen_shares
from .traffic import Way, longest_round, spread_out

MOST_ROBOTS = 50


@dataclass(frozen=True)
class Effort:
    steps: int = 100  # of the cooling, after each of which the prices are adjusted
    tries: int = 800  # in a step,
    tries_each: int = 40  # and so many more for each stop,
    most_stops: int = 100  # up to this many
    measured_at: tuple[float, ...] = (0.3, 0.5, 0.7, 0.85)  # of the cooling
    parts_start_at: float = 0.25  # of the cooling, for parts that are cut from a loop
    judged_at: float = 0.45  # from here on, parts are given up if they take
    hopeless: float = 1.1  # this many times the round on the loop
    endings: int = 5  # short cold runs, each measured exactly, until the requirements are met
    ending_steps: int = 4
    spare: float = 0.01  # of epsilon, which the last run aims to have in hand


_EFFORT = Effort()


@dataclass(frozen=True)
class Patrol:
    """In the local frame."""

    paths: list[Array]
    robots: list[int]  # on each
    starts: Array  # (robot, 3), in the order of the paths
    revisit: float
    found: Assessment


class Solver:
    """`problem.hidden` is set to what cannot be seen from the `clear` floor."""

    def __init__(
        self,
        problem: Problem,
        floor: Floor,
        clear: Mesh,
        speed: float,
        rng: np.random.Generator,
        progress: Progress,
    ) -> None:
        self._floor, self._speed, self._rng, self._progress = floor, speed, rng, progress
        progress('laying routes', 0.0)
        targets = lay_targets(problem, rng)
        sites = lay_sites(problem, clear, targets)
        hidden, *unseen = unseen_shares(sites, targets).tolist()
        each = zip(problem.places.each, unseen, strict=True)
        why = 'no route that a robot can drive sees it'
        places = tuple(place._replace(unseen=share, why_unseen=why) for place, share in each)
        self.problem = problem = replace(
            problem, hidden=hidden, cramped=0.0, places=replace(problem.places, each=places)
        )
        self._aims = replace(aims_of(problem, False, Accepted()), nodes=math.inf)
        self._room = np.append(problem.allowed, problem.places.allowed) - [hidden, *unseen]
        self._gaps = self._room + np.array([hidden, *unseen])
        some_bits = np.unpackbits(sites.views[::64, 1].copy().view(np.uint8))
        in_view = some_bits.sum() * 64 / len(sites.is_open)
        view = math.sqrt(max(in_view, 1) / targets.sizes.sum() * problem.area / math.pi)
        view = max(view, sites.pitch)
        seconds = np.full(len(self._gaps), view / speed)  # that is worth what may be missed
        seconds[0] = max(seconds[0], problem.area / view / speed / 16)
        prices = seconds / np.maximum(self._room * targets.sizes, 1)
        robot = Robot(float(speed), float(problem.world.fov), max(sites.pitch, view / 12))
        self._task = Task(sites, targets, robot, view / speed, prices)
        self._loop: Search | None = None

    def patrol(self, robots: int, deadline: float = math.inf) -> Patrol:
        """The shorter round of the two. Robots that could only be in the way are left out."""
        if self._loop is None:
            self._loop = Search(self._task, [np.arange(2)], self._rng)
            end = deadline if robots == 1 else (time.perf_counter() + deadline) / 2
            self._cool(self._loop, 0.0, end)
            self._shared = self._finished(self._loop)
        paths, found = self._shared
        most = int(length_of(paths[0]) / (2 * self.problem.world.spacing))
        options = [self._timed(paths, [min(robots, max(most, 1))], found)]
        if robots > 1 and options[0].revisit > 0:
            parts = Search(self._task, self._cut(self._loop.routes[0], robots), self._rng)
            parts.tally.prices[:] = self._loop.tally.prices
            if self._cool(parts, _EFFORT.parts_start_at, deadline, options[0].revisit):
                paths, found = self._finished(parts)
                options.append(self._timed(paths, [1] * robots, found))
        best = min(options, key=lambda one: (self._falls_short(one), one.revisit))
        return best if best.revisit < math.inf else self.patrol(robots // 2)

    def _falls_short(self, patrol: Patrol) -> bool:
        return patrol.revisit == math.inf or bool(self._aims.shortfall(patrol.found))

    def _timed(self, paths: list[Array], robots: list[int], found: Assessment) -> Patrol:
        loops = [Way.round(path, self._speed, number) for number, path in enumerate(paths)]
        traffic = spread_out(self._floor, loops, robots)
        starts = [way.poses[traffic.at[name]] for name, way in traffic.ways.items()]
        return Patrol(paths, robots, np.array(starts), longest_round(traffic), found)

    def _cut(self, stops: Array, count: int) -> list[Array]:
        """Runs of the loop's stops, about equally long."""
        xy = self._task.sites.hubs.xy[stops]
        along = np.cumsum(lengths_of(xy - np.roll(xy, 1, 0)))
        runs = np.split(stops, np.searchsorted(along, along[-1] * np.arange(1, count) / count))
        others = self._rng.integers(len(self._task.sites.is_open), size=(count, 2))
        return [run if len(run) > 1 else other for run, other in zip(runs, others, strict=True)]

    def _cool(self, search: Search, first: float, deadline: float, rival: float = math.inf) -> bool:
        """False if it is given up, because it will not beat the `rival` round."""
        began, cooled, measurements = time.perf_counter(), first, list(_EFFORT.measured_at)
        search.aim_at(self._gaps)
        while cooled < 1:
            self._step(search, cooled)
            cooled += 1 / _EFFORT.steps
            if deadline < math.inf:
                cooled = first + (time.perf_counter() - began) / max(deadline - began, 1e-3) * 1.2
            if measurements and cooled > measurements[0]:
                del measurements[0]
                self._calibrate(search)
            if cooled > _EFFORT.judged_at and search.seconds > _EFFORT.hopeless * rival:
                return False
        return True

    def _finished(self, search: Search) -> tuple[list[Array], Assessment]:
        for ending in range(_EFFORT.endings + 1):
            search.return_to_the_best()
            paths, found = self._calibrate(search, _EFFORT.spare * 2**ending)
            if not self._aims.shortfall(found):
                break
            for _ in range(_EFFORT.ending_steps << min(ending, 2)):
                self._step(search, 1.0)
        return paths, found

    def _step(self, search: Search, cooled: float) -> None:
        self._progress('shortening routes', cooled)
        stops = min(sum(map(len, search.routes)), _EFFORT.most_stops)
        search.run(_EFFORT.tries + _EFFORT.tries_each * stops, cooled)

    def _calibrate(self, search: Search, spare: float = 0.0) -> tuple[list[Array], Assessment]:
        """Aim so that the exact coverage, and not that of the landmarks, meets the requirements."""
        paths = search.paths()
        found = assess_routes(self.problem, paths, self._rng, self._progress)
        short = self._aims.shortfall(found)
        change = np.append(short.overall, short.places) + spare * self._room
        least = self._gaps - 0.9 * self._room
        search.aim_at(np.clip(search.gaps - change, least, self._gaps + self._room / 2))
        return paths, found
