"""What awkward requests cost, as multiples of the plain plan's CPU time and peak memory."""

from __future__ import annotations

import argparse
import dataclasses
import multiprocessing
import resource
import time

import numpy as np
import shapely

from landmark_cover import (
    InputError,
    Inputs,
    Plan,
    Pose,
    SensorType,
    Settings,
    Zone,
    load_map,
    plan,
)
from landmark_cover.fleet.editing.nodes import move_node

from .common import header, row

_DROPS, _SPREAD = 6, 2.0  # metres that a node is dragged, along each axis
_CASES = ('plain', 'hot spots, two robots', 'three sensor types', 'heavy sliver', 'worst drop')


def _requests(case: str, first: Plan, settings: Settings) -> list[tuple[Settings, Inputs]]:
    reach, rng = settings.sensing_radius, np.random.default_rng(0)
    if case == 'hot spots, two robots':
        spots = [pose[:2] for pose in first.sensors[:: len(first.sensors) // 4 or 1]]
        return [(dataclasses.replace(settings, max_sensors=2, hot_spots=spots), Inputs())]
    if case == 'three sensor types':
        types = (
            SensorType('lidar', reach, cost=3),
            SensorType('short lidar', reach / 2, cost=2),
            SensorType('camera', reach, 120, cost=1.5),
        )
        return [(settings, Inputs(sensor_types=types))]
    if case == 'heavy sliver':
        x, y, _ = first.sensors[0]
        sliver = Zone('sliver', shapely.box(x - reach, y, x + reach, y + 1e-5), weight=1e6)
        return [(settings, Inputs(zones=(sliver,)))]
    drops: list[tuple[Settings, Inputs]] = []
    while case == 'worst drop' and len(drops) < _DROPS:
        node = rng.integers(len(first.nodes))
        drop = Pose(*rng.normal(first.nodes[node, :2], _SPREAD))
        try:
            drops.append((settings, Inputs(previous=move_node(first.ids[node], drop, first).plan)))
        except InputError:
            continue
    return drops or [(settings, Inputs())]


def _measure(case: str, path: str, settings: Settings) -> tuple[float, float]:
    source = load_map(path)
    seconds = []
    for request in _requests(case, plan(source, settings), settings):
        began = time.process_time()
        plan(source, *request)
        seconds.append(time.process_time() - began)
    return max(seconds), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('maps', nargs='+', metavar='MAP:RADIUS:COMM_RANGE')
    cases = [case.rsplit(':', 2) for case in parser.parse_args().maps]
    header('map', 'plain', *_CASES[1:])
    with multiprocessing.get_context('spawn').Pool(1, maxtasksperchild=1) as pool:
        for path, radius, comm_range in cases:
            settings = Settings(sensing_radius=radius, comm_range=comm_range)
            (seconds, megabytes), *rest = (
                pool.apply(_measure, (case, path, settings)) for case in _CASES
            )
            costs = (f'{one / seconds:.1f}, {memory / megabytes:.1f}' for one, memory in rest)
            row(path.rsplit('/')[-1].split('.')[0], f'{seconds:.1f} s, {megabytes:.0f} MB', *costs)


if __name__ == '__main__':
    main()
