"""What the node says about itself, in its log and on /diagnostics."""

import time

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
from landmark_cover.fleet.dispatch.duties import GoHome
from landmark_cover.fleet.dispatch.robot import Robot
from landmark_cover.fleet.dispatch.states import RESTING, TAKEN_OVER, UNDER_WAY, State
from landmark_cover.model.plan import Plan
from landmark_cover.output.summary import one_line

from .log import Log, printable

_LEFT_OUT = (State.STUCK, State.LOST, State.MISLOCALIZED, State.OFF_FLOOR, *TAKEN_OVER)
_NO_CLOCK = 'use_sim_time is set, but no time has come on /clock; start the simulator, or unset it'


class Status:
    def __init__(self, node: Node, log: Log, coordinator: Coordinator) -> None:
        self._node, self._log, self._coordinator = node, log, coordinator
        self._publisher = node.create_publisher(DiagnosticArray, '/diagnostics', 10)
        self._messages = Memo()  # they are slow to make
        self._states: dict[str, State] = {}
        self._clock_is_due = time.monotonic() + 3.0  # for /clock to be discovered

    def log_plan(self, plan: Plan, is_draft: bool) -> None:
        """Log what is new about a plan: SLAM would otherwise repeat every warning."""
        for line in self._log.news('plan', one_line(plan)):
            self._log.info(f'{"first " if is_draft else ""}plan in {plan.seconds:.2f} s, {line}')
        self._log.warn_of_news('warnings of the plan', *plan.warnings)

    def log_changes(self) -> bool:
        """Log the robots whose state has changed, and return whether there were any."""
        deployment = self._coordinator.deployment
        states = {name: robot.state for name, robot in deployment.robots.items()}
        if states == self._states:
            return False
        news = {name: now for name, now in states.items() if self._states.get(name) is not now}
        log, goals = self._log, deployment.goals()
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

    def publish(self, state: str, message: str, done: float, **values: object) -> None:
        coordinator, log = self._coordinator, self._log
        values = {'state': state, 'progress': f'{done:.2f}', 'last_error': log.last_error, **values}
        if mission := coordinator.mission:
            plan = mission.plan
            values.update(
                coverage=plan.coverage,
                sensors=len(plan.sensors),
                relays=len(plan.relays),
                proposed=coordinator.is_proposal,
            )
        level = Level.WARN if state in ('waiting', 'partial') else Level.OK
        stamp = self._node.get_clock().now()
        if not stamp.nanoseconds and time.monotonic() > self._clock_is_due:
            level, message = Level.ERROR, _NO_CLOCK
            log.warn_of_news('clock', message)
        if log.failing:
            level, message = Level.ERROR, log.last_error
        statuses = [self._status('planner', Diagnostic(level, message, values))]
        if robots := coordinator.deployment.robots:
            statuses.append(self._status('swarm', swarm := of_swarm(coordinator)))
            now = coordinator.deployment.now
            statuses += [self._status(name, of_robot(robot, now)) for name, robot in robots.items()]
            self._log_trouble(swarm)
        array = DiagnosticArray(status=statuses)
        array.header.stamp = stamp.to_msg()
        self._publisher.publish(array)

    def _log_trouble(self, swarm: Diagnostic) -> None:
        log, deployment = self._log, self._coordinator.deployment
        log.warn_of_news('site', *sorted(site_warnings(self._coordinator)))
        if {CORRECTING, SHORT} & set(log.news('swarm', str(swarm.values['state']))):
            log.warning(swarm.message)
        unrelieved = [] if deployment.spares() else sorted(deployment.awaiting_relief())
        for name in log.news('unrelieved', *unrelieved):
            log.warning(
                f'{name} should be relieved, but there is no spare; it stays until there is one, '
                f'or its battery is below {deployment.settings.battery_critical:.0%}'
            )

    def _status(self, part: str, condition: Diagnostic) -> DiagnosticStatus:
        return self._messages.get(part, repr(condition), lambda: self._message(part, condition))

    def _message(self, part: str, condition: Diagnostic) -> DiagnosticStatus:
        name = self._node.get_fully_qualified_name()
        return DiagnosticStatus(
            level=bytes([condition.level]),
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
