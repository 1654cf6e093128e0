"""Compiles, or loads, the kernels before any clock starts, by planning for a toy map."""

from __future__ import annotations

import functools

import numpy as np

from ..compiler.jit import cache_is_empty, is_on
from ..maps.grid import Grid
from ..problem.inputs import Inputs
from ..progress import Progress, quiet
from ..result import Plan
from ..scene.model import Scene
from ..scene.setting_up import set_scene
from ..settings import Settings
from .report import report
from .solve import solve

COMPILING = 'compiling kernels (only the first time, under a minute)'


def warm_up(progress: Progress = quiet, paper: bool = True) -> None:
    if not is_on():
        return
    if not rehearsal.cache_info().currsize and cache_is_empty():
        progress(COMPILING, 0.0)
    rehearsal('refine')
    if paper:
        rehearsal('greedy')


@functools.cache
def rehearsal(solver: str) -> tuple[Plan, Scene]:
    """Two weighty rooms at the ends of a winding corridor, which takes every kind of relay."""
    cells = np.zeros((5, 9), np.int8)
    cells[:-1, 2] = cells[1:, 4] = cells[:-1, 6] = 100
    weights = np.zeros_like(cells)
    weights[:2, :2] = weights[:2, -2:] = 1
    settings = Settings(
        sensing_radius=2, epsilon=0.3, robot_radius=0.1, solver=solver, start=(1, 1)
    )
    scene = set_scene(Grid(cells, 1.0), settings, Inputs(weight_map=Grid(weights, 1.0)))
    return report(scene, next(solve(scene, quiet))), scene
