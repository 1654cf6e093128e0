"""Subscriptions whose topic can be changed, and those that are read when the node chooses."""

from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.node import Node

from .messages import LATCHED
from .qos_events import UNWATCHED_SUBSCRIPTION

_MOST = 100  # messages that are taken from one subscription at a time


class Input:
    """It hears one topic, or none while that is empty.

    With no `qos`, it hears latched and volatile publishers, so a latched message may arrive twice.
    """

    def __init__(
        self, node: Node, kind: Any, topic: str, take: Callable[[Any], None], qos: Any = None
    ) -> None:
        self.topic, self._subscriptions = '', list[Any]()
        self._node, self._kind, self._take, self._qos = node, kind, take, qos
        self.move_to(topic)

    def move_to(self, topic: str) -> None:
        if topic == self.topic:
            return
        while self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.pop())
        self.topic = topic
        if topic and self._qos is None:  # a mismatch is expected of the latched one
            self._subscribe(LATCHED, event_callbacks=UNWATCHED_SUBSCRIPTION)
        if topic:
            self._subscribe(self._qos or 1)

    def close(self) -> None:
        self.move_to('')

    def publishers(self) -> int:
        return self._node.count_publishers(self._subscriptions[0].topic_name)

    def _subscribe(self, qos: Any, **options: Any) -> None:
        create = self._node.create_subscription
        self._subscriptions.append(create(self._kind, self.topic, self._take, qos, **options))


class Mailbox(Input):
    """Its messages wait until `deliver` is called, and cost nothing in between.

    rclpy's executor goes through all subscriptions for every message, so that its load grows with
    the square of the number of robots. It passes these over.
    """

    def deliver(self, raw: bool = False) -> None:
        """Messages that are `raw` are not decoded."""
        for subscription in self._subscriptions:
            with subscription.handle:
                for _ in range(_MOST):
                    if (taken := subscription.handle.take_message(self._kind, raw)) is None:
                        break
                    self._take(taken[0])

    def _subscribe(self, qos: Any, **_: Any) -> None:
        super()._subscribe(qos, callback_group=_Idle(), event_callbacks=UNWATCHED_SUBSCRIPTION)


class _Idle(CallbackGroup):
    def can_execute(self, _: object) -> bool:
        return False

    def beginning_execution(self, _: object) -> bool:
        return False

    def ending_execution(self, _: object) -> None:
        pass
