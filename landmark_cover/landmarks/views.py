"""Which landmarks a sensor sees: its view, a list of (word, bits)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..compiler.intrinsics import WORD, take_ticket, wedge_bits
from ..compiler.jit import at, inner, kernel, wide
from ..compiler.threads import Scratch, on_all_cores, scratch
from ..geometry.mesh import Mesh, locate, owner
from ..geometry.sight import cast
from ..problem.model import World
from .lattice import Landmarks, from_points

FULL = 2**WORD - 1


class Views(NamedTuple):
    entries: Array  # (sensor, room, 2) uint32: word and bits
    sizes: Array  # (sensor,)


def new_views(count: int, room: int) -> Views:
    return Views(np.empty((count, room, 2), np.uint32), np.zeros(count, np.int64))


def views_from(
    mesh: Mesh, marks: Landmarks, poses: Array, reach: float, fov: float, room: int = 64
) -> Views:
    """What each pose sees, in rows of at least `room` entries."""
    poses = np.ascontiguousarray(poses)
    if len(poses) > 200:  # a sample shows how much room is needed, and saves a second pass
        room = views_from(mesh, marks, poses[::16], reach, fov, room).entries.shape[1]
    while True:
        views = new_views(len(poses), room)
        on_all_cores(
            lambda tickets, views=views: _look_all(  # type: ignore[misc]
                mesh,
                marks,
                poses,
                reach,
                fov,
                views,
                np.zeros(len(marks.points), np.uint32),
                scratch(),
                tickets,
            ),
            len(poses) // 16 + 1,
        )
        if views.sizes.max(initial=0) <= room:
            return views
        room = min(2 * int(views.sizes.max()), len(marks.points))


def pairs_in(views: Views) -> tuple[Array, Array]:
    """Every (sensor, landmark) pair of the views, in the order of the sensors."""
    sensor, slot = np.nonzero(np.arange(views.entries.shape[1]) < views.sizes[:, None])
    words, bits = views.entries[sensor, slot].T
    found = np.flatnonzero(
        np.unpackbits(np.ascontiguousarray(bits, '<u4').view(np.uint8), bitorder='little').view(
            bool
        )
    )
    return sensor[found >> 5], words[found >> 5].astype(np.int64) * WORD + (found & 31)


def depth_at(world: World, poses: Array, points: Array) -> Array:
    """How many of the poses see each point."""
    depth = np.zeros(len(points), np.int64)
    if len(poses):
        marks, order = from_points(points, world.mesh)
        for some in np.array_split(poses, len(poses) // 64 + 1):
            seen = pairs_in(views_from(world.mesh, marks, some, world.reach, world.fov))[1]
            depth += np.bincount(order[seen], minlength=len(points))
    return depth


@inner
def range_bits(word: int, begin: int, end: int) -> int:
    return FULL << max(begin - word * WORD, 0) & FULL >> max(word * WORD + WORD - end, 0)


@inner
def gather(
    marks: Landmarks,
    x: float,
    y: float,
    reach: float,
    wedges: int,
    work: Scratch,
    view: Array,
    blank: Array,
) -> int:
    """Write the view of the last cast. The size returned may be more than there was room for.

    `blank` is a zero for each word, and is left so.
    """
    size, rays = 0, work.rays
    for i in range(wedges):
        triangle = owner(work.entries[i])
        begin, end = wide(marks.starts[at(triangle)]), wide(marks.starts[at(triangle + 1)])
        for word in range(begin >> 5, (end + 31) >> 5 if end > begin else 0):
            bits = range_bits(word, begin, end) & wedge_bits(
                marks.points,
                word,
                x,
                y,
                rays[i, 0],
                rays[i, 1],
                rays[i, 2],
                rays[i, 3],
                reach * reach,
            )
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
    mesh: Mesh,
    marks: Landmarks,
    poses: Array,
    reach: float,
    fov: float,
    views: Views,
    blank: Array,
    work: Scratch,
    tickets: Array,
) -> None:
    while True:
        sensor = take_ticket(tickets)
        if sensor >= len(poses):
            return
        x, y = poses[sensor, 0], poses[sensor, 1]
        eye = locate(mesh, x, y)
        if eye >= 0:
            wedges = cast(mesh, x, y, eye, reach, poses[sensor, 2], fov, work)
            views.sizes[sensor] = gather(
                marks, x, y, reach, wedges, work, views.entries[sensor], blank
            )
