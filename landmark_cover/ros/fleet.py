"""Wires the deployment state machine to each robot's topics."""

from __future__ import annotations

import functools
import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Header

from ..errors import InputError
from ..fleet.deployment import Deployment
from ..settings import NodeSettings
from .convert import check_frame, pose_from, pose_message
from .sources import subscribe_to_any


@dataclass
class _Wires:
    topics: tuple[str, str]
    goals: Any
    subscriptions: list[Any]
    found_heartbeat: bool = False


class Fleet:
    def __init__(self, node: Node, settings: NodeSettings, on_error: Callable[[str], None]) -> None:
        self._node, self._on_error = node, on_error
        self.deployment = Deployment(settings, self.now())
        self._frame: str | None = None
        self._wires: dict[str, _Wires] = {}
        self._early: dict[str, PoseWithCovarianceStamped] = {}  # poses that came before any map
        self.tick(settings, None)

    def now(self) -> float:
        return self._node.get_clock().now().nanoseconds / 1e9

    def tick(self, settings: NodeSettings, frame: str | None) -> None:
        """Follow the settings, and send the goals that are due. `frame` is the map's."""
        if settings is not self.deployment.settings:
            self.deployment.configure(settings, self.now())
        self._frame = frame
        self._wire(settings)
        while frame is not None and self._early:
            self._observe(*self._early.popitem())
        listening = [
            name for name, wires in self._wires.items() if wires.goals.get_subscription_count()
        ]
        for name, goal in self.deployment.tick(self.now(), listening):
            # Stamp zero means "the latest transform", on simulated and wall clocks alike.
            self._wires[name].goals.publish(
                PoseStamped(header=Header(frame_id=frame or 'map'), pose=pose_message(goal))
            )

    def _wire(self, settings: NodeSettings) -> None:
        node = self._node
        for name, wires in list(self._wires.items()):
            if name not in settings.robots or wires.topics != (
                settings.pose_topic,
                settings.heartbeat_topic,
            ):
                node.destroy_publisher(self._wires.pop(name).goals)
                for subscription in wires.subscriptions:
                    node.destroy_subscription(subscription)
        for name in settings.robots:
            if name not in self._wires:
                self._wires[name] = _Wires(
                    (settings.pose_topic, settings.heartbeat_topic),
                    node.create_publisher(PoseStamped, f'{name}/goal_pose', 1),
                    subscribe_to_any(
                        node,
                        PoseWithCovarianceStamped,
                        f'{name}/{settings.pose_topic}',
                        functools.partial(self._observe, name),
                    ),
                )
            if settings.heartbeat_topic and not self._wires[name].found_heartbeat:
                self._listen_for_heartbeat(name, f'{name}/{settings.heartbeat_topic}')

    def _listen_for_heartbeat(self, name: str, topic: str) -> None:
        """Subscribe once a publisher shows what the topic's type is."""
        publishers = self._node.get_publishers_info_by_topic(self._node.resolve_topic_name(topic))
        if not publishers:
            return
        self._wires[name].found_heartbeat = True
        module, _, kind = publishers[0].topic_type.replace('/', '.').rpartition('.')
        try:
            message_type = getattr(importlib.import_module(module), kind)
        except (ImportError, AttributeError, ValueError):
            self._on_error(
                f'{topic}: its type {publishers[0].topic_type} is not installed here; '
                'install it, or choose another heartbeat_topic'
            )
            return
        self._wires[name].subscriptions.append(
            self._node.create_subscription(
                message_type, topic, lambda _: self._beat(name), qos_profile_sensor_data, raw=True
            )
        )

    def _beat(self, name: str) -> None:
        if name in self.deployment.robots:
            self.deployment.heartbeat(name, self.now())

    def _observe(self, name: str, message: PoseWithCovarianceStamped) -> None:
        if self._frame is None:
            self._early[name] = message
        elif name in self.deployment.robots:
            try:
                check_frame(message.header, self._frame)
                self.deployment.observe(name, pose_from(message.pose.pose), self.now())
            except InputError as error:
                self._on_error(f'the pose of {name}: {error}')
