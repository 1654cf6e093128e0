"""What margins and survive_loss cost, and how the plans fare in their own trials."""

from __future__ import annotations

import argparse
import statistics
from pathlib import Path
from typing import Any

from landmark_cover import load_map

from .common import cold_plan, header, ratio, row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('maps', nargs='*', metavar='MAP:RADIUS:COMM_RANGE', default=['demo:8:16'])
    parser.add_argument('--fov-deg', type=float, default=360)
    args = parser.parse_args()
    header(
        'map',
        'no margins',
        'margins',
        'time',
        'target met',
        'whole',
        'with `survive_loss`',
        'critical',
    )
    robots, times = [], []
    for path, radius, comm_range in (text.rsplit(':', 2) for text in args.maps):
        source = load_map(path)
        given: dict[str, Any] = {
            'sensing_radius': radius,
            'comm_range': comm_range,
            'fov_deg': args.fov_deg,
        }
        exact, quick = cold_plan(source, 3, pose_error=0, **given)
        careful, slow = cold_plan(source, 3, **given)
        tough, _ = cold_plan(source, survive_loss=True, **given)
        robots.append(len(careful.nodes) / len(exact.nodes))
        times.append(slow / quick)
        shares = (careful.field.met, careful.field.whole) if careful.field else (0, 0)
        row(
            Path(path).stem,
            len(exact.nodes),
            len(careful.nodes),
            f'{times[-1]:.1f}',
            *(f'{share:.0%}' for share in shares),
            len(tough.nodes),
            len(tough.critical),
        )
    row('geometric mean', '', ratio(robots), f'{statistics.geometric_mean(times):.1f}', *[''] * 4)


if __name__ == '__main__':
    main()
