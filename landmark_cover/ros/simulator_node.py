"""A node that stands in for a swarm of Nav2 robots: poses out, goals in."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from rclpy.node import Node
from std_msgs.msg import Empty

from ..errors import InputError
from ..fleet.simulation import Simulation
from ..fleet.warm_up import warm_up_for_robots
from ..maps.region import region_of
from ..settings import Checked, Point, Settings, setting
from .convert import LATCHED, check_frame, pose_from, pose_message
from .parameters import Parameters
from .process import spin
from .sources import MapSource

_STEP = 0.05  # seconds


@dataclass(frozen=True, kw_only=True)
class SimulatorSettings(Checked):
    robots: tuple[str, ...] = setting('names', (), 'The namespace of each robot.')
    robot_radius: float = setting('number', Settings.robot_radius, 'In metres.', 0, 1000)
    speed: float = setting('number', 1.5, 'In metres a second.', 0.001, 1000)
    spawn: Point | None = setting(
        'point', None, 'Where they start; by default in the most open space.'
    )
    late: tuple[str, ...] = setting('names', (), 'Robots that listen for goals only after a delay.')
    late_by: float = setting('number', 5.0, 'That delay, in seconds from when the map arrives.')
    failing: tuple[str, ...] = setting(
        'names', (), 'Robots that break down: they stop, and fall silent.'
    )
    fail_after: float = setting('number', 0.0, 'Seconds for which the swarm rests before they do.')


class SimulatorNode(Node):
    def __init__(self) -> None:
        super().__init__('swarm_simulator')
        self._settings = Parameters(self, SimulatorSettings)
        self._first = self._settings.current  # the robots and their size are read once
        warm_up_for_robots()
        self._source = MapSource(self, self._use_map, self.get_logger().error)
        self._simulation: Simulation | None = None
        self._poses = self._publishers_of(PoseWithCovarianceStamped, 'amcl_pose', LATCHED)
        self._heartbeats = self._publishers_of(Empty, 'heartbeat', 1)
        self._listening: set[str] = set()
        self._broken: set[str] = set()
        self._frame, self._age, self._rest, self._has_moved = 'map', 0.0, 0.0, False
        self._then = self._now()
        self.create_timer(_STEP, self._step)

    def _publishers_of(self, kind: Any, topic: str, qos: Any) -> dict[str, Any]:
        return {
            name: self.create_publisher(kind, f'{name}/{topic}', qos) for name in self._first.robots
        }

    def _now(self) -> float:
        return self.get_clock().now().nanoseconds / 1e9

    def _use_map(self) -> None:
        assert self._source.map is not None
        try:
            region = region_of(self._source.map, Settings(start=self._first.spawn))
            if self._simulation is not None:
                self._simulation.use(region)
                return
            simulation = Simulation(region, self._first.robot_radius, self._first.speed)
            simulation.park(self._first.robots, self._first.spawn)
        except InputError as error:
            self.get_logger().error(str(error))
            return
        self._simulation, self._frame = simulation, region.frame
        for name in simulation.poses:
            self._publish_pose(simulation, name)

    def _step(self) -> None:
        settings, simulation, now = self._settings.current, self._simulation, self._now()
        seconds, self._then = min(max(now - self._then, 0.0), 0.5), now
        if simulation is None:
            return
        simulation.speed = settings.speed
        moved = simulation.step(seconds)
        self._age, self._has_moved = self._age + seconds, self._has_moved or bool(moved)
        self._rest = self._rest + seconds if self._has_moved and not moved else 0.0
        self._broken &= set(settings.failing)
        if self._rest >= settings.fail_after:
            self._broken = set(settings.failing)
        for name in simulation.poses:
            if name in moved:  # like AMCL, it is silent while it stands still
                self._publish_pose(simulation, name)
            if name in self._broken:
                simulation.stop(name)
            else:
                self._heartbeats[name].publish(Empty())
            if name not in self._listening and (
                name not in settings.late or self._age > settings.late_by
            ):
                self._listening.add(name)
                self.create_subscription(
                    PoseStamped,
                    f'{name}/goal_pose',
                    functools.partial(self._go, simulation, name),
                    1,
                )

    def _go(self, simulation: Simulation, name: str, goal: PoseStamped) -> None:
        try:
            check_frame(goal.header, self._frame)
            if name not in self._broken and not simulation.send(name, pose_from(goal.pose)):
                raise InputError('there is no way there')
        except InputError as error:
            self.get_logger().warning(f'{name} ignores its goal: {error}')

    def _publish_pose(self, simulation: Simulation, name: str) -> None:
        message = PoseWithCovarianceStamped()
        message.header.frame_id, message.header.stamp = self._frame, self.get_clock().now().to_msg()
        message.pose.pose = pose_message(simulation.poses[name])
        self._poses[name].publish(message)


def main() -> None:
    spin(SimulatorNode)


if __name__ == '__main__':
    main()
