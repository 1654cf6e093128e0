"""Sensors, with what each sees and how often each landmark is seen, kept in step."""

from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.model.problem import COLUMNS, KIND, NO_SENSOR, Problem, with_kinds
from landmark_cover.visibility.landmarks.counts import (
    JUST_ENOUGH,
    ONE_SHORT,
    SHORT,
    count,
    count_all,
    fill_running_gap,
    mass_in,
    masses_in,
    new_counts,
)
from landmark_cover.visibility.landmarks.lattice import Landmarks
from landmark_cover.visibility.landmarks.views import EXACT, Views, new_views, views_from

from .moves import Sensors

# How a sensor is held. A HELD one stays on its spot until it is released or removed on purpose.
FREE, HELD, PINNED = range(3)


class Snapshot(NamedTuple):
    poses: Array
    holds: Array


class Layout:
    """Sensors and their counts over one set of landmarks. The fixed sensors come first."""

    def __init__(self, problem: Problem, marks: Landmarks, size: float) -> None:
        """`size` is the typical radius of a view, which sets the length of steps."""
        self.world, self.catalogue, self.size = problem.world, problem.catalogue, size
        self.sensors = Sensors(np.empty((0, COLUMNS)), np.empty(0), np.empty(0), new_views(0, 64))
        self._fixed, self._phases = len(problem.fixed), np.random.default_rng(0)
        self.holds = np.empty(0, int)
        self.counts = new_counts(marks)
        self.add(problem.fixed, PINNED)

    def __len__(self) -> int:
        return len(self.holds)

    @property
    def poses(self) -> Array:
        return self.sensors.poses

    @property
    def costs(self) -> Array:
        return self.catalogue.costs[self.poses[:, KIND].astype(int)]

    def stock_left(self, present: int) -> Array:
        """Of each kind, after the first `present` sensors."""
        stock, kinds = self.catalogue.stock, self.poses[self._fixed : present, KIND].astype(int)
        return stock - np.bincount(kinds % len(stock), minlength=len(stock))

    def equipped(self, poses: Array) -> Array:
        """Newcomers with the kinds that they ask for, else the cheapest that is left, else none."""
        poses, stock = with_kinds(poses).copy(), self.stock_left(len(self))
        by_cost = self.catalogue.offered[
            np.argsort(self.catalogue.costs[self.catalogue.offered], kind='stable')
        ].tolist()
        for pose in poses:
            kind = next((k for k in (int(pose[KIND]), *by_cost) if stock[k] > 0), NO_SENSOR)
            pose[KIND], stock[kind] = kind, stock[kind] - 1
        return poses

    @property
    def gap(self) -> float:
        """The mass of the landmarks that too few sensors see."""
        return float(self._running_gap()[-1])

    def use(self, marks: Landmarks, size: float) -> None:
        """Count against other landmarks from here on."""
        self.counts, self.size = new_counts(marks), size
        phases = self._new_phases(0, len(self))
        self.sensors = self.sensors._replace(phases=phases, views=self.views_of(self.poses, phases))
        count_all(self.counts, self.sensors.views)

    def redraw(self) -> None:
        """Give each sensor other errors: it has fitted those that it had, and looks too good."""
        if self.counts.marks.trials > 1:
            self.use(self.counts.marks, self.size)

    def snapshot(self) -> Snapshot:
        """What `reset` takes."""
        return Snapshot(self.poses.copy(), self.holds.copy())

    def reset(self, poses: Array, holds: Array) -> None:
        self.sensors = self.sensors._replace(
            poses=poses.copy(), strides=np.full(len(poses), self.size / 16)
        )
        self.holds = holds.copy()
        self.use(self.counts.marks, self.size)

    def views_of(self, poses: Array, phases: Array | None = None) -> Views:
        return views_from(self.world, self.counts.marks, poses, self._room, phases)

    def merits(self, poses: Array) -> Array:
        """The mass that a sensor at each pose would see, of what is short of sensors."""
        return masses_in(self.counts, self.views_of(poses), SHORT)

    def losses(self) -> Array:
        """The mass that would be uncovered without each sensor."""
        return masses_in(self.counts, self.sensors.views, JUST_ENOUGH)

    def add(self, poses: Array, hold: int | Array = FREE) -> None:
        present = len(self)
        phases = self._new_phases(present, len(poses))
        views = self.views_of(poses, phases)
        count_all(self.counts, views)
        self._resize(present + len(poses), views.entries.shape[1])
        self.poses[present:], self.holds[present:] = with_kinds(poses), hold
        self.sensors.phases[present:] = phases
        self.sensors.views.entries[present:], self.sensors.views.sizes[present:] = views

    def move(self, sensor: int, pose: Array, views: Views, row: int, at_most: float) -> bool:
        """Move a sensor to a pose whose view is at hand, if that uncovers `at_most` or less."""
        own, size = self.sensors.views, views.sizes[row]
        self._count(sensor, -1)
        loss = mass_in(self.counts, own, sensor, ONE_SHORT)
        loss -= mass_in(self.counts, views, row, ONE_SHORT)
        moves = size <= self._room and loss <= at_most
        if moves:
            self.poses[sensor], own.sizes[sensor] = pose, size
            own.entries[sensor, :size] = views.entries[row, :size]
        self._count(sensor, 1)
        return bool(moves)

    def _new_phases(self, first: int, count: int) -> Array:
        return np.where(first + np.arange(count) < self._fixed, EXACT, self._phases.random(count))

    @property
    def _room(self) -> int:
        return self.sensors.views.entries.shape[1]

    def _resize(self, size: int, room: int) -> None:
        if size <= len(self) and room == self._room:
            self._keep(slice(size))
            return
        old, kept = self.sensors, min(size, len(self))
        new = Sensors(
            np.zeros((size, COLUMNS)),
            np.full(size, self.size / 16),
            np.zeros(size),
            new_views(size, room),
        )
        new.poses[:kept], new.strides[:kept] = old.poses[:kept], old.strides[:kept]
        new.phases[:kept], new.views.sizes[:kept] = old.phases[:kept], old.views.sizes[:kept]
        new.views.entries[:kept, : old.views.entries.shape[1]] = old.views.entries[:kept]
        self.sensors = new
        self.holds = np.concatenate([self.holds[:kept], np.full(size - kept, FREE)])

    def _forget(self, gone: Array) -> None:
        if len(gone):
            self._keep(np.delete(np.arange(len(self)), gone))

    def _keep(self, rows: slice | Array) -> None:
        poses, strides, phases, (entries, sizes) = self.sensors
        self.sensors = Sensors(
            poses[rows], strides[rows], phases[rows], Views(entries[rows], sizes[rows])
        )
        self.holds = self.holds[rows]

    def _count(self, sensor: int, step: int) -> None:
        count(self.counts, self.sensors.views, sensor, step)

    def _running_gap(self) -> Array:
        running = np.empty(len(self.counts.planes))
        fill_running_gap(self.counts, running)
        return running
