"""The planner as another node knows it: by its topics, services and parameters alone."""

import contextlib
import functools
import json
import math
import time
from collections.abc import Callable
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.msg import Parameter as ParameterMessage
from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

PLANNER = 'landmark_cover'
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
Statuses = dict[str, dict[str, str]]

_LEVELS = ('OK', 'WARN', 'ERROR', 'STALE')
_SILENCE = 5.0  # seconds without diagnostics, after which the planner is taken to have gone
_ASK_EVERY = 1.0  # seconds between looks at its parameters


def statuses_from(message: DiagnosticArray, node: str) -> Statuses:
    """That node's, by planner, swarm or a robot's name: the message, level and values of each."""
    return {
        status.name.rpartition(': ')[2]: {
            'message': status.message,
            'level': _LEVELS[ord(status.level)],
            **{pair.key: pair.value for pair in status.values},
        }
        for status in message.status
        if status.hardware_id == node
    }


class PlannerLink:
    """It keeps what was last heard, and never waits for the planner."""

    def __init__(self, node: Node) -> None:
        self.caption: dict[str, Any] = {}
        self.parameters: dict[str, Any] = {}
        self._node, self._clients = node, dict[str, Any]()
        self._statuses, self._heard_at = Statuses(), -math.inf
        node.create_subscription(String, f'{PLANNER}/caption', self._take_caption, LATCHED)
        node.create_subscription(DiagnosticArray, '/diagnostics', self._take_diagnostics, 10)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        node.create_timer(_ASK_EVERY, self.read_parameters, clock=steady)

    @property
    def statuses(self) -> Statuses:
        """Empty while the planner is silent."""
        return self._statuses if time.monotonic() - self._heard_at < _SILENCE else {}

    def client(self, kind: Any, service: str) -> Any:
        """For a service of the planner or, given a name with a slash, of another node."""
        if service not in self._clients:
            name = service if '/' in service else f'{PLANNER}/{service}'
            self._clients[service] = self._node.create_client(kind, name)
        return self._clients[service]

    def call(self, kind: Any, service: str, take: Callable[[Any], None], **request: Any) -> bool:
        """Returns whether the service is there. If so, `take` gets its answer later."""
        if is_there := (client := self.client(kind, service)).service_is_ready():
            answer = client.call_async(kind.Request(**request))
            answer.add_done_callback(lambda _: take(answer.result()))
        return bool(is_there)

    def read_parameters(self) -> None:
        """They are listed first, as a request with one unknown name gets no values at all."""
        self.call(ListParameters, 'list_parameters', self._ask_for_values)

    def _ask_for_values(self, listed: ListParameters.Response) -> None:
        take = functools.partial(self._take_values, listed.result.names)
        self.call(GetParameters, 'get_parameters', take, names=listed.result.names)

    def _take_values(self, names: list[str], answer: GetParameters.Response) -> None:
        self.parameters = {
            name: Parameter.from_parameter_msg(ParameterMessage(name=name, value=value)).value
            for name, value in zip(names, answer.values, strict=False)
        }

    def _take_caption(self, message: String) -> None:
        with contextlib.suppress(TypeError, ValueError):
            self.caption = dict(json.loads(message.data))

    def _take_diagnostics(self, message: DiagnosticArray) -> None:
        if statuses := statuses_from(message, self._node.resolve_topic_name(PLANNER)):
            self._statuses, self._heard_at = statuses, time.monotonic()
