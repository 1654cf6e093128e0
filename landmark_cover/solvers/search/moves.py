"""The local search's kernels: sensors propose moves in parallel, and commit them in turn.

While proposing, each sensor walks alone against counts that stand still. Committing then judges
each walk's end again, against the counts as earlier commits have left them.
"""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import double, inner, kernel
from landmark_cover.common.compiler.threads import Scratch, own_tasks
from landmark_cover.geometry.sight import TURN, Eye, cast
from landmark_cover.model.problem import COLUMNS, KIND, World
from landmark_cover.model.radio import may_stand
from landmark_cover.model.spacing import enter
from landmark_cover.visibility.landmarks.counts import (
    JUST_ENOUGH,
    ONE_SHORT,
    SHORT,
    Counts,
    count,
    marginal_gain,
    mass_in,
)
from landmark_cover.visibility.landmarks.random_sites import site_that_sees, uniform
from landmark_cover.visibility.landmarks.views import (
    Placed,
    Views,
    eye_in,
    eye_of,
    look,
    placed_at,
)

from .move_rules import MoveRules, blockage_allowed, violation_at

_NEW_SENSOR_STEPS = 5  # the first two draw a site, and the rest improve on the better one
_RETYPE_SHARE = 0.25  # of the steps, where there are several types
_ROUND = 0.4  # a round of additions ends when gains have fallen to this share of its best
_MOST_VIOLATION = 1e3  # keeps the arithmetic finite


class Sensors(NamedTuple):
    """Sensors, or proposals for them."""

    poses: Array  # (sensor, COLUMNS)
    strides: Array  # (sensor,): the step length that has been paying off
    phases: Array  # (sensor,): how it misses its goal in the landmarks' trials
    views: Views


class State(NamedTuple):
    """What moves are judged against, and what they change."""

    world: World
    counts: Counts
    sensors: Sensors
    rules: MoveRules


class Walks(NamedTuple):
    """A batch of walks, and what each would gain."""

    subjects: Array  # (walk,): the sensor that walks or, for a new one, the word to look at
    seeds: Array
    steps: int  # none for the walks of new sensors, which start in sight of a gap and climb
    temperature: float  # a loss of this is accepted one time in e
    size: float  # the longest stride
    ends: Sensors
    gains: Array  # (walk,): NaN where the walk went nowhere
    effort: Array  # (walk,): about the number of wedges cast


@inner
def _gain_at(
    world: World, counts: Counts, sensor: Placed, phase: float, goal: int, work: Scratch
) -> tuple[float, int]:
    gain, effort, trials, on_goal = 0.0, 0, counts.marks.trials, eye_of(world, sensor)
    for trial in range(trials if on_goal.reach > 0 else 0):
        eye = eye_in(world, on_goal, trial, trials, phase, work)
        wedges = cast(world.mesh, eye, work)
        if not wedges:
            return -np.inf, 0
        gain += marginal_gain(counts, trial * world.mesh.free, eye, wedges, goal, work)
        effort += wedges
    return gain, effort


@inner
def _any_kind(rules: MoveRules, work: Scratch) -> int:
    return rules.offered[int(uniform(work) * len(rules.offered)) if len(rules.offered) > 1 else 0]


@inner
def _facing_gap(
    world: World, counts: Counts, word: int, kind: int, work: Scratch
) -> tuple[float, float, float]:
    """A pose that sees an uncovered landmark of this word; NaN if none is found."""
    bit = int(uniform(work) * 32)
    for _ in range(32):
        if counts.planes[word, SHORT] >> bit & 1:
            break
        bit = (bit + 13) & 31
    x, y = double(counts.marks.points[word, 0, bit]), double(counts.marks.points[word, 1, bit])
    reach, fov, blind = world.optics[kind, 0], world.optics[kind, 1], world.optics[kind, 2]
    gap = Eye(x, y, 0.0, reach, TURN, blind)
    wedges = cast(world.mesh, gap, work)
    sx, sy = site_that_sees(world, gap, wedges, min(2 * wedges, 24), work)
    return sx, sy, math.atan2(y - sy, x - sx) + (uniform(work) - 0.5) * 0.9 * fov


@kernel
def propose(state: State, walks: Walks, work: Scratch, tickets: Array) -> None:
    """Take the walks, by the rule of Metropolis."""
    world, counts, sensors, rules = state
    views, ends, own, is_new = sensors.views, walks.ends, work.blank, walks.steps == 0
    goal = SHORT if is_new else ONE_SHORT
    for walk in own_tasks(tickets, len(walks.subjects), 1):
        work.random[0] = walks.seeds[walk]
        sensor, size, held, value, phase = -1, 0, 0.0, -np.inf, ends.phases[walk]
        x, y, yaw, stride = np.nan, np.nan, 0.0, walks.size / 6
        if is_new:
            kind = _any_kind(rules, work)
        else:
            sensor = walks.subjects[walk]
            size, stride = views.sizes[sensor], sensors.strides[sensor]
            x, y, yaw, kind = placed_at(sensors.poses, sensor)
            held = value = mass_in(counts, views, sensor, JUST_ENOUGH)
        may_block = 0.0 if is_new else blockage_allowed(rules, sensor, work)
        violation = 0.0
        if rules.penalty and not is_new:
            violation = min(
                violation_at(world, rules, sensor, x, y, may_block, work), _MOST_VIOLATION
            )
        for i in range(size):
            own[views.entries[sensor, i, 0]] = views.entries[sensor, i, 1]
        dx = dy = turn = 0.0
        moved = again = False
        for step in range(_NEW_SENSOR_STEPS if is_new else walks.steps):
            draws = is_new and (step < 2 or not moved)
            if not again:  # a step that paid is tried once more
                length, angle = stride * 4 ** (2 * uniform(work) - 1), TURN * uniform(work)
                dx, dy = length * math.cos(angle), length * math.sin(angle)
                aims = world.optics[kind, 1] < TURN
                turn = (uniform(work) - 0.5) * 4 * length / walks.size if aims else 0.0
            nx, ny, nyaw, new_kind = x + dx, y + dy, yaw + turn, kind
            retypes = len(rules.offered) > 1 and not is_new and uniform(work) < _RETYPE_SHARE
            if retypes:
                nx, ny, new_kind = x, y, _any_kind(rules, work)
                nyaw = yaw if world.optics[kind, 1] < TURN else TURN * uniform(work)
            if draws:
                nx, ny, nyaw = _facing_gap(world, counts, walks.subjects[walk], kind, work)
            new, wedges, new_violation = -np.inf, 0, np.inf
            if may_stand(world, nx, ny, work):
                new_violation = violation_at(world, rules, sensor, nx, ny, may_block, work)
            if new_violation < np.inf:
                new, wedges = _gain_at(world, counts, (nx, ny, nyaw, new_kind), phase, goal, work)
            walks.effort[walk] += wedges + 16
            bar = value + rules.penalty * (min(new_violation, _MOST_VIOLATION) - violation)
            bar += rules.type_price * (rules.costs[new_kind] - rules.costs[kind])
            again = new > bar and not (draws or retypes)
            if new > bar + walks.temperature * math.log(uniform(work)) - 1e-15:
                x, y, yaw, kind = nx, ny, nyaw, new_kind
                value, violation, moved = new, new_violation, True
                stride = min(stride * 1.25, walks.size)
            else:
                stride *= 0.9
        for i in range(size):
            own[views.entries[sensor, i, 0]] = 0
        ends.strides[walk] = max(stride, walks.size * 1e-3)
        if moved:
            view = ends.views.entries[walk]
            size = look(world, counts.marks, (x, y, yaw, kind), phase, view, work)
            ends.poses[walk, 0], ends.poses[walk, 1], ends.poses[walk, 2] = x, y, yaw
            ends.poses[walk, KIND], ends.views.sizes[walk] = kind, size
            walks.gains[walk] = value - held if size <= len(view) else np.nan


@inner
def _adopt(sensors: Sensors, sensor: int, ends: Sensors, walk: int) -> None:
    size = sensors.views.sizes[sensor] = ends.views.sizes[walk]
    for i in range(size):
        sensors.views.entries[sensor, i, 0] = ends.views.entries[walk, i, 0]
        sensors.views.entries[sensor, i, 1] = ends.views.entries[walk, i, 1]
    for i in range(COLUMNS):
        sensors.poses[sensor, i] = ends.poses[walk, i]
    sensors.strides[sensor], sensors.phases[sensor] = ends.strides[walk], ends.phases[walk]


@kernel
def commit(state: State, walks: Walks, work: Scratch) -> None:
    """Move each sensor whose walk still pays."""
    (world, counts, sensors, rules), ends = state, walks.ends
    for walk in range(len(walks.subjects)):
        sensor, x, y = walks.subjects[walk], ends.poses[walk, 0], ends.poses[walk, 1]
        sensors.strides[sensor] = ends.strides[walk]
        old, new = int(sensors.poses[sensor, KIND]), int(ends.poses[walk, KIND])
        if math.isnan(walks.gains[walk]) or (new != old and rules.stock[new] <= 0):
            continue
        if violation_at(world, rules, sensor, x, y, 0.0, work) == np.inf:
            may_block = blockage_allowed(rules, sensor, work)
            if not may_block or violation_at(world, rules, sensor, x, y, may_block, work) == np.inf:
                continue
        work.random[0] = walks.seeds[-1 - walk]
        count(counts, sensors.views, sensor, -1)
        gain = mass_in(counts, ends.views, walk, ONE_SHORT)
        gain -= mass_in(counts, sensors.views, sensor, ONE_SHORT)
        dearer = rules.type_price * (rules.costs[new] - rules.costs[old])
        least = min(walks.gains[walk], max(dearer, 0.0))
        if gain >= least + walks.temperature * math.log(uniform(work)) - 1e-15:
            _adopt(sensors, sensor, ends, walk)
            enter(rules.parked.taken, sensor)
            rules.stock[old] += 1
            rules.stock[new] -= 1
        count(counts, sensors.views, sensor, 1)


@kernel
def admit(
    state: State, present: int, walks: Walks, order: Array, excess: float, work: Scratch
) -> int:
    """Add new sensors greedily, until `excess` mass is covered or the round ends.

    Gains are for a unit of cost here. `sensors` has spare rows after the first `present`. Returns
    how many are present afterwards.
    """
    (world, counts, sensors, rules), ends = state, walks.ends
    bar = best = walks.gains[order[0]]
    while bar > _ROUND * best:
        bar *= 0.9
        for walk in order:
            if excess <= 0 or present == len(sensors.poses):
                return present
            kind = int(ends.poses[walk, KIND])
            if not walks.gains[walk] >= bar or rules.stock[kind] <= 0:
                continue
            walks.gains[walk] = mass_in(counts, ends.views, walk, SHORT) / rules.costs[kind]
            x, y = ends.poses[walk, 0], ends.poses[walk, 1]
            if walks.gains[walk] >= bar and violation_at(world, rules, -1, x, y, 0.0, work) == 0:
                excess -= mass_in(counts, ends.views, walk, ONE_SHORT)
                count(counts, ends.views, walk, 1)
                _adopt(sensors, present, ends, walk)
                enter(rules.parked.taken, present)
                rules.stock[kind] -= 1
                walks.gains[walk], present = np.nan, present + 1
    return present
