"""The parts of a `navigate_to_pose` action that need no nav2_msgs: its status, and cancelling."""

import functools
from typing import Any

from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.dispatch.nav2_goals import STOPPED_ACTIONS, GoalState
from landmark_cover.ros.common.clock import seconds
from landmark_cover.ros.common.inputs import Mailbox
from landmark_cover.settings.node import topic_of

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

    def __init__(self, node: Node, robot: str, deployment: Deployment) -> None:
        self._node, self._robot, self._deployment = node, robot, deployment
        self._driver, self._others = deployment.followed[robot].driver, {}
        topic = topic_of(robot, STATUS_TOPIC)
        self._status = Mailbox(node, GoalStatusArray, topic, self._hear, _STATUS_QOS)
        for action in _OTHER_ACTIONS + STOPPED_ACTIONS:
            topic = topic_of(robot, f'{action}/_action/status')
            hear = functools.partial(self._hear_other, action)
            self._others[action] = Mailbox(node, GoalStatusArray, topic, hear, _STATUS_QOS)
        self._client = node.create_client(CancelGoal, topic_of(robot, CANCEL_SERVICE))
        self._other_clients: dict[str, Any] = {}
        self._calls: dict[bytes, Any] = {}  # unanswered, by goal

    def read(self) -> None:
        """The last status of another action no longer holds once its server is gone."""
        self._driver.count_servers(self._status.publishers(), self._deployment.now)
        for mailbox in (self._status, *self._others.values()):
            mailbox.deliver()
        for action in list(self._driver.nav2.other_actions):
            if not self._others[action].publishers():
                self._driver.nav2.other_actions.discard(action)

    def cancel(self, goal: bytes) -> None:
        """By its id and with no stamp, which leaves every other goal alone."""
        if goal in self._calls:
            self._client.remove_pending_request(self._calls.pop(goal))
        if self._client.service_is_ready():
            request = CancelGoal.Request()
            request.goal_info.goal_id.uuid = list(goal)
            self._calls[goal] = self._client.call_async(request)
            self._calls[goal].add_done_callback(lambda call: self._answered(goal, call.result()))

    def cancel_all(self, action: str) -> None:
        """Its status shows whether that has worked."""
        client = self._other_clients[action]
        if client.service_is_ready():
            client.remove_pending_request(client.call_async(CancelGoal.Request()))

    def destroy(self) -> None:
        for mailbox in (self._status, *self._others.values()):
            mailbox.close()
        for client in (self._client, *self._other_clients.values()):
            self._node.destroy_client(client)

    def _hear(self, message: GoalStatusArray) -> None:
        entries = sorted(message.status_list, key=_stamp)
        self._driver.nav2.hear(
            {
                bytes(entry.goal_info.goal_id.uuid): _ENDS.get(entry.status, GoalState.ACTIVE)
                for entry in entries
            },
            self._deployment.now,
            seconds(self._node) - max(map(_stamp, entries), default=0.0),
        )

    def _hear_other(self, action: str, message: GoalStatusArray) -> None:
        if any(entry.status not in _ENDS for entry in message.status_list):
            self._driver.nav2.other_actions.add(action)
            if action in STOPPED_ACTIONS and action not in self._other_clients:
                service = topic_of(self._robot, f'{action}/_action/cancel_goal')
                self._other_clients[action] = self._node.create_client(CancelGoal, service)
        else:
            self._driver.nav2.other_actions.discard(action)

    def _answered(self, goal: bytes, response: CancelGoal.Response) -> None:
        self._calls.pop(goal, None)
        if response.return_code in (response.ERROR_UNKNOWN_GOAL_ID, response.ERROR_GOAL_TERMINATED):
            self._driver.nav2.ended(goal)


def _stamp(entry: GoalStatus) -> float:
    return float(entry.goal_info.stamp.sec + entry.goal_info.stamp.nanosec / 1e9)
