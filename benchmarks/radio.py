"""The robots and the time of plans with no network, with line of sight, and through walls."""

import argparse
import math
from pathlib import Path

from landmark_cover import load_map

from .common import cold_plan, header, row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('maps', nargs='+', metavar='MAP:RADIUS')
    parser.add_argument('--comm-range', type=float, default=40.0)
    parser.add_argument('--wall-loss-db', type=float, default=5.0)
    parser.add_argument('--seed', type=int, default=0)
    args = parser.parse_args()
    kinds = 'no network', 'line of sight', 'through walls'
    header(
        'map', 'radius', *(f'{what}, {kind}' for kind in kinds for what in ('robots', 's')), 'whole'
    )
    for path, radius in (case.rsplit(':', 1) for case in args.maps):
        source, cells = load_map(path), list[object]()
        given = {'sensing_radius': radius, 'comm_range': args.comm_range, 'seed': args.seed}
        for connect, loss in ((False, math.inf), (True, math.inf), (True, args.wall_loss_db)):
            result, seconds = cold_plan(source, connect=connect, wall_loss_db=loss, **given)
            cells += [len(result.nodes), f'{seconds:.1f}']
        row(Path(path).stem, radius, *cells, f'{result.field.whole:.0%}' if result.field else '')


if __name__ == '__main__':
    main()
