"""An edit: a changed copy of the plan on show, for the planner to adjust."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import shapely

from landmark_cover.fleet.plan_nodes import Node
from landmark_cover.model.plan import Plan
from landmark_cover.model.scene import Scene


@dataclass(frozen=True)
class Edit:
    plan: Plan  # its figures are stale until it has been adjusted
    text: str  # what was done, such as "pinned sensor 3"
    remark: str = ''  # anything about it that the user would not expect
    settings: Mapping[str, Any] = field(default_factory=dict)  # that change with it
    afresh: bool = False  # whether only the pinned nodes are to stay
    # What it places, for the preview of a drag.
    node: Node | None = None
    area: shapely.Geometry | None = None


Change = Callable[[Plan], Edit]
"""Makes an edit to a plan, or raises InputError to say why not."""


def scene_of(plan: Plan) -> Scene:
    """That of the plan on show. Its edited copies keep it, along with its drawing."""
    scene: Scene = plan.picture().scene
    return scene
