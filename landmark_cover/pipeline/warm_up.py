"""Compiles, or loads, the kernels before any clock starts, by planning for a toy map."""

from __future__ import annotations

import functools

import numpy as np

from ..compiler.jit import cache_is_empty
from ..maps.grid import Grid
from ..maps.region import region_of
from ..problem.inputs import Inputs
from ..progress import Progress, quiet
from ..result import Plan
from ..settings import Settings
from .report import report
from .scene import set_scene
from .solve import solve

COMPILING = 'compiling kernels (only the first time, under a minute)'


def warm_up(progress: Progress = quiet, paper: bool = True, routes: bool = False) -> None:
    if not _rehearse.cache_info().currsize and cache_is_empty():
        progress(COMPILING, 0.0)
    result = _rehearse('refine')
    if paper:
        _rehearse('greedy')
    if routes:
        from ..fleet.assignment import assign  # its imports are slow, and only robots need them

        sites = result.picture().sensors
        assign(result.picture().scene.problem.world.floor, sites, sites)
        result.picture().depth_grid(None, most_cells=800)


@functools.cache
def _rehearse(solver: str) -> Plan:
    """Two weighty rooms at the ends of a winding corridor, which takes every kind of relay."""
    cells = np.zeros((5, 9), np.int8)
    cells[:-1, 2] = cells[1:, 4] = cells[:-1, 6] = 100
    weights = np.zeros_like(cells)
    weights[:2, :2] = weights[:2, -2:] = 1
    settings = Settings(
        sensing_radius=2, epsilon=0.3, robot_radius=0.1, solver=solver, start=(1, 1)
    )
    inputs, rng = Inputs(weight_map=Grid(weights, 1.0)), np.random.default_rng(0)
    scene = set_scene(region_of(Grid(cells, 1.0), settings), settings, inputs, rng)
    return report(
        scene, settings, inputs, next(solve(scene.problem, settings, None, rng, quiet, np.inf)), []
    )
