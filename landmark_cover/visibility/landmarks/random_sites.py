"""Random choices inside kernels. Each task seeds its own stream, so threads do not matter."""

import math

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner
from landmark_cover.common.compiler.threads import Scratch
from landmark_cover.geometry.mesh import owner
from landmark_cover.geometry.sight import Eye, edge_from
from landmark_cover.model.problem import World
from landmark_cover.model.radio import may_stand

MODULUS = 2**31 - 1  # seeds are from 1 to MODULUS - 1


@inner
def uniform(work: Scratch) -> float:
    """Between 0 and 1, ends excluded (Park and Miller's generator)."""
    work.random[0] = work.random[0] * 48271 % MODULUS
    return work.random[0] / MODULUS


@inner
def _point_in_wedge(xy: Array, eye: Eye, wedge: int, work: Scratch) -> tuple[float, float]:
    x, y, ray, share = eye.x, eye.y, work.rays[wedge], uniform(work)
    dx, dy = ray[0] + share * (ray[2] - ray[0]), ray[1] + share * (ray[3] - ray[1])
    length = math.sqrt(dx * dx + dy * dy)
    near, far, first = eye.blind / length, eye.reach / length, 3 * owner(work.entries[wedge])
    for edge in range(first, first + 3):
        ax, ay, bx, by = edge_from(xy, edge, x, y)
        outward = dx * (by - ay) - dy * (bx - ax)
        if outward > 0:
            far = min(far, (ax * by - ay * bx) / outward)
        elif outward < 0:
            near = max(near, (ax * by - ay * bx) / outward)
    along = near + math.sqrt(uniform(work)) * (far - near) if near < far else math.nan
    return x + along * dx, y + along * dy


@inner
def site_that_sees(
    world: World, point: Eye, wedges: int, tries: int, work: Scratch
) -> tuple[float, float]:
    """A random site within the wedges that were just cast all round the point, or NaN.

    Sight is mutual, so those hold all that can see it.
    """
    for _ in range(tries if wedges else 0):
        x, y = _point_in_wedge(world.mesh.xy, point, int(uniform(work) * wedges), work)
        if may_stand(world, x, y, _beyond(work, wedges)):
            return x, y
    return math.nan, math.nan


@inner
def _beyond(work: Scratch, wedges: int) -> Scratch:
    """Working memory that leaves the first `wedges` wedges alone."""
    keep = min(wedges, len(work.entries) // 2)
    rays, entries = work.rays[keep:], work.entries[keep:]
    return Scratch(rays, entries, work.random, work.overflows, work.visited, work.group, work.blank)
