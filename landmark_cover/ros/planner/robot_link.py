"""The topics of one robot: its pose, scan, heartbeat, battery and actions in, and its goals out."""

import importlib
import math
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy, qos_profile_sensor_data
from sensor_msgs.msg import BatteryState, LaserScan
from std_msgs.msg import Header

from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.site.scans import Scan
from landmark_cover.maps.frame import Origin
from landmark_cover.model.plan_parts import Pose
from landmark_cover.ros.common.inputs import Mailbox
from landmark_cover.ros.common.messages import pose_message
from landmark_cover.ros.common.qos_events import UNWATCHED_PUBLISHER
from landmark_cover.settings import NodeSettings
from landmark_cover.settings.node import topic_of

from .log import Log
from .nav2_action import ActionLink
from .robot_pose import PoseSource
from .tf_frames import Frames

_NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
_MOST_BEAMS = 360


class RobotLink:
    def __init__(
        self, node: Node, name: str, deployment: Deployment, frames: Frames, log: Log
    ) -> None:
        self._node, self._name, self._deployment = node, name, deployment
        self._robot, self._frames, self._log = deployment.followed[name], frames, log
        self.action = ActionLink(node, name, deployment)
        self.is_listening = False
        self._goals = node.create_publisher(
            PoseStamped, topic_of(name, 'goal_pose'), 1, event_callbacks=UNWATCHED_PUBLISHER
        )
        self._pose = PoseSource(node, name, deployment, frames, log)
        self._batteries = Mailbox(
            node, BatteryState, '', self._take_battery, qos_profile_sensor_data
        )
        self._scans = Mailbox(node, LaserScan, '', self._keep, _NEWEST)
        self._heartbeats: Mailbox | None = None  # until their type is known
        self._topics: tuple[str, ...] = ()
        self._scan: LaserScan | None = None

    def update(self, frame: str | None) -> None:
        """Follow the settings, and pass on what is new. `frame` is the map's, once there is one."""
        self._subscribe(self._deployment.settings)
        self.is_listening = self._goals.get_subscription_count() > 0
        self.action.read()
        self._batteries.deliver()
        if self._heartbeats:
            self._heartbeats.deliver(raw=True)
        self._pose.update(frame, self._deployment.now)

    def scan(self, frame: str) -> Scan | None:
        """The newest, if one has come since the last call."""
        self._scans.deliver()
        message, self._scan, now = self._scan, None, self._deployment.now
        if message is None:
            return None
        self._robot.presence.scan_heard = now
        ranges, step = np.array(message.ranges, float), len(message.ranges) // _MOST_BEAMS or 1
        angles = message.angle_min + message.angle_increment * np.arange(len(ranges))
        is_hit = (ranges > max(message.range_min, 0)) & (ranges < 0.99 * message.range_max)
        is_hit &= np.isfinite(angles)
        points = (ranges[is_hit] * np.array([np.cos(angles[is_hit]), np.sin(angles[is_hit])])).T
        points = np.vstack([(0, 0), points[::step]])
        placed = self._placed(points, message.header.frame_id.lstrip('/'), frame)
        return None if placed is None else Scan(placed[0], placed[1:])

    def send(self, goal: Pose, frame: str) -> None:
        # Stamp zero means "the latest transform", on simulated and wall clocks alike.
        self._goals.publish(PoseStamped(header=Header(frame_id=frame), pose=pose_message(goal)))

    def has_delivered(self) -> bool:
        return bool(self._goals.wait_for_all_acked(Duration(seconds=0)))

    def destroy(self) -> None:
        self._pose.destroy()
        self.action.destroy()
        for mailbox in filter(None, [self._batteries, self._scans, self._heartbeats]):
            mailbox.close()
        self._node.destroy_publisher(self._goals)

    def _placed(self, points: np.ndarray, laser: str, frame: str) -> np.ndarray | None:
        """A laser may be mounted backwards or upside down, so its place is never guessed."""
        base, pose = self._deployment.settings.base_frame, self._robot.localization.reported
        if found := self._frames.locate(self._name, laser, frame):
            return points @ found.matrix[:2, :2].T + found.matrix[:2, 3]
        if pose and laser.rpartition('/')[2] == base.lstrip('/'):
            return Origin(*pose).to_map(points)
        if pose:
            text = f'TF does not place the laser of {self._name}, so its scans are unused'
            self._log.warn_of_news(f'the laser of {self._name}', text)
        return None

    def _subscribe(self, settings: NodeSettings) -> None:
        names = settings.battery_topic, settings.scan_topic, settings.heartbeat_topic
        battery, scan, heartbeat = (name and topic_of(self._name, name) for name in names)
        if (topics := (*names, settings.heartbeat_type)) != self._topics:
            if self._heartbeats:
                self._heartbeats.close()
            self._topics, self._heartbeats, self._robot.presence.scan_heard = topics, None, None
            self._batteries.move_to(battery)
            self._scans.move_to(scan)
        if heartbeat and not self._heartbeats:
            self._listen_for_heartbeat(heartbeat, settings.heartbeat_type)

    def _keep(self, message: LaserScan) -> None:
        self._scan = message

    def _take_battery(self, message: BatteryState) -> None:
        is_blank = not (message.percentage or message.voltage or message.present)
        is_charging = message.power_supply_status == message.POWER_SUPPLY_STATUS_CHARGING
        reading = math.nan if is_blank else message.percentage
        self._deployment.report_battery(self._name, reading, is_charging)
        if self._robot.battery.is_per_cent:
            text = f'{self._name} gives its battery as over 1; taking that for per cent'
            self._log.warn_of_news(f'the battery of {self._name}', text)

    def _listen_for_heartbeat(self, topic: str, type_name: str) -> None:
        """Without the name of its type, subscribe once a publisher shows that."""
        node = self._node
        if not type_name:
            publishers = node.get_publishers_info_by_topic(node.resolve_topic_name(topic))
            if not publishers:
                return
            type_name = publishers[0].topic_type
        package, kind = type_name.split('/')[0], type_name.split('/')[-1]
        if kind != 'LaserScan' and topic == self._scans.topic:
            self._scans.close()  # a node cannot hear one topic as two types
        try:
            message_type = getattr(importlib.import_module(f'{package}.msg'), kind)
            self._heartbeats = Mailbox(node, message_type, topic, self._beat, _NEWEST)
        except (ImportError, AttributeError, ValueError, TypeError, RuntimeError):
            self._heartbeats = Mailbox(node, None, '', self._beat)  # so it is not tried again
            self._log.error(
                f'{topic}: its type {type_name} is not installed here, or is not that of the '
                'topic; install it, or change heartbeat_topic or heartbeat_type'
            )

    def _beat(self, _: Any) -> None:
        self._robot.presence.heard = self._deployment.now
