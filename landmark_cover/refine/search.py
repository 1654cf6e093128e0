"""A placement that is being improved: the moves from which the solvers are written."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..compiler.threads import on_all_cores, scratch
from ..landmarks.counts import (
    JUST_ENOUGH,
    ONE_SHORT,
    count,
    count_all,
    fill_masses,
    fill_running_gap,
    mass_in,
    new_counts,
)
from ..landmarks.lattice import Landmarks
from ..landmarks.random_sites import MODULUS
from ..landmarks.views import Views, new_views, views_from
from ..problem.model import Problem
from ..problem.spacing import spatial_hash
from . import moves
from .moves import Sensors, Walks
from .rules import Rules, Tethers

PINNED = math.inf  # the move_cost of a sensor that never moves

_STEPS = 8  # in one walk; longer walks act on staler news of their neighbours
_ROUND = 0.4  # a round of additions ends when gains have fallen to this share of its best


class Search:
    """Sensors and their counts over one set of landmarks. The fixed sensors come first."""

    def __init__(
        self, problem: Problem, marks: Landmarks, rng: np.random.Generator, size: float
    ) -> None:
        """`size` is the typical radius of a view, which sets the length of steps."""
        self.world, self.rng, self.size = problem.world, rng, size
        self.effort = 0
        self.sensors = Sensors(np.empty((0, 3)), np.empty(0), new_views(0, 64))
        self.move_costs = np.empty(0)
        self.counts = new_counts(marks)
        self.add(problem.fixed, PINNED)

    def __len__(self) -> int:
        return len(self.move_costs)

    @property
    def poses(self) -> Array:
        return self.sensors.poses

    @property
    def gap(self) -> float:
        """The mass of the landmarks that too few sensors see."""
        return float(self._running_gap()[-1])

    def use(self, marks: Landmarks, size: float) -> None:
        """Count against other landmarks from here on."""
        self.counts, self.size = new_counts(marks), size
        self.sensors = self.sensors._replace(views=self.views_of(self.poses))
        count_all(self.counts, self.sensors.views)

    def reset(self, poses: Array, move_costs: Array) -> None:
        self.sensors = Sensors(
            poses.copy(), np.full(len(poses), self.size / 16), self.sensors.views
        )
        self.move_costs = move_costs.copy()
        self.use(self.counts.marks, self.size)

    def views_of(self, poses: Array) -> Views:
        return views_from(
            self.world.mesh, self.counts.marks, poses, self.world.reach, self.world.fov, self._room
        )

    def masses(self, views: Views, plane: int) -> Array:
        found = np.empty(len(views.sizes))
        fill_masses(self.counts, views, plane, found)
        return found

    def losses(self) -> Array:
        """The mass that would be uncovered without each sensor."""
        return self.masses(self.sensors.views, JUST_ENOUGH)

    def add(self, poses: Array, move_cost: float = 0.0) -> None:
        views, present = self.views_of(poses), len(self)
        count_all(self.counts, views)
        self._resize(present + len(poses), views.entries.shape[1])
        self.poses[present:], self.move_costs[present:] = poses, move_cost
        self.sensors.views.entries[present:], self.sensors.views.sizes[present:] = views

    def move(self, sensor: int, pose: Array, views: Views, row: int, at_most: float) -> bool:
        """Move a sensor to a pose whose view is at hand, if that uncovers `at_most` or less."""
        own, size = self.sensors.views, views.sizes[row]
        self._count(sensor, -1)
        moves = size <= self._room and at_most >= (
            mass_in(self.counts, own.entries[sensor], own.sizes[sensor], ONE_SHORT)
            - mass_in(self.counts, views.entries[row], size, ONE_SHORT)
        )
        if moves:
            self.poses[sensor], own.sizes[sensor] = pose, size
            own.entries[sensor, :size] = views.entries[row, :size]
        self._count(sensor, 1)
        return bool(moves)

    def shed(self, allowance: float, at_least: int = 0, at_most: int = -1, spare: int = -1) -> int:
        """Remove the least useful sensors, as many as lose `allowance` of mass in all."""
        losses, views = self.losses(), self.sensors.views
        gone: list[int] = []
        movable = self._dispensable(losses) & (np.arange(len(self)) != spare)
        for sensor in np.flatnonzero(movable)[np.argsort(losses[movable], kind='stable')]:
            if len(gone) == at_most or (losses[sensor] > allowance and len(gone) >= at_least):
                break
            # A loss that has grown means that a neighbour has just gone.
            if (
                mass_in(self.counts, views.entries[sensor], views.sizes[sensor], JUST_ENOUGH)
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
                    self.counts,
                    self.sensors,
                    present,
                    spatial_hash(self.poses, present, self.world.spacing),
                    walks,
                    order,
                    running[-1] - allowed,
                    _ROUND * walks.gains[order[0]],
                ),
                self._room,
            )
        self._make_room(walks)
        return len(self) - present

    def exchange(self, most: int, tries: int, forced: bool = False) -> None:
        """Add up to `most` sensors at gaps, then remove as many of the least useful.

        If `forced`, the best newcomer stays at any cost, which shakes a search out of a rut.
        """
        size = len(self)
        self.grow(0.0, size + most, tries)
        if forced and len(self) > size:
            self.shed(0.0, len(self) - size, len(self) - size, spare=size)
        self.trim(size)

    def trim(self, size: int) -> None:
        """Remove the least useful sensors until `size` are left, or none may go."""
        while len(self) > size and self.shed(0.0, len(self) - size, len(self) - size):
            pass

    def slide(self, temperature: float) -> None:
        """Let every sensor take a short walk, accepting losses of about `temperature`."""
        rules = self._rules(self._tethers())
        walks = self._walk(
            self.rng.permutation(np.flatnonzero(self.move_costs < PINNED)),
            _STEPS,
            float(temperature),
            rules,
        )
        moves.commit(
            self.world,
            self.counts,
            self.sensors,
            rules,
            walks,
            float(temperature),
            self.move_costs,
            scratch(),
        )
        self._make_room(walks)

    def _tethers(self) -> Tethers | None:
        """The links that a slide must keep."""
        return None

    def _welcome(self, poses: Array, offered: Array) -> Array:
        """Those of the offered poses that may join."""
        return offered

    def _dispensable(self, losses: Array) -> Array:
        """Which sensors may go, all at once if need be."""
        return self.move_costs < PINNED

    def _rules(self, tethers: Tethers | None) -> Rules:
        return Rules(
            spatial_hash(self.poses, len(self), self.world.spacing),
            tethers
            or Tethers(np.zeros(len(self) + 1, np.int64), np.empty(0, np.int64), np.zeros(2)),
        )

    def _walk(self, subjects: Array, steps: int, temperature: float, rules: Rules) -> Walks:
        n = len(subjects)
        walks = Walks(
            subjects,
            self.rng.integers(1, MODULUS, n),
            self.size,
            Sensors(np.zeros((n, 3)), np.empty(n), new_views(n, self._room)),
            np.full(n, np.nan),
            np.zeros(n, np.int64),
        )
        on_all_cores(
            lambda tickets: moves.propose(
                self.world,
                self.counts,
                self.sensors,
                rules,
                walks,
                steps,
                temperature,
                np.zeros(len(self.counts.planes), np.uint32),
                scratch(),
                tickets,
            ),
            n // 4 + 1,
        )
        self.effort += int(walks.effort.sum())
        return walks

    @property
    def _room(self) -> int:
        return self.sensors.views.entries.shape[1]

    def _make_room(self, walks: Walks) -> None:
        if (largest := int(walks.ends.views.sizes.max(initial=0))) > self._room:
            self._resize(len(self), min(3 * largest // 2, len(self.counts.planes)))

    def _resize(self, size: int, room: int) -> None:
        if size <= len(self) and room == self._room:
            poses, strides, (entries, sizes) = self.sensors
            self.sensors = Sensors(
                poses[:size], strides[:size], Views(entries[:size], sizes[:size])
            )
            self.move_costs = self.move_costs[:size]
            return
        old, kept = self.sensors, min(size, len(self))
        self.sensors = Sensors(
            np.zeros((size, 3)), np.full(size, self.size / 16), new_views(size, room)
        )
        self.poses[:kept], self.sensors.strides[:kept] = old.poses[:kept], old.strides[:kept]
        self.sensors.views.entries[:kept, : old.views.entries.shape[1]] = old.views.entries[:kept]
        self.sensors.views.sizes[:kept] = old.views.sizes[:kept]
        self.move_costs = np.concatenate([self.move_costs[:kept], np.zeros(size - kept)])

    def _forget(self, gone: Array) -> None:
        if len(gone):
            kept, sensors = np.delete(np.arange(len(self)), gone), self.sensors
            self.sensors = Sensors(
                sensors.poses[kept],
                sensors.strides[kept],
                Views(sensors.views.entries[kept], sensors.views.sizes[kept]),
            )
            self.move_costs = self.move_costs[kept]

    def _count(self, sensor: int, step: int) -> None:
        count(
            self.counts, self.sensors.views.entries[sensor], self.sensors.views.sizes[sensor], step
        )

    def _running_gap(self) -> Array:
        running = np.empty(len(self.counts.planes))
        fill_running_gap(self.counts, running)
        return running
