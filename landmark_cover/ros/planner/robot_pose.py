"""Where one robot says that it is: by TF or, without that, on its pose topic."""

import contextlib
import math

from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.node import Node

from landmark_cover.errors import InputError
from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.dispatch.poses import distance, yaw_difference
from landmark_cover.model.plan_parts import Pose
from landmark_cover.ros.common.inputs import Mailbox
from landmark_cover.ros.common.messages import frame_of, pose_from
from landmark_cover.settings.node import topic_of

from .log import Log
from .tf_frames import Frames

_TF_LASTS = 2.0  # seconds for which a pose from TF is preferred to those on the pose topic
_STILL = 0.02  # metres or radians between two transforms
_STEADY = 3  # transforms at rest, after which TF is relied on to keep coming


class PoseSource:
    def __init__(
        self, node: Node, name: str, deployment: Deployment, frames: Frames, log: Log
    ) -> None:
        self._name, self._deployment = name, deployment
        self._robot, self._frames, self._log = deployment.followed[name], frames, log
        kind, initial = PoseWithCovarianceStamped, topic_of(name, 'initialpose')
        self._poses = Mailbox(node, kind, self._topic, self._keep)
        self._initial_poses = Mailbox(node, kind, initial, self._take_initial_pose, 1)
        self._frame: str | None = None  # the map's
        self._message: PoseWithCovarianceStamped | None = None  # the newest, until it is used
        self._is_new = False
        self._from_tf: tuple[Pose, tuple[int, int]] | None = None
        self._tf_at, self._still_transforms = -math.inf, 0

    @property
    def _topic(self) -> str:
        return topic_of(self._name, self._deployment.settings.pose_topic)

    def update(self, frame: str | None, now: float) -> None:
        robot, self._frame = self._robot, frame
        self._poses.move_to(self._topic)
        self._frames.read(self._name)
        self._initial_poses.deliver()
        self._poses.deliver()
        if not (robot.driver.nav2.present or robot.driver.is_listening):  # else it is plainly there
            robot.presence.has_pose_publisher = self._poses.publishers() > 0
        if self._is_new:
            self._is_new = False
            robot.localization.count_update()
        if frame is not None and (pose := self._by_tf(frame, now) or self._by_topic(frame, now)):
            self._deployment.observe(self._name, pose, now)

    def destroy(self) -> None:
        self._poses.close()
        self._initial_poses.close()

    def _by_tf(self, frame: str, now: float) -> Pose | None:
        base = self._deployment.settings.base_frame.lstrip('/')
        found = self._frames.locate(self._name, base, frame) if base else None
        if found is None or (news := (found.pose(Pose(0, 0)), found.stamp)) == self._from_tf:
            return None
        pose, last = news[0], self._from_tf[0] if self._from_tf else None
        has_stopped = bool(self._from_tf and any(found.stamp) and found.stamp == self._from_tf[1])
        if last and max(distance(pose, last), yaw_difference(pose, last)) < _STILL:
            self._still_transforms += 1
        elif not self._poses.publishers():
            self._robot.localization.count_update()  # TF is all that we have
        if self._still_transforms >= _STEADY and not has_stopped:
            self._robot.presence.tf_heard = now
        self._from_tf, self._tf_at, self._message = news, now, None
        return pose

    def _by_topic(self, frame: str, now: float) -> Pose | None:
        """A pose in a frame that TF does not know yet is tried again."""
        if (message := self._message) is None or now - self._tf_at < _TF_LASTS:
            return None
        subject = f'the pose of {self._name}'
        try:
            pose = self._in_frame(message, frame)
        except InputError as error:
            if self._log.news(subject, str(error)):
                self._log.error(f'{subject}: {error}')
            return None
        self._log.forget(subject)
        self._message = None
        return pose

    def _in_frame(self, message: PoseWithCovarianceStamped, frame: str) -> Pose:
        transform = self._frames.into(frame, frame_of(message.header, frame), self._name)
        return transform.pose(pose_from(message.pose.pose))

    def _keep(self, message: PoseWithCovarianceStamped) -> None:
        self._message, self._is_new = message, True
        self._robot.localization.uncertainty = _standard_deviation(message)

    def _take_initial_pose(self, message: PoseWithCovarianceStamped) -> None:
        if self._frame is not None:
            with contextlib.suppress(InputError):  # it is meant for AMCL, which will complain
                self._deployment.take_initial_pose(self._name, self._in_frame(message, self._frame))


def _standard_deviation(message: PoseWithCovarianceStamped) -> float:
    """Of the position, in its best direction, or half of that in its worst if that is more.

    Along a plain corridor, a localizer that is right is still unsure by a metre. A covariance that
    is NaN says nothing.
    """
    xx, xy, yy = (float(message.pose.covariance[index]) for index in (0, 1, 7))
    if math.inf in (xx, yy):
        return math.inf
    mean, half_range = (xx + yy) / 2, math.hypot((xx - yy) / 2, xy)
    variance = max(mean - half_range, (mean + half_range) / 4)
    return math.sqrt(variance) if variance > 0 else 0.0
