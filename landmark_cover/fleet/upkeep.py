"""What the deployed plan needs next: a repair, a correction, or to follow a new map."""

import dataclasses

from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.dispatch.motion import AT_REST
from landmark_cover.fleet.dispatch.states import Mode
from landmark_cover.fleet.missions.actual_coverage import ActualCoverage, CoverageMonitor, nodes_at
from landmark_cover.fleet.missions.carried_sensors import optics_of
from landmark_cover.fleet.missions.swarm import Mission

from . import starting_point
from .jobs import Job, Outcome, Task
from .patrol_watch import Watch
from .plan_nodes import Node
from .request import Request
from .site.current_site import MOST_DELAY, CurrentSite
from .site.live_maps import LiveMaps


class Upkeep:
    """It looks after one plan until another is deployed, whatever is proposed meanwhile."""

    def __init__(self, deployment: Deployment) -> None:
        self.outcome: Outcome | None = None  # that the robots' orders come from
        self.corrections = 0  # tried since the goals changed, or a robot was added
        self.job: Job | None = None  # that is under way
        self.robots_changed = False
        self.site, self.maps = CurrentSite(deployment), LiveMaps(deployment)
        self.watch: Watch | None = None  # while a patrol is deployed
        self.refusal = ''  # why the plan could not follow the newest map
        self._began = 0.0  # the job
        self._deployment, self._monitor = deployment, CoverageMonitor()
        self._new_map: Request | None = None  # that the plan has yet to follow
        self._map_in_hand: Request | None = None
        self._keeps_settings = self._has_just_measured = False
        self._usable: set[str] = set()

    @property
    def mission(self) -> Mission | None:
        return self.outcome.mission if self.outcome else None

    @property
    def following(self) -> bool:
        """Whether robots follow the plan, and its repairs."""
        return self.outcome is not None and self._deployment.mode is not Mode.IDLE

    @property
    def can_correct(self) -> bool:
        has_tries = self.corrections < self._deployment.settings.mend_attempts
        return self._deployment.mode is Mode.DEPLOYED and has_tries and not self._new_map

    @property
    def awaits_the_map(self) -> bool:
        return self._new_map is not None and not self.maps.is_settled

    @property
    def is_correcting(self) -> bool:
        return self.can_correct or (self.job is not None and self.job.task is Task.CORRECT)

    def actual_coverage(self, proposed: Mission | None) -> ActualCoverage | None:
        """From the robots' poses. Once robots are sent, only those with a goal are counted."""
        orders, poses = self._deployment.orders(), self._deployment.candidates()
        mission, carried = self.mission or proposed, self._deployment.settings.carried
        if mission is None or mission.plan.routes:
            return None
        if (scene := self.site.scene_for(self.outcome) if self.outcome else mission.scene) is None:
            return None
        nodes = nodes_at(poses, orders)
        if not orders and not self.following:
            nodes = [
                Node(pose, optics_of(mission.scene, carried.get(name, '')))
                for name, pose in poses.items()
            ]
        return self._monitor.of(mission, scene, nodes)

    def watch_patrol(self) -> None:
        mission = self.mission if self.following else None
        scene = self.outcome and self.site.scene_for(self.outcome)
        if not (mission and mission.plan.routes):
            self.watch = None
        elif scene:
            self.watch = self.watch or Watch(self._deployment, mission, scene)
            self.watch.update(mission, scene)

    def note_new_map(self, request: Request, keeps_settings: bool) -> None:
        """Settings and hot spots that belong to a proposal must not reach the robots this way."""
        if self.following:
            self._new_map, self._keeps_settings = request, keeps_settings

    def request_for(self, task: Task, base: Outcome) -> Request:
        assert base.mission is not None
        request, new = base.request, self._new_map
        if task is Task.MEASURE:
            return self.site.request_for(base)
        if task is Task.FOLLOW_MAP and new:
            request = request.on_the_map_of(new) if self._keeps_settings else new
        if request.plan_file:
            return request
        # Robots wait for this, so it must not go on searching.
        settings = dataclasses.replace(request.settings, time_limit=0, bound=False)
        return starting_point.adjusting(request._replace(settings=settings), base.mission.plan)

    def next_task(self, is_settled: bool, maps_wait: bool) -> Task | None:
        """`is_settled` says that no change to the robots is waiting to be noted."""
        deployment, usable = self._deployment, set(self._deployment.candidates())
        if usable - self._usable:
            self.corrections = 0
        self._usable = usable
        late_by = self.site.update(self.outcome)
        if self.job is not None:
            return None
        if deployment.mode.is_recall:
            return Task.RECALL if self.robots_changed and deployment.homeward() else None
        if late_by > MOST_DELAY / 2 and not self._has_just_measured and not maps_wait:
            return Task.MEASURE
        is_due = self.maps.is_settled and not maps_wait
        if self.following and self._new_map and (self.robots_changed or is_due):
            return Task.FOLLOW_MAP
        if self.following and self.robots_changed:
            return Task.REPAIR
        if late_by >= 0:
            return None if maps_wait else Task.MEASURE
        return Task.CORRECT if self.following and is_settled and self._falls_short() else None

    def begin(self, job: Job) -> None:
        self.job, self._began = job, self._deployment.now
        self._has_just_measured = job.task is Task.MEASURE
        self.robots_changed &= job.task is Task.MEASURE
        self._map_in_hand = self._new_map if job.task is Task.FOLLOW_MAP else None
        self.corrections += job.task is Task.CORRECT

    def finish(self, outcome: Outcome) -> None:
        self.job = None
        if self._new_map is self._map_in_hand:
            self._new_map = None
        if outcome.job.task is Task.MEASURE:
            self.site.take(outcome)
        elif outcome.job.task is Task.FOLLOW_MAP:
            self.refusal = outcome.error
            self.maps.note_followed()
            if outcome.mission:
                self.site.note_followed(self._began)

    def do_again(self) -> None:
        """The robots have changed so that the orders of the job are void."""
        self.job, self.robots_changed = None, True

    def follow(self, outcome: Outcome) -> None:
        """Give the robots the orders of an outcome."""
        before, mission = self.mission, outcome.mission
        assert mission is not None
        is_same = before is not None and before.placement == mission.placement
        if not is_same and outcome.job.task is not Task.CORRECT:
            self.corrections = 0
        deployment, self.outcome = self._deployment, outcome
        is_stale = outcome.job.swarm.revision != deployment.revision
        deployment.vacancies.forget_all_but_for(mission.scene.kinds.optics)
        deployment.dispatch(mission.orders, mission.scene.region.origin)
        deployment.mark_off_floor(mission.off_floor)
        if outcome.job.task.proposes:  # errands are worked out for the deployed plan only
            self.refusal = ''
            has_errands = any(robot.needs_relief for robot in deployment.robots.values())
            self.robots_changed, self._keeps_settings = is_stale or has_errands, True
        else:
            deployment.send_on_errands(mission.errands)
        deployment.use_traffic(mission.traffic)
        self.watch_patrol()

    def end(self) -> None:
        self.outcome = self._new_map = None

    def _falls_short(self) -> bool:
        deployment, mission = self._deployment, self.mission
        if not (mission and self.can_correct and deployment.all_arrived(AT_REST)):
            return False
        actual = self.actual_coverage(None)
        return mission.placement == deployment.goals() and bool(actual and actual.shortfall)
