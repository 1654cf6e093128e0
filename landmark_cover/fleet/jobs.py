"""What the worker does for the node: a request in, a mission and its messages out."""

import dataclasses
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import Progress
from landmark_cover.errors import Cancelled, InputError, UnrelatedPlanError
from landmark_cover.fleet.missions.correction import correct
from landmark_cover.fleet.missions.drivable_area import DrivableArea
from landmark_cover.fleet.missions.errands import errands_of
from landmark_cover.fleet.missions.patrol_mission import patrol_mission, with_traffic
from landmark_cover.fleet.missions.plan_mission import plan_mission
from landmark_cover.fleet.missions.repair import follow_map, repair, take_up
from landmark_cover.fleet.missions.saved_plan import load_mission, saved_mission
from landmark_cover.fleet.missions.swarm import Mission, Swarm
from landmark_cover.maps.load import Map
from landmark_cover.maps.region import region_of
from landmark_cover.model.changes import changes_between
from landmark_cover.model.plan import Plan
from landmark_cover.model.scene import Scene
from landmark_cover.planning.build_scene import build_scene, for_a_patrol
from landmark_cover.planning.patroller import refuse_what_has_no_meaning
from landmark_cover.planning.planner import plan_with_scene
from landmark_cover.planning.restore_scene import scene_of

from . import starting_point
from .request import Request

NO_TRIPS = 'the node cannot drive trips; to send robots, plan without payload and stay_linked'

Render = Callable[[Plan, Map, Mapping[str, Array]], dict[str, Any]]
"""Makes the messages for a plan, its map and its routes. That is slow, so the worker does it."""


class Task(Enum):
    PLAN = auto()  # propose a plan
    REFIT = auto()  # fit the proposed plan to robots that have changed
    FOLLOW_MAP = auto()  # bring the deployed plan into line with a new map or mask
    REPAIR = auto()  # or with robots that have changed
    CORRECT = auto()  # make up for what robots lose by stopping near their goals
    MEASURE = auto()  # build the scene in which to measure the robots
    RECALL = auto()  # send recalled robots home

    @property
    def proposes(self) -> bool:
        return self in (Task.PLAN, Task.REFIT)


@dataclass(frozen=True)
class Job:
    number: int
    task: Task
    request: Request
    swarm: Swarm
    earlier: Mission | None = None  # what every task but PLAN starts from
    last_good: Map | None = None  # to use if the request's map turns out to hold no region
    takes_up: bool = False  # the robots' goals are from an earlier run, and are to be kept


@dataclass(frozen=True)
class Outcome:
    job: Job
    mission: Mission | None = None
    messages: dict[str, Any] = field(default_factory=dict)
    error: str = ''
    is_draft: bool = False
    scene: Scene | None = None  # of a MEASURE

    @property
    def request(self) -> Request:
        """What its plan was made with."""
        return self.job.request


def run(job: Job, render: Render, progress: Progress, deliver: Callable[[Outcome], None]) -> None:
    """Deliver perhaps a draft, and then one outcome, unless Cancelled is raised."""
    error = ''

    def draft(plan: Plan, scene: Scene) -> None:
        messages = render(plan, job.request.source, {})
        deliver(Outcome(job, Mission(plan, plan, scene), messages, error, is_draft=True))

    try:
        if job.earlier and job.task is Task.MEASURE:
            inputs = dataclasses.replace(job.request.inputs, hot_spots=())
            deliver(Outcome(job, scene=scene_of(job.earlier.plan, job.request.source, inputs)))
            return
        job, error = _on_a_usable_map(job)
        try:
            mission = _mission(job, progress, draft)
        except UnrelatedPlanError:
            if job.request.inputs.previous is None:  # the file that a person has named
                raise
            job = dataclasses.replace(job, request=starting_point.afresh(job.request, None))
            mission = _mission(job, progress, draft)
        if job.request.before_edit and job.task.proposes and not mission.plan.routes:
            changes = changes_between(job.request.before_edit, mission.plan)
            plan = dataclasses.replace(mission.plan, changes=changes)
            mission = dataclasses.replace(mission, plan=plan)
        errands = {}
        if not job.task.proposes and (job.swarm.homeward or job.swarm.to_relieve):
            drivable = DrivableArea(job.request, mission.scene, job.swarm, progress)
            errands = errands_of(drivable, mission)
        mission, source = dataclasses.replace(mission, errands=errands), job.request.source
        if mission.plan.routes:
            mission = with_traffic(mission, job.swarm)
        messages = {} if job.task is Task.RECALL else render(mission.plan, source, mission.routes)
        deliver(Outcome(job, mission, messages, error))
    except Cancelled:
        raise
    except InputError as refusal:
        deliver(Outcome(job, error=str(refusal)))
    except Exception:  # a fault of ours must not take the last good plan down with it
        deliver(Outcome(job, error=f'internal error; please report it\n{traceback.format_exc()}'))


def _on_a_usable_map(job: Job) -> tuple[Job, str]:
    """The job or, if its map is refused, the same on the last good one and the reason."""
    request = job.request
    try:
        if not request.plan_file:  # which has settings of its own
            region_of(request.source, request.settings)
    except InputError as refusal:
        if job.last_good is None or job.last_good is request.source:
            raise
        job = dataclasses.replace(job, request=request._replace(source=job.last_good))
        return job, f'the newest map was refused: {refusal}'
    return job, ''


def _mission(job: Job, progress: Progress, draft: Callable[[Plan, Scene], None]) -> Mission:
    request, swarm, earlier, task = job.request, job.swarm, job.earlier, job.task
    source, settings, inputs = request.source, request.settings, request.inputs
    if earlier and (task is Task.RECALL or earlier.plan.trips):
        return earlier
    if (settings.payload or settings.stay_linked) and not (request.plan_file or request.patrol):
        if not task.proposes:
            raise InputError(NO_TRIPS)
        plan, scene = plan_with_scene(source, settings, inputs, progress, draft)
        plan = dataclasses.replace(plan, warnings=(*plan.warnings, NO_TRIPS))
        return Mission(plan, plan, scene)
    if earlier and task is not Task.FOLLOW_MAP:
        scene = earlier.scene
    elif request.plan_file:
        earlier = load_mission(request.plan_file, source, inputs)
        scene = earlier.scene
    elif request.patrol:
        refuse_what_has_no_meaning(settings, inputs)
        scene = for_a_patrol(build_scene(source, settings, inputs))
    elif earlier or job.takes_up or swarm.poses or swarm.obstacles:
        scene = build_scene(source, settings, inputs)
    else:  # there are no robots to fit it to
        plan, scene = plan_with_scene(source, settings, inputs, progress, draft)
        return Mission(plan, plan, scene)
    if earlier and earlier.plan.trips:
        return earlier
    drivable = DrivableArea(request, scene, swarm, progress)
    if earlier and task is Task.CORRECT:
        return correct(drivable, earlier)
    if earlier and request.plan_file:
        return saved_mission(drivable, earlier)
    if request.patrol:
        return patrol_mission(drivable, earlier)
    if earlier and task is Task.FOLLOW_MAP:
        return follow_map(drivable, earlier)
    if earlier and task is Task.REPAIR:
        return repair(drivable, earlier)
    return take_up(drivable) if job.takes_up else plan_mission(drivable, earlier, draft)
