"""What the node says about itself, in its log and on /diagnostics."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from ..fleet.deployment import Deployment, State
from ..fleet.mission import Mission
from ..pipeline.measure import measure
from ..present.summary import one_line
from ..result import Plan, Pose

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR

_LEVELS = {
    State.NO_POSE: WARN,
    State.OFF_FLOOR: WARN,
    State.UNHEARD: WARN,
    State.STUCK: ERROR,
    State.LOST: ERROR,
}


class Status:
    def __init__(self, node: Node) -> None:
        self.last_error, self.failing = '', False
        self._node = node
        self._publisher = node.create_publisher(DiagnosticArray, '/diagnostics', 10)
        self._measured: tuple[Plan | None, list[Pose], tuple[float, int]] = (None, [], (0.0, 0))
        self._logged: set[str] = set()
        self._states: dict[str, State] = {}

    def error(self, message: str) -> None:
        """Log an error, once however often it repeats, and show it until the next plan."""
        message = printable(message)
        if not self.failing or message != self.last_error:
            self._node.get_logger().error(message)
        self.last_error, self.failing = message, True

    def log_plan(self, plan: Plan, is_draft: bool) -> None:
        """Log what is new about a plan: SLAM would otherwise repeat every warning."""
        log, lines = self._node.get_logger(), {one_line(plan), *plan.warnings}
        if one_line(plan) not in self._logged:
            log.info(
                printable(
                    f'{"first " if is_draft else ""}plan in {plan.seconds:.2f} s, {one_line(plan)}'
                )
            )
        for warning in plan.warnings:
            if warning not in self._logged:
                log.warning(printable(warning))
        self._logged = lines

    def log_changes(self, deployment: Deployment) -> bool:
        """Log the robots whose state has changed, and return whether there were any."""
        states = {name: robot.state for name, robot in deployment.robots.items()}
        if states == self._states:
            return False
        news = {name: now for name, now in states.items() if self._states.get(name) is not now}
        log, goals = self._node.get_logger(), deployment.goals()
        for name, state in news.items():
            if state in (State.STUCK, State.LOST, State.OFF_FLOOR):
                log.warning(f'{name} is left out: {state.value}')
            elif state is State.MOVING:
                log.info(f'{name} is on its way to ({goals[name].x:.2f}, {goals[name].y:.2f})')
        if news.keys() & goals.keys() and all(states[name] is State.ARRIVED for name in goals):
            log.info(f'{len(goals)} of {len(goals)} robots in place')
        self._states = states
        return True

    def publish(
        self, state: str, message: str, done: float, mission: Mission | None, deployment: Deployment
    ) -> None:
        values: dict[str, object] = {
            'state': state,
            'progress': f'{done:.2f}',
            'last_error': self.last_error,
        }
        if mission:
            plan = mission.plan
            values.update(
                coverage=plan.coverage, sensors=len(plan.sensors), relays=len(plan.relays)
            )
        level = ERROR if self.failing else WARN if state in ('waiting', 'partial') else OK
        statuses = [
            self._status('planner', level, self.last_error if self.failing else message, values)
        ]
        if deployment.robots:
            statuses += self._swarm(mission, deployment)
        array = DiagnosticArray(status=statuses)
        array.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(array)

    def _swarm(self, mission: Mission | None, deployment: Deployment) -> list[DiagnosticStatus]:
        robots, goals = deployment.robots, deployment.goals()
        arrived = sum(robot.state is State.ARRIVED for robot in robots.values())
        values: dict[str, object] = {'arrived': arrived, 'goals': len(goals)}
        if mission:
            # Once robots are sent, the spares that stay behind are no part of the network.
            poses = [
                pose for name, pose in deployment.candidates().items() if name in goals or not goals
            ]
            if self._measured[0] is not mission.plan or self._measured[1] != poses:
                sensors = (*mission.plan.sensors[: mission.plan.fixed], *poses)
                actual = dataclasses.replace(mission.plan, sensors=sensors, relays=())
                self._measured = mission.plan, poses, measure(actual, mission.scene)
            coverage, pieces = self._measured[2]
            values.update(actual_coverage=coverage, network_pieces=pieces)
        levels = {name: _LEVELS.get(robot.state, OK) for name, robot in robots.items()}
        text = f'{arrived} of {len(goals)} robots in place' if goals else 'not deployed'
        return [self._status('swarm', min(max(levels.values()), WARN), text, values)] + [
            self._status(
                name,
                levels[name],
                robot.state.value,
                {
                    'state': robot.state.value,
                    'goals_sent': robot.sends,
                    'goal': f'{goals[name].x:.2f} {goals[name].y:.2f}' if name in goals else '',
                },
            )
            for name, robot in robots.items()
        ]

    def _status(
        self, part: str, level: bytes, message: str, values: Mapping[str, object]
    ) -> DiagnosticStatus:
        name = self._node.get_fully_qualified_name()
        return DiagnosticStatus(
            level=level,
            name=f'{name.lstrip("/")}: {part}',
            message=printable(message),
            hardware_id=name,
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )


def printable(text: str) -> str:
    """Text that a ROS string can hold, whatever bytes a file name or a bad message brought."""
    return text.encode('utf-8', 'replace').decode().replace('\0', '?')
