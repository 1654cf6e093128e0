"""How long a point cloud takes to read and slice, and how much memory that needs."""

from __future__ import annotations

import argparse
import math
import multiprocessing
import resource
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.common import header, row
from landmark_cover import Grid, Settings
from landmark_cover.maps.heights.sight_region import with_heights
from landmark_cover.maps.region import region_of

_BAY, _CELL = 8.0, 0.05  # metres
_PER_SQUARE_METRE = 400
# The surfaces of one bay, as boxes with no thickness: floor, ceiling, wall, counter and shelf.
_FACES = np.array(
    [
        [(0, 0, 0), (8, 8, 0)],
        [(0, 0, 3), (8, 8, 3)],
        [(0.05, 0, 0), (0.05, 6, 3)],
        [(2, 2, 0.8), (3, 6, 0.8)],
        *([(x, 2, 0), (x, 6, 0.8)] for x in (2, 3)),
        *([(x, 1, 0.5), (x, 6, 2)] for x in (5, 6)),
        *([(5, 1, z), (6, 6, z)] for z in (0.5, 2)),
    ]
)
_AREAS = np.sort(np.ptp(_FACES, axis=1))[:, 1:].prod(1)


def _bays_across(points: int) -> int:
    return max(round(math.sqrt(points / _PER_SQUARE_METRE / _AREAS.sum())), 1)


def write_hall(path: Path, points: int) -> None:
    """A hall that grows with the count of points, which have 2 cm of noise."""
    import pypcd4

    rng = np.random.default_rng(0)
    low, high = _FACES[rng.choice(len(_FACES), points, p=_AREAS / _AREAS.sum())].transpose(1, 0, 2)
    cloud = rng.uniform(low, high) + rng.normal(0, 0.02, (points, 3))
    cloud[:, :2] += _BAY * rng.integers(_bays_across(points), size=(points, 2))
    table = np.column_stack([cloud, np.ones(points)]).astype(np.float32)
    pypcd4.PointCloud.from_xyzi_points(table).save(path, pypcd4.Encoding.BINARY)


def measure(path: Path, points: int) -> None:
    bay = np.zeros((round(_BAY / _CELL),) * 2, np.int8)
    bay[:120, :2] = bay[40:120, 40:60] = 100
    settings = Settings(cloud=str(path), sensor_height=1.2)
    region = region_of(Grid(np.tile(bay, (_bays_across(points),) * 2), _CELL), settings)
    began = time.perf_counter()
    heights = with_heights(region, settings).heights
    seconds = time.perf_counter() - began
    assert heights is not None
    areas = (
        f'{area:,.0f}' for area in (region.area, heights.seen_over.area, heights.overhung.area)
    )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    row(f'{points:,}', *areas, f'{seconds:.1f}', peak)


def _in_own_process(work: Callable[..., None], *arguments: Any) -> None:
    """So that the peak of its memory is its own."""
    process = multiprocessing.get_context('spawn').Process(target=work, args=arguments)
    process.start()
    process.join()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('millions', nargs='*', type=float, default=[2.5, 5, 10, 20], help='points')
    sizes = parser.parse_args().millions
    header('points', 'floor m²', 'seen over m²', 'overhung m²', 'seconds', 'peak MB')
    for millions in sizes:
        with tempfile.TemporaryDirectory() as folder:
            for work in (write_hall, measure):
                _in_own_process(work, Path(folder, 'hall.pcd'), round(millions * 1e6))


if __name__ == '__main__':
    main()
