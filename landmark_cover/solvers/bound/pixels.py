"""Bounds the score of a sensor anywhere in a pixel, which is a triangle with a range of yaws.

That bound is the pixel's credit: the total price of the landmarks that any pose in it might see.
"""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import at, double, inner, kernel
from landmark_cover.common.compiler.threads import Scratch
from landmark_cover.geometry.floor import POINT_CLEARANCE, Floor
from landmark_cover.geometry.mesh import Mesh, cross, dot, locate
from landmark_cover.geometry.sight import TURN, clearance

from .sample import squared
from .wedges import Eyes, Wedges

RESOLUTION = 1e-6  # times the reach: how far outside a view a pixel may be, and still be credited
NO_SITE, UNSURE, SITE = range(3)


class Pixel(NamedTuple):
    a: complex
    b: complex
    c: complex
    yaw: float
    turn: float  # how far the yaw may be from that, either way


class Credit(NamedTuple):
    sure: int  # the price of the landmarks that the whole pixel sees
    unsure: int  # the price of those that only a part of it may see
    centre: int  # the part of `unsure` that its centre sees
    turning: int  # the part of `unsure` that a narrower range of yaws would decide
    end: int  # the unsure landmarks' wedges have been moved to before this index


class SiteTest(NamedTuple):
    """The floor, and the rest of the plane as a mesh whose walls are the floor's edges."""

    floor: Floor
    rest: Mesh


def site_test_of(floor: Floor) -> SiteTest:
    mesh, count = floor.mesh, len(floor.mesh.twin) // 3
    off = np.ones(count, bool)
    off[: mesh.free] = ~floor.member
    door = np.where(off[mesh.twin // 3], mesh.twin, -1).astype(mesh.door.dtype)
    return SiteTest(floor, mesh._replace(door=door, free=count))


@inner
def centre_and_radius(pixel: Pixel) -> tuple[complex, float]:
    centre = (pixel.a + pixel.b + pixel.c) * (1 / 3)
    return centre, math.sqrt(
        max(squared(pixel.a - centre), squared(pixel.b - centre), squared(pixel.c - centre))
    )


@kernel
def standing(site_test: SiteTest, centre: complex, radius: float, work: Scratch) -> int:
    """NO_SITE if no robot may stand in the disc, SITE if one may at its centre, else UNSURE."""
    floor, rest = site_test.floor, site_test.rest
    radius += POINT_CLEARANCE
    # All sites are within the grid of hints, so moving into it brings the centre nearer to each.
    x = min(max(centre.real, rest.x0), rest.x0 + rest.pitch * (rest.hints.shape[1] - 1e-9))
    y = min(max(centre.imag, rest.y0), rest.y0 + rest.pitch * (rest.hints.shape[0] - 1e-9))
    if squared(complex(x, y) - centre) > radius * radius:
        return NO_SITE
    triangle = locate(rest, x, y)
    if triangle < 0:
        return UNSURE
    if triangle >= floor.mesh.free or not floor.member[triangle]:
        if triangle >= floor.mesh.free and radius < floor.radius:
            return NO_SITE
        return NO_SITE if clearance(rest, x, y, triangle, radius, work) >= radius else UNSURE
    room = clearance(floor.mesh, x, y, triangle, floor.radius, work)
    if room + radius < floor.radius:
        return NO_SITE
    return SITE if room >= floor.radius and complex(x, y) == centre else UNSURE


@inner
def _depth_in_cone(offset: complex, half: complex) -> float:
    """How far a point is inside the cone round the x axis with this half-angle. It errs towards 0.

    A half-angle of 0 stands for the whole plane.
    """
    return half.imag * offset.real - half.real * abs(offset.imag) if half != 0 else np.inf


@inner
def _half_angle(angle: float) -> complex:
    return complex(math.cos(angle), math.sin(angle)) if angle < math.pi else 0j


@kernel
def credit_of(
    eyes: Eyes,
    fov: float,
    pixel: Pixel,
    wedges: Wedges,
    begin: int,
    end: int,
    stamps: Array,
) -> Credit:
    """Test the wedges from `begin` to `end`, which all lie in the pixel's triangle, against it.

    A wedge is left out only if a line separates it from the whole pixel by more than the tolerance.
    `stamps` keeps a landmark from being counted twice. Its last entry counts the calls, and the
    others hold the last call that counted each landmark.
    """
    tolerance, (centre, radius) = RESOLUTION * eyes.reach, centre_and_radius(pixel)
    reach2, beyond2 = eyes.reach**2, (eyes.reach + tolerance) ** 2
    facing = complex(math.cos(pixel.yaw), -math.sin(pixel.yaw))
    widest, own = _half_angle(fov / 2 + pixel.turn), _half_angle(fov / 2)
    narrowest = _half_angle(max(fov / 2 - pixel.turn, 0.0))
    stamps[-1] += 1
    stamp, sure, unsure, at_centre, turning, kept = stamps[-1], 0, 0, 0, 0, begin
    for i in range(begin, end):
        n = at(i)
        landmark = at(wedges.landmark[n])
        origin = complex(eyes.points[landmark, 0], eyes.points[landmark, 1])
        right = complex(double(wedges.rays[n, 0]), double(wedges.rays[n, 1]))
        left = complex(double(wedges.rays[n, 2]), double(wedges.rays[n, 3]))
        a, b, c, middle = pixel.a - origin, pixel.b - origin, pixel.c - origin, centre - origin
        ra, rb, rc = cross(right, a), cross(right, b), cross(right, c)
        la, lb, lc = cross(a, left), cross(b, left), cross(c, left)
        nearest = max(min(dot(a, middle), dot(b, middle), dot(c, middle)), 0.0)
        partly_seen = min(max(ra, rb, rc), max(la, lb, lc)) >= -tolerance
        partly_seen &= nearest * nearest <= beyond2 * squared(middle)
        fully_seen = min(ra, rb, rc, la, lb, lc) > 2 * tolerance  # clear of any wedge beside it
        fully_seen &= max(squared(a), squared(b), squared(c)) <= reach2
        centre_seen = (min(ra + rb + rc, la + lb + lc) >= 0) & (squared(middle) <= reach2)
        by_yaw = False
        if fov < TURN:
            offset = -middle * facing
            outer, least = _depth_in_cone(offset, widest), _depth_in_cone(offset, narrowest)
            partly_seen &= outer >= -radius - tolerance
            fully_seen &= least >= radius and pixel.turn < fov / 2
            centre_seen &= _depth_in_cone(offset, own) >= 0
            by_yaw = least < 0 <= outer
        if not partly_seen:
            continue
        price = eyes.prices[landmark]
        if fully_seen:
            sure += price
            continue
        at_centre += price if centre_seen else 0
        price = price if stamps[landmark] != stamp else 0  # it may have several wedges here
        stamps[landmark] = stamp
        unsure, turning = unsure + price, turning + (price if by_yaw else 0)
        k = at(kept)
        wedges.landmark[n], wedges.landmark[k] = wedges.landmark[k], wedges.landmark[n]
        for j in range(4):
            wedges.rays[n, j], wedges.rays[k, j] = wedges.rays[k, j], wedges.rays[n, j]
        kept += 1
    return Credit(sure, unsure, at_centre, turning, kept)
