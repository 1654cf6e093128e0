"""Compiles, or loads, the kernels that only robots need."""

from __future__ import annotations

from landmark_cover.common.compiler.precompile import precompile
from landmark_cover.common.progress import Progress, quiet
from landmark_cover.planning.warm_up import warm_up


def warm_up_for_robots(progress: Progress = quiet) -> None:
    precompile('plan', 'routes', progress=progress)
    warm_up(paper=False)
