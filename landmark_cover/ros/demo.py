"""`make demo`: the real planner and simulator, as processes over DDS, from map to swarm in place."""

from __future__ import annotations

import contextlib
import dataclasses
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator

import numpy as np
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.node import Node
from std_msgs.msg import String
from std_srvs.srv import Trigger

from .. import Inputs, Plan, Settings, load_map, plan, save_plot
from ..result import Pose
from ..settings import DEMO_ROBOTS
from ..summary import percent, summary
from .convert import LATCHED, pose_from

ROBOTS = list(DEMO_ROBOTS)


@contextlib.contextmanager
def _running(watcher: _Watcher, executable: str, **parameters: object) -> Iterator[None]:
    arguments = [word for name, value in parameters.items() for word in ('-p', f'{name}:={value}')]
    process = subprocess.Popen(
        [sys.executable, '-m', f'landmark_cover.ros.{executable}', '--ros-args', *arguments]
    )
    watcher.processes.append(process)
    try:
        yield
    finally:
        process.send_signal(signal.SIGINT)
        process.wait()


class _Watcher(Node):
    def __init__(self) -> None:
        super().__init__('landmark_cover_demo')
        self.plan_json = ''
        self.processes: list[subprocess.Popen[bytes]] = []
        self.swarm: dict[str, str] = {}
        self.tracks: dict[str, list[Pose]] = {name: [] for name in ROBOTS}
        self.create_subscription(
            String,
            'landmark_cover/plan',
            lambda message: setattr(self, 'plan_json', message.data),
            LATCHED,
        )
        self.create_subscription(DiagnosticArray, '/diagnostics', self._read, 10)
        for name, track in self.tracks.items():
            self.create_subscription(
                PoseWithCovarianceStamped,
                f'{name}/amcl_pose',
                lambda message, track=track: track.append(pose_from(message.pose.pose)),
                LATCHED,
            )

    def _read(self, message: DiagnosticArray) -> None:
        for status in message.status:
            part = status.name.rpartition(' ')[2]
            self.swarm.update(
                {value.key: value.value for value in status.values}
                if part == 'swarm'
                else {part: status.message}
            )

    def wait(self, what: str, done: Callable[[], object], seconds: float = 240) -> None:
        deadline = time.monotonic() + seconds
        while not done():
            if time.monotonic() > deadline or any(p.poll() is not None for p in self.processes):
                sys.exit(f'error: gave up waiting for {what}; the log above should say why')
            rclpy.spin_once(self, timeout_sec=0.1)

    def call(self, service: str) -> None:
        client = self.create_client(Trigger, f'landmark_cover/{service}')
        self.wait(f'the {service} service', client.service_is_ready)
        future = client.call_async(Trigger.Request())
        self.wait(f'an answer from {service}', future.done)
        print(f'\n~/{service}: {future.result().message}')
        if not future.result().success:
            sys.exit(1)

    def is_in_place(self) -> bool:
        wanted = Plan.from_json(self.plan_json)
        return (
            self.swarm.get('arrived') == self.swarm.get('goals') == str(len(wanted.nodes))
            and float(self.swarm['actual_coverage']) >= wanted.coverage - 1e-4
        )


def main(picture: str = 'demo.png') -> None:
    os.environ.update(
        ROS_AUTOMATIC_DISCOVERY_RANGE='LOCALHOST', ROS_DOMAIN_ID=str(1 + os.getpid() % 100)
    )
    rclpy.init()
    watcher = _Watcher()
    with _running(watcher, 'planner_node', map='demo', robots=ROBOTS):
        watcher.wait('a plan', lambda: watcher.plan_json)
        with _running(watcher, 'simulator_node', robots=ROBOTS, speed=6):
            watcher.wait(
                'the robots', lambda: all(watcher.swarm.get(name) == 'spare' for name in ROBOTS)
            )
            watcher.call('replan')
            print(summary(Plan.from_json(watcher.plan_json)))
            watcher.call('deploy')
            watcher.wait('the robots to arrive', watcher.is_in_place)
    rclpy.shutdown()
    print(
        f'{watcher.swarm["arrived"]} robots are in place, and cover '
        f'{percent(float(watcher.swarm["actual_coverage"]))} in '
        f'{watcher.swarm["network_pieces"]} network'
    )
    result = Plan.from_json(watcher.plan_json)
    redrawn = plan(
        load_map('demo'),
        Settings(max_sensors=len(result.sensors), connect=False),
        Inputs(fixed=np.array(result.sensors)),
    )
    save_plot(
        dataclasses.replace(result, drawing=redrawn.drawing),
        picture,
        {name: np.array(track)[:, :2] for name, track in watcher.tracks.items() if len(track) > 1},
    )
    print(f'saved {picture}')


if __name__ == '__main__':
    main(*sys.argv[1:])
