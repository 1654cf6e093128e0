"""The lower bound beside the count, for point sensors without relays. Fails if it is higher."""

from __future__ import annotations

import argparse
import dataclasses
import sys
import time

from landmark_cover import Inputs, Settings, load_map, plan
from landmark_cover.common.progress import quiet
from landmark_cover.model.scene import random_stream
from landmark_cover.planning.build_scene import build_scene
from landmark_cover.solvers.bound.lower_bound import lower_bound

from .common import header, ratio, row


def _bound(name: str, settings: Settings) -> tuple[int | None, float, float]:
    """The bound, and its seconds on the clock and on all cores together."""
    problem = build_scene(load_map(name), settings, Inputs()).problem
    began, used = time.perf_counter(), time.process_time()
    found = lower_bound(problem, settings.epsilon, random_stream(settings, 'bound'), quiet)
    return found.sensors, time.perf_counter() - began, time.process_time() - used


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('cases', nargs='*', default=['demo:8'], metavar='MAP:RADIUS')
    parser.add_argument('--epsilon', type=float, default=0.05)
    parser.add_argument('--seeds', type=int, default=5)
    args = parser.parse_args()
    plain = Settings(epsilon=args.epsilon, robot_radius=0, connect=False)
    _bound('demo', plain)  # compiles the kernels
    header('map', 'radius', 'bound', 'sensors', 'best seed', 'ratio', 'seconds', 'CPU seconds')
    ratios, faults = [], []
    for case in args.cases:
        name, radius = case.rsplit(':', 1)
        settings, source = dataclasses.replace(plain, sensing_radius=float(radius)), load_map(name)
        plans = [plan(source, dataclasses.replace(settings, seed=s)) for s in range(args.seeds)]
        counts = [len(result.sensors) for result in plans if result.met]
        bound, seconds, used = _bound(name, settings)
        if not bound or not counts:
            faults.append(f'{case}: no bound, or no plan that meets the target')
            continue
        ratios.append(bound / counts[0])
        figures = f'{ratios[-1]:.2f}', f'{seconds:.1f}', f'{used:.1f}'
        row(name.rsplit('/', 1)[-1], radius, bound, counts[0], min(counts), *figures)
        if bound > min(counts):
            faults.append(f'{case}: a plan of {min(counts)} beats the bound of {bound}')
    if ratios:
        print(f'\nGeometric mean of bound / sensors: {ratio(ratios)}')
    if faults:
        sys.exit('\n'.join(faults))


if __name__ == '__main__':
    main()
