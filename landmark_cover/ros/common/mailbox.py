"""Subscriptions that are read when the node chooses, and that cost nothing in between.

rclpy's executor goes through all subscriptions for every message, so that its load grows with the
square of the number of robots. It passes these over.
"""

from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.node import Node

from .qos_events import unwatched_subscription

_MOST = 100  # messages that are taken from one subscription at a time


class Mailbox(CallbackGroup):
    """`deliver` calls the callbacks, with the messages that have come."""

    def __init__(self, node: Node) -> None:
        super().__init__()
        self._node = node
        self._subscriptions: list[Any] = []

    def subscribe(
        self, kind: Any, topic: str, callback: Callable[[Any], None], qos: Any, **options: Any
    ) -> Any:
        options['event_callbacks'] = unwatched_subscription()
        self._subscriptions.append(
            self._node.create_subscription(
                kind, topic, callback, qos, callback_group=self, **options
            )
        )
        return self._subscriptions[-1]

    def deliver(self) -> None:
        for subscription in self._subscriptions:
            with subscription.handle:
                for _ in range(_MOST):
                    taken = subscription.handle.take_message(
                        subscription.msg_type, subscription.raw
                    )
                    if taken is None:
                        break
                    subscription.callback(taken[0])

    def close(self) -> None:
        while self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.pop())

    def can_execute(self, _: object) -> bool:
        return False

    def beginning_execution(self, _: object) -> bool:
        return False

    def ending_execution(self, _: object) -> None:
        pass
