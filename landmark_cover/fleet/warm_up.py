"""Compiles, or loads, the kernels that only a node needs: routes and the coverage grid."""

from __future__ import annotations

from ..pipeline.warm_up import rehearsal, warm_up
from ..present.drawing import draw
from .assignment import assign


def warm_up_for_robots() -> None:
    warm_up()
    plan, scene = rehearsal('refine')
    sites = scene.local_nodes(plan)
    assign(scene.problem.world.floor, sites, sites)
    draw(plan, scene).picture().depth_grid(None, most_cells=800)
