"""The topics of one simulated robot, which answers as Nav2's bt_navigator does."""

from __future__ import annotations

import math
import uuid

from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from rclpy.node import Node
from std_msgs.msg import Empty

from landmark_cover.errors import InputError
from landmark_cover.fleet.simulation import Simulation
from landmark_cover.model.plan_parts import Pose
from landmark_cover.ros.common.messages import LATCHED, check_frame, pose_from, pose_message
from landmark_cover.ros.planner.nav2_action import CANCEL_SERVICE, STATUS_TOPIC
from landmark_cover.ros.planner.robot_link import seconds

_BEAT_EVERY = 0.2  # seconds
_GOALS_KEPT = 10  # in its status


class SimulatedRobot:
    def __init__(self, node: Node, name: str, simulation: Simulation, frame: str) -> None:
        self.is_started = False
        self.is_active = True  # if not, it rejects goals
        self._node, self._name, self._simulation, self._frame = node, name, simulation, frame
        self._poses = node.create_publisher(PoseWithCovarianceStamped, f'{name}/amcl_pose', LATCHED)
        self._heartbeats = node.create_publisher(Empty, f'{name}/heartbeat', 1)
        self._goals: list[GoalStatus] = []
        self._told: Pose | None = None
        self._is_broken, self._beat_at = False, -math.inf

    def start(self) -> None:
        """Bring its navigation up."""
        node, name, self.is_started = self._node, self._name, True
        self._status = node.create_publisher(GoalStatusArray, f'{name}/{STATUS_TOPIC}', LATCHED)
        node.create_service(CancelGoal, f'{name}/{CANCEL_SERVICE}', self._cancel)
        node.create_subscription(PoseStamped, f'{name}/goal_pose', self._go, 1)

    def report(self, got_there: bool | None, is_broken: bool) -> None:
        """After a step, in which its trip may have ended. Like AMCL, it gives no pose at rest."""
        if (pose := self._simulation.poses[self._name]) != self._told:
            message, self._told = PoseWithCovarianceStamped(), pose
            message.header.frame_id = self._frame
            message.header.stamp = self._node.get_clock().now().to_msg()
            message.pose.pose = pose_message(pose)
            self._poses.publish(message)
        if got_there is not None:
            self._end(GoalStatus.STATUS_SUCCEEDED if got_there else GoalStatus.STATUS_ABORTED)
        self._is_broken = is_broken
        now = seconds(self._node)
        if not is_broken and not 0 <= now - self._beat_at < _BEAT_EVERY:
            self._beat_at = now
            self._heartbeats.publish(Empty())

    def _go(self, goal: PoseStamped) -> None:
        if self._is_broken or not self.is_active:
            return
        try:
            check_frame(goal.header, self._frame)
            self._simulation.send(self._name, pose_from(goal.pose))
        except InputError as error:
            self._node.get_logger().warning(f'{self._name} ignores its goal: {error}')
            return
        if self._is_driving():
            self._goals[-1].status = GoalStatus.STATUS_ABORTED
        entry = GoalStatus(status=GoalStatus.STATUS_EXECUTING)
        entry.goal_info.goal_id.uuid = list(uuid.uuid4().bytes)
        entry.goal_info.stamp = self._node.get_clock().now().to_msg()
        self._goals = [*self._goals, entry][-_GOALS_KEPT:]
        self._status.publish(GoalStatusArray(status_list=self._goals))

    def _cancel(
        self, request: CancelGoal.Request, response: CancelGoal.Response
    ) -> CancelGoal.Response:
        """An id of zero stands for any goal."""
        asked = bytes(request.goal_info.goal_id.uuid)
        ids = [bytes(entry.goal_info.goal_id.uuid) for entry in self._goals]
        if self._is_driving() and (asked == ids[-1] or not any(asked)):
            self._simulation.stop(self._name)
            self._end(GoalStatus.STATUS_CANCELED)
            response.goals_canceling = [self._goals[-1].goal_info]
        elif asked in ids:
            response.return_code = response.ERROR_GOAL_TERMINATED
        elif any(asked):
            response.return_code = response.ERROR_UNKNOWN_GOAL_ID
        return response

    def _is_driving(self) -> bool:
        return bool(self._goals) and self._goals[-1].status == GoalStatus.STATUS_EXECUTING

    def _end(self, status: int) -> None:
        self._goals[-1].status = status
        self._status.publish(GoalStatusArray(status_list=self._goals))
