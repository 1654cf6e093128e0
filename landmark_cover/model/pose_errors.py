"""Where a robot stops: `pose_error` from its goal, on a site from which it sees the goal."""

import math

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, kernel
from landmark_cover.common.compiler.threads import Scratch, own_tasks, run_kernel
from landmark_cover.geometry.floor import Floor, is_site
from landmark_cover.geometry.mesh import locate
from landmark_cover.geometry.sight import TURN, travel

from .parking import is_among
from .problem import World

_TRIES = 16  # directions at the full distance; as many again are tried ever nearer


def with_pose_errors(world: World, poses: Array, trials: int, rng: np.random.Generator) -> Array:
    """The poses as they turn out in each trial: (trial, node, column). Mounted ones stay."""
    found = np.tile(poses, (trials, 1, 1))
    # Node by node, so that adding a node leaves the others' errors as they were.
    draws = np.ascontiguousarray(rng.random((len(poses), trials, 3)).transpose(1, 0, 2))
    run_kernel(_miss_all_goals, world, found, draws, tasks=trials)
    return found


@inner
def miss_goal(
    world: World, x: float, y: float, angle: float, step: float, work: Scratch
) -> tuple[float, float]:
    """Miss the goal towards `angle` or, if no robot fits there, whole `step`s further round."""
    for attempt in range(2 * _TRIES if world.pose_error > 0 else 0):
        length, turn = world.pose_error * min(2 - attempt / _TRIES, 1.0), angle + attempt * step
        dx, dy = length * math.cos(turn), length * math.sin(turn)
        if _fits(world.floor, x, y, dx, dy, work):
            return x + dx, y + dy
    return x, y


@inner
def _fits(floor: Floor, x: float, y: float, dx: float, dy: float, work: Scratch) -> bool:
    if not is_site(floor, x + dx, y + dy, work):
        return False
    if dx * dx + dy * dy < 4 * floor.radius**2:  # no wall fits between two sites this near
        return True
    stop = locate(floor.mesh, x + dx, y + dy)
    return travel(floor.mesh, x + dx, y + dy, stop, -dx, -dy, 1.0) >= 1


@kernel
def _miss_all_goals(
    world: World, poses: Array, draws: Array, work: Scratch, tickets: Array
) -> None:
    for trial in own_tasks(tickets, len(poses), 1):
        for i in range(poses.shape[1]):
            pose, draw = poses[trial, i], draws[trial, i]
            if not is_among(world.mounted, pose[0], pose[1]):
                pose[0], pose[1] = miss_goal(
                    world, pose[0], pose[1], TURN * draw[0], TURN * draw[1], work
                )
                pose[2] += world.yaw_error * (2 * draw[2] - 1)
