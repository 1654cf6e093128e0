"""Gets a process ready to plan before any clock starts."""

import functools

import numpy as np

from landmark_cover.common.compiler.jit import is_on
from landmark_cover.common.compiler.precompile import precompile
from landmark_cover.common.progress import Progress, quiet
from landmark_cover.maps.grid import Grid
from landmark_cover.model.inputs import Inputs
from landmark_cover.planning.report.write_up import report
from landmark_cover.settings import Settings

from .build_scene import build_scene
from .solve import solve


def warm_up(progress: Progress = quiet, paper: bool = True) -> None:
    precompile('plan', *(['paper'] if paper else []), progress=progress)
    if is_on():
        _plan_toy_map()


@functools.cache
def _plan_toy_map() -> None:
    """Plan for a toy map, as numba and numpy both do much on their first calls."""
    settings = Settings(sensing_radius=2, epsilon=0.3, robot_radius=0)
    scene = build_scene(Grid(np.zeros((2, 2), np.int8), 1.0), settings, Inputs())
    report(scene, next(solve(scene, quiet)))


def warm_up_for_robots(progress: Progress = quiet) -> None:
    precompile('plan', 'routes', progress=progress)
    warm_up(paper=False)
