"""The topics of one robot: its pose, heartbeat, battery and actions in, and its goals out."""

from __future__ import annotations

import importlib
import math
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseStamped
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Header

from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.model.plan_parts import Pose
from landmark_cover.ros.common.clock import RobotClock
from landmark_cover.ros.common.messages import pose_message

from .nav2_action import ActionLink
from .robot_pose import PoseSource
from .tf_frames import Frames

_FULLEST = 1.5  # a percentage above this is on the scale of 0 to 100, as some drivers have it


class RobotLink:
    def __init__(
        self,
        node: Node,
        name: str,
        deployment: Deployment,
        frames: Frames,
        clock: RobotClock,
        on_error: Callable[[str], None],
    ) -> None:
        self._node, self._name, self._deployment = node, name, deployment
        self._clock, self._on_error = clock, on_error
        self._robot = deployment.followed[name]
        self.action = ActionLink(node, name, self._robot.driver.nav2, clock.now)
        self._goals = node.create_publisher(PoseStamped, f'{name}/goal_pose', 1)
        self._pose = PoseSource(node, name, deployment, frames, on_error)
        self._battery = node.create_subscription(
            BatteryState, f'{name}/battery_state', self._take_battery, qos_profile_sensor_data
        )
        self._full_battery = 1.0
        self._heartbeat_topic = ''  # that a publisher was found for
        self._heartbeats: Any = None

    @property
    def is_listening(self) -> bool:
        return self._goals.get_subscription_count() > 0

    def update(self, frame: str | None, now: float) -> None:
        """Follow the settings, and pass on what is new. `frame` is the map's, once there is one."""
        self._listen_for_heartbeat(self._deployment.settings.heartbeat_topic)
        self._robot.driver.count_servers(self.action.servers(), now)
        self.action.forget_dead_servers()
        self._pose.update(frame, now)

    def send(self, goal: Pose, frame: str) -> None:
        # Stamp zero means "the latest transform", on simulated and wall clocks alike.
        self._goals.publish(PoseStamped(header=Header(frame_id=frame), pose=pose_message(goal)))

    def has_delivered(self) -> bool:
        return bool(self._goals.wait_for_all_acked(Duration(seconds=0)))

    def destroy(self) -> None:
        self._pose.destroy()
        self._listen_for_heartbeat('')
        self.action.destroy()
        self._node.destroy_subscription(self._battery)
        self._node.destroy_publisher(self._goals)

    def _take_battery(self, message: BatteryState) -> None:
        level = message.percentage
        if math.isnan(level) or not 0 <= level <= 100:  # it was not measured
            return
        if level > _FULLEST * self._full_battery:
            self._full_battery = 100.0
            self._node.get_logger().warning(
                f'{self._name} gives its battery as {level:g}, where 1 is full; '
                'taking its figures for per cent'
            )
        if self._name in self._deployment.followed:
            level = round(level / self._full_battery, 6)  # a float32's 0.8 may be just below 0.8
            is_charging = message.power_supply_status == message.POWER_SUPPLY_STATUS_CHARGING
            self._robot.battery.is_charging = is_charging
            self._deployment.report_battery(self._name, level)

    def _listen_for_heartbeat(self, wanted: str) -> None:
        """Subscribe once a publisher shows what the topic's type is."""
        if wanted == self._heartbeat_topic:
            return
        if self._heartbeats is not None:
            self._node.destroy_subscription(self._heartbeats)
        self._heartbeats, self._heartbeat_topic, topic = None, '', f'{self._name}/{wanted}'
        node = self._node
        publishers = wanted and node.get_publishers_info_by_topic(node.resolve_topic_name(topic))
        if not publishers:
            return
        self._heartbeat_topic = wanted
        module, _, kind = publishers[0].topic_type.replace('/', '.').rpartition('.')
        try:
            message_type = getattr(importlib.import_module(module), kind)
        except (ImportError, AttributeError, ValueError):
            self._on_error(
                f'{topic}: its type {publishers[0].topic_type} is not installed here; '
                'install it, or choose another heartbeat_topic'
            )
            return
        self._heartbeats = node.create_subscription(
            message_type, topic, self._beat, qos_profile_sensor_data, raw=True
        )

    def _beat(self, _: bytes) -> None:
        self._robot.presence.heard = self._clock.now()
