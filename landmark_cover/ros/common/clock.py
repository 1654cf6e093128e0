"""The time by which robots are judged."""

from rclpy.node import Node

_LONGEST_STEP = 1.0  # seconds


def seconds(node: Node) -> float:
    return node.get_clock().now().nanoseconds / 1e9


class RobotClock:
    """Seconds of the node's clock, less its jumps.

    Simulated time leaps from zero when /clock is first heard, and falls back when a simulation is
    restarted. A node that was held up has heard nothing meanwhile. None of that is silence on the
    part of a robot, so none of it may count towards a time-out.
    """

    def __init__(self, node: Node) -> None:
        self._node, self._then, self._passed = node, seconds(node), 0.0

    def now(self) -> float:
        then, self._then = self._then, seconds(self._node)
        if then:
            self._passed += min(max(self._then - then, 0.0), _LONGEST_STEP)
        return self._passed
