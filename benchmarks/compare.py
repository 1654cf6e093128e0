"""The default solver beside the paper's greedy, on generated maps or on a folder of maps."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from landmark_cover import InputError, load_map

from . import generated
from .common import cold_plan, header, ratio, row


def _cases(folder: Path | None, radius: float) -> Iterator[tuple[str, Any, float]]:
    if folder is None:
        yield 'demo', load_map('demo'), 8
        yield 'rooms, 1,000 cells square', generated.rooms(1000), 8
        yield 'city, 10 blocks square', generated.city(10), 40
        yield 'x-monotone', generated.x_monotone(), 10_000
        return
    for path in sorted(folder.iterdir()):
        if path.suffix.lower() in ('.yaml', '.yml', '.wkt', '.geojson'):
            try:
                yield path.name, load_map(path), radius
            except InputError as error:
                row(path.name, f'skipped: {error}')


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('folder', nargs='?', type=Path)
    parser.add_argument('--sensing-radius', type=float, default=8.0, help="for the folder's maps")
    parser.add_argument('--robot-radius', type=float, default=0.0)
    parser.add_argument('--epsilon', type=float, nargs='+', default=[0.05, 0.01])
    args = parser.parse_args()
    header('map', 'radius', 'epsilon', 'refine', 'seconds', 'greedy', 'seconds')
    counts = []
    for name, source, radius in _cases(args.folder, args.sensing_radius):
        for epsilon in args.epsilon:
            try:
                plans = [
                    cold_plan(
                        source,
                        sensing_radius=radius,
                        epsilon=epsilon,
                        solver=solver,
                        robot_radius=args.robot_radius,
                        connect=False,
                    )[0]
                    for solver in ('refine', 'greedy')
                ]
            except InputError as error:
                row(name, f'skipped: {error}')
                break
            counts.append(len(plans[0].sensors) / len(plans[1].sensors))
            row(
                name,
                f'{radius:g}',
                epsilon,
                *(
                    cell
                    for result in plans
                    for cell in (
                        f'{len(result.sensors)}{"" if result.met else " (partial)"}',
                        f'{result.seconds:.2f}',
                    )
                ),
            )
    print(
        f'\nrefine / greedy sensors, geometric mean: {ratio(counts)}'
        if counts
        else 'no map was planned'
    )


if __name__ == '__main__':
    main()
