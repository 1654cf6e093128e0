"""The parts of a `navigate_to_pose` action that need no nav2_msgs: its status, and cancelling."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from landmark_cover.fleet.dispatch.nav2_goals import GoalState, Nav2Goals
from landmark_cover.ros.common.clock import seconds

STATUS_TOPIC = 'navigate_to_pose/_action/status'
CANCEL_SERVICE = 'navigate_to_pose/_action/cancel_goal'

# Someone else's goal for one of these takes the robot, with no sign in navigate_to_pose's status.
_OTHER_ACTIONS = ('navigate_through_poses', 'follow_waypoints', 'dock_robot')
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
        self._others = {
            action: node.create_subscription(
                GoalStatusArray,
                f'{robot}/{action}/_action/status',
                functools.partial(self._hear_other, action),
                _STATUS_QOS,
            )
            for action in _OTHER_ACTIONS
        }
        self._client = node.create_client(CancelGoal, f'{robot}/{CANCEL_SERVICE}')
        self._calls: dict[bytes, Any] = {}  # unanswered, by goal

    def servers(self) -> int:
        return self._node.count_publishers(self._status.topic_name)

    def forget_dead_servers(self) -> None:
        """The last status of another action no longer holds once its server is gone."""
        for action in list(self._navigation.other_actions):
            if not self._node.count_publishers(self._others[action].topic_name):
                self._navigation.other_actions.discard(action)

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
        for subscription in (self._status, *self._others.values()):
            self._node.destroy_subscription(subscription)
        self._node.destroy_client(self._client)

    def _hear(self, message: GoalStatusArray) -> None:
        entries = sorted(message.status_list, key=_stamp)
        self._navigation.hear(
            {
                bytes(entry.goal_info.goal_id.uuid): _ENDS.get(entry.status, GoalState.ACTIVE)
                for entry in entries
            },
            self._now(),
            seconds(self._node) - max(map(_stamp, entries), default=0.0),
        )

    def _hear_other(self, action: str, message: GoalStatusArray) -> None:
        if any(entry.status not in _ENDS for entry in message.status_list):
            self._navigation.other_actions.add(action)
        else:
            self._navigation.other_actions.discard(action)

    def _answered(self, goal: bytes, response: CancelGoal.Response) -> None:
        self._calls.pop(goal, None)
        if response.return_code in (response.ERROR_UNKNOWN_GOAL_ID, response.ERROR_GOAL_TERMINATED):
            self._navigation.ended(goal)


def _stamp(entry: GoalStatus) -> float:
    return float(entry.goal_info.stamp.sec + entry.goal_info.stamp.nanosec / 1e9)
