"""The parts of a `navigate_to_pose` action that need no nav2_msgs: its status, and cancelling."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from landmark_cover.fleet.dispatch.nav2_goals import GoalState, Nav2Goals

STATUS_TOPIC = 'navigate_to_pose/_action/status'
CANCEL_SERVICE = 'navigate_to_pose/_action/cancel_goal'

_STATUS_QOS = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_ENDS = {
    GoalStatus.STATUS_SUCCEEDED: GoalState.SUCCEEDED,
    GoalStatus.STATUS_ABORTED: GoalState.ABORTED,
    GoalStatus.STATUS_CANCELED: GoalState.CANCELLED,
}


class ActionLink:
    """Keeps a robot's `Nav2Goals` up to date, and cancels goals for it."""

    def __init__(
        self, node: Node, robot: str, navigation: Nav2Goals, now: Callable[[], float]
    ) -> None:
        self._node, self._navigation, self._now = node, navigation, now
        self._status = node.create_subscription(
            GoalStatusArray, f'{robot}/{STATUS_TOPIC}', self._hear, _STATUS_QOS
        )
        self._client = node.create_client(CancelGoal, f'{robot}/{CANCEL_SERVICE}')
        self._calls: dict[bytes, Any] = {}  # unanswered, by goal

    def servers(self) -> int:
        return self._node.count_publishers(self._status.topic_name)

    def cancel(self, goal: bytes) -> None:
        """By its id and with no stamp, which leaves every other goal alone."""
        if goal in self._calls:
            self._client.remove_pending_request(self._calls.pop(goal))
        if self._client.service_is_ready():
            request = CancelGoal.Request()
            request.goal_info.goal_id.uuid = list(goal)
            self._calls[goal] = self._client.call_async(request)
            self._calls[goal].add_done_callback(lambda call: self._answered(goal, call.result()))

    def destroy(self) -> None:
        self._node.destroy_subscription(self._status)
        self._node.destroy_client(self._client)

    def _hear(self, message: GoalStatusArray) -> None:
        entries = sorted(
            message.status_list,
            key=lambda entry: (entry.goal_info.stamp.sec, entry.goal_info.stamp.nanosec),
        )
        self._navigation.hear(
            {
                bytes(entry.goal_info.goal_id.uuid): _ENDS.get(entry.status, GoalState.ACTIVE)
                for entry in entries
            },
            self._now(),
        )

    def _answered(self, goal: bytes, response: CancelGoal.Response) -> None:
        self._calls.pop(goal, None)
        if response.return_code in (response.ERROR_UNKNOWN_GOAL_ID, response.ERROR_GOAL_TERMINATED):
            self._navigation.ended(goal)
