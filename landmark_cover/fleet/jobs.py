"""What the worker does for the node: a request in, a mission and its messages out."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import Progress
from landmark_cover.errors import Cancelled, InputError
from landmark_cover.fleet.missions.correction import mend
from landmark_cover.fleet.missions.plan_mission import plan_mission
from landmark_cover.fleet.missions.saved_plan import saved_mission
from landmark_cover.fleet.missions.swarm import Mission, Swarm
from landmark_cover.maps.load import Map
from landmark_cover.maps.region import region_of
from landmark_cover.model.inputs import Inputs
from landmark_cover.model.plan import Plan
from landmark_cover.model.scene import Scene
from landmark_cover.settings import Settings

Render = Callable[[Plan, Map, Mapping[str, Array]], dict[str, Any]]
"""Makes the messages for a plan, its map and its routes. That is slow, so the worker does it."""


@dataclass(frozen=True)
class Job:
    number: int
    source: Map
    settings: Settings
    inputs: Inputs
    plan_file: str | None  # used in place of planning
    swarm: Swarm
    earlier: Mission | None = None  # when only the swarm has changed
    afresh: bool = False  # a person asked for it, and will want to look before robots move
    last_good: Map | None = None  # to use if `source` turns out to hold no region
    mends: bool = False  # the robots have carried out `earlier`, and fall short of it


@dataclass(frozen=True)
class Outcome:
    job: Job
    source: Map | None = None  # the map that was planned on
    mission: Mission | None = None
    messages: dict[str, Any] = field(default_factory=dict)
    error: str = ''
    is_draft: bool = False


def run(job: Job, render: Render, progress: Progress, deliver: Callable[[Outcome], None]) -> None:
    """Deliver perhaps a draft, and then one outcome, unless Cancelled is raised."""
    source, error = job.source, ''

    def draft(plan: Plan, scene: Scene) -> None:
        deliver(
            Outcome(job, source, Mission(plan, plan, scene), render(plan, source, {}), error, True)
        )

    try:
        try:
            if not job.plan_file:  # which has settings of its own
                region_of(source, job.settings)
        except InputError as refusal:
            if job.last_good is None or job.last_good is source:
                raise
            source, error = job.last_good, f'the newest map was refused: {refusal}'
        mission = _mission(job, source, progress, draft)
        deliver(Outcome(job, source, mission, render(mission.plan, source, mission.routes), error))
    except Cancelled:
        raise
    except InputError as refusal:
        deliver(Outcome(job, error=str(refusal)))
    except Exception:  # a fault of ours must not take the last good plan down with it
        deliver(Outcome(job, error=f'internal error; please report it\n{traceback.format_exc()}'))


def _mission(
    job: Job, source: Map, progress: Progress, draft: Callable[[Plan, Scene], None]
) -> Mission:
    if job.mends and job.earlier:
        return mend(source, job.inputs, job.swarm, job.earlier, progress)
    if job.plan_file:
        return saved_mission(job.plan_file, source, job.inputs, job.swarm, job.earlier, progress)
    return plan_mission(source, job.settings, job.inputs, job.swarm, job.earlier, progress, draft)
