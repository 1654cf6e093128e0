"""What each coverage model costs, and how long replanning takes, on one map."""

from __future__ import annotations

import argparse
import statistics
from typing import Any

from landmark_cover import Settings, load_map, plan

from .common import cold_plan, header, row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('map', nargs='?', default='demo')
    parser.add_argument('--zones')
    args = parser.parse_args()
    source = load_map(args.map)
    models: dict[str, dict[str, Any]] = {
        'plain': {},
        'redundancy 2': {'redundancy': 2},
        'redundancy 3': {'redundancy': 3},
        'fov 90': {'fov_deg': 90},
    }
    if args.zones:
        models['zones'] = {'zones': args.zones}
    models['all, at redundancy 3'] = {'redundancy': 3, 'fov_deg': 90, 'zones': args.zones}
    header('model', 'sensors', 'relays', 'seconds', 'times plain')
    plain = 0.0
    for name, settings in models.items():
        result, seconds = cold_plan(source, 5, **settings)
        plain = plain or seconds
        row(
            name,
            len(result.sensors),
            len(result.relays),
            f'{seconds:.2f}',
            f'{seconds / plain:.1f}',
        )
    header('replanning after a change of', 'median seconds', 'slowest')
    plan(source)
    changes: dict[str, list[Any]] = {
        'sensing_radius': [6, 7, 9, 10, 12],
        'epsilon': [0.1, 0.07, 0.03, 0.02, 0.01],
    }
    for name, values in changes.items():
        times = [plan(source, Settings(**{name: value})).seconds for value in values]
        row(f'`{name}` to {values}', f'{statistics.median(times):.2f}', f'{max(times):.2f}')


if __name__ == '__main__':
    main()
