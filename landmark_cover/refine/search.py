"""A placement that is being improved: the moves from which the solvers are written."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..compiler.threads import on_all_cores, scratch
from ..landmarks.counts import (
    BRINK,
    TIGHT,
    Views,
    count,
    count_all,
    fill_masses,
    fill_running_gap,
    mass_in,
    new_tally,
    new_views,
    views_from,
)
from ..landmarks.lattice import Landmarks
from ..landmarks.random_sites import MODULUS
from ..problem.model import Problem
from ..problem.spacing import Tethers, new_crowd
from . import moves
from .moves import Crew, Rules, Walks

PINNED = math.inf  # the toll of a sensor that never moves

_STEPS = 8  # in one walk; longer walks act on staler news of their neighbours
_ROUND = 0.4  # a round of additions ends when gains have fallen to this share of its best


class Search:
    """Sensors and their tally over one set of landmarks. The problem's fixed sensors come first."""

    def __init__(
        self, problem: Problem, marks: Landmarks, rng: np.random.Generator, size: float
    ) -> None:
        """`size` is the typical radius of a view, which sets the length of steps."""
        self.world, self.rng, self.size = problem.world, rng, size
        self.effort = 0
        self.crew = Crew(np.empty((0, 3)), np.empty(0), new_views(0, 64))
        self.tolls = np.empty(0)
        self.tally = new_tally(marks)
        self.add(problem.fixed, PINNED)

    def __len__(self) -> int:
        return len(self.tolls)

    @property
    def poses(self) -> Array:
        return self.crew.poses

    @property
    def gap(self) -> float:
        """The mass of the landmarks that too few sensors see."""
        return float(self._running_gap()[-1])

    def use(self, marks: Landmarks, size: float) -> None:
        """Count against other landmarks from here on."""
        self.tally, self.size = new_tally(marks), size
        self.crew = self.crew._replace(views=self.views_of(self.poses))
        count_all(self.tally, self.crew.views)

    def reset(self, poses: Array, tolls: Array) -> None:
        self.crew = Crew(poses.copy(), np.full(len(poses), self.size / 16), self.crew.views)
        self.tolls = tolls.copy()
        self.use(self.tally.marks, self.size)

    def views_of(self, poses: Array) -> Views:
        return views_from(
            self.world.mesh, self.tally.marks, poses, self.world.reach, self.world.fov, self._room
        )

    def masses(self, views: Views, plane: int) -> Array:
        found = np.empty(len(views.sizes))
        fill_masses(self.tally, views, plane, found)
        return found

    def losses(self) -> Array:
        """The mass that would be uncovered without each sensor."""
        return self.masses(self.crew.views, TIGHT)

    def add(self, poses: Array, toll: float = 0.0) -> None:
        views, present = self.views_of(poses), len(self)
        count_all(self.tally, views)
        self._resize(present + len(poses), views.entries.shape[1])
        self.poses[present:], self.tolls[present:] = poses, toll
        self.crew.views.entries[present:], self.crew.views.sizes[present:] = views

    def move(self, sensor: int, pose: Array, views: Views, row: int, at_most: float) -> bool:
        """Move a sensor to a pose whose view is at hand, if that uncovers `at_most` or less."""
        own, size = self.crew.views, views.sizes[row]
        self._count(sensor, -1)
        moves = size <= self._room and at_most >= (
            mass_in(self.tally, own.entries[sensor], own.sizes[sensor], BRINK)
            - mass_in(self.tally, views.entries[row], size, BRINK)
        )
        if moves:
            self.poses[sensor], own.sizes[sensor] = pose, size
            own.entries[sensor, :size] = views.entries[row, :size]
        self._count(sensor, 1)
        return bool(moves)

    def shed(self, allowance: float, at_least: int = 0, at_most: int = -1, spare: int = -1) -> int:
        """Remove the least useful sensors, as many as lose `allowance` of mass in all."""
        losses, views = self.losses(), self.crew.views
        gone: list[int] = []
        movable = self._dispensable(losses) & (np.arange(len(self)) != spare)
        for sensor in np.flatnonzero(movable)[np.argsort(losses[movable], kind='stable')]:
            if len(gone) == at_most or (losses[sensor] > allowance and len(gone) >= at_least):
                break
            # A loss that has grown means that a neighbour has just gone.
            if (
                mass_in(self.tally, views.entries[sensor], views.sizes[sensor], TIGHT)
                <= losses[sensor] * 1.05
            ):
                self._count(sensor, -1)
                allowance -= losses[sensor]
                gone.append(sensor)
        self._forget(np.array(gone, int))
        return len(gone)

    def grow(self, allowed: float, most: int, tries: int) -> int:
        """One round of greedy additions towards a gap of `allowed`. Returns how many it made."""
        running, present = self._running_gap(), len(self)
        if running[-1] <= allowed or present >= most:
            return 0
        shares = (np.arange(tries) + self.rng.random(tries)) / tries
        words = np.searchsorted(running[:-1], shares * running[-1], 'right')
        walks = self._walk(words, 0, 0.0, self._rules(None))
        order = self._welcome(walks.ends.poses, np.flatnonzero(walks.gains > 0))
        if len(order):
            order = order[np.argsort(-walks.gains[order], kind='stable')]
            self._resize(min(most, present + len(order)), self._room)
            self._resize(
                moves.admit(
                    self.world,
                    self.tally,
                    self.crew,
                    present,
                    new_crowd(self.poses, present, self.world.spacing),
                    walks,
                    order,
                    running[-1] - allowed,
                    _ROUND * walks.gains[order[0]],
                ),
                self._room,
            )
        self._make_room(walks)
        return len(self) - present

    def exchange(self, most: int, tries: int, bold: bool = False) -> None:
        """Add up to `most` sensors at gaps, then remove as many of the least useful.

        If `bold`, the best newcomer stays whatever that costs, which shakes a search out of a rut.
        """
        size = len(self)
        self.grow(0.0, size + most, tries)
        if bold and len(self) > size:
            self.shed(0.0, len(self) - size, len(self) - size, spare=size)
        self.trim(size)

    def trim(self, size: int) -> None:
        """Remove the least useful sensors until `size` are left, or none may go."""
        while len(self) > size and self.shed(0.0, len(self) - size, len(self) - size):
            pass

    def sweep(self, heat: float) -> None:
        """Let every sensor take a short walk, on which it accepts losses of about `heat`."""
        rules = self._rules(self._tethers())
        walks = self._walk(
            self.rng.permutation(np.flatnonzero(self.tolls < PINNED)), _STEPS, float(heat), rules
        )
        moves.commit(
            self.world, self.tally, self.crew, rules, walks, float(heat), self.tolls, scratch()
        )
        self._make_room(walks)

    def _tethers(self) -> Tethers | None:
        """The links that a sweep must keep."""
        return None

    def _welcome(self, poses: Array, offered: Array) -> Array:
        """Those of the offered poses that may join."""
        return offered

    def _dispensable(self, losses: Array) -> Array:
        """Which sensors may go, all at once if need be."""
        return self.tolls < PINNED

    def _rules(self, tethers: Tethers | None) -> Rules:
        return Rules(
            new_crowd(self.poses, len(self), self.world.spacing),
            tethers
            or Tethers(np.zeros(len(self) + 1, np.int64), np.empty(0, np.int64), np.zeros(2)),
        )

    def _walk(self, subjects: Array, steps: int, heat: float, rules: Rules) -> Walks:
        n = len(subjects)
        walks = Walks(
            subjects,
            self.rng.integers(1, MODULUS, n),
            self.size,
            Crew(np.zeros((n, 3)), np.empty(n), new_views(n, self._room)),
            np.full(n, np.nan),
            np.zeros(n, np.int64),
        )
        on_all_cores(
            lambda tickets: moves.propose(
                self.world,
                self.tally,
                self.crew,
                rules,
                walks,
                steps,
                heat,
                np.zeros(len(self.tally.planes), np.uint32),
                scratch(),
                tickets,
            ),
            n // 4 + 1,
        )
        self.effort += int(walks.effort.sum())
        return walks

    @property
    def _room(self) -> int:
        return self.crew.views.entries.shape[1]

    def _make_room(self, walks: Walks) -> None:
        if (largest := int(walks.ends.views.sizes.max(initial=0))) > self._room:
            self._resize(len(self), min(3 * largest // 2, len(self.tally.planes)))

    def _resize(self, size: int, room: int) -> None:
        if size <= len(self) and room == self._room:
            poses, strides, (entries, sizes) = self.crew
            self.crew = Crew(poses[:size], strides[:size], Views(entries[:size], sizes[:size]))
            self.tolls = self.tolls[:size]
            return
        old, kept = self.crew, min(size, len(self))
        self.crew = Crew(np.zeros((size, 3)), np.full(size, self.size / 16), new_views(size, room))
        self.poses[:kept], self.crew.strides[:kept] = old.poses[:kept], old.strides[:kept]
        self.crew.views.entries[:kept, : old.views.entries.shape[1]] = old.views.entries[:kept]
        self.crew.views.sizes[:kept] = old.views.sizes[:kept]
        self.tolls = np.concatenate([self.tolls[:kept], np.zeros(size - kept)])

    def _forget(self, sensors: Array) -> None:
        if len(sensors):
            kept, crew = np.delete(np.arange(len(self)), sensors), self.crew
            self.crew = Crew(
                crew.poses[kept],
                crew.strides[kept],
                Views(crew.views.entries[kept], crew.views.sizes[kept]),
            )
            self.tolls = self.tolls[kept]

    def _count(self, sensor: int, step: int) -> None:
        count(self.tally, self.crew.views.entries[sensor], self.crew.views.sizes[sensor], step)

    def _running_gap(self) -> Array:
        running = np.empty(len(self.tally.planes))
        fill_running_gap(self.tally, running)
        return running
