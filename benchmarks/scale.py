"""Time and memory as maps grow. Each case is a process of its own."""

from __future__ import annotations

import argparse
import functools
import multiprocessing
import os
import resource
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from landmark_cover import load_map
from landmark_cover.planning.warm_up import warm_up

from . import generated
from .common import cold_plan, header, row


def _megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def _measure(make: Any, argument: Any, settings: dict[str, Any]) -> tuple[object, ...]:
    warm_up(paper=False)
    idle = _megabytes()
    result, seconds = cold_plan(make(argument), **settings)
    return (
        len(result.nodes),
        result.status,
        f'{seconds:.2f}',
        f'{_megabytes():.0f}',
        f'{_megabytes() - idle:.0f}',
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('maps', nargs='*', metavar='MAP:RADIUS', help='measure these instead')
    parser.add_argument('--pose-error', default='0', help='by default, no margins')
    args = parser.parse_args()
    cases: list[tuple[str, Any, Any, dict[str, Any]]] = [
        (
            f'{os.path.basename(path)}, robot_radius {robot}',
            load_map,
            path,
            {'sensing_radius': radius, 'robot_radius': robot},
        )
        for path, _, radius in (given.rpartition(':') for given in args.maps)
        for robot in (0, 0.22)
    ]
    if not cases:
        cases = [
            (f'rooms, {side:,} cells square', generated.rooms, side, {})
            for side in (400, 1265, 4000, 8000)
        ]
        noisy = functools.partial(generated.rooms, speckle=0.005)
        cases.append(('rooms, 4,000 cells square, five times the speckle', noisy, 4000, {}))
        cases += [
            (f'city, {side} blocks square', generated.city, side, {'sensing_radius': 40})
            for side in (6, 19, 60)
        ]
    header('map', 'robots', 'status', 'seconds', 'peak MB', 'above idle')
    for name, make, argument, settings in cases:
        with ProcessPoolExecutor(1, multiprocessing.get_context('spawn')) as pool:
            row(
                name,
                *pool.submit(
                    _measure, make, argument, {**settings, 'pose_error': args.pose_error}
                ).result(),
            )


if __name__ == '__main__':
    main()
