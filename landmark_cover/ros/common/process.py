"""Runs a node as a process that ends cleanly."""

import os
import signal
import sys
import time
from collections.abc import Callable

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from landmark_cover.errors import InputError

_WIND_DOWN = 3.0  # seconds; launch waits for five before it sends another signal

signals: list[int] = []  # that have come, and so end the process


def spin(make_node: Callable[[], Node], wind_down: Callable[[Node], bool] = lambda _: True) -> None:
    """Spin until SIGINT or SIGTERM. Bad parameters at start-up end the process with status 2.

    After the signal, spin on for a short while, until `wind_down` says that it has finished.
    """
    _on_signal(lambda _: os._exit(0))  # it may compile as it starts, and has nothing to undo yet
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = make_node()
    except InputError as error:
        print(f'error: {error}', file=sys.stderr)
        rclpy.shutdown()
        sys.exit(2)
    _on_signal(signals.append)  # launch may send a second one while we close
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    while not signals:
        executor.spin_once(timeout_sec=0.1)
    deadline = time.monotonic() + _WIND_DOWN
    while not wind_down(node) and time.monotonic() < deadline:
        executor.spin_once(timeout_sec=0.1)
    node.destroy_node()
    rclpy.shutdown()
    sys.stdout.flush()
    os._exit(0)  # a kernel that is being compiled cannot be interrupted, and need not finish


def _on_signal(act: Callable[[int], None]) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: act(number))
