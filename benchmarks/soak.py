"""Storms the node, on loopback, with maps, bad maps, cancels, parameters and overlapping calls."""

from __future__ import annotations

import argparse
import re
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid

from landmark_cover import Grid, Settings, plan
from landmark_cover.ros.client import Client, init_on_loopback
from landmark_cover.ros.convert import grid_message

from .common import header, row

_MOST_SECONDS = 900


def _map(rng: np.random.Generator) -> Grid:
    cells = np.zeros((120, 160), np.int8)
    for y, x in rng.integers(5, 100, (5, 2)):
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


def soak(client: Client, replans: int) -> dict[str, Any]:
    """Run until that many calls of replan have been answered with a plan."""
    rng, maps = np.random.default_rng(0), client.create_publisher(OccupancyGrid, 'map', 1)
    pid = client.start('planner_node').pid
    client.wait('a subscriber', maps.get_subscription_count)
    maps.publish(grid_message(_map(rng)))
    client.wait('a first plan', lambda: client.plans)
    calls, memory, began, planned = [], [], time.monotonic(), 0
    while planned < replans and time.monotonic() - began < _MOST_SECONDS:
        maps.publish(_bad_map(rng) if rng.random() < 0.1 else grid_message(_map(rng)))
        calls += [client.ask('replan') for _ in range(rng.choice(3, p=(0.45, 0.5, 0.05)))]
        if rng.random() < 0.05:
            calls.append(client.ask('cancel'))
        if rng.random() < 0.2:
            client.set('sensing_radius', [4, 5.5, 7, -1][rng.integers(4)])
        memory.append(_megabytes(pid))
        client.wait(
            'the next tenth of a second', lambda: time.monotonic() > began + len(memory) / 10
        )
        planned = sum(
            call.done() and call.result().success and 'cover' in call.result().message
            for call in calls
        )
    client.wait('every answer', lambda: all(call.done() for call in calls))
    client.set('sensing_radius', 5)
    maps.publish(grid_message(last := _map(rng)))
    expected = plan(last, Settings(sensing_radius=5))
    client.wait("the last map's plan", lambda: client.plans[-1] == expected)
    second, fourth = (np.median(quarter) for quarter in np.array_split(memory, 4)[1::2])
    return {
        'maps': len(memory),
        'calls, all answered': len(calls),
        'answered with a plan': planned,
        'plans published': len(client.plans),
        'MB in the second quarter': round(second),
        'MB in the last': round(fourth),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('--replans', type=int, default=800)
    replans = parser.parse_args().replans
    init_on_loopback()
    with tempfile.TemporaryFile() as log:
        client = Client('soak', log)
        try:
            figures = soak(client, replans)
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
