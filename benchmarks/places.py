"""What hot spots and a limit on blind spots cost, in robots and in time."""

from __future__ import annotations

import argparse
import statistics
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from landmark_cover import Plan, load_map
from landmark_cover.common.arrays import Array
from landmark_cover.geometry.mesh import areas, scatter

from .common import cold_plan, header, ratio, row

_EPSILONS = (0.05, 0.03, 0.02, 0.015, 0.01, 0.007, 0.005, 0.003, 0.002, 0.001)


def _points_in(triangles: Array, count: int, rng: np.random.Generator) -> Array:
    triangles = triangles[np.lexsort(triangles.reshape(-1, 6).T)]  # they come in no fixed order
    return rng.permutation(scatter(triangles, np.abs(areas(triangles)), count, rng))


def _on_open_floor(plain: Plan, count: int, rng: np.random.Generator) -> Array:
    points = _points_in(plain.picture().floor(), 50 * count, rng)
    walls = shapely.multilinestrings(shapely.linestrings(plain.picture().walls()))
    return points[~shapely.dwithin(walls, shapely.points(points), 1.0)][:count]


def clicks(cases: list[list[str]], seeds: int) -> None:
    header('map', 'robots', 'more for ten clicks', 'times as long', 'the slowest click in a gap')
    for path, radius, comm_range in cases:
        source, counts, more, times, worst = load_map(path), [], [], [], []
        for seed in range(seeds):
            given: dict[str, Any] = {'sensing_radius': radius, 'comm_range': comm_range}
            rng = np.random.default_rng(seed)
            plain, usual = cold_plan(source, seed=seed, **given)
            spots = _on_open_floor(plain, 10, rng)
            clicked, seconds = cold_plan(source, seed=seed, hot_spots=spots, **given)
            counts.append(len(plain.nodes))
            more.append(len(clicked.nodes) - len(plain.nodes))
            times.append(seconds / usual)
            for spot in _points_in(plain.picture().gaps(), 3, rng):
                worst.append(cold_plan(source, seed=seed, hot_spots=[spot], **given)[1] / usual)
        lists = (', '.join(map(str, values)) for values in (counts, more))
        row(Path(path).stem, *lists, f'{max(times):.1f}', f'{max(worst):.1f}')


def blind_spots(cases: list[list[str]], seeds: int) -> None:
    header('map', 'limit', 'radius without it', 'robots without it', 'with it', 'by `epsilon`')
    shares = []
    for path, radius, comm_range, limit in cases:
        source = load_map(path)
        given: dict[str, Any] = {
            'sensing_radius': radius,
            'comm_range': comm_range,
            'pose_error': 0,
        }
        plain, limited, lowered = [], [], []
        for seed in range(seeds):
            plain.append(cold_plan(source, seed=seed, **given)[0])
            limited.append(cold_plan(source, seed=seed, max_blind_radius=limit, **given)[0])
            plans = (cold_plan(source, seed=seed, epsilon=e, **given)[0] for e in _EPSILONS)
            lowered.append(next(one for one in plans if (one.blind_radius or 0) <= float(limit)))
        assert all(one.met for one in limited)
        means = [
            statistics.mean(len(one.nodes) for one in some) for some in (plain, limited, lowered)
        ]
        shares.append(means[1] / means[2])
        radii = ', '.join(f'{one.blind_radius:.2f}' for one in plain)
        row(Path(path).stem, limit, radii, *(f'{mean:.1f}' for mean in means))
    print(f'\nThe limit needs {ratio(shares)} of the robots that lowering epsilon does.')


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        'cases',
        nargs='*',
        metavar='MAP:RADIUS:COMM_RANGE[:LIMIT]',
        default=['demo:3.5:8', 'demo:8:16:0.4'],
        help='without a LIMIT on the blind radius, hot spots are tried',
    )
    parser.add_argument('--seeds', type=int, default=3)
    args = parser.parse_args()
    cases = [text.split(':') for text in args.cases]
    for run, size in ((clicks, 3), (blind_spots, 4)):
        if chosen := [case for case in cases if len(case) == size]:
            run(chosen, args.seeds)


if __name__ == '__main__':
    main()
