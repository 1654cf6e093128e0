"""Wires the deployment state machine to the robots."""

from __future__ import annotations

from collections.abc import Callable

from rclpy.node import Node

from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.ros.common.clock import RobotClock, seconds
from landmark_cover.settings import NodeSettings

from .robot_link import RobotLink
from .tf_frames import Frames


class Fleet:
    def __init__(
        self, node: Node, settings: NodeSettings, frames: Frames, on_error: Callable[[str], None]
    ) -> None:
        self._node, self._frames, self._on_error = node, frames, on_error
        self.clock = RobotClock(node)
        self.deployment = Deployment(settings, self.clock.now())
        self._links: dict[str, RobotLink] = {}
        self._link_up()

    def configure(self, settings: NodeSettings) -> None:
        if settings is not self.deployment.settings:
            self.deployment.configure(settings, self.clock.now())
            self._link_up()

    def tick(self, frame: str | None) -> None:
        """Pass on what is new, and send the goals and cancels that are due, in the map's frame."""
        deployment, now = self.deployment, self.clock.now()
        with_tf = self._links if deployment.settings.base_frame else ()
        self._frames.follow(with_tf, seconds(self._node))
        for link in self._links.values():
            link.update(frame, now)
        listening = [name for name, link in self._links.items() if link.is_listening]
        for name, goal in deployment.tick(now, listening):
            self._links[name].send(goal, frame or 'map')
        for name, goal_id in deployment.cancels():
            self._links[name].action.cancel(goal_id)

    def has_delivered(self) -> bool:
        """Whether all goals have been received, such as one that halts a robot with no action."""
        return all(link.has_delivered() for link in self._links.values())

    def _link_up(self) -> None:
        followed = self.deployment.followed
        for name in self._links.keys() - followed.keys():
            self._links.pop(name).destroy()
        for name in followed.keys() - self._links.keys():
            self._links[name] = RobotLink(
                self._node, name, self.deployment, self._frames, self.clock, self._on_error
            )
