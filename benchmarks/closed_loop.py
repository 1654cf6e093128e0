"""The coordinator and simulated robots together, with no ROS and on a clock of their own."""

from __future__ import annotations

import dataclasses
import math
import tempfile
from typing import Any

import numpy as np
import shapely

from landmark_cover import Inputs, Origin, Pose, Settings, plan
from landmark_cover.common.memo import Memo
from landmark_cover.common.progress import quiet
from landmark_cover.fleet.coordinator import Coordinator
from landmark_cover.fleet.diagnostics import IN_PLACE, RECALLED, SHORT, Diagnostic, of_swarm
from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.dispatch.nav2_goals import GoalState
from landmark_cover.fleet.dispatch.states import State
from landmark_cover.fleet.jobs import Job, Outcome, run
from landmark_cover.fleet.request import Request
from landmark_cover.fleet.simulator.batteries import Batteries
from landmark_cover.fleet.simulator.motion import Simulation
from landmark_cover.fleet.site.scans import Scan
from landmark_cover.fleet.state_file import StateFile
from landmark_cover.geometry.mesh import Mesh, arrange, triangulate, walls
from landmark_cover.geometry.polygons import edges_of
from landmark_cover.geometry.sight import free_runs
from landmark_cover.maps.load import Map
from landmark_cover.maps.region import Region, region_of
from landmark_cover.settings import NodeSettings

_SCAN_EVERY, _LASER_RANGE = 2.0, 12.0
_LINGER = 20.0  # seconds for which a Nav2 that was killed stays in the graph


class World:
    """It stands in for the node's links to ROS, for the worker, and for each robot's Nav2."""

    def __init__(self, source: Map, settings: Settings, robots: int, **options: Any) -> None:
        self.simulation = Simulation(region_of(source, settings), settings.robot_radius, 5.0)
        self.simulation.park([f'r{number}' for number in range(robots)], None)
        self.batteries = Batteries(self.simulation)
        self.battery_life, self.charge_time = math.inf, math.inf
        self.statuses: dict[str, dict[bytes, GoalState]] = {n: {} for n in self.simulation.poses}
        self.held: set[str] = set()  # they accept goals, but cannot move
        self.silent: set[str] = set()  # they give no heartbeat, pose or battery
        self.killed: dict[str, float] = {}  # when their Nav2 was
        self.false_poses: dict[str, Pose] = {}  # reported in place of the true ones
        self.charging: set[str] = set()  # their batteries say so
        self.with_scans = False
        self.true_region = region_of(source, settings)
        self.now, self.step, self.request = 0.0, 0.2, Request(source, settings, Inputs())
        self._ros_home = tempfile.TemporaryDirectory()
        self.start(**options)

    @classmethod
    def with_spares(cls, source: Map, settings: Settings, spares: int, **options: Any) -> World:
        return cls(source, settings, len(plan(source, settings).nodes) + spares, **options)

    def start(self, **options: Any) -> None:
        """Start the node, or start it again while the robots carry on."""
        self.jobs: list[Job] = []
        self.sent: list[str] = []
        self.answers: list[tuple[bool, str]] = []
        self.errors: list[str] = []
        self.seen: set[tuple[object, int]] = set()  # the swarm's states and levels, once in place
        settings = NodeSettings(**{'robots': list(self.statuses), **options})
        self.deployment = Deployment(settings, self.now)
        path = settings.state_file or f'{self._ros_home.name}/state.json'
        state_file = StateFile(path, bool(settings.state_file), self.errors.append)
        self.coordinator = Coordinator(self, self.deployment, state_file)
        self.request = self.request._replace(plan_file=settings.plan_file, patrol=settings.patrol)
        self.coordinator.map_changed(self.request)
        self.run(5 if settings.auto_deploy else 2)

    @property
    def busy(self) -> bool:
        return bool(self.jobs)

    def submit(self, job: Job) -> None:
        self.jobs = [job]

    def cancel(self) -> None:
        self.jobs = []

    def reply(self, success: bool, text: str) -> None:
        self.answers.append((success, text))

    def deploy(self) -> None:
        self.coordinator.deploy(self.reply)

    def configure(self, **changes: Any) -> None:
        self.deployment.configure(
            dataclasses.replace(self.deployment.settings, **changes), self.now
        )

    def change_site(self, source: Map, is_mapped: bool) -> None:
        """All of its free space counts, so that a door may shut robots in or out."""
        region = region_of(source, Settings(coordinates='metres'))
        self.true_region = dataclasses.replace(region, mesh=_all_free_space(region), memo=Memo())
        self.simulation.use(self.true_region)
        mapped = source if is_mapped else self.request.source
        self.simulation.believes(region_of(mapped, Settings(coordinates='metres')))
        if is_mapped:
            self.request = self.request._replace(source=source)
            self.coordinator.map_changed(self.request)

    def kill_nav2(self, name: str) -> None:
        self.killed[name] = self.now
        self.simulation.stop(name)

    def power_off(self, name: str) -> None:
        self.kill_nav2(name)
        self.silent.add(name)

    def end(self, name: str, answer: GoalState) -> None:
        goals = self.statuses[name]
        goals.update({goal: answer for goal in goals if goals[goal] is GoalState.ACTIVE})

    def state(self, name: str) -> State:
        return self.deployment.followed[name].state

    @property
    def swarm(self) -> Diagnostic:
        return of_swarm(self.coordinator)

    def run(self, seconds: float) -> None:
        for _ in range(round(seconds / self.step)):
            self.now += self.step
            if self.jobs:
                run(self.jobs.pop(), lambda *_: {}, quiet, self._take)
            self._move()
            self._report()
            self._command()
            self.coordinator.tick(self.now)
            if self.deployment.all_arrived():
                self.seen.add((self.swarm.values['state'], self.swarm.level))

    def settle(self) -> object:
        """Run until nothing is left to do, and return the swarm's state."""
        for _ in range(40):
            self.run(3)
            is_still = not (self.simulation.driving or self.busy)
            if is_still and self.swarm.values['state'] in (IN_PLACE, SHORT, RECALLED):
                break
        if self.errors:
            raise RuntimeError(self.errors[0])
        return self.swarm.values['state']

    def _take(self, outcome: Outcome) -> None:
        self.errors += filter(None, [outcome.error])
        self.coordinator.take(outcome, self.now)

    def _move(self) -> None:
        simulation = self.simulation
        for name, got_there in simulation.step(self.step, self.held).items():
            self.end(name, GoalState.SUCCEEDED if got_there else GoalState.ABORTED)
        self.batteries.step(self.step, self.battery_life, self.charge_time)
        for name in self.batteries.empty() - self.killed.keys():
            self.power_off(name)

    def _in_graph(self, name: str) -> bool:
        return self.now - self.killed.get(name, math.inf) < _LINGER

    def _report(self) -> None:
        deployment, now = self.deployment, self.now
        for name, robot in deployment.followed.items():
            robot.driver.count_servers(int(self._in_graph(name)), now)
            robot.driver.nav2.hear(self.statuses[name], now)
            if name not in self.silent:
                robot.presence.heard = now
                deployment.report_battery(name, self.batteries.levels[name], name in self.charging)
                pose = self.false_poses.get(name, self.simulation.poses[name])
                deployment.observe(name, pose, now)
                if self.with_scans and round(now / self.step) % round(_SCAN_EVERY / self.step) == 0:
                    self.coordinator.take_scan(name, self._scan(name, pose))

    def _scan(self, name: str, reported: Pose) -> Scan:
        """Taken where the robot is, and placed where it says that it is."""
        origin, true = self.true_region.origin, self.simulation.poses[name]
        angles = np.arange(360) * math.tau / 360 + 0.001
        beams = _LASER_RANGE * np.column_stack([np.cos(angles), np.sin(angles)])
        runs = free_runs(self.true_region.mesh, origin.to_local(np.array(true)), beams)
        hits = Origin(reported.x, reported.y, origin.yaw).to_map(beams * runs[:, None])
        return Scan(np.array(reported[:2]), hits[(runs > 0) & (runs < 1)])

    def _command(self) -> None:
        listening = [name for name in self.statuses if self._in_graph(name)]
        for name, goal in self.deployment.tick(self.now, listening):
            self.sent.append(name)
            if name not in self.killed:
                self.end(name, GoalState.ABORTED)
                self.statuses[name][str(self.now).encode()] = GoalState.ACTIVE
                self.simulation.send(name, goal)
        for name, _ in self.deployment.cancels():
            if name not in self.killed:
                self.end(name, GoalState.CANCELLED)
                self.simulation.stop(name)


def _all_free_space(region: Region) -> Mesh:
    others = shapely.union_all(shapely.polygons(region.other_floor))
    return arrange(triangulate(np.concatenate([walls(region.mesh), edges_of(others)])))
