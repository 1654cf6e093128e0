"""What the node says about itself, in its log and on /diagnostics."""

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from landmark_cover.common.memo import Memo
from landmark_cover.fleet.coordinator import Coordinator
from landmark_cover.fleet.diagnostics import (
    CORRECTING,
    SHORT,
    Diagnostic,
    Level,
    of_robot,
    of_swarm,
    site_warnings,
)
from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.dispatch.duties import GoHome
from landmark_cover.fleet.dispatch.robot import Robot
from landmark_cover.fleet.dispatch.states import RESTING, TAKEN_OVER, UNDER_WAY, State
from landmark_cover.model.plan import Plan
from landmark_cover.output.summary import one_line

_LEVELS = {
    Level.OK: DiagnosticStatus.OK,
    Level.WARN: DiagnosticStatus.WARN,
    Level.ERROR: DiagnosticStatus.ERROR,
}
_LEFT_OUT = (State.STUCK, State.LOST, State.MISLOCALIZED, State.OFF_FLOOR, *TAKEN_OVER)


class Status:
    def __init__(self, node: Node) -> None:
        self.last_error, self.failing = '', False
        self._node = node
        self._publisher = node.create_publisher(DiagnosticArray, '/diagnostics', 10)
        self._messages = Memo()  # they are slow to make
        self._logged: set[str] = set()
        self._states: dict[str, State] = {}
        self._swarm_state = ''
        self._warned: set[str] = set()
        self._unrelieved: set[str] = set()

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
            robot = deployment.robots[name]
            cause = of_robot(robot).values['cause']
            if state in _LEFT_OUT:
                log.warning(f'{name} is left out: {state.value}; {cause}')
            elif state is State.RETRYING:
                log.warning(f'{name} tries again: {cause}')
            elif state in RESTING:
                where = 'is at home' if robot.home.is_reached else 'needs to go home'
                log.info(f'{name} {where}: {state.value}; {cause}')
            elif state is State.PATROLLING and self._states.get(name) not in UNDER_WAY:
                log.info(f'{name} is on patrol')
            elif state is State.MOVING:
                log.info(f'{name} is on its way {_destination(robot)}')
        if news.keys() & goals.keys() and all(states[name] is State.ARRIVED for name in goals):
            log.info(f'{len(goals)} of {len(goals)} robots in place')
        self._states = states
        return True

    def publish(self, state: str, message: str, done: float, coordinator: Coordinator) -> None:
        values: dict[str, object] = {
            'state': state,
            'progress': f'{done:.2f}',
            'last_error': self.last_error,
        }
        if mission := coordinator.mission:
            plan = mission.plan
            values.update(
                coverage=plan.coverage,
                sensors=len(plan.sensors),
                relays=len(plan.relays),
                proposed=coordinator.is_proposal,
            )
        level = Level.WARN if state in ('waiting', 'partial') else Level.OK
        if self.failing:
            level, message = Level.ERROR, self.last_error
        statuses = [self._status('planner', Diagnostic(level, message, values))]
        if robots := coordinator.deployment.robots:
            statuses.append(self._status('swarm', swarm := of_swarm(coordinator)))
            statuses += [self._status(name, of_robot(robot)) for name, robot in robots.items()]
            self._log_shortfall(swarm, site_warnings(coordinator))
            self._log_missing_relief(coordinator.deployment)
        array = DiagnosticArray(status=statuses)
        array.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(array)

    def _log_shortfall(self, swarm: Diagnostic, warnings: list[str]) -> None:
        for warning in sorted(set(warnings) - self._warned):
            self._node.get_logger().warning(printable(warning))
        self._warned = set(warnings)
        state = str(swarm.values['state'])
        if state != self._swarm_state and state in (CORRECTING, SHORT):
            self._node.get_logger().warning(swarm.message)
        self._swarm_state = state

    def _log_missing_relief(self, deployment: Deployment) -> None:
        waiting = set() if deployment.spares() else set(deployment.awaiting_relief())
        for name in sorted(waiting - self._unrelieved):
            self._node.get_logger().warning(
                f'{name} should be relieved, but there is no spare; it stays until there is one, '
                f'or its battery is below {deployment.settings.battery_critical:.0%}'
            )
        self._unrelieved = waiting

    def _status(self, part: str, condition: Diagnostic) -> DiagnosticStatus:
        return self._messages.get(part, repr(condition), lambda: self._message(part, condition))

    def _message(self, part: str, condition: Diagnostic) -> DiagnosticStatus:
        name = self._node.get_fully_qualified_name()
        return DiagnosticStatus(
            level=_LEVELS[condition.level],
            name=f'{name.lstrip("/")}: {part}',
            message=printable(condition.message),
            hardware_id=name,
            values=[KeyValue(key=key, value=str(value)) for key, value in condition.values.items()],
        )


def _destination(robot: Robot) -> str:
    order, duty = robot.order, robot.duty
    if order is None or duty is None or isinstance(duty, GoHome):
        return 'home'
    return ', '.join(filter(None, [f'to ({order.goal.x:.2f}, {order.goal.y:.2f})', duty.text]))


def printable(text: str) -> str:
    """Text that a ROS string can hold, whatever bytes a file name or a bad message brought."""
    return text.encode('utf-8', 'replace').decode().replace('\0', '?')
