"""This checkout's times beside another's, run in turn: starting, planning, and a second core."""

from __future__ import annotations

import argparse
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba

from .common import header, row

_HERE = Path(__file__).resolve().parents[1]
_NO_MARGINS = """
import copy, statistics
from benchmarks import generated
from landmark_cover import Settings, load_map, plan
exact = {{'pose_error': 0}} if hasattr(Settings, 'pose_error') else {{}}
source, settings = {source}, Settings(**exact, **{settings})
print(statistics.median(plan(copy.copy(source), settings).seconds for _ in range({runs})))
"""


def _run(checkout: Path, *arguments: str, **environment: str) -> tuple[float, str]:
    began = time.perf_counter()
    output = subprocess.run(
        [sys.executable, *arguments],
        cwd=checkout,
        check=True,
        capture_output=True,
        text=True,
        env={
            **os.environ,
            'PYTHONDONTWRITEBYTECODE': '',
            'PYTHONPATH': str(checkout),
            **environment,
        },
    ).stdout
    return time.perf_counter() - began, output


def _start(checkout: Path, *flags: str, **environment: str) -> float:
    return _run(checkout, '-m', 'landmark_cover', 'plan', 'demo', *flags, **environment)[0]


def _cold_start(checkout: Path) -> float:
    with tempfile.TemporaryDirectory() as empty:
        return _start(checkout, NUMBA_CACHE_DIR=empty)


def _planning(
    checkout: Path, source: str, settings: object, runs: int, **environment: str
) -> float:
    code = _NO_MARGINS.format(source=source, settings=settings, runs=runs)
    return float(_run(checkout, '-c', code, **environment)[1])


@numba.njit(nogil=True)
def _arithmetic(steps: int) -> float:
    total = 0.0
    for step in range(steps):
        total += math.sin(step)
    return total


def _gain_of_plain_arithmetic() -> float:
    _arithmetic(1)
    seconds = []
    for threads in (1, 2):
        began = time.perf_counter()
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(_arithmetic, [10_000_000] * 2))
        seconds.append(time.perf_counter() - began)
    return seconds[0] / seconds[1]


def _gain_in_planning(source: str, settings: object) -> float:
    one, two = (_planning(_HERE, source, settings, 3, NUMBA_NUM_THREADS=count) for count in '12')
    return one / two


def _compare(name: str, pairs: list[list[float]]) -> None:
    theirs, ours = map(statistics.median, zip(*pairs, strict=True))
    row(name, f'{theirs:.2f}', f'{ours:.2f}', f'{ours / theirs:.2f}')


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('other', type=Path, help='a checkout of another commit')
    parser.add_argument('maps', nargs='*', metavar='MAP:RADIUS', help='planned at epsilon 0.01')
    args = parser.parse_args()
    both = args.other.resolve(), _HERE
    points = {'epsilon': 0.01, 'robot_radius': 0, 'connect': False}
    cases = {
        Path(path).stem: (
            f'load_map({os.path.abspath(path)!r})',
            {'sensing_radius': radius, **points},
        )
        for path, _, radius in (text.rpartition(':') for text in args.maps)
    }
    header('seconds', 'the other', 'this', 'ratio')
    for one in both:
        _start(one)  # fills the caches
    _compare('first plan, compiling', [list(map(_cold_start, both)) for _ in range(3)])
    for name, flags in (('', ()), (', point sensors', ('--robot-radius', '0'))):
        _compare(f'cached start{name}', [[_start(one, *flags) for one in both] for _ in range(15)])
    _compare(
        '4,000 cells square, 0.5% speckle',
        [[_planning(one, 'generated.rooms(4000, 0.005)', {}, 1) for one in both] for _ in range(3)],
    )
    for name, case in cases.items():
        _compare(name, [[_planning(one, *case, 5) for one in both] for _ in range(5)])
    header('map', 'gain of a second core', 'of plain arithmetic', 'ratio')
    for name, case in cases.items():
        rounds = [(_gain_in_planning(*case), _gain_of_plain_arithmetic()) for _ in range(7)]
        ours, plain = map(statistics.median, zip(*rounds, strict=True))
        row(name, f'{ours:.2f}', f'{plain:.2f}', f'{ours / plain:.2f}')


if __name__ == '__main__':
    main()
