"""Turns off rclpy's warnings of incompatible QoS, on every distribution.

Each costs an event handler, and the executor's load grows with the square of their number.
"""

try:
    from rclpy import event_handler as events
except ImportError:  # Humble
    from rclpy import qos_event as events

UNWATCHED_SUBSCRIPTION = events.SubscriptionEventCallbacks(use_default_callbacks=False)
UNWATCHED_PUBLISHER = events.PublisherEventCallbacks(use_default_callbacks=False)
