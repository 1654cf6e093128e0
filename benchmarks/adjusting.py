"""Changes a site again and again, and sets each adjusted plan beside a fresh one."""

from __future__ import annotations

import argparse
import statistics
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from landmark_cover import Plan, load_map

from .common import cold_plan, header, ratio, row

_CHANGES = ('box', 'hot spot', 'box on a goal', 'clear', 'box', 'clear')
_BOX = 0.4  # metres from its centre to a side


def _region_of(result: Plan) -> shapely.Geometry:
    faces = shapely.get_parts(shapely.polygonize(shapely.linestrings(result.picture().walls())))
    return next(face for face in faces if face.intersects(shapely.Point(result.sensors[0][:2])))


def _open_spot(region: shapely.Geometry, points: Any, rng: np.random.Generator) -> Any:
    points = rng.permutation(np.array(points)[:, :2])
    return points[np.minimum(shapely.distance(region.boundary, shapely.points(points)), 1).argmax()]


def run(path: str, changes: int, **given: Any) -> tuple[list[float], list[float], Plan, Plan]:
    """The share of goals kept and of the time taken at each change, and the last two plans."""
    rng, result = np.random.default_rng(0), cold_plan(load_map(path), **given)[0]
    site = region = _region_of(result)
    boxes, hot_spots, kept, times = list[shapely.Geometry](), [], [], []
    for number in range(changes):
        change = _CHANGES[number % len(_CHANGES)]
        if change == 'clear':
            boxes.pop(0)
        elif change == 'hot spot':
            hot_spots.append(_open_spot(region, result.blind_spots, rng))
        else:
            points = result.picture().floor().mean(1) if change == 'box' else result.nodes
            boxes.append(
                shapely.Point(_open_spot(region, points, rng)).buffer(_BOX, cap_style='square')
            )
        region = max(shapely.get_parts(site - shapely.union_all(boxes)), key=lambda part: part.area)
        before = result
        result, seconds = cold_plan(region, previous=before, hot_spots=hot_spots, **given)
        fresh, usual = cold_plan(region, hot_spots=hot_spots, **given)
        assert result.changes is not None
        kept.append(len(result.changes.kept) / len(before.nodes))
        times.append(seconds / usual)
    return kept, times, result, fresh


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('maps', nargs='*', metavar='MAP:RADIUS:COMM_RANGE', default=['demo:8:16'])
    parser.add_argument('--changes', type=int, default=18)
    args = parser.parse_args()
    header(
        'map',
        'goals kept',
        'at worst',
        'robots at the end',
        'a fresh plan',
        'time, to a fresh plan',
    )
    for path, radius, comm_range in (text.rsplit(':', 2) for text in args.maps):
        kept, times, last, fresh = run(
            path, args.changes, sensing_radius=radius, comm_range=comm_range
        )
        shares = (f'{share:.2f}' for share in (statistics.mean(kept), min(kept)))
        row(Path(path).stem, *shares, len(last.nodes), len(fresh.nodes), ratio(times))


if __name__ == '__main__':
    main()
