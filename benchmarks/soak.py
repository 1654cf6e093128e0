"""Storms the node, on loopback, with maps, bad maps, cancels, parameters and overlapping calls.

Meanwhile simulated robots are deployed, stopped, and taken off the list and put back.
With --day, it runs a day of batteries and relief in simulated time instead.
"""

from __future__ import annotations

import argparse
import collections
import math
import re
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid

from landmark_cover import Grid, Settings, load_map, plan
from landmark_cover.ros.client import Client, init_on_loopback
from landmark_cover.ros.common.messages import LATCHED, grid_message

from .common import header, row
from .day import day

_BEAT = 0.1  # seconds between two maps
_MOST_BEATS_PER_REPLAN = 10
_ROBOTS = [f'r{number}' for number in range(6)]
_SERVICES = {  # with the chance of a call at each beat
    'adjust': 0.1,
    'cancel': 0.05,
    'deploy': 0.1,
    'stop': 0.03,
    'recall': 0.01,
    'clear_obstacles': 0.02,
}


def _map(rng: np.random.Generator) -> Grid:
    cells = np.zeros((120, 160), np.int8)
    for y, x in rng.integers(20, 100, (5, 2)):
        cells[y : y + 12, x : x + 30] = 100
    return Grid(cells, 0.1)


def _bad_map(rng: np.random.Generator) -> OccupancyGrid:
    fault = rng.integers(3)
    message = grid_message(_map(rng) if fault else Grid(np.full((9, 9), 100), 0.1))
    message.info.width += int(fault == 1)
    message.info.resolution = 0.0 if fault == 2 else message.info.resolution
    return message


def _megabytes(pid: int) -> float:
    return int(re.findall(r'VmRSS:\s*(\d+)', Path(f'/proc/{pid}/status').read_text())[0]) / 1024


def _worked(service: str, call: Any) -> bool:
    """A plan for too few robots is no success, but it is a plan."""
    answer = call.result()
    return bool(re.match('met|partial', answer.message) if service == 'replan' else answer.success)


def _robots(rng: np.random.Generator, beat: int) -> list[str]:
    """Most of the real ones, and a name that was never used before."""
    return [*(name for name in _ROBOTS if rng.random() < 0.8), f'visitor{beat}']


def soak(
    client: Client, replans: int, beat: float = _BEAT, most_open: float = math.inf
) -> dict[str, Any]:
    """Run until that many calls of replan have been answered with a plan.

    With `most_open` calls unanswered, the storm waits for the node, as on a loaded machine it must.
    """
    rng, maps = np.random.default_rng(0), client.create_publisher(OccupancyGrid, 'map', LATCHED)
    maps.publish(grid_message(_map(rng)))
    pid = client.start('planner_node', robots=_ROBOTS).pid
    client.start('simulator_node', robots=_ROBOTS, spawn=[1.0, 1.0], speed=4)
    client.wait('the robots', lambda: all(client.value(name) == 'spare' for name in _ROBOTS))
    client.wait('a first plan', lambda: client.plans)
    calls: list[tuple[str, Any]] = []  # that are not answered yet
    asked, succeeded = collections.Counter[str](), collections.Counter[str]()
    memory: list[float] = []
    began, published, moving = time.monotonic(), 0, 0
    while succeeded['replan'] < replans and len(memory) < _MOST_BEATS_PER_REPLAN * max(replans, 60):
        maps.publish(_bad_map(rng) if rng.random() < 0.1 else grid_message(_map(rng)))
        services = ['replan'] * rng.choice(3, p=(0.45, 0.5, 0.05))
        services += [name for name, chance in _SERVICES.items() if rng.random() < chance]
        calls += [(name, client.ask(name)) for name in services]
        asked.update(services)
        if rng.random() < 0.2:
            client.set('sensing_radius', [4, 5.5, 7, -1][rng.integers(4)])
        if rng.random() < 0.05:
            client.set('robots', _robots(rng, len(memory)))
        memory.append(_megabytes(pid))
        until = time.monotonic() + beat
        client.wait('the next beat', lambda until=until: time.monotonic() > until)  # type: ignore[misc]
        if sum(not call.done() for _, call in calls) >= most_open:
            client.wait('the answers', lambda calls=calls: all(call.done() for _, call in calls))  # type: ignore[misc]
        succeeded.update(name for name, call in calls if call.done() and _worked(name, call))
        calls = [(name, call) for name, call in calls if not call.done()]
        moving += any(client.value(name) == 'moving' for name in _ROBOTS)
        published, client.plans = published + len(client.plans) - 1, client.plans[-1:]
    client.wait('every answer', lambda: all(call.done() for _, call in calls))
    seconds, stopped = time.monotonic() - began, client.call('stop')
    if not stopped.success:
        raise RuntimeError(f'the last stop failed: {stopped.message}')
    client.set('robots', [''])
    client.set('sensing_radius', 5)
    client.set('keep_goals', False)
    client.call('replan')  # after which a new map is a proposal, and no repair
    client.call('clear_obstacles')  # only now, as a robot's last pose would undo it
    maps.publish(grid_message(last := _map(rng)))
    expected = plan(last, Settings(sensing_radius=5))
    client.wait("the last map's plan", lambda: client.plans[-1] == expected)
    second, fourth = (np.median(quarter) for quarter in np.array_split(memory, 4)[1::2])
    return {
        'maps': len(memory),
        'calls, all answered': asked.total(),
        'answered with a plan': succeeded['replan'],
        'deploys': succeeded['deploy'],
        'stops': succeeded['stop'],
        'maps that came while robots drove': moving,
        'plans published': published,
        'seconds': round(seconds),
        'MB in the second quarter': round(second),
        'MB in the last': round(fourth),
    }


def _days(path: str, sensing_radius: float) -> None:
    cases: list[tuple[str, int, dict[str, Any]]] = [
        *(('spread', seed, {}) for seed in range(3)),
        ('all full', 0, {'all_full': True}),
        ('all full, battery_low 0.6', 0, {'all_full': True, 'battery_low': 0.6}),
    ]
    for number, (name, seed, options) in enumerate(cases):
        figures = day(load_map(path), Settings(sensing_radius=sensing_radius, seed=seed), **options)
        if number == 0:
            header('batteries at the start', 'seed', *figures)
        row(name, seed, *figures.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('--replans', type=int, default=800, help='the long soak is 10000')
    parser.add_argument('--beat', type=float, default=_BEAT, help='seconds between two maps')
    parser.add_argument('--day', nargs='?', const='demo', metavar='MAP', help='demo by default')
    parser.add_argument('--sensing-radius', type=float, default=Settings.sensing_radius)
    args = parser.parse_args()
    if args.day:
        _days(args.day, args.sensing_radius)
        return
    replans = args.replans
    init_on_loopback()
    with tempfile.TemporaryFile() as log:
        client = Client('soak', log)
        try:
            figures = soak(client, replans, args.beat)
        finally:
            client.stop()
    header(*figures)
    row(*figures.values())
    if figures['answered with a plan'] < replans:
        sys.exit('the node fell behind')
    if figures['MB in the last'] > 1.1 * figures['MB in the second quarter']:
        sys.exit('memory grew')


if __name__ == '__main__':
    main()
