"""Wires the deployment state machine to the robots."""

import math

from rclpy.node import Node

from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.site.scans import Scan
from landmark_cover.ros.common.clock import RobotClock, seconds
from landmark_cover.settings import NodeSettings

from .log import Log
from .robot_link import RobotLink
from .tf_frames import Frames

# In a large swarm, robots that have no goal take turns to be read.
_READ_AT_ONCE, _SCANS_AT_ONCE = 20, 2
_SCAN_EVERY = 20  # ticks


class Fleet:
    def __init__(self, node: Node, settings: NodeSettings, frames: Frames, log: Log) -> None:
        self._node, self._frames, self._log = node, frames, log
        self.clock = RobotClock(node)
        self.deployment = Deployment(settings, self.clock.now())
        self._links: dict[str, RobotLink] = {}
        self._ticks = 0
        self._link_up()

    def configure(self, settings: NodeSettings) -> None:
        if settings is not self.deployment.settings:
            self.deployment.configure(settings, self.clock.now())
            self._link_up()

    def tick(self, frame: str | None) -> list[tuple[str, Scan]]:
        """Pass on what is new, and send the goals and cancels that are due, in the map's frame.

        Returns the scans that are to be checked.
        """
        deployment, links = self.deployment, self._links
        deployment.now = self.clock.now()
        self._frames.follow(links if deployment.settings.base_frame else (), seconds(self._node))
        self._ticks += 1
        turns, scans = math.ceil(len(links) / _READ_AT_ONCE), []
        scan_turns = max(_SCAN_EVERY, len(links) // _SCANS_AT_ONCE)
        for number, (name, link) in enumerate(links.items(), self._ticks):
            if number % turns == 0 or deployment.followed[name].driver.has_any_goal():
                link.update(frame)
            if frame and number % scan_turns == 0 and (scan := link.scan(frame)):
                scans.append((name, scan))
        self.command(frame)
        return scans

    def command(self, frame: str | None) -> None:
        deployment, links = self.deployment, self._links
        listening = {name for name, link in links.items() if link.is_listening}
        for name, goal in deployment.tick(deployment.now, listening):
            links[name].send(goal, frame or 'map')
        for name, goal_id in deployment.cancels():
            links[name].action.cancel(goal_id)
        for name, robot in deployment.robots.items():
            for action in robot.driver.nav2.actions_to_cancel(deployment.now):
                links[name].action.cancel_all(action)

    def has_delivered(self) -> bool:
        """Whether all goals have been received, such as one that halts a robot with no action."""
        return all(link.has_delivered() for link in self._links.values())

    def _link_up(self) -> None:
        followed = self.deployment.followed
        for name in self._links.keys() - followed.keys():
            self._links.pop(name).destroy()
        for name in followed.keys() - self._links.keys():
            self._links[name] = RobotLink(
                self._node, name, self.deployment, self._frames, self._log
            )
