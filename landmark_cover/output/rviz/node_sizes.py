"""How large RViz draws the nodes. Sizes are in pixels."""

import math

from landmark_cover.model.plan import Plan

LEGIBLE = 19.0  # the least width of a disc whose number can be read
MOST_IN_FULL = 500  # nodes; RViz stalls on a disc, a number and a view for each of thousands
_LARGEST, _SMALLEST = 24.0, 3.0


def plain_width(plan: Plan) -> float:
    """A quarter of the nodes' spacing, so that they hide little of the floor."""
    spacing = math.sqrt(plan.area / max(len(plan.nodes), 1)) / plan.picture().box.pixel
    return min(max(spacing / 4, _SMALLEST), _LARGEST)
