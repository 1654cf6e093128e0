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
import numpy as np

from .common import header, ratio, row

_HERE = Path(__file__).resolve().parents[1]
_ROUNDS = 3
_PLAN_THREE_SEEDS = """
import copy, statistics
from landmark_cover import Settings, load_map, plan
source = load_map({path!r})
plans = [plan(copy.copy(source), Settings(seed=seed, **{settings})) for seed in range(3)]
print(statistics.mean(len(one.nodes) for one in plans))
print(statistics.mean(one.seconds for one in plans))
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


def _planning(checkout: Path, path: str, settings: object, **environment: str) -> list[float]:
    """The mean count of robots, and the mean seconds."""
    code = _PLAN_THREE_SEEDS.format(path=os.path.abspath(path), settings=settings)
    return [*map(float, _run(checkout, '-c', code, **environment)[1].split())]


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


def _compare(name: str, pairs: list[list[float]]) -> None:
    theirs, ours = map(statistics.median, zip(*pairs, strict=True))
    row(name, f'{theirs:.2f}', f'{ours:.2f}', f'{ours / theirs:.2f}')


def _compare_starts(other: Path) -> None:
    both = other, _HERE
    header('seconds', 'the other', 'this', 'ratio')
    _compare('first plan, compiling', [list(map(_cold_start, both)) for _ in range(_ROUNDS)])
    for name, flags in (('', ()), (', point sensors', ('--robot-radius', '0'))):
        _compare(f'cached start{name}', [[_start(one, *flags) for one in both] for _ in range(9)])


def _compare_plans(other: Path, cases: list[str], shared: dict[str, object]) -> None:
    gains = 'gain of a second core', 'for plain arithmetic'
    header('map', 'its robots', 'ours', 'its seconds', 'ours', *gains)
    robots, times = [], []
    for path, radius, comm_range in (case.rsplit(':', 2) for case in cases):
        settings = {'sensing_radius': radius, 'comm_range': comm_range, **shared}
        rounds = [
            (
                *_planning(other, path, settings),
                *_planning(_HERE, path, settings),
                _planning(_HERE, path, settings, NUMBA_NUM_THREADS='1')[1],
                _gain_of_plain_arithmetic(),
            )
            for _ in range(_ROUNDS)
        ]
        its_count, its_time, count, seconds, alone, plain = np.median(rounds, axis=0)
        robots.append(count / its_count)
        times.append(seconds / its_time)
        figures = its_time, seconds, alone / seconds, plain
        row(Path(path).stem, f'{its_count:.1f}', f'{count:.1f}', *(f'{one:.2f}' for one in figures))
    row('geometric mean of the ratios', '', ratio(robots), '', ratio(times), '', '')


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('other', type=Path, help='a checkout of another commit')
    parser.add_argument(
        'maps', nargs='*', metavar='MAP:RADIUS:COMM_RANGE', help='with none, starting is timed'
    )
    parser.add_argument('--points', action='store_true', help='plan unconnected point sensors')
    parser.add_argument(
        '--set', action='append', default=[], metavar='SETTING=VALUE', help='for every plan'
    )
    args = parser.parse_args()
    shared: dict[str, object] = dict(pair.split('=', 1) for pair in args.set)
    if args.points:
        shared |= {'robot_radius': 0, 'connect': False}
    other = args.other.resolve()
    for one in (other, _HERE):
        _start(one)  # fills the caches
    if args.maps:
        _compare_plans(other, args.maps, shared)
    else:
        _compare_starts(other)


if __name__ == '__main__':
    main()
