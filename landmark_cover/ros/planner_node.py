"""The planner node: when to plan, and what to do with each outcome."""

from __future__ import annotations

import dataclasses
import time
from collections.abc import Callable

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import Trigger

from ..fleet.jobs import Job, Outcome
from ..fleet.mission import Mission, Swarm
from ..fleet.worker import Worker
from ..present.summary import counted, one_line
from ..settings import NodeSettings, Settings
from .fleet import Fleet
from .outputs import Outputs, plan_messages
from .parameters import Parameters
from .process import spin
from .sources import MAP_TOPICS, MapSource, Overlays
from .status import Status, printable

Answer = tuple[bool, str]

_TICK = 0.1  # seconds
_SETTLE = 0.4  # seconds for which a change to the swarm waits for others
_REPORT_EVERY = 0.5  # seconds


class PlannerNode(Node):
    """All state lives on the executor's thread. The worker gets copies, and posts outcomes back."""

    def __init__(self) -> None:
        super().__init__('landmark_cover')
        self._settings, self._options = Parameters(self, Settings), Parameters(self, NodeSettings)
        self._status, self._outputs = Status(self), Outputs(self)
        self._source = MapSource(self, self._request, self._status.error)
        self._overlays = Overlays(self, self._source, self._request, self._status.error)
        self._fleet = Fleet(self, self._options.current, self._status.error)
        self._worker = Worker(
            plan_messages,
            self.create_guard_condition(self._collect).trigger,
            self.get_logger().info,
        )
        self._shown: Outcome | None = None  # the last good plan
        self._following = False  # whether robots follow it, and its repairs
        self._job = 0  # the newest job
        self._afresh = 0  # the job for which a fresh plan was asked, until there is one
        self._replans: list[tuple[int, Future]] = []  # callers, with the job that each waits for
        self._deploys: list[Future] = []
        self._map_file: str | None = None
        self._planned_for = (0, False)  # the swarm's revision, and auto_deploy
        self._steady_at = self._reported_at = 0.0
        self._serve('~/replan', self._replan)
        self._serve('~/cancel', self._cancel)
        self._serve('~/deploy', self._deploy)
        self._serve('~/clear_hotspots', self._clear_hot_spots)
        self.create_timer(_TICK, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))
        if not self._options.current.map:
            self.get_logger().info(self._waiting_for())

    def destroy_node(self) -> None:
        if hasattr(self, '_worker'):  # rclpy also destroys a node whose parameters were refused
            self._worker.cancel()
        super().destroy_node()

    @property
    def _mission(self) -> Mission | None:
        return self._shown.mission if self._shown else None

    def _serve(self, name: str, handle: Callable[[], Answer | Future]) -> None:
        """A handler may answer later, through a future, while the executor goes on."""

        async def respond(_: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
            answer = handle()
            success, message = await answer if isinstance(answer, Future) else answer
            response.success, response.message = success, printable(message)
            return response

        self.create_service(Trigger, name, respond, callback_group=ReentrantCallbackGroup())

    def _replan(self) -> Answer | Future:
        self._load_map_file(retry=bool(self._source.file_error))
        if self._options.current.map and self._source.file_error:
            return False, self._source.file_error
        if self._source.map is None:
            return False, '; '.join(filter(None, [self._status.last_error, self._waiting_for()]))
        self._request(afresh=True)
        self._replans.append((self._job, Future()))
        return self._replans[-1][1]

    def _cancel(self) -> Answer:
        was_busy, self._afresh = self._worker.cancel(), 0
        self._answer(self._job, (False, 'cancelled; the last good plan stands'))
        return was_busy, 'cancelled' if was_busy else 'nothing is being planned'

    def _deploy(self) -> Answer | Future:
        deployment = self._fleet.deployment
        deployment.forgive()
        if not deployment.robots:
            return False, 'there are no robots; list their namespaces in the parameter robots'
        if self._shown is None and not self._worker.busy:
            return False, f'there is no plan yet; {self._status.last_error or self._waiting_for()}'
        if not deployment.candidates():
            return False, f'no robot can be sent: {self._fleet.left_out()}'
        if not self._worker.busy:
            self._request_for_swarm()
        self._deploys.append(Future())
        return self._deploys[-1]

    def _clear_hot_spots(self) -> Answer:
        count, self._overlays.hot_spots = len(self._overlays.hot_spots), []
        if count:
            self._request(afresh=True)
        return True, f'cleared {counted(count, "hot spot")}'

    def _request(self, afresh: bool = False) -> None:
        """Plan with everything as it is now. While robots follow, a change is a repair."""
        if self._source.map is not None:
            self._job += 1
            self._afresh = self._job if afresh else self._afresh
            last_good = self._shown.source if self._shown and self._afresh else None
            self._worker.submit(
                Job(
                    self._job,
                    self._source.map,
                    self._settings.current,
                    self._overlays.inputs(),
                    self._swarm(),
                    None,
                    self._afresh > 0,
                    last_good,
                )
            )

    def _request_for_swarm(self) -> None:
        """Fit the plan that is shown to the robots. New settings wait for a replan or a map."""
        if (shown := self._shown) and shown.source:
            self._job += 1
            self._worker.submit(
                Job(
                    self._job,
                    shown.source,
                    shown.job.settings,
                    shown.job.inputs,
                    self._swarm(),
                    shown.mission,
                )
            )

    def _swarm(self) -> Swarm:
        deployment = self._fleet.deployment
        self._planned_for = deployment.revision, deployment.settings.auto_deploy
        if self._following and not self._afresh:
            return Swarm(deployment.candidates(), deployment.goals(), tuple(deployment.vacated))
        return Swarm(deployment.candidates())

    def _collect(self) -> None:
        for outcome in self._worker.outcomes():
            self._status.failing &= bool(outcome.error) or outcome.job.earlier is not None
            if outcome.error:
                self._status.error(outcome.error)
            met, text = False, outcome.error
            if mission := outcome.mission:
                self._show(outcome, mission)
                met, text = (
                    mission.plan.met,
                    '; '.join(filter(None, [one_line(mission.plan), text])),
                )
            if not outcome.is_draft:
                self._afresh = 0 if outcome.job.number >= self._afresh else self._afresh
                self._answer(outcome.job.number, (met, text))
            self._report()

    def _show(self, outcome: Outcome, mission: Mission) -> None:
        self._outputs.publish(outcome.messages)
        self._shown = dataclasses.replace(outcome, messages={})
        self._status.log_plan(mission.plan, outcome.is_draft)
        self._following &= not outcome.job.afresh
        if outcome.is_draft:
            return
        deployment = self._fleet.deployment
        deployment.mark_off_floor(mission.off_floor)
        if self._following or (
            mission.orders and (self._deploys or deployment.settings.auto_deploy)
        ):
            deployment.dispatch(mission.orders, self._fleet.now())
            self._following = True
        sent = f'sending {counted(len(mission.orders), "robot")}; {one_line(mission.plan)}'
        left_out = self._fleet.left_out()
        for caller in self._deploys:
            caller.set_result(
                (bool(mission.orders), f'{sent}; left out: {left_out}' if left_out else sent)
            )
        self._deploys = []

    def _answer(self, job: int, answer: Answer) -> None:
        for caller in [caller for number, caller in self._replans if number <= job] + self._deploys:
            caller.set_result(answer)
        self._replans, self._deploys = [entry for entry in self._replans if entry[0] > job], []

    def _tick(self) -> None:
        now, deployment, mission = time.monotonic(), self._fleet.deployment, self._mission
        self._load_map_file()
        source = self._shown.source if self._shown else self._source.map
        self._fleet.tick(self._options.current, source.frame if source else None)
        if self._planned_for == (deployment.revision, deployment.settings.auto_deploy):
            self._steady_at = now
        elif now - self._steady_at > _SETTLE and not self._worker.busy:
            self._request_for_swarm()
        if mission:
            self._outputs.show_robots(mission.plan, deployment.robots)
        if self._status.log_changes(deployment) or now - self._reported_at > _REPORT_EVERY:
            self._report()

    def _load_map_file(self, retry: bool = False) -> None:
        if (path := self._options.current.map) != self._map_file or retry:
            self._map_file = path
            if path:
                self._source.load(path, self._settings.current)

    def _report(self) -> None:
        worker, mission, self._reported_at = self._worker, self._mission, time.monotonic()
        if worker.busy:
            state, message = 'planning', worker.stage or 'planning'
        elif mission:
            state, message = mission.plan.status, one_line(mission.plan)
        elif self._source.map is None:
            state, message = 'waiting', self._waiting_for()
        else:
            state, message = 'idle', 'there is no plan; call replan'
        self._status.publish(
            state,
            message,
            worker.done if worker.busy else float(bool(mission)),
            mission,
            self._fleet.deployment,
        )

    def _waiting_for(self) -> str:
        return f'waiting for a map on {" or ".join(map(self.resolve_topic_name, MAP_TOPICS))}'


def main() -> None:
    spin(PlannerNode)


if __name__ == '__main__':
    main()
