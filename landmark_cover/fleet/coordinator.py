"""When to plan, who waits for which plan, and whether robots follow it. It has no ROS or clock."""

from __future__ import annotations

import dataclasses
from typing import NamedTuple, Protocol

from landmark_cover.fleet.dispatch.deployment import AT_REST, Deployment
from landmark_cover.fleet.missions.actual_coverage import ActualCoverage, CoverageMonitor
from landmark_cover.fleet.missions.carried_sensors import SensorPose, optics_of
from landmark_cover.fleet.missions.swarm import Mission, Swarm, swarm_of
from landmark_cover.maps.load import Map
from landmark_cover.model.inputs import Inputs
from landmark_cover.output.summary import one_line
from landmark_cover.settings import Settings

from .jobs import Job, Outcome
from .replies import Reply, Stop, deploy_text

SETTLE = 0.4  # seconds for which a change to the swarm waits for others


class Request(NamedTuple):
    """Everything to plan with, as it is now."""

    source: Map
    settings: Settings
    inputs: Inputs
    plan_file: str | None = None


class Queue(Protocol):
    """Where jobs are run. Their outcomes come back through `Coordinator.take`."""

    @property
    def busy(self) -> bool: ...

    def submit(self, job: Job) -> None: ...

    def cancel(self) -> bool: ...


class Coordinator:
    def __init__(self, queue: Queue, deployment: Deployment) -> None:
        self.deployment = deployment
        self.shown: Outcome | None = None  # the last good plan
        self.deployed: Mission | None = None  # the one that the robots' orders come from
        self.following = False  # whether robots follow it, and its repairs
        self.mends = 0  # tried since the robots were last given goals
        self._queue, self._monitor = queue, CoverageMonitor()
        self._is_stopped = False  # which holds auto_deploy back too
        self._stops: list[Stop] = []
        self._newest = 0  # job
        self._wants_fresh = 0  # the job for which a fresh plan was asked, until there is one
        self._replans: list[tuple[int, Reply]] = []  # callers, with the job that each waits for
        self._deploys: list[Reply] = []
        self._planned_for = (0, False)  # the swarm's revision, and auto_deploy
        self._steady_at = 0.0  # when that was last true of the swarm

    @property
    def mission(self) -> Mission | None:
        return self.shown.mission if self.shown else None

    @property
    def can_mend(self) -> bool:
        has_tries = self.mends < self.deployment.settings.mend_attempts
        return self.following and not self.deployment.halted and has_tries

    @property
    def is_mending(self) -> bool:
        return self.can_mend or (self.mends > 0 and self._queue.busy)

    def actual_coverage(self) -> ActualCoverage | None:
        """From the robots' poses. Once robots are sent, spares are no part of the network."""
        orders, poses = self.deployment.orders(), self.deployment.candidates()
        mission = self.deployed if orders else self.mission
        carried = self.deployment.settings.carried
        if mission is None:
            return None
        sensor_poses = [
            SensorPose(poses[name], order.optics) for name, order in orders.items()
        ] or [
            SensorPose(pose, optics_of(mission.scene, carried.get(name, '')))
            for name, pose in poses.items()
        ]
        return self._monitor.of(mission, sensor_poses)

    def plan(self, request: Request, afresh: bool = False) -> None:
        """While robots follow, a change is a repair, unless a person asks for a fresh plan."""
        self._newest += 1
        if afresh:
            self._wants_fresh = self._newest
        fresh = self._wants_fresh > 0
        last_good = self.shown.source if self.shown and fresh else None
        self._queue.submit(Job(self._newest, *request, self._swarm(), None, fresh, last_good))

    def replan(self, request: Request, reply: Reply) -> None:
        self.plan(request, afresh=True)
        self._replans.append((self._newest, reply))

    def cancel(self, reply: Reply) -> None:
        was_busy, self._wants_fresh = self._queue.cancel(), 0
        self._answer(self._newest, False, 'cancelled; the last good plan stands')
        reply(was_busy, 'cancelled' if was_busy else 'nothing is being planned')

    def deploy(self, reply: Reply, why_no_plan: str) -> None:
        deployment, plan_file = self.deployment, self.deployment.settings.plan_file
        deployment.forgive()
        self._adopt()
        if not deployment.robots:
            reply(False, 'there are no robots; list their namespaces in the parameter robots')
        elif self.shown is None and not self._queue.busy:
            reply(False, f'there is no plan yet; {why_no_plan}')
        elif self.shown and not self._queue.busy and self.shown.job.plan_file != plan_file:
            reply(False, f'the plan that is shown is from before plan_file changed; {why_no_plan}')
        elif not deployment.candidates():
            reply(False, f'no robot can be sent: {deployment.left_out()}')
        else:
            if not self._queue.busy:
                self._fit_to_swarm()
            self._deploys.append(reply)

    def stop(self, reply: Reply, steady_now: float) -> None:
        """Halt the robots until the next deploy. The answer waits for them to confirm it."""
        self._adopt()
        self.halt()
        self._stops.append(Stop(self.deployment, reply, steady_now))

    def halt(self) -> None:
        self._is_stopped = self.deployment.halted = True
        for waiting in self._deploys:
            waiting(False, 'stopped before any robot was sent')
        self._deploys = []

    def take(self, outcome: Outcome, now: float) -> None:
        """Act on an outcome whose plan, if it has one, is published. `now` is the robots' time."""
        met, text = False, outcome.error
        if mission := outcome.mission:
            self.shown = dataclasses.replace(outcome, messages={})
            self.following = self.following and not outcome.job.afresh
            met, text = mission.plan.met, '; '.join(filter(None, [one_line(mission.plan), text]))
            if not outcome.is_draft:
                self._dispatch(mission, now, outcome.job.mends)
        if not outcome.is_draft:
            if outcome.job.number >= self._wants_fresh:
                self._wants_fresh = 0
            self._answer(outcome.job.number, met, text)

    def tick(self, steady_now: float) -> None:
        """Follow changes to the swarm once they have settled, and mend what it falls short by."""
        self._stops = [stop for stop in self._stops if not stop.answer(steady_now)]
        if self.deployment.settings.auto_deploy and not self._is_stopped:
            self._adopt()
        if self._planned_for == self._swarm_state():
            self._steady_at = steady_now
            if not self._queue.busy and self._needs_mending():
                self.mends += 1
                self._fit_to_swarm(mends=True)
        elif steady_now - self._steady_at > SETTLE and not self._queue.busy:
            self._fit_to_swarm()

    def _needs_mending(self) -> bool:
        if not self.can_mend or not self.deployment.all_arrived(AT_REST):
            return False
        mission, actual_coverage = self.mission, self.actual_coverage()
        is_current = mission is not None and mission.placement == self.deployment.goals()
        return is_current and bool(actual_coverage and actual_coverage.shortfall)

    def _adopt(self) -> None:
        """With a saved plan, robots that were driving when we started are an earlier run's."""
        if self.deployment.settings.plan_file:
            self.deployment.adopt()

    def _fit_to_swarm(self, mends: bool = False) -> None:
        """Fit the plan that is shown to the robots. New settings wait for a replan or a map."""
        if (shown := self.shown) and shown.source:
            self._newest += 1
            job = shown.job
            request = Request(shown.source, job.settings, job.inputs, job.plan_file)
            self._queue.submit(
                Job(self._newest, *request, self._swarm(), shown.mission, mends=mends)
            )

    def _swarm_state(self) -> tuple[int, bool]:
        return self.deployment.revision, self.deployment.settings.auto_deploy

    def _swarm(self) -> Swarm:
        deployment, self._planned_for = self.deployment, self._swarm_state()
        is_repair = self.following and not self._wants_fresh
        return swarm_of(deployment, self.deployed if is_repair else None)

    def _dispatch(self, mission: Mission, now: float, is_mend: bool) -> None:
        deployment, before = self.deployment, self.deployed
        unasked = deployment.settings.auto_deploy and not self._is_stopped
        if mission.orders and (self._deploys or unasked):
            self.following, self._is_stopped, deployment.halted = True, False, False
        if self.following:
            deployment.dispatch(mission.orders, now)
            self.deployed = mission
        elif mission.is_saved and (deployment.halted or not deployment.goals()):
            in_place = {name: order for name, order in mission.orders.items() if order.in_place}
            deployment.dispatch(in_place, now)
            self.deployed, deployment.halted = mission, True
        deployment.mark_off_floor(mission.off_floor)
        if self._deploys or not (is_mend or (before and before.placement == mission.placement)):
            self.mends = 0
        for reply in self._deploys:
            reply(bool(mission.orders), deploy_text(mission, deployment))
        self._deploys = []

    def _answer(self, job: int, success: bool, text: str) -> None:
        for reply in [reply for number, reply in self._replans if number <= job] + self._deploys:
            reply(success, text)
        self._replans, self._deploys = [entry for entry in self._replans if entry[0] > job], []
