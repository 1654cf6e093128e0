"""When to plan, who waits for which plan, and whether robots follow it. It has no ROS or clock.

There may be two plans. The one on show is a proposal until it is deployed. Meanwhile the robots
keep to the deployed one, which `Upkeep` goes on repairing.

The two share one worker. The deployed plan comes first, and a proposal that it interrupts is
started again. New maps take turns with the proposal, so that a stream of them cannot starve it.
"""

import dataclasses
from typing import Protocol

from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.dispatch.states import Mode
from landmark_cover.fleet.missions.actual_coverage import ActualCoverage
from landmark_cover.fleet.missions.swarm import Mission, swarm_of
from landmark_cover.model.plan import Plan
from landmark_cover.output.summary import one_line

from . import replies
from .jobs import Job, Outcome, Task
from .proposals import Proposals
from .replies import Reply, Stop
from .request import Request
from .restart import Restart
from .site.scans import Scan
from .state_file import StateFile
from .upkeep import Upkeep

SETTLE = 0.4  # seconds for which a change to the swarm waits for others


class Queue(Protocol):
    """Where jobs are run. Their outcomes come back through `Coordinator.take`."""

    @property
    def busy(self) -> bool: ...

    def submit(self, job: Job) -> None: ...

    def cancel(self) -> None: ...


class Coordinator:
    def __init__(
        self, queue: Queue, deployment: Deployment, state_file: StateFile | None = None
    ) -> None:
        self.deployment, self.upkeep = deployment, Upkeep(deployment)
        self.shown: Outcome | None = None  # the last good plan
        self._queue, self._proposals = queue, Proposals()
        self._newest = self._cancelled = 0  # the numbers of jobs
        self._maps_wait = False  # it is the proposal's turn
        self._needs_refit = False  # the robots have changed since the plan on show got its orders
        self._restart = Restart(deployment, self.upkeep, state_file)
        deployment.mode = self._restart.first_mode
        self._deploys: list[Reply] = []  # callers who wait
        self._stops: list[Stop] = []
        self._noted = self._swarm_state()
        self._steady_at = 0.0  # when that was last true of the swarm

    @property
    def mission(self) -> Mission | None:
        """The one on show."""
        return self.shown.mission if self.shown else None

    @property
    def deployed(self) -> Mission | None:
        """The one that the robots' orders come from."""
        return self.upkeep.mission

    @property
    def is_proposal(self) -> bool:
        """Whether robots have goals, and the plan on show is not the one that they follow."""
        return self._is_undeployed and bool(self.deployment.at_work())

    @property
    def _is_undeployed(self) -> bool:
        return self.shown is not None and self.shown is not self.upkeep.outcome

    def actual_coverage(self) -> ActualCoverage | None:
        return self.upkeep.actual_coverage(self.mission)

    def map_changed(self, request: Request) -> None:
        """Take a new map or mask. Deployed robots follow it at once."""
        request = self._note(request)
        proposes = self._is_undeployed or self._proposals.wanted or not self.upkeep.following
        self.upkeep.note_new_map(request, keeps_settings=bool(proposes))
        if proposes:
            afresh = self.shown is not None and not self.deployment.settings.keep_goals
            self._proposals.follow_map(request, afresh)
        self._start_next()

    def adjust(
        self, request: Request, reply: Reply | None = None, previous: Plan | None = None
    ) -> None:
        """Propose a plan that changes as little as it can of the one on show, or of `previous`.

        The reply says whether the plan is met or, given `previous`, whether there is one.
        """
        self._proposals.ask(self._note(request), reply, False, previous)
        self._start_next()

    def replan(
        self, request: Request, reply: Reply | None = None, previous: Plan | None = None
    ) -> None:
        """Propose a fresh plan. Only pins, hot spots and drawn zones carry over."""
        if self.shown is not None:
            self._restart.plan = None
        self._proposals.ask(self._note(request), reply, True, previous)
        self._start_next()

    def restore(self, outcome: Outcome, reply: Reply | None = None) -> None:
        """Put on show again what was `shown` before, on the same map."""
        self._proposals.restore(outcome, reply)
        self._start_next()

    def cancel(self, reply: Reply) -> None:
        """Give up what was asked for. The deployed plan is still looked after."""
        was_busy = self._proposals.wanted is not None
        self._cancelled = self._newest
        if self.upkeep.job is None:
            self._queue.cancel()
        self._proposals.answer(None, None, 'cancelled; the last good plan stands')
        self._answer_deploys(False, 'cancelled; the last good plan stands')
        reply(was_busy, 'cancelled' if was_busy else 'nothing is being planned')

    def deploy(self, reply: Reply, why_no_plan: str = 'call replan') -> None:
        """Send the robots to the plan on show, or to the one that is being made."""
        self.deployment.forgive()
        self.upkeep.site.shut_ways.try_again()
        self._take_up(waits_for_all=False)
        self._adopt_earlier_goals()
        is_planning = self._proposals.wanted is not None
        if refusal := replies.why_not_deploy(self.deployment, self.shown, is_planning, why_no_plan):
            reply(False, refusal)
            return
        self._deploys.append(reply)
        if self._is_undeployed or is_planning or not self.upkeep.following:
            self._needs_refit = True
        else:
            self._note_swarm()
        self._start_next()

    def stop(self, reply: Reply, steady_now: float) -> None:
        """Halt the robots until the next deploy. The answer waits for them to confirm it."""
        self.deployment.adopt(self.deployment.robots)
        for robot in self.deployment.robots.values():
            robot.driver.nav2.stop_other_actions()
        self._halt()
        if not (stop := Stop(self.deployment, reply, steady_now)).answer(steady_now):
            self._stops.append(stop)

    def close(self) -> None:
        """Halt the robots, as the node is about to end."""
        self._restart.save_for_good()
        self._halt()
        self.cancel(lambda *_: None)

    def recall(self, reply: Reply) -> None:
        """Send all robots home, and hold them there until the next deploy."""
        self._take_up(waits_for_all=False)
        if not (self.deployment.robots and (self.shown or self._proposals.wanted)):
            reply(False, 'no robot has been deployed, and there is no plan to route them by')
            return
        self._set_mode(Mode.RECALLED)
        self._restart.plan = None
        self._answer_deploys(False, 'recalled before any robot was sent')
        self.deployment.adopt(self.deployment.robots)
        self.deployment.forgive()
        self.deployment.end_all_duties()
        self.upkeep.end()
        reply(*replies.recall_answer(self.deployment))

    def relieve(self, name: str, reply: Reply) -> None:
        """Have a spare take over from a robot, which then goes home and stays off duty."""
        if refusal := replies.why_not_relieve(self.deployment, name):
            reply(False, refusal)
            return
        self.deployment.set_off_duty(name, True)
        reply(True, replies.relief_text(self.deployment, name, self.upkeep.following))

    def return_to_duty(self, name: str, reply: Reply) -> None:
        if is_known := name in self.deployment.robots:
            self.deployment.set_off_duty(name, False)
        reply(is_known, f'{name} is on duty' if is_known else replies.unknown_robot(name))

    def clear_obstacles(self, reply: Reply) -> None:
        names = self.deployment.clear_obstacles() + self.upkeep.site.shut_ways.clear()
        reply(True, f'no longer in the way: {", ".join(names)}' if names else 'there were none')

    def take_scan(self, name: str, scan: Scan) -> None:
        planned = self.upkeep.outcome or self.shown
        if planned and name in self.deployment.robots:
            self.upkeep.site.take_scan(name, scan, planned)

    def take(self, outcome: Outcome, now: float) -> bool:
        """Act on an outcome. Returns whether its plan is now on show, and so to be published."""
        self.deployment.now = max(self.deployment.now, now)
        kept = dataclasses.replace(outcome, messages={})
        self._maps_wait = not outcome.job.task.proposes
        if outcome.job.task is Task.MEASURE:
            self.upkeep.finish(kept)
        elif not outcome.job.task.proposes:
            self._take_upkeep(kept)
        elif outcome.job.number > self._cancelled:
            self._take_proposal(kept)
        is_shown = self.shown is kept
        self._start_next()
        return is_shown

    def tick(self, steady_now: float) -> None:
        """Follow changes to the swarm once they have settled, and correct any shortfall."""
        self._take_up(waits_for_all=True)
        self._restart.save()
        self._stops = [stop for stop in self._stops if not stop.answer(steady_now)]
        self.upkeep.watch_patrol()
        if self._deploys_unasked():
            self._adopt_earlier_goals()
        if self._noted == self._swarm_state():
            self._steady_at = steady_now
        elif steady_now - self._steady_at > SETTLE:
            self._note_swarm()
        self._start_next()

    def _set_mode(self, mode: Mode) -> None:
        self.deployment.mode = mode
        self._restart.note_mode(mode)

    def _halt(self) -> None:
        self._set_mode(self.deployment.mode.after_stop())
        self._answer_deploys(False, 'stopped before any robot was sent')

    def _take_up(self, waits_for_all: bool) -> None:
        """Once an earlier run's robots are found, ask for a plan in which they keep their posts."""
        request = self.upkeep.site.newest
        if request and (mode := self._restart.mode_to_resume(waits_for_all)):
            self.deployment.mode = mode
            self._restart.take_up()
            if self._restart.plan:
                self._proposals.ask(request, None, False, self._restart.plan)

    def _note(self, request: Request) -> Request:
        request = self.upkeep.site.newest = self.upkeep.maps.cleared(request)
        return request

    def _deploys_unasked(self) -> bool:
        deployment = self.deployment
        is_allowed = deployment.settings.auto_deploy and deployment.mode.allows_auto_deploy
        return is_allowed and not deployment.is_starting

    def _adopt_earlier_goals(self) -> None:
        """With a saved plan, all robots that were driving when we started are an earlier run's."""
        deployment, has_saved_plan = self.deployment, self.deployment.settings.plan_file
        deployment.adopt(deployment.robots if has_saved_plan else self._restart.were_driving)

    def _swarm_state(self) -> tuple[int, bool]:
        return self.deployment.revision, self._deploys_unasked()

    def _note_swarm(self) -> None:
        self._noted = self._swarm_state()
        self.upkeep.robots_changed = self._needs_refit = True

    def _start_next(self) -> None:
        upkeep, proposals, shown = self.upkeep, self._proposals, self.shown
        is_settled = self._noted == self._swarm_state()
        task = upkeep.next_task(is_settled, self._maps_wait and proposals.wanted is not None)
        if task and (base := upkeep.outcome or shown):
            upkeep.begin(self._submit(task, upkeep.request_for(task, base), base))
        if upkeep.job is not None:
            return
        if self._needs_refit and shown and proposals.wanted is None:
            self._needs_refit = False
            if shown is not upkeep.outcome or not upkeep.following:
                proposals.ask_to_refit()
        wanted = proposals.wanted
        if wanted and (wanted.first_job is None or not self._queue.busy):
            self._needs_refit, self._maps_wait = False, True
            base = wanted.restored or shown
            if wanted.request:
                job = self._submit(Task.PLAN, wanted.request_from(base), base)
            else:  # new settings wait for an adjust, a replan or a map
                assert base is not None
                job = self._submit(Task.REFIT, base.request, base)
            proposals.note_job(job.number)

    def _submit(self, task: Task, request: Request, base: Outcome | None) -> Job:
        self._newest += 1
        upkeep, wanted = self.upkeep, self._proposals.wanted
        swarm = swarm_of(self.deployment, upkeep.mission, upkeep.site.shut_ways.to_avoid())
        if takes_up := self._restart.plan is not None:
            request = request._replace(before_edit=None)
        elif not upkeep.following:
            swarm = dataclasses.replace(swarm, goals={}, vacated=(), arrived=(), nodes={})
        has_same_ids = base is not None and (base is upkeep.outcome or base.job.swarm.nodes)
        if not has_same_ids or (task is Task.PLAN and request.inputs.is_fresh):
            swarm = dataclasses.replace(swarm, nodes={})
        earlier = base.mission if base and task is not Task.PLAN else None
        is_asked_for = task is Task.PLAN and wanted and wanted.by_person
        last_good = base.request.source if base and is_asked_for else None
        job = Job(self._newest, task, request, swarm, earlier, last_good, takes_up)
        self._queue.submit(job)
        return job

    def _take_proposal(self, outcome: Outcome) -> None:
        text = outcome.error
        if mission := outcome.mission:
            self.shown = outcome
            text = '; '.join(filter(None, [one_line(mission.plan), text]))
        if outcome.is_draft:
            return
        self._proposals.answer(outcome.job.number, mission.plan if mission else None, text)
        if mission is None:
            self._answer_deploys(False, text)
        elif outcome.job.swarm.generation != self.deployment.generation:
            self._needs_refit = True
        else:
            self._deploy_if_wanted(outcome, mission)

    def _deploy_if_wanted(self, outcome: Outcome, mission: Mission) -> None:
        deployment, upkeep = self.deployment, self.upkeep
        is_wanted = mission.orders and (self._deploys or self._deploys_unasked())
        takes_up = outcome.job.takes_up and self._restart.plan is not None
        if is_wanted or takes_up:
            self._restart.plan = None
            if not takes_up:
                deployment.begin_new_plan()
            self._follow(outcome, resumes=bool(is_wanted))
            if newer_map := self._proposals.withdraw_map():
                upkeep.note_new_map(newer_map, keeps_settings=False)
        elif upkeep.mission and upkeep.following and mission.plan == upkeep.mission.plan:
            if mission.placement == deployment.goals() and not mission.plan.routes:  # no proposal
                upkeep.outcome = outcome
        elif not upkeep.following and not deployment.mode.is_recall:
            in_place = {name: one for name, one in mission.orders.items() if not one.is_exact}
            if mission.is_saved and (in_place or upkeep.outcome):  # nobody is sent
                upkeep.outcome = outcome
                deployment.vacancies.absent.clear()
                deployment.dispatch(in_place)
            deployment.mark_off_floor(mission.off_floor)
        self._answer_deploys(bool(mission.orders), replies.deploy_text(mission, deployment))

    def _take_upkeep(self, outcome: Outcome) -> None:
        upkeep, mission, job = self.upkeep, outcome.mission, outcome.job
        if job.swarm.generation != self.deployment.generation:
            upkeep.do_again()
            return
        upkeep.finish(outcome)
        is_shown = not self._is_undeployed
        is_newest = is_shown and self._proposals.wanted is None
        if mission is None:  # a map that was refused must not hold up a repair
            upkeep.robots_changed |= job.task is Task.FOLLOW_MAP
            if is_newest:
                self._answer_deploys(False, outcome.error)
        elif job.task is Task.RECALL:
            self.deployment.send_on_errands(mission.errands)
            self.deployment.use_traffic(mission.traffic)
        else:
            self.shown = outcome if is_shown else self.shown
            is_wanted = is_newest and (self._deploys or self._deploys_unasked())
            self._follow(outcome, resumes=bool(is_wanted and mission.orders))
            if is_newest:
                text = replies.deploy_text(mission, self.deployment)
                self._answer_deploys(bool(mission.orders), text)

    def _follow(self, outcome: Outcome, resumes: bool) -> None:
        if resumes:
            self._set_mode(Mode.DEPLOYED)
        self.upkeep.follow(outcome)
        if resumes and self._deploys:
            self.upkeep.corrections = 0

    def _answer_deploys(self, success: bool, text: str) -> None:
        waiting, self._deploys = self._deploys, []
        for reply in waiting:
            reply(success, text)
