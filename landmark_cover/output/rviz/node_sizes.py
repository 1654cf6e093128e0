"""How large RViz draws each node, so that its number can be read. Sizes are in pixels."""

import math

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.model.plan import Plan

LEGIBLE = 19.0  # the least width of a disc whose number can be read
_TWO_DIGITS = 100
_LARGEST, _DOT = 24.0, 9.0
_CROWD = 60  # sensors
_ELBOW_ROOM = 3 * LEGIBLE


def is_crowd(plan: Plan) -> bool:
    return len(plan.sensors) > _CROWD


def plain_width(plan: Plan) -> float:
    """Of most nodes."""
    spacing = math.sqrt(plan.area / max(len(plan.nodes), 1)) / plan.picture().box.pixel
    return min(_DOT, spacing / 2) if is_crowd(plan) else min(max(spacing / 3, LEGIBLE), _LARGEST)


def disc_widths(plan: Plan) -> Array:
    """Of each node. A crowd is dots, but for the best sensors that have room for a number."""
    widths = np.full(len(plan.nodes), plain_width(plan))
    if is_crowd(plan):
        places = plan.nodes[:, :2] / plan.picture().box.pixel
        for node in range(min(len(plan.sensors), _TWO_DIGITS)):
            room = np.where(widths == LEGIBLE, _ELBOW_ROOM, (LEGIBLE + widths) / 2)
            room[node] = 0
            if (np.hypot(*(places - places[node]).T) >= room).all():
                widths[node] = LEGIBLE
    return widths
