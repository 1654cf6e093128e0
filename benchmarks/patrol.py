"""The metres and the time of a round, for one robot and for several."""

from __future__ import annotations

import argparse
import copy
from pathlib import Path

from landmark_cover import Settings, load_map, patrol

from .common import header, row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('maps', nargs='+', metavar='MAP:RADIUS')
    parser.add_argument('--robots', type=int, default=4)
    parser.add_argument('--pose-error', type=float, default=0.0)
    args = parser.parse_args()
    figures = 'metres', 'round, s', 'planning, s'
    header('map', 'radius', *(f'{name} ({n})' for n in (1, args.robots) for name in figures))
    for path, radius in (case.rsplit(':', 1) for case in args.maps):
        source, cells = load_map(path), []
        for robots in (1, args.robots):
            settings = Settings(
                sensing_radius=radius, pose_error=args.pose_error, max_robots=robots
            )
            result = patrol(copy.copy(source), settings)
            metres = max(route.metres / route.robots for route in result.routes)
            cells += [f'{metres:,.1f}', f'{result.revisit:,.0f}', f'{result.seconds:.1f}']
        row(Path(path).stem, radius, *cells)


if __name__ == '__main__':
    main()
