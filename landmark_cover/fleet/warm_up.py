"""Compiles, or loads, the kernels that only robots need."""

from __future__ import annotations

from ..compiler.ahead import get_ready
from ..pipeline.warm_up import warm_up
from ..progress import Progress, quiet


def warm_up_for_robots(progress: Progress = quiet) -> None:
    get_ready('plan', 'routes', progress=progress)
    warm_up(paper=False)
