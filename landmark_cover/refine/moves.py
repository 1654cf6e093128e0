"""The local search's kernels: sensors propose moves in parallel, and commit them in turn.

While proposing, each sensor walks alone against a tally that stands still. Committing then judges
each walk's end again, against the tally as earlier commits have left it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..compiler.intrinsics import take_ticket
from ..compiler.jit import double, inner, kernel
from ..compiler.threads import Scratch
from ..geometry.floor import is_site
from ..geometry.mesh import locate
from ..geometry.sight import TURN, cast
from ..landmarks.counts import BRINK, SHORT, TIGHT, Tally, Views, count, gather, mass_in, worth
from ..landmarks.random_sites import beyond, look_around, site_that_sees, uniform
from ..problem.model import World
from ..problem.spacing import Crowd, Tethers, enter, has_room, keeps_links

_BIRTH_STEPS = 5  # the first two draw a site, and the rest improve on the better one


class Crew(NamedTuple):
    """Sensors, or proposals for them."""

    poses: Array  # (sensor, 3)
    strides: Array  # (sensor,): the step length that has been paying off
    views: Views


class Walks(NamedTuple):
    """A batch of walks, and what each would gain."""

    subjects: Array  # (walk,): the sensor that walks or, for a new one, the word to look at
    seeds: Array
    size: float  # the longest stride
    ends: Crew
    gains: Array  # (walk,): NaN where the walk went nowhere
    effort: Array  # (walk,): about the number of wedges cast


class Rules(NamedTuple):
    crowd: Crowd
    tethers: Tethers


@inner
def _appraise(
    world: World, tally: Tally, x: float, y: float, yaw: float, own: Array, goal: int, work: Scratch
) -> tuple[float, int]:
    eye = locate(world.mesh, x, y)
    if eye < 0:
        return -np.inf, 0
    wedges = cast(world.mesh, x, y, eye, world.reach, yaw, world.fov, work)
    return worth(tally, x, y, world.reach, wedges, work, own, goal), wedges


@inner
def _facing_gap(world: World, tally: Tally, word: int, work: Scratch) -> tuple[float, float, float]:
    """A pose that sees an uncovered landmark of this word; NaN if none is found."""
    bit = int(uniform(work) * 32)
    for _ in range(32):
        if tally.planes[word, SHORT] >> bit & 1:
            break
        bit = (bit + 13) & 31
    x, y = double(tally.marks.points[word, 0, bit]), double(tally.marks.points[word, 1, bit])
    wedges = look_around(world, x, y, work)
    sx, sy = site_that_sees(world, x, y, wedges, min(2 * wedges, 24), work, beyond(work, wedges))
    return sx, sy, math.atan2(y - sy, x - sx) + (uniform(work) - 0.5) * 0.9 * world.fov


@inner
def _finish(
    world: World,
    tally: Tally,
    walks: Walks,
    walk: int,
    x: float,
    y: float,
    yaw: float,
    gain: float,
    blank: Array,
    work: Scratch,
) -> None:
    ends = walks.ends
    wedges = cast(world.mesh, x, y, locate(world.mesh, x, y), world.reach, yaw, world.fov, work)
    size = gather(tally.marks, x, y, world.reach, wedges, work, ends.views.entries[walk], blank)
    ends.poses[walk, 0], ends.poses[walk, 1], ends.poses[walk, 2] = x, y, yaw
    ends.views.sizes[walk] = size
    walks.gains[walk] = gain if size <= ends.views.entries.shape[1] else np.nan


@kernel
def propose(
    world: World,
    tally: Tally,
    crew: Crew,
    rules: Rules,
    walks: Walks,
    steps: int,
    heat: float,
    own: Array,
    work: Scratch,
    tickets: Array,
) -> None:
    """Metropolis walks of `steps` steps; a loss of `heat` is accepted one time in e.

    With no steps, the walks are those of new sensors, which start in sight of a gap and climb.
    `own` is a zero for each word, and is left so.
    """
    views, newborn = crew.views, steps == 0
    while True:
        walk = take_ticket(tickets)
        if walk >= len(walks.subjects):
            return
        work.random[0] = walks.seeds[walk]
        sensor, size, held, value = -1, 0, 0.0, -np.inf
        x, y, yaw, stride = np.nan, np.nan, 0.0, walks.size / 6
        if not newborn:
            sensor = walks.subjects[walk]
            size, stride = views.sizes[sensor], crew.strides[sensor]
            x, y, yaw = crew.poses[sensor, 0], crew.poses[sensor, 1], crew.poses[sensor, 2]
            held = value = mass_in(tally, views.entries[sensor], size, TIGHT)
        for i in range(size):
            own[views.entries[sensor, i, 0]] = views.entries[sensor, i, 1]
        dx = dy = turn = 0.0
        moved = again = False
        for step in range(_BIRTH_STEPS if newborn else steps):
            draws = newborn and (step < 2 or not moved)
            if not again:  # a step that paid is tried once more
                length, angle = stride * 4 ** (2 * uniform(work) - 1), TURN * uniform(work)
                dx, dy = length * math.cos(angle), length * math.sin(angle)
                turn = (uniform(work) - 0.5) * 4 * length / walks.size if world.fov < TURN else 0.0
            nx, ny, nyaw = x + dx, y + dy, yaw + turn
            if draws:
                nx, ny, nyaw = _facing_gap(world, tally, walks.subjects[walk], work)
            new, wedges = -np.inf, 0
            if (
                is_site(world.floor, nx, ny, work)
                and has_room(rules.crowd, sensor, nx, ny, world.spacing)
                and (newborn or keeps_links(world, rules.tethers, crew.poses, sensor, nx, ny))
            ):
                new, wedges = _appraise(
                    world, tally, nx, ny, nyaw, own, SHORT if newborn else BRINK, work
                )
            walks.effort[walk] += wedges + 16
            again = new > value and not draws
            if new > value + heat * math.log(uniform(work)) - 1e-15:
                x, y, yaw, value, moved = nx, ny, nyaw, new, True
                stride = min(stride * 1.25, walks.size)
            else:
                stride *= 0.9
        for i in range(size):
            own[views.entries[sensor, i, 0]] = 0
        walks.ends.strides[walk] = max(stride, walks.size * 1e-3)
        if moved:
            _finish(world, tally, walks, walk, x, y, yaw, value - held, own, work)


@inner
def _adopt(crew: Crew, sensor: int, ends: Crew, walk: int) -> None:
    size = crew.views.sizes[sensor] = ends.views.sizes[walk]
    for i in range(size):
        crew.views.entries[sensor, i, 0] = ends.views.entries[walk, i, 0]
        crew.views.entries[sensor, i, 1] = ends.views.entries[walk, i, 1]
    for i in range(3):
        crew.poses[sensor, i] = ends.poses[walk, i]
    crew.strides[sensor] = ends.strides[walk]


@kernel
def commit(
    world: World,
    tally: Tally,
    crew: Crew,
    rules: Rules,
    walks: Walks,
    heat: float,
    tolls: Array,
    work: Scratch,
) -> None:
    """Move each sensor whose walk still pays. One with a toll must gain that much, once."""
    ends, crowd = walks.ends, rules.crowd
    for walk in range(len(walks.subjects)):
        sensor, x, y = walks.subjects[walk], ends.poses[walk, 0], ends.poses[walk, 1]
        crew.strides[sensor] = ends.strides[walk]
        if (
            math.isnan(walks.gains[walk])
            or not has_room(crowd, sensor, x, y, world.spacing)
            or not keeps_links(world, rules.tethers, crew.poses, sensor, x, y)
        ):
            continue
        work.random[0] = walks.seeds[-1 - walk]
        count(tally, crew.views.entries[sensor], crew.views.sizes[sensor], -1)
        gain = mass_in(tally, ends.views.entries[walk], ends.views.sizes[walk], BRINK) - mass_in(
            tally, crew.views.entries[sensor], crew.views.sizes[sensor], BRINK
        )
        least = min(walks.gains[walk], 0.0) + heat * math.log(uniform(work)) - 1e-15
        if gain >= (tolls[sensor] if tolls[sensor] > 0 else least):
            _adopt(crew, sensor, ends, walk)
            enter(crowd, sensor, world.spacing)
            tolls[sensor] = 0
        count(tally, crew.views.entries[sensor], crew.views.sizes[sensor], 1)


@kernel
def admit(
    world: World,
    tally: Tally,
    crew: Crew,
    present: int,
    crowd: Crowd,
    walks: Walks,
    order: Array,
    excess: float,
    down_to: float,
) -> int:
    """Add new sensors greedily, until `excess` mass is covered or gains fall to `down_to`.

    `crew` has spare rows after the first `present`. Returns how many are present afterwards.
    """
    ends, bar = walks.ends, walks.gains[order[0]]
    while bar > down_to:
        bar *= 0.9
        for walk in order:
            if excess <= 0 or present == len(crew.poses):
                return present
            if not walks.gains[walk] >= bar:
                continue
            view, size = ends.views.entries[walk], ends.views.sizes[walk]
            walks.gains[walk] = mass_in(tally, view, size, SHORT)
            if walks.gains[walk] >= bar and has_room(
                crowd, present, ends.poses[walk, 0], ends.poses[walk, 1], world.spacing
            ):
                excess -= mass_in(tally, view, size, BRINK)
                count(tally, view, size, 1)
                _adopt(crew, present, ends, walk)
                enter(crowd, present, world.spacing)
                walks.gains[walk], present = np.nan, present + 1
    return present
