"""A latched topic for RViz, whose "Add by topic" subscribes volatile and so misses the message."""

from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy

from .messages import LATCHED


class DisplayTopic:
    def __init__(self, node: Node, kind: Any, topic: str) -> None:
        self._node, self._publisher = node, node.create_publisher(kind, topic, LATCHED)
        self.name, self._last = self._publisher.topic_name, None
        self._matched = self._volatile = 0  # subscribers
        node.create_timer(0.5, self._greet, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def publish(self, message: Any = None) -> None:
        """With no message, the last one again."""
        if message := message or self._last:
            self._last = message
            self._publisher.publish(message)

    def _greet(self) -> None:
        if (matched := self._publisher.get_subscription_count()) != self._matched:
            others = self._node.get_subscriptions_info_by_topic(self.name)
            volatile = sum(
                one.qos_profile.durability == DurabilityPolicy.VOLATILE for one in others
            )
            if volatile > self._volatile:
                self.publish()
            self._matched, self._volatile = matched, volatile
