"""Turns off rclpy's warnings of incompatible QoS, on every distribution.

Each costs an event handler, and the executor's load grows with the square of their number.
"""

from typing import Any

try:
    from rclpy import event_handler as events
except ImportError:  # Humble
    from rclpy import qos_event as events


def unwatched_subscription() -> Any:
    return events.SubscriptionEventCallbacks(use_default_callbacks=False)


def unwatched_publisher() -> Any:
    return events.PublisherEventCallbacks(use_default_callbacks=False)
