"""Random changes to the routes. A route is a row of stops, joined in a circle by legs.

Each move turns a route so that the stop to change comes first, and writes the changed route into
the same row of `trial`. It returns the other route that it changed, which is mostly the same one.
"""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner
from landmark_cover.common.compiler.threads import Scratch
from landmark_cover.geometry.clear_floor import find_route, rough_distance
from landmark_cover.geometry.sight import TURN
from landmark_cover.visibility.landmarks.random_sites import uniform

from .sites import Sites, sites_near

NO_MOVE = -1

_FARTHEST_SHIFT = 25.0  # pitches
_TRIES = 12  # stops, among which a move picks the one that suits it best


class Routes(NamedTuple):
    stops: Array  # (route, room)
    sizes: Array  # (route,)


@inner
def below(count: int, work: Scratch) -> int:
    return int(uniform(work) * count)


@inner
def append(target: Routes, route: int, stops: Array) -> None:
    row, size = target.stops[route], target.sizes[route]
    for i in range(len(stops)):
        row[size + i] = stops[i]
    target.sizes[route] += len(stops)


@inner
def copy_route(source: Routes, target: Routes, route: int) -> None:
    target.sizes[route] = 0
    append(target, route, source.stops[route, : source.sizes[route]])


@inner
def turn(routes: Routes, trial: Routes, route: int, first: int) -> None:
    """Make a route start with this stop. Its trial is left empty."""
    stops = routes.stops[route, : routes.sizes[route]]
    trial.sizes[route] = 0
    append(trial, route, stops[first:])
    append(trial, route, stops[:first])
    copy_route(trial, routes, route)
    trial.sizes[route] = 0


@inner
def put_first(trial: Routes, route: int, site: int, rest: Array) -> int:
    trial.stops[route, 0], trial.sizes[route] = site, 1
    append(trial, route, rest)
    return route if site >= 0 else NO_MOVE


@inner
def _site_around(sites: Sites, x: float, y: float, work: Scratch) -> int:
    far = sites.pitch * 0.5 * (2 * _FARTHEST_SHIFT) ** uniform(work) ** 2
    angle = TURN * uniform(work)
    begin, end = sites_near(sites, x + far * math.cos(angle), y + far * math.sin(angle))
    return sites.by_cell[begin + below(end - begin, work)] if end > begin else NO_MOVE


@inner
def shift(sites: Sites, stops: Array, trial: Routes, route: int, work: Scratch) -> int:
    site = _site_around(sites, sites.hubs.xy[stops[0], 0], sites.hubs.xy[stops[0], 1], work)
    return put_first(trial, route, site if site != stops[0] else NO_MOVE, stops[1:])


@inner
def bend(sites: Sites, stops: Array, trial: Routes, route: int, bends: Array, work: Scratch) -> int:
    """Add a stop beside the leg that leads to the first: at a bend of it, or anywhere along it."""
    i = below(find_route(sites.hubs, stops[-1], stops[0], bends) - 1, work)
    a, b = sites.hubs.xy[bends[i]], sites.hubs.xy[bends[i + 1]]
    share = uniform(work) if i == 0 or uniform(work) < 0.5 else 0.0
    site = _site_around(sites, a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]), work)
    return put_first(trial, route, site, stops)


@inner
def _run_length(stops: Array, longest: float, work: Scratch) -> int:
    """Mostly short, and never all of the stops."""
    return min(int(longest ** uniform(work) ** 2), len(stops) - 1)


@inner
def drop(stops: Array, trial: Routes, route: int, work: Scratch) -> int:
    append(trial, route, stops[_run_length(stops, 8.0, work) :])
    return route


@inner
def merge(sites: Sites, stops: Array, trial: Routes, route: int, work: Scratch) -> int:
    """Put one stop in the place of two."""
    a, b, share = sites.hubs.xy[stops[0]], sites.hubs.xy[stops[1 % len(stops)]], uniform(work)
    site = _site_around(sites, a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]), work)
    return put_first(trial, route, site, stops[2:])


@inner
def reverse(sites: Sites, stops: Array, trial: Routes, route: int, work: Scratch) -> int:
    """Drive a run of stops backwards: the 2-opt move of a travelling salesman."""
    best, end = np.inf, 0
    for _ in range(_TRIES):
        i = 1 + below(len(stops), work)
        a, b = stops[i - 1], stops[i % len(stops)]
        more = _detour(sites, a, stops[-1], stops[0], b)
        if i > 1 and more < best:
            best, end = more, i
    append(trial, route, stops[:end][::-1])
    append(trial, route, stops[end:])
    return route if end else NO_MOVE


@inner
def _detour(sites: Sites, a: int, first: int, last: int, b: int) -> float:
    """About how much longer it is from a to `first` and from `last` to b, than from a to b."""
    hubs = sites.hubs
    return (
        rough_distance(hubs, a, first) + rough_distance(hubs, last, b) - rough_distance(hubs, a, b)
    )


@inner
def best_gap(sites: Sites, stops: Array, first: int, last: int, work: Scratch) -> tuple[int, float]:
    """The stop before which a run fits with the least detour, and that detour.

    Some gaps are passed over by chance, as the distances are rough.
    """
    best, gap = np.inf, 0
    for i in range(len(stops)):
        more = _detour(sites, stops[i - 1], first, last, stops[i])
        if more < best and (best == np.inf or uniform(work) < 0.7):
            best, gap = more, i
    return gap, best


@inner
def relocate(
    sites: Sites, routes: Routes, stops: Array, trial: Routes, route: int, work: Scratch
) -> int:
    """Move a run of stops, in either direction, to where it fits best in some route."""
    length, other = _run_length(stops, 24.0, work), below(len(routes.sizes), work)
    if not length:
        return NO_MOVE
    run = stops[:length][:: 1 if uniform(work) < 0.5 else -1]
    if other == route:
        rest = stops[length:]
        gap = 1 + best_gap(sites, rest[1:], run[0], run[-1], work)[0]
    else:
        append(trial, route, stops[length:])
        rest, trial.sizes[other] = routes.stops[other, : routes.sizes[other]], 0
        gap = best_gap(sites, rest, run[0], run[-1], work)[0]
    if len(rest) + length >= routes.stops.shape[1]:
        return NO_MOVE
    append(trial, other, rest[:gap])
    append(trial, other, run)
    append(trial, other, rest[gap:])
    return other
