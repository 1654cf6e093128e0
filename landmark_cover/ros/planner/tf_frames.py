"""TF, where tf2_ros is installed: the shared tree, and each robot's own."""

import functools
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.time import Time
from transforms3d.quaternions import quat2mat

from landmark_cover.common.arrays import Array
from landmark_cover.errors import InputError
from landmark_cover.model.plan_parts import Pose
from landmark_cover.ros.common.inputs import Mailbox
from landmark_cover.settings.node import ROOT_ROBOT

try:
    from tf2_msgs.msg import TFMessage
    from tf2_ros import Buffer, TransformException
except ImportError:
    HAS_TF = False
else:
    HAS_TF = True

# Only the newest transforms matter, so a busy node drops the others rather than fall behind.
_MOVING = QoSProfile(depth=20, reliability=ReliabilityPolicy.BEST_EFFORT)
_ALL_MOVING = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
_STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_SHARED = ''  # the namespace of /tf
_AGREE = 1e-3  # metres, or entries of a rotation matrix
_LEVEL = 0.999  # the least cosine of a frame's tilt


class Transform(NamedTuple):
    matrix: Array  # (3, 4): a rotation, and then a shift
    stamp: tuple[int, int] = (0, 0)

    def point(self, x: float, y: float, z: float) -> tuple[float, float]:
        moved = self.matrix @ (x, y, z, 1)
        return float(moved[0]), float(moved[1])

    def pose(self, pose: Pose) -> Pose:
        heading = self.matrix[:2, :2] @ (np.cos(pose.yaw), np.sin(pose.yaw))
        return Pose(*self.point(pose.x, pose.y, 0), float(np.arctan2(heading[1], heading[0])))

    @property
    def is_level(self) -> bool:
        return bool(self.matrix[2, 2] > _LEVEL)


class _Tree:
    """tf2_ros's own listener hears only /tf, so this one feeds the buffer."""

    def __init__(self, node: Node, namespace: str) -> None:
        self.buffer = Buffer()
        self._parents: dict[str, str] = {}
        self.mailboxes: list[Mailbox] = []
        for topic, store, qos in (
            ('tf', self.buffer.set_transform, _MOVING if namespace else _ALL_MOVING),
            ('tf_static', self.buffer.set_transform_static, _STATIC),
        ):
            feed = functools.partial(self._feed, store)
            self.mailboxes.append(Mailbox(node, TFMessage, f'{namespace}/{topic}', feed, qos))

    def newest(self, target: str, source: str) -> Transform | None:
        try:
            found = self.buffer.lookup_transform_core(target, source, Time())
        except TransformException:
            return None
        q, shift, stamp = found.transform.rotation, found.transform.translation, found.header.stamp
        matrix = np.column_stack([quat2mat((q.w, q.x, q.y, q.z)), (shift.x, shift.y, shift.z)])
        return Transform(matrix, (stamp.sec, stamp.nanosec)) if np.isfinite(matrix).all() else None

    def newest_pose(self, frame: str, base: str) -> Transform | None:
        """The localizer's newest correction, on top of the newest odometry.

        A plain lookup interpolates between two corrections, which would spread a jump over steps
        that are each too short to notice. It still gives the stamp, which stops if either does.
        """
        whole, odom = self.newest(frame, base), base
        for _ in self._parents:
            if self._parents.get(odom, frame) != frame:
                odom = self._parents[odom]
        if whole is None or odom == base:
            return whole
        correction, odometry = self.newest(frame, odom), self.newest(odom, base)
        if correction is None or odometry is None:
            return whole
        return whole._replace(matrix=correction.matrix @ np.vstack([odometry.matrix, (0, 0, 0, 1)]))

    def _feed(self, store: Any, message: Any) -> None:
        for transform in message.transforms:
            store(transform, 'tf')
            self._parents[transform.child_frame_id] = transform.header.frame_id


class Frames:
    def __init__(self, node: Node) -> None:
        self._node, self._then = node, 0.0
        self._trees: dict[str, _Tree] = {}
        self.follow((), 0.0)

    def follow(self, robots: Collection[str], now: float) -> None:
        """Listen to the trees of these robots, and of no others."""
        wanted = {_SHARED, *robots} - {ROOT_ROBOT} if HAS_TF else set()
        for name in self._trees.keys() - wanted:
            for mailbox in self._trees.pop(name).mailboxes:
                mailbox.close()
        for name in wanted - self._trees.keys():
            self._trees[name] = _Tree(self._node, name)
        if now < self._then:  # a simulation was restarted, and a buffer refuses older transforms
            for tree in self._trees.values():
                tree.buffer.clear()
        self._then = now
        self.read(_SHARED)

    def read(self, robot: str) -> None:
        """Take what has come for its tree."""
        for mailbox in self._trees[robot].mailboxes if robot in self._trees else ():
            mailbox.deliver()

    def locate(self, robot: str, base_frame: str, frame: str) -> Transform | None:
        """On the shared tree, only a frame with the robot's name in front can be its own."""
        prefix = '' if robot == ROOT_ROBOT else f'{robot.lstrip("/")}/'
        named = prefix + base_frame.removeprefix(prefix)
        for tree, base in ((robot, base_frame), (robot, named), (_SHARED, named)):
            if tree in self._trees and (found := self._trees[tree].newest_pose(frame, base)):
                return found
        return None

    def into(self, frame: str, source: str, robot: str | None = None) -> Transform:
        """From `source` to the map's `frame`: by the shared tree, else by the robots' own."""
        if source == frame:
            return Transform(np.eye(3, 4))
        found = {
            name: transform
            for name, tree in self._trees.items()
            if robot in (None, name) or name == _SHARED
            if (transform := tree.newest(frame, source))
        }
        matrices = [transform.matrix for transform in found.values()]
        if found and (_SHARED in found or np.ptp(matrices, axis=0).max() < _AGREE):
            return found.get(robot or _SHARED) or found.get(_SHARED) or Transform(matrices[0])
        if found:
            why = 'each robot has a frame of that name'
        else:
            why = 'TF does not join the two' if HAS_TF else 'tf2_ros is not installed'
        raise InputError(
            f'it is in frame "{source}" but the map is in "{frame}", and {why}; '
            "publish it in the map's frame"
        )
