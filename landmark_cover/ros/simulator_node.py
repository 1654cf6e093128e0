"""A node that stands in for a swarm of Nav2 robots: goals and cancels in, poses and status out."""

import math
from dataclasses import dataclass

from rclpy.node import Node

from landmark_cover.errors import InputError
from landmark_cover.fleet.simulator.batteries import Batteries
from landmark_cover.fleet.simulator.motion import TOLERANCE, YAW_TOLERANCE, Simulation
from landmark_cover.maps.region import region_of
from landmark_cover.planning.warm_up import warm_up_for_robots
from landmark_cover.ros.common.clock import seconds
from landmark_cover.ros.common.map_source import MapSource
from landmark_cover.ros.common.parameters import Parameters
from landmark_cover.ros.common.process import spin
from landmark_cover.ros.simulator.simulated_robot import SimulatedRobot
from landmark_cover.settings import Checked, NodeSettings, Point, Settings, setting

_STEP, _LONGEST_STEP = 0.05, 0.5  # seconds


@dataclass(frozen=True, kw_only=True)
class SimulatorSettings(Checked):
    robots: tuple[str, ...] = setting('names', (), 'The namespace of each robot.')
    robot_radius: float = setting('number', Settings.robot_radius, 'In metres.', 0, 1000)
    speed: float = setting('number', 1.5, 'In metres a second.', 0.001, 1000)
    tolerance: float = setting('number', TOLERANCE, 'Metres from its goal at which a robot stops.')
    yaw_tolerance: float = setting('number', YAW_TOLERANCE, 'Likewise, in radians.')
    spawn: Point | None = setting(
        'point', None, 'Where they start; by default in the most open space.'
    )
    late: tuple[str, ...] = setting('names', (), 'Robots that listen for goals only after a delay.')
    late_by: float = setting('number', 5.0, 'That delay, in seconds from when the map arrives.')
    inactive: tuple[str, ...] = setting('names', (), 'Robots that listen, but reject goals.')
    held: tuple[str, ...] = setting('names', (), 'Robots that accept goals, but cannot move.')
    failing: tuple[str, ...] = setting(
        'names', (), 'Robots that break down: they stop, and fall silent.'
    )
    fail_after: float = setting('number', 0.0, 'Seconds for which the swarm rests before they do.')
    powered_off: tuple[str, ...] = setting('names', (), 'Robots that are silent, and have no Nav2.')
    dead_nav2: tuple[str, ...] = setting('names', (), 'Robots with no Nav2, but a heartbeat.')
    battery_life: float = setting('number', math.inf, 'Seconds from full to empty.', 0.001)
    charge_time: float = setting('number', 60.0, 'Seconds from empty to full, at home.', 0.001)
    low_battery: tuple[str, ...] = setting('names', (), 'Robots whose battery drops at once.')
    low_level: float = setting('number', 0.15, 'The charge that it drops to.', 0, 1)


class SimulatorNode(Node):
    def __init__(self) -> None:
        super().__init__('swarm_simulator')
        self._settings = Parameters(self, SimulatorSettings)
        self._first = self._settings.current  # the robots and their size are read once
        warm_up_for_robots()
        self._source = MapSource(
            self, self._use_map, self.get_logger().error, NodeSettings.map_topic
        )
        self._simulation: Simulation | None = None
        self._robots: dict[str, SimulatedRobot] = {}
        self._batteries: Batteries
        self._broken: set[str] = set()
        self._drained: set[str] = set()
        self._age, self._rest, self._has_moved = 0.0, 0.0, False
        self._then = seconds(self)
        self.create_timer(_STEP, self._step)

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
        self._simulation, self._batteries = simulation, Batteries(simulation)
        self._robots = {
            name: SimulatedRobot(self, name, simulation, region.frame) for name in simulation.poses
        }

    def _step(self) -> None:
        settings, simulation, now = self._settings.current, self._simulation, seconds(self)
        passed, self._then = min(max(now - self._then, 0.0), _LONGEST_STEP), now
        if simulation is None:
            return
        simulation.speed = settings.speed
        simulation.tolerance, simulation.yaw_tolerance = settings.tolerance, settings.yaw_tolerance
        before = dict(simulation.poses)
        ended = simulation.step(passed, self._broken.union(settings.held))
        moved = simulation.poses != before
        self._age, self._has_moved = self._age + passed, self._has_moved or moved
        self._rest = self._rest + passed if self._has_moved and not moved else 0.0
        self._broken &= set(settings.failing)
        if self._rest >= settings.fail_after:
            self._broken = set(settings.failing)
        self._batteries.step(passed, settings.battery_life, settings.charge_time)
        drained = self._robots.keys() & set(settings.low_battery)
        self._batteries.levels.update(dict.fromkeys(drained - self._drained, settings.low_level))
        self._drained = drained
        off = self._batteries.empty().union(settings.powered_off)
        late = settings.late if self._age <= settings.late_by else ()
        for name, robot in self._robots.items():
            robot.is_active = name not in settings.inactive
            robot.report(ended.get(name), name in off | self._broken, self._batteries.levels[name])
            robot.run_nav2(name not in (*off, *late, *settings.dead_nav2))


def main() -> None:
    spin(SimulatorNode)


if __name__ == '__main__':
    main()
