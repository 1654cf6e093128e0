"""The topics of one robot: its pose, heartbeat and action in, and its goals out."""

from __future__ import annotations

import importlib
import math
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Header

from landmark_cover.errors import InputError
from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.model.plan_parts import Pose
from landmark_cover.ros.common.map_source import Input
from landmark_cover.ros.common.messages import frame_of, pose_from, pose_message

from .nav2_action import ActionLink
from .tf_frames import Frames

_TF_LASTS = 2.0  # seconds for which a pose from TF is preferred to those on the pose topic


def seconds(node: Node) -> float:
    return node.get_clock().now().nanoseconds / 1e9


class RobotLink:
    def __init__(
        self,
        node: Node,
        name: str,
        deployment: Deployment,
        frames: Frames,
        on_error: Callable[[str], None],
    ) -> None:
        self._node, self._name, self._deployment = node, name, deployment
        self._frames, self._on_error = frames, on_error
        navigation = deployment.followed[name].navigation
        self.action = ActionLink(node, name, navigation, lambda: seconds(node))
        self._goals = node.create_publisher(PoseStamped, f'{name}/goal_pose', 1)
        self._poses = Input(node, PoseWithCovarianceStamped, self._pose_topic, self._keep)
        self._heartbeat_topic = ''  # that a publisher was found for
        self._heartbeats: Any = None
        self._message: PoseWithCovarianceStamped | None = None  # the newest, until it is used
        self._refusal = ''  # why it has not been
        self._from_tf: tuple[Pose, tuple[int, int]] | None = None
        self._tf_at = -math.inf

    @property
    def is_listening(self) -> bool:
        return self._goals.get_subscription_count() > 0

    @property
    def _pose_topic(self) -> str:
        return f'{self._name}/{self._deployment.settings.pose_topic}'

    def update(self, frame: str | None, now: float) -> None:
        """Follow the settings, and pass on what is new. `frame` is the map's, once there is one."""
        self._poses.move_to(self._pose_topic)
        self._listen_for_heartbeat(self._deployment.settings.heartbeat_topic)
        self._deployment.count_servers(self._name, self.action.servers(), now)
        if frame is not None and (
            pose := self._pose_by_tf(frame, now) or self._pose_by_topic(frame, now)
        ):
            self._deployment.observe(self._name, pose, now)

    def send(self, goal: Pose, frame: str) -> None:
        # Stamp zero means "the latest transform", on simulated and wall clocks alike.
        self._goals.publish(PoseStamped(header=Header(frame_id=frame), pose=pose_message(goal)))

    def has_delivered(self) -> bool:
        return bool(self._goals.wait_for_all_acked(Duration(seconds=0)))

    def destroy(self) -> None:
        self._poses.close()
        self._listen_for_heartbeat('')
        self.action.destroy()
        self._node.destroy_publisher(self._goals)

    def _pose_by_tf(self, frame: str, now: float) -> Pose | None:
        base = self._deployment.settings.base_frame.lstrip('/')
        found = self._frames.locate(self._name, base, frame) if base else None
        if found is None or (news := (found.pose(Pose(0, 0)), found.stamp)) == self._from_tf:
            return None
        self._from_tf, self._tf_at, self._message = news, now, None
        return news[0]

    def _pose_by_topic(self, frame: str, now: float) -> Pose | None:
        """A pose in a frame that TF does not know yet is tried again."""
        if (message := self._message) is None or 0 <= now - self._tf_at < _TF_LASTS:
            return None
        try:
            transform = self._frames.into(frame, frame_of(message.header, frame), self._name)
            pose = transform.pose(pose_from(message.pose.pose))
        except InputError as error:
            if str(error) != self._refusal:
                self._refusal = str(error)
                self._on_error(f'the pose of {self._name}: {error}')
            return None
        self._message, self._refusal = None, ''
        return pose

    def _keep(self, _: str, message: PoseWithCovarianceStamped) -> None:
        self._message = message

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
        if self._name in self._deployment.followed:
            self._deployment.heartbeat(self._name, seconds(self._node))
