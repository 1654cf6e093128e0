"""The pipeline, from a map to a verified plan."""

import dataclasses
import math
import time
from collections.abc import Callable, Iterable

import shapely

from landmark_cover.common.progress import Progress, pulsing, quiet
from landmark_cover.maps.load import Map
from landmark_cover.model.inputs import Inputs
from landmark_cover.model.plan import Plan
from landmark_cover.model.scene import Scene
from landmark_cover.output.drawing.shapes import draw
from landmark_cover.planning.report.write_up import report
from landmark_cover.settings import Settings
from landmark_cover.solvers.solution import Solution

from .add_lower_bound import with_lower_bound
from .adjusting import adjusted, with_changes
from .build_scene import build_scene
from .keepout_cost import costly_keepouts
from .sensor_mix import cheapest_mix
from .solve import solve
from .trips import report_with_trips
from .warm_up import warm_up


def plan(
    source: Map | shapely.Geometry,
    settings: Settings | None = None,
    inputs: Inputs | None = None,
    *,
    progress: Progress = quiet,
    on_draft: Callable[[Plan], None] | None = None,
) -> Plan:
    """Place sensors on a map. Planning again on the same map object reuses its geometry.

    With a `time_limit` or `bound`, `on_draft` gets the first valid plan while the work goes on.
    Raises InputError for anything that cannot be planned.
    """

    def tell(draft: Plan, _: Scene) -> None:
        if on_draft:
            on_draft(draft)

    return plan_with_scene(source, settings or Settings(), inputs or Inputs(), progress, tell)[0]


def plan_with_scene(
    source: Map | shapely.Geometry,
    settings: Settings,
    inputs: Inputs,
    progress: Progress = quiet,
    on_draft: Callable[[Plan, Scene], None] | None = None,
) -> tuple[Plan, Scene]:
    warm_up(progress, paper=settings.solver != 'refine')
    with pulsing(progress) as watched:
        return _plan(source, settings, inputs, watched, on_draft)


def _plan(
    source: Map | shapely.Geometry,
    settings: Settings,
    inputs: Inputs,
    progress: Progress,
    on_draft: Callable[[Plan, Scene], None] | None,
) -> tuple[Plan, Scene]:
    began = time.perf_counter()
    progress('meshing', 0.0)
    scene = build_scene(source, settings, inputs)
    deadline = began + (settings.time_limit or math.inf)
    previous, found = scene.inputs.previous, None
    if previous and not scene.inputs.is_fresh:
        found = adjusted(scene, previous, progress)
        solutions: Iterable[Solution] = [found.solution]
    elif scene.inputs.is_fresh:
        solutions = cheapest_mix(scene, progress, deadline)
    else:
        solutions = solve(scene, progress)

    # Robots that wait for a repair must not wait for a bound.
    bounds = settings.bound and inputs.standing is None and inputs.robots is None

    def timed(result: Plan) -> Plan:
        return dataclasses.replace(result, seconds=round(time.perf_counter() - began, 4))

    for number, solution in enumerate(solutions):
        write_up = report_with_trips if settings.payload or settings.stay_linked else report
        result = draw(write_up(scene, solution, progress), scene, solution.landmarks)
        if previous:
            result = with_changes(result, scene, previous, found)
        if on_draft and number == 0 and (settings.time_limit or bounds):
            on_draft(timed(result), scene)
    if lines := costly_keepouts(scene, result, progress):
        result = dataclasses.replace(result, warnings=(*result.warnings, *lines))
    if bounds:
        gap = max(settings.epsilon, 1 - result.coverage)
        result = with_lower_bound(result, scene.problem, gap, settings, progress)
    return timed(result), scene
