"""Starts this package's nodes as processes and talks to them: for the demo, tests and the soak."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from typing import IO, Any, TypeVar

import rclpy
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.srv import SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.task import Future
from std_msgs.msg import String
from std_srvs.srv import Trigger

from landmark_cover.fleet.diagnostics import IN_PLACE
from landmark_cover.fleet.plan_nodes import robots_of
from landmark_cover.model.plan import Plan
from landmark_cover.ros.common.messages import CALLS, LATCHED
from landmark_cover.ros.common.planner_link import statuses_from

Value = TypeVar('Value')

_DISCOVERY = 20  # seconds until a client is made again; on a busy machine one may never be matched


def init_on_loopback() -> None:
    """Start rclpy so that this process and its children reach no robot and no other machine."""
    os.environ['ROS_DOMAIN_ID'] = str(1 + os.getpid() % 100)
    os.environ['ROS_AUTOMATIC_DISCOVERY_RANGE'] = 'LOCALHOST'
    for name in ('ROS_STATIC_PEERS', 'ROS_DISCOVERY_SERVER'):
        os.environ.pop(name, None)
    if os.environ.get('ROS_DISTRO') == 'humble':
        os.environ['ROS_LOCALHOST_ONLY'] = '1'
    rclpy.init()


class Client(Node):
    """Follows the planner of one namespace."""

    def __init__(
        self, namespace: str = '', log: IO[bytes] | None = None, patience: float = 240
    ) -> None:
        super().__init__('landmark_cover_client', namespace=namespace)
        self.processes: list[subprocess.Popen[bytes]] = []
        self.plans: list[Plan] = []
        self.status: dict[str, dict[str, str]] = {}  # by planner, swarm, or a robot's name
        self._log, self._patience = log, patience
        self._by_name: dict[str, Any] = {}
        self._spinner = SingleThreadedExecutor()  # rclpy.spin_once would never sleep
        self._spinner.add_node(self)
        self.create_subscription(
            String,
            'landmark_cover/plan',
            lambda message: self.plans.append(Plan.from_json(message.data)),
            LATCHED,
        )
        self.create_subscription(DiagnosticArray, '/diagnostics', self._read, 10)

    def start(self, executable: str, **parameters: object) -> subprocess.Popen[bytes]:
        command = [sys.executable, '-m', f'landmark_cover.ros.{executable}']
        command += ['--ros-args', '-r', f'__ns:={self.get_namespace()}']
        for name, value in parameters.items():
            text = yaml.safe_dump([value], default_flow_style=True, width=10**6).strip()[1:-1]
            command += ['-p', f'{name}:={text}']
        self.processes.append(subprocess.Popen(command, stdout=self._log, stderr=self._log))
        return self.processes[-1]

    def stop(self) -> list[int]:
        """Press Ctrl-C on each process, and return their exit statuses.

        The planner goes first, so that its robots are still there to be halted.
        """
        processes, self.processes = self.processes, []
        for process in sorted(processes, key=lambda one: 'planner_node' not in str(one.args)):
            process.send_signal(signal.SIGINT)
            while rclpy.ok() and process.poll() is None:
                self._spinner.spin_once(timeout_sec=0.02)
        return [process.wait() for process in processes]

    def wait(self, what: str, check: Callable[[], Value]) -> Value:
        deadline = time.monotonic() + self._patience
        while not (found := check()):
            if any(process.poll() is not None for process in self.processes):
                raise RuntimeError(f'a node ended while we waited for {what}; see its log')
            if time.monotonic() > deadline:
                raise TimeoutError(f'gave up waiting for {what}; last status: {self.status}')
            self._spinner.spin_once(timeout_sec=0.02)
        return found

    def ask(self, service: str, request: Any = None, kind: Any = Trigger) -> Future:
        """Call a service of the planner or, given a name with a slash, of another node."""
        service = service if '/' in service else f'landmark_cover/{service}'
        renewal = time.monotonic() + _DISCOVERY

        def is_ready() -> bool:
            nonlocal renewal
            if time.monotonic() > renewal:
                self.destroy_client(self._by_name.pop(service))
                renewal = time.monotonic() + _DISCOVERY
            if service not in self._by_name:
                self._by_name[service] = self.create_client(kind, service, qos_profile=CALLS)
            return bool(self._by_name[service].service_is_ready())

        self.wait(f'the service {service}', is_ready)
        return self._by_name[service].call_async(request or kind.Request())

    def call(self, service: str, request: Any = None, kind: Any = Trigger) -> Any:
        future = self.ask(service, request, kind)
        self.wait(f'an answer from {service}', future.done)
        return future.result()

    def set(self, name: str, value: object, node: str = 'landmark_cover') -> Any:
        request = SetParameters.Request(
            parameters=[Parameter(name, value=value).to_parameter_msg()]
        )
        return self.call(f'{node}/set_parameters', request, SetParameters).results[0]

    def value(self, part: str, key: str = 'state') -> str:
        return self.status.get(part, {}).get(key, '')

    def swarm_is_in_place(self) -> bool:
        """Whether each goal of the newest plan has its robot, and they achieve its target."""
        plan = self.plans[-1]
        wanted = str(robots_of(plan))
        return self.value('swarm') == IN_PLACE and self.value('swarm', 'arrived') == wanted

    def _read(self, message: DiagnosticArray) -> None:
        if statuses := statuses_from(message, self.resolve_topic_name('landmark_cover')):
            self.status = statuses
