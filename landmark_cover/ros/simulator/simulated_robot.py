"""The topics of one simulated robot, which answers as Nav2's bt_navigator does."""

import math
import uuid
from typing import Any

from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from rclpy.node import Node
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Empty

from landmark_cover.errors import InputError
from landmark_cover.fleet.simulator.motion import Simulation
from landmark_cover.model.plan_parts import Pose
from landmark_cover.ros.common.clock import seconds
from landmark_cover.ros.common.messages import LATCHED, check_frame, pose_from, pose_message
from landmark_cover.ros.planner.nav2_action import CANCEL_SERVICE, STATUS_TOPIC

_BEAT_EVERY, _BATTERY_EVERY = 0.2, 1.0  # seconds
_GOALS_KEPT = 10  # in its status


class SimulatedRobot:
    def __init__(self, node: Node, name: str, simulation: Simulation, frame: str) -> None:
        self.is_active = True  # if not, it rejects goals
        self._node, self._name, self._simulation, self._frame = node, name, simulation, frame
        self._poses = node.create_publisher(PoseWithCovarianceStamped, f'{name}/amcl_pose', LATCHED)
        self._heartbeats = node.create_publisher(Empty, f'{name}/heartbeat', 1)
        self._battery = node.create_publisher(BatteryState, f'{name}/battery_state', 1)
        self._nav2: tuple[Any, Any] | None = None  # its cancel service and its goal subscription
        self._goals: list[GoalStatus] = []
        self._told: Pose | None = None
        self._is_silent, self._beat_at, self._battery_at = False, -math.inf, -math.inf

    def run_nav2(self, is_running: bool) -> None:
        """Bring its navigation up, or take it out of the graph with all its goals."""
        node, name = self._node, self._name
        if is_running and self._nav2 is None:
            self._status = node.create_publisher(GoalStatusArray, f'{name}/{STATUS_TOPIC}', LATCHED)
            self._nav2 = (
                node.create_service(CancelGoal, f'{name}/{CANCEL_SERVICE}', self._cancel),
                node.create_subscription(PoseStamped, f'{name}/goal_pose', self._go, 1),
            )
        elif not is_running and self._nav2 is not None:
            self._simulation.stop(name)
            node.destroy_publisher(self._status)
            node.destroy_service(self._nav2[0])
            node.destroy_subscription(self._nav2[1])
            self._nav2, self._goals = None, []

    def report(self, got_there: bool | None, is_silent: bool, battery: float) -> None:
        """After a step, in which its trip may have ended. Like AMCL, it gives no pose at rest."""
        if (pose := self._simulation.poses[self._name]) != self._told:
            message, self._told = PoseWithCovarianceStamped(), pose
            message.header.frame_id = self._frame
            message.header.stamp = self._node.get_clock().now().to_msg()
            message.pose.pose = pose_message(pose)
            self._poses.publish(message)
        if got_there is not None:
            self._end(GoalStatus.STATUS_SUCCEEDED if got_there else GoalStatus.STATUS_ABORTED)
        self._is_silent, now = is_silent, seconds(self._node)
        if not is_silent and not 0 <= now - self._beat_at < _BEAT_EVERY:
            self._beat_at = now
            self._heartbeats.publish(Empty())
        if not is_silent and not 0 <= now - self._battery_at < _BATTERY_EVERY:
            self._battery_at = now
            self._battery.publish(BatteryState(percentage=float(battery), present=True))

    def _go(self, goal: PoseStamped) -> None:
        if self._is_silent or not self.is_active or self._nav2 is None:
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
