"""Which landmarks a sensor sees: its view, a list of (word, bits)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.intrinsics import WORD, wedge_bits
from landmark_cover.common.compiler.jit import at, inner, kernel, wide
from landmark_cover.common.compiler.threads import Scratch, own_tasks, run_kernel
from landmark_cover.geometry.mesh import locate_all, owner
from landmark_cover.geometry.sight import TURN, Eye, cast
from landmark_cover.model.pose_errors import miss_goal
from landmark_cover.model.problem import KIND, World, with_kinds

from .lattice import Landmarks, from_points

FULL = 2**WORD - 1
EXACT = -1.0  # the phase of a sensor that is on its goal in every trial

Placed = tuple[float, float, float, int]  # a sensor: x, y, yaw and kind

_UNKNOWN_ROOM, _AT_ONCE = 64, 1024
_GOLDEN_ANGLE = 2.39996


class Views(NamedTuple):
    entries: Array  # (sensor, room, 2) uint32: word and bits
    sizes: Array  # (sensor,)


class _Lookers(NamedTuple):
    poses: Array
    phases: Array
    order: Array  # in which they look


def new_views(count: int, room: int) -> Views:
    return Views(np.empty((count, room, 2), np.uint32), np.zeros(count, np.int64))


def views_from(
    world: World,
    marks: Landmarks,
    poses: Array,
    room: int = _UNKNOWN_ROOM,
    phases: Array | None = None,
) -> Views:
    """What each pose sees, in rows of at least `room` entries. `phases` are as in `eye_in`."""
    poses = with_kinds(poses)
    phases = np.full(len(poses), EXACT) if phases is None else phases
    order = np.arange(len(poses))
    if len(poses) > 200:
        order = np.argsort(locate_all(world.mesh, poses))  # neighbours in turn suit the cache
    if len(poses) > 200 and room <= _UNKNOWN_ROOM:  # a sample shows it, and saves a second pass
        room = views_from(world, marks, poses[::16], room, phases[::16].copy()).entries.shape[1]
    tasks = len(poses) // 4 + 1 if len(poses) > 16 else 1
    while True:
        views = new_views(len(poses), room)
        run_kernel(_look_all, world, marks, _Lookers(poses, phases, order), views, tasks=tasks)
        if views.sizes.max(initial=0) <= room:
            return views
        room = min(2 * int(views.sizes.max()), len(marks.points))


def packed_views(world: World, marks: Landmarks, poses: Array) -> Iterator[tuple[Array, ...]]:
    """Some of the poses at a time, with their views' sizes and all their entries in a row."""
    room = _UNKNOWN_ROOM
    for some in np.array_split(poses, len(poses) // _AT_ONCE + 1):
        entries, sizes = views_from(world, marks, some, room)
        room = entries.shape[1]
        is_used = np.arange(room) < sizes[:, None]
        yield some, sizes, np.compress(is_used.ravel(), entries.reshape(-1, 2), 0)


def pairs_in(views: Views) -> tuple[Array, Array]:
    """Every (sensor, landmark) pair of the views, in the order of the sensors."""
    sensor, slot = np.nonzero(np.arange(views.entries.shape[1]) < views.sizes[:, None])
    words, bits = views.entries[sensor, slot].T
    flags = np.unpackbits(np.ascontiguousarray(bits, '<u4').view(np.uint8), bitorder='little')
    found = np.flatnonzero(flags.view(bool))
    return sensor[found >> 5], words[found >> 5].astype(np.int64) * WORD + (found & 31)


def depth_at(world: World, poses: Array, points: Array) -> Array:
    """How many of the poses see each point."""
    depth = np.zeros(len(points), np.int64)
    if len(poses):
        marks, order = from_points(points, world.mesh)
        for some in np.array_split(poses, len(poses) // 64 + 1):
            seen = pairs_in(views_from(world, marks, some))[1]
            depth += np.bincount(order[seen], minlength=len(points))
    return depth


@inner
def range_bits(word: int, begin: int, end: int) -> int:
    return FULL << max(begin - word * WORD, 0) & FULL >> max(word * WORD + WORD - end, 0)


@inner
def placed_at(poses: Array, row: int) -> Placed:
    return poses[row, 0], poses[row, 1], poses[row, 2], int(poses[row, KIND])


@inner
def eye_of(world: World, sensor: Placed) -> Eye:
    x, y, yaw, kind = sensor
    return Eye(x, y, yaw, world.optics[kind, 0], world.optics[kind, 1], world.optics[kind, 2])


@inner
def _sectors_of(world: World, kind: int) -> tuple[int, int]:
    """The first row of `world.sectors` that is of this kind, and how many are."""
    first = count = 0
    for row in range(len(world.sectors)):
        first += world.sectors[row, 0] < kind
        count += world.sectors[row, 0] == kind
    return first, count


@inner
def seen_bits(points: Array, word: int, eye: Eye, rays: Array, wedge: int) -> int:
    """A bit for each landmark of the word that is in the wedge, and within the eye's range."""
    n, x, y = at(wedge), eye.x, eye.y
    rx, ry, lx, ly = rays[n, 0], rays[n, 1], rays[n, 2], rays[n, 3]
    bits = wedge_bits(points, word, (x, y, rx, ry, lx, ly, eye.reach * eye.reach))
    if eye.blind > 0:
        bits &= ~wedge_bits(points, word, (x, y, rx, ry, lx, ly, eye.blind * eye.blind))
    return bits


@inner
def eye_in(world: World, goal: Eye, trial: int, trials: int, phase: float, work: Scratch) -> Eye:
    """Where an eye is in one trial. Its errors are spread evenly, from a `phase` of 0 to 1."""
    if trials == 1 or phase == EXACT:
        return goal
    # Neighbours must not err in step, so the phase also decides their order.
    sense = 1 if int(phase * 1024) & 1 else -1
    angle = TURN * (phase + sense * trial / trials)
    x, y = miss_goal(world, goal.x, goal.y, angle, _GOLDEN_ANGLE, work)
    rank = (sense * trial + int(phase * 65536)) % trials
    yaw = goal.yaw + world.yaw_error * ((2 * rank + 1) / trials - 1)
    return Eye(x, y, yaw, goal.reach, goal.fov, goal.blind)


@inner
def look(
    world: World, marks: Landmarks, sensor: Placed, phase: float, view: Array, work: Scratch
) -> int:
    """Write a sensor's view. The size returned may be more than there was room for."""
    size, blank, goal = 0, work.blank, eye_of(world, sensor)
    x, y, yaw, kind = sensor
    sectors, (first, parts) = world.sectors, _sectors_of(world, kind)
    for step in range(marks.trials * max(parts, 1) if goal.reach > 0 else 0):
        trial, n = step % marks.trials, first + step // marks.trials
        if parts:
            goal = Eye(x, y, yaw + sectors[n, 1], sectors[n, 2], sectors[n, 3], sectors[n, 4])
        eye = eye_in(world, goal, trial, marks.trials, phase, work)
        for i in range(cast(world.mesh, eye, work)):
            cell = trial * world.mesh.free + owner(work.entries[i])
            begin, end = wide(marks.starts[at(cell)]), wide(marks.starts[at(cell + 1)])
            for word in range(begin >> 5, (end + 31) >> 5 if end > begin else 0):
                bits = seen_bits(marks.points, word, eye, work.rays, i)
                bits &= range_bits(word, begin, end)
                if bits and size < len(view):
                    view[at(size), 0] = word
                    size += wide(blank[at(word)] == 0)
                    blank[at(word)] |= bits
                elif bits and blank[at(word)]:
                    blank[at(word)] |= bits
                elif bits:
                    size += 1
    for i in range(min(size, len(view))):
        view[i, 1], blank[view[i, 0]] = blank[view[i, 0]], 0
    return size


@kernel
def _look_all(
    world: World, marks: Landmarks, lookers: _Lookers, views: Views, work: Scratch, tickets: Array
) -> None:
    poses, phases, order = lookers
    for ticket in own_tasks(tickets, len(order), 1):
        i = order[ticket]
        views.sizes[i] = look(world, marks, placed_at(poses, i), phases[i], views.entries[i], work)
