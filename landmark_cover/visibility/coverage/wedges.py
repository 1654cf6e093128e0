"""Every wedge that some sensors see, filed by the triangle that it lies in."""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import kernel
from landmark_cover.common.compiler.threads import MAX_WEDGES, Scratch, own_tasks, run_kernel
from landmark_cover.errors import InputError
from landmark_cover.geometry.mesh import owner
from landmark_cover.geometry.sight import Eye, cast, write_unit_rays
from landmark_cover.model.problem import KIND, World

ARC_ERROR = 0.002

# Chords lie between the circles INNER and REACH. Those round the blind disc lie outside it,
# between BLIND and OUTER.
REACH, INNER, BLIND, OUTER = range(4)

_SENSORS_PER_RUN, _MOST_RUNS = 100, 4


class Wedges(NamedTuple):
    starts: Array  # (triangle + 1,): where each triangle's wedges begin, in sensor order
    rays: Array  # (wedge, 4): unit directions
    sensor: Array
    poses: Array  # (sensor, 4): x, y, yaw and field of view
    circles: Array  # (sensor, 4): the radii above


def in_sectors(world: World, poses: Array) -> tuple[Array, Array]:
    """Rows of x, y, yaw, reach, field of view and least range, and the sensor that each is of.

    A tilted camera has a row for each of its sectors. They do not overlap, so it counts once.
    """
    kinds, of_sector = poses[:, KIND].astype(int), world.sectors[:, 0]
    first, last = of_sector.searchsorted(kinds), of_sector.searchsorted(kinds, 'right')
    sensor = np.repeat(np.arange(len(poses)), np.maximum(last - first, 1))
    rows = np.column_stack([poses[sensor, :KIND], world.optics[kinds[sensor]]])
    is_part = (first < last)[sensor]
    parts = world.sectors[
        (first[sensor] + np.arange(len(sensor)) - sensor.searchsorted(sensor))[is_part]
    ]
    rows[is_part, 2:] = np.column_stack([rows[is_part, 2] + parts[:, 1], parts[:, 2:]])
    return rows, sensor


def wedges_by_triangle(world: World, sectors: Array, epsilon: float) -> Wedges:
    """A counting sort. Runs of sensors are filed at once, each into slots of its own."""
    poses, reach, blind = np.ascontiguousarray(sectors[:, [0, 1, 2, 4]]), *sectors[:, [3, 5]].T
    error = ARC_ERROR * math.sqrt(epsilon)
    circles = np.column_stack([reach, reach * (1 - error), blind * (1 + 1e-6), blind * (1 + error)])
    runs = min(len(poses) // _SENSORS_PER_RUN + 1, _MOST_RUNS)
    slots = np.zeros((runs, world.mesh.free), np.int64)

    def file(starts: Array) -> Wedges:
        rays, sensor = np.empty((starts[-1], 4)), np.empty(starts[-1], np.int32)
        wedges = Wedges(starts, rays, sensor, poses, circles)
        if any(run_kernel(_file, world, wedges, slots, tasks=runs)):
            raise InputError(
                f'one sensor sees more than {MAX_WEDGES:,} pieces of the map; '
                'lower sensing_radius, or set despeckle'
            )
        return wedges

    file(np.zeros(1, np.int64))
    starts = np.append(0, np.cumsum(slots.sum(0)))
    slots[:] = starts[:-1] + np.cumsum(slots, 0) - slots
    return file(starts)


@kernel
def _file(world: World, wedges: Wedges, slots: Array, work: Scratch, tickets: Array) -> int:
    """Count while there is no room to store. Returns how many casts did not fit."""
    work.overflows[0], sensors = 0, len(wedges.poses)
    for run in own_tasks(tickets, len(slots), 1):
        for sensor in range(run * sensors // len(slots), (run + 1) * sensors // len(slots)):
            x, y, yaw = wedges.poses[sensor, 0], wedges.poses[sensor, 1], wedges.poses[sensor, 2]
            reach, fov = wedges.circles[sensor, REACH], wedges.poses[sensor, 3]
            eye = Eye(x, y, yaw, reach, fov, 0.0)
            for i in range(cast(world.mesh, eye, work) if reach > 0 else 0):
                slot = slots[run, owner(work.entries[i])]
                slots[run, owner(work.entries[i])] = slot + 1
                if len(wedges.sensor):
                    wedges.sensor[slot] = sensor
                    write_unit_rays(work.rays[i], wedges.rays[slot])
    return work.overflows[0]
