"""The nodes, the metres and the contact of carriers' trips, without and with stay_linked."""

import argparse
from pathlib import Path

from landmark_cover import load_map

from .common import cold_plan, header, row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('maps', nargs='+', metavar='MAP:RADIUS:COMM_RANGE')
    parser.add_argument('--payload', type=int, default=6)
    parser.add_argument('--robots', type=int, default=2)
    args = parser.parse_args()
    header('map', 'nodes', 'metres', 'out of contact', 'seconds to place', 'and for trips')
    for path, radius, reach in (case.rsplit(':', 2) for case in args.maps):
        source, given = load_map(path), {'sensing_radius': radius, 'comm_range': reach}
        sites = cold_plan(source, connect=False, pose_error=0, **given)[0].nodes[:, :2]
        given['base_station'] = sites[sites.sum(1).argmin()].round(2)  # in a corner
        placing = cold_plan(source, **given)[1]
        (free, _), (linked, seconds) = (
            cold_plan(source, payload=args.payload, max_robots=args.robots, stay_linked=on, **given)
            for on in (False, True)
        )
        row(
            Path(path).stem,
            ' / '.join(str(len(one.nodes)) for one in (free, linked)),
            ' / '.join(f'{sum(trip.metres for trip in one.trips):,.0f}' for one in (free, linked)),
            ' / '.join(f'{one.out_of_contact:.1%}' for one in (free, linked)),
            f'{placing:.1f}',
            f'{seconds - placing:.1f}',
        )


if __name__ == '__main__':
    main()
