"""Estimates how much of the demand no placement could cover, and why."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, kernel
from landmark_cover.common.compiler.threads import Scratch, on_all_cores, own_tasks, scratch
from landmark_cover.errors import InputError
from landmark_cover.geometry.mesh import centroids
from landmark_cover.geometry.sight import TURN, Eye, cast
from landmark_cover.maps.zones import Zone
from landmark_cover.model.places import Places
from landmark_cover.model.problem import Problem, World
from landmark_cover.model.radio import may_stand

from .lattice import even_landmarks, sample_of
from .random_sites import MODULUS, site_that_sees
from .views import depth_at

_BATCH, _PER_PLACE, _PER_ZONE = 8, 400, 200
COVERABLE, HIDDEN, CRAMPED = range(3)  # HIDDEN from all sites; CRAMPED: too few robots fit there


class OutOfReach(NamedTuple):
    hidden: float = 0.0
    cramped: float = 0.0
    short_zones: tuple[str, ...] = ()


class _Asked(NamedTuple):
    points: Array
    need: Array  # (point,): how many more sensors must see it
    seeds: Array  # (point,)
    blind: float  # no sensor sees nearer than this


def reach_of(problem: Problem, points: Array, need: Array, rng: np.random.Generator) -> Array:
    """For each point, whether it is COVERABLE, HIDDEN or CRAMPED."""
    world, found = problem.world, np.full(len(points), COVERABLE)
    missing = need - depth_at(world, problem.fixed, points)
    is_left = missing > 0
    seeds = rng.integers(1, MODULUS, np.count_nonzero(is_left))
    asked = _Asked(np.ascontiguousarray(points[is_left]), missing[is_left], seeds, problem.blind)
    answers = np.empty(len(seeds), np.int64)

    def work(tickets: Array) -> None:
        chosen = np.empty((missing.max(initial=1), 2))
        _search(world, asked, chosen, answers, scratch(), tickets)

    on_all_cores(work, len(seeds) // _BATCH + 1)
    found[is_left] = answers
    return found


def with_unseen_shares(problem: Problem, rng: np.random.Generator) -> Places:
    """The places, each with the share of it that is out of reach, and the cause."""
    places, each = problem.places, []
    for number, place in enumerate(places.each):
        points, need = sample_of(places.demand.subset(places.owner == number), _PER_PLACE, rng)
        found = reach_of(problem, points, need, rng)
        if unseen := float(np.mean(found != COVERABLE)):
            place = place._replace(unseen=unseen, why_unseen=_cause(found, need.max()))
        each.append(place)
    return dataclasses.replace(places, each=tuple(each))


def out_of_reach(problem: Problem, zones: list[Zone], rng: np.random.Generator) -> OutOfReach:
    demand, centres, short = problem.demand, centroids(problem.demand.cells), []
    for zone in zones:
        cells = np.flatnonzero(zone.holds(centres) & (demand.mass > 0))
        if len(cells):
            points, need = sample_of(demand.subset(cells), _PER_ZONE, rng)
            found = reach_of(problem, points, need, rng)
            if (share := np.mean(found != COVERABLE)) > max(problem.epsilon, 0.1):
                short.append(
                    f'about {share:.0%} of zone "{zone.name}" cannot be covered: '
                    f'{_cause(found, need.max())}'
                )
    marks = even_landmarks(problem, min(max(100 / problem.epsilon, 4000), 2e5), rng)
    points = marks.xy()
    found = reach_of(problem, points, marks.need[: len(points)].astype(int), rng)
    if np.all(found != COVERABLE):
        raise InputError(
            '; '.join(short) or f'nothing can be covered: {_cause(found, demand.need.max())}'
        )
    return OutOfReach(
        float(np.mean(found == HIDDEN)), float(np.mean(found == CRAMPED)), tuple(short)
    )


def _cause(found: Array, need: int) -> str:
    if np.mean(found[found != COVERABLE] == CRAMPED) > 0.5:
        return (
            f'redundancy {need} needs more robots than fit within sight of it; lower '
            'redundancy or robot_radius'
        )
    return (
        'no place where a robot may stand sees it; lower robot_radius or min_range, raise '
        'sensing_radius, open keep-out areas or, with multi_hop off, add an access point'
    )


@kernel
def _search(
    world: World, asked: _Asked, chosen: Array, found: Array, work: Scratch, tickets: Array
) -> None:
    for i in own_tasks(tickets, len(found), _BATCH):
        found[i] = _find_sites(world, asked, i, chosen, work)


@inner
def _find_sites(world: World, asked: _Asked, i: int, chosen: Array, work: Scratch) -> int:
    """Whether a random search finds enough sites, well apart, that see a point."""
    x, y, need, blind = asked.points[i, 0], asked.points[i, 1], asked.need[i], asked.blind
    work.random[0] = asked.seeds[i]
    on_floor = blind == 0 and may_stand(world, x, y, work)
    if on_floor and need == 1:
        return COVERABLE
    point = Eye(x, y, 0.0, world.reach, TURN, blind)
    wedges = cast(world.mesh, point, work)
    count = misfits = 0
    for attempt in range(200 * need):
        sx, sy = site_that_sees(world, point, wedges, min(6 * wedges, 600) + 30, work)
        if math.isnan(sx):
            return CRAMPED if attempt or on_floor else HIDDEN
        fits = True
        for j in range(count):
            fits &= (chosen[j, 0] - sx) ** 2 + (chosen[j, 1] - sy) ** 2 >= world.spacing**2
        if fits:
            chosen[count, 0], chosen[count, 1], count = sx, sy, count + 1
            if count == need:
                return COVERABLE
        else:
            misfits += 1
            if misfits % (8 * need) == 0:  # the first ones may stand badly
                count = 0
    return CRAMPED
