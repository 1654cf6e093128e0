"""The node's load with many parked robots, and how long a stop takes, over DDS on loopback."""

from __future__ import annotations

import argparse
import os
import tempfile
import time
from pathlib import Path

from std_msgs.msg import String

from landmark_cover.ros.client import Client, init_on_loopback
from landmark_cover.ros.common.messages import LATCHED

from .common import header, row

_IDLE = 10.0  # seconds
_PITCH = 4.0  # metres between robots, about


def _cpu_seconds(pid: int) -> float:
    fields = Path(f'/proc/{pid}/stat').read_text().rpartition(')')[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf('SC_CLK_TCK')


def _pause(client: Client, seconds: float) -> None:
    until = time.monotonic() + seconds
    client.wait('a moment', lambda: time.monotonic() > until)


def _stop(client: Client) -> float:
    began = time.monotonic()
    if not (answer := client.call('stop')).success:
        raise RuntimeError(answer.message)
    return time.monotonic() - began


def measure(client: Client, count: int) -> tuple[float, float, float]:
    """The share of a core at rest, and the seconds of a stop while all drive, and while parked."""
    robots, side = [f'r{number}' for number in range(count)], _PITCH * count**0.5
    hall = String(data=f'POLYGON ((0 0, {side} 0, {side} {side}, 0 {side}, 0 0))')
    shared = {'robots': robots, 'robot_radius': 0.05}
    client.start('simulator_node', held=robots, speed=20, tolerance=0.1, **shared)
    node = client.start(
        'planner_node',
        sensing_radius=_PITCH / 2,
        connect=False,
        pose_error=0,
        mend_attempts=0,
        max_pose_jump=1000,
        goal_timeout=100,
        state_file=os.devnull,
        **shared,
    )
    client.create_publisher(String, 'map_geometry', LATCHED).publish(hall)
    client.wait(
        'all robots', lambda: client.plans and client.value('swarm', 'spares') == str(count)
    )
    client.call('deploy')
    client.wait(
        'goals', lambda: all(client.value(name) in ('moving', 'arrived') for name in robots)
    )
    while_driving = _stop(client)
    client.set('held', [''], node='swarm_simulator')
    client.call('deploy')
    client.wait('arrival', lambda: client.value('swarm', 'arrived') == str(count))
    _pause(client, 3)
    before = _cpu_seconds(node.pid)
    _pause(client, _IDLE)
    return (_cpu_seconds(node.pid) - before) / _IDLE, while_driving, _stop(client)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('counts', nargs='*', type=int, default=[10, 50, 200])
    init_on_loopback()
    header('robots', 'share of a core, parked', 'seconds to stop them driving', 'parked')
    for count in parser.parse_args().counts:
        with tempfile.TemporaryFile() as log:
            client = Client(f'swarm{count}', log)
            try:
                load, *stops = measure(client, count)
            finally:
                client.stop()
                client.destroy_node()
        row(count, f'{load:.0%}', *(f'{seconds:.2f}' for seconds in stops))


if __name__ == '__main__':
    main()
