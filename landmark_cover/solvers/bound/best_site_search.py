"""Bounds the score of any site in each triangle, by branch and bound over pixels."""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.intrinsics import take_ticket
from landmark_cover.common.compiler.jit import inner, kernel
from landmark_cover.common.compiler.threads import Scratch, cores, on_all_cores, scratch
from landmark_cover.geometry.mesh import point_at
from landmark_cover.geometry.sight import TURN

from .pixels import (
    NO_SITE,
    RESOLUTION,
    SITE,
    Pixel,
    SiteTest,
    centre_and_radius,
    credit_of,
    standing,
)
from .sample import longest_first
from .wedges import Eyes, Wedges, batches, survey

_MAX_DEPTH = 100  # how often a triangle may be split on the way to a pixel
_PIXEL_COST = 20  # the fixed cost of visiting a pixel, counted in wedge tests
# So that the search always ends, its tolerance doubles after this many tests for each wedge of a
# triangle, or sooner if all triangles together would otherwise take more than the total.
_TESTS_TO_DOUBLE = 1000.0
_TOTAL_TESTS_TO_DOUBLE = 2**30
_TESTS_AT_ONCE = 2**21  # between two reports of progress


class Aim(NamedTuple):
    """Where sensors may stand, how wide they see, and when to stop splitting a pixel."""

    site_test: SiteTest
    fov: float
    level: float  # a pixel whose credit is at most this is not split
    tolerance: float  # nor is one whose credit exceeds the best score by less than this share
    tests_to_double: float = _TESTS_TO_DOUBLE


class Ceilings(NamedTuple):
    most: Array  # (triangle,): no site in the triangle scores more
    best: Array  # (triangle,): the score of the best site that was found
    poses: Array  # (triangle, 3): that site


class _Stack(NamedTuple):
    """One depth-first search, which can be paused and resumed."""

    corners: Array  # (depth, 3) complex
    yaws: Array  # (depth, 2): yaw and turn
    counts: Array  # (depth, 2): the parent's sure credit, and the end of its unsure wedges
    state: Array  # (3,): the height of the stack, the current triangle, and the tests spent on it
    stamps: Array  # see `credit_of`
    tasks: Array  # the ticket counter for the triangles, which all searches share


def ceilings(eyes: Eyes, aim: Aim) -> Ceilings:
    """For each triangle, a score that no site in it exceeds, and the best site that was found."""
    seen = survey(eyes)
    found = Ceilings(seen.credit.copy(), np.zeros_like(seen.credit), np.zeros((eyes.mesh.free, 3)))
    wanted = np.flatnonzero(seen.credit > aim.level)
    affordable = _TOTAL_TESTS_TO_DOUBLE / (1 + int((seen.counts[wanted] + _PIXEL_COST).sum()))
    aim = aim._replace(tests_to_double=min(aim.tests_to_double, affordable))
    for wedges in batches(eyes, seen, wanted):
        found.most[wedges.triangles] = 0
        _search_batch(eyes, aim, wedges, found)
    return found


def _search_batch(eyes: Eyes, aim: Aim, wedges: Wedges, found: Ceilings) -> None:
    tasks = np.zeros(1, np.int64)
    stacks = [_new_stack(len(eyes.points), tasks) for _ in range(cores())]

    def advance(tickets: Array) -> None:
        while (i := take_ticket(tickets)) < len(stacks):
            _search(eyes, aim, wedges, found, stacks[i], scratch())

    while tasks[0] < len(wedges.triangles) or any(stack.state[0] for stack in stacks):
        on_all_cores(advance, len(stacks))


def _new_stack(landmarks: int, tasks: Array) -> _Stack:
    return _Stack(
        np.empty((_MAX_DEPTH, 3), complex),
        np.empty((_MAX_DEPTH, 2)),
        np.empty((_MAX_DEPTH, 2), np.int64),
        np.zeros(3, np.int64),
        np.zeros(landmarks + 1, np.int64),
        tasks,
    )


@inner
def _push(stack: _Stack, top: int, pixel: Pixel, sure: int, end: int) -> int:
    stack.corners[top, 0], stack.corners[top, 1] = pixel.a, pixel.b
    stack.corners[top, 2] = pixel.c
    stack.yaws[top, 0], stack.yaws[top, 1] = pixel.yaw, pixel.turn
    stack.counts[top, 0], stack.counts[top, 1] = sure, end
    return top + 1


@inner
def _halves(pixel: Pixel, by_yaw: bool) -> tuple[Pixel, Pixel]:
    a, b, c = longest_first(pixel.a, pixel.b, pixel.c)
    yaw, turn, middle = pixel.yaw, pixel.turn, (a + b) * 0.5
    if by_yaw:
        return Pixel(a, b, c, yaw - turn / 2, turn / 2), Pixel(a, b, c, yaw + turn / 2, turn / 2)
    return Pixel(a, middle, c, yaw, turn), Pixel(middle, b, c, yaw, turn)


@inner
def _whole_triangle(xy: Array, triangle: int, fov: float) -> Pixel:
    i = 3 * triangle
    a, b, c = point_at(xy, i), point_at(xy, i + 1), point_at(xy, i + 2)
    return Pixel(a, b, c, 0.0, math.pi if fov < TURN else 0.0)


@kernel
def _search(
    eyes: Eyes, aim: Aim, wedges: Wedges, found: Ceilings, stack: _Stack, work: Scratch
) -> None:
    """Continue the search for a limited number of tests.

    Each pixel is split, or is dropped because it holds no site, or raises its triangle's ceiling to
    its credit.
    """
    top, task, tests, done = stack.state[0], stack.state[1], stack.state[2], 0
    while done < _TESTS_AT_ONCE:
        if not top:
            task, tests = take_ticket(stack.tasks), 0
            if task >= len(wedges.triangles):
                break
            pixel = _whole_triangle(eyes.mesh.xy, wedges.triangles[task], aim.fov)
            top = _push(stack, top, pixel, 0, wedges.starts[task + 1])
        top -= 1
        triangle, begin, end = wedges.triangles[task], wedges.starts[task], stack.counts[top, 1]
        corners, yaws = stack.corners[top], stack.yaws[top]
        pixel = Pixel(corners[0], corners[1], corners[2], yaws[0], yaws[1])
        credit = credit_of(eyes, aim.fov, pixel, wedges, begin, end, stack.stamps)
        tests, done = tests + end - begin + _PIXEL_COST, done + end - begin + _PIXEL_COST
        sure = stack.counts[top, 0] + credit.sure
        most = sure + credit.unsure
        if most <= max(found.most[triangle], aim.level):
            found.most[triangle] = max(found.most[triangle], most)
            continue
        centre, radius = centre_and_radius(pixel)
        stand = standing(aim.site_test, centre, radius, work)
        if stand == NO_SITE:
            continue
        if stand == SITE and sure + credit.centre > found.best[triangle]:
            found.best[triangle], pose = sure + credit.centre, found.poses[triangle]
            pose[0], pose[1], pose[2] = centre.real, centre.imag, pixel.yaw
        size = wedges.starts[task + 1] - begin + _PIXEL_COST
        slack = aim.tolerance * 2.0 ** (tests / size / aim.tests_to_double)
        enough = max(
            found.best[triangle] * (1 + slack), aim.level * (1 + slack - 2 * aim.tolerance)
        )
        by_yaw = 2 * credit.turning > credit.unsure
        tiny = pixel.turn < RESOLUTION if by_yaw else radius < RESOLUTION * eyes.reach
        if most <= enough or tiny or top + 2 > _MAX_DEPTH:
            found.most[triangle] = most
            continue
        for half in _halves(pixel, by_yaw):
            top = _push(stack, top, half, sure, credit.end)
    stack.state[0], stack.state[1], stack.state[2] = top, task, tests
