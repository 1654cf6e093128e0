"""The pipeline, from a map to a verified plan."""

from __future__ import annotations

import dataclasses
import math
import time
from collections.abc import Callable

import numpy as np
import shapely

from .maps.load import Map
from .maps.region import region_of
from .maps.shapes import from_geometry
from .pipeline.report import report
from .pipeline.scene import set_scene
from .pipeline.solve import solve
from .pipeline.warm_up import warm_up
from .problem.inputs import Inputs, Standing, with_files
from .progress import Progress, quiet
from .result import Plan
from .settings import Settings


def plan(
    source: Map | shapely.Geometry,
    settings: Settings | None = None,
    inputs: Inputs | None = None,
    *,
    progress: Progress = quiet,
    on_draft: Callable[[Plan], None] | None = None,
) -> Plan:
    """Place sensors on a map. Planning again on the same map object reuses its geometry.

    Under a `time_limit`, `on_draft` gets the first valid plan while better ones are sought.
    Raises InputError for anything that cannot be planned.
    """
    settings, inputs = settings or Settings(), inputs or Inputs()
    if isinstance(source, shapely.Geometry):
        source = from_geometry(source)
    warm_up(progress, paper=settings.solver != 'refine')
    began = time.perf_counter()
    deadline = began + (settings.time_limit or math.inf)
    scene_rng, rng = np.random.default_rng(settings.seed).spawn(2)
    notes: list[str] = []

    progress('meshing', 0.0)
    region = region_of(source, settings)
    inputs = with_files(inputs, settings, region, notes)
    scene = set_scene(region, settings, inputs, scene_rng)
    standing = inputs.standing and Standing(*map(region.origin.to_local, inputs.standing))
    for number, solution in enumerate(
        solve(scene.problem, settings, standing, rng, progress, deadline)
    ):
        result = report(scene, settings, inputs, solution, notes)
        if on_draft and number == 0 and settings.time_limit:
            on_draft(dataclasses.replace(result, seconds=round(time.perf_counter() - began, 4)))
    return dataclasses.replace(result, seconds=round(time.perf_counter() - began, 4))
