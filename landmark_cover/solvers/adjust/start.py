"""Where adjusting starts, and how freely it may change that."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from landmark_cover.common.arrays import Array


@dataclass(frozen=True)
class Accepted:
    """How the previous plan fared. A plan that is no worse is not changed for those faults."""

    gap: float = 0.0
    place_gaps: Array | float = 0.0  # NaN for a place that is new
    blind_spots: Array = field(default_factory=lambda: np.empty((0, 3)))  # above the limit
    split_chance: float = 0.0  # that pose errors split its network
    critical_nodes: int = 0
    has_margin: Callable[[Array], bool] | None = None  # whether these sensors still have enough


@dataclass(frozen=True)
class Start:
    poses: Array  # after the fixed sensors; a relay has the kind NO_SENSOR
    holds: Array  # FREE for a goal that was vacated or displaced, else HELD or PINNED
    lost: int = 0  # goals that are no longer among the poses, for want of a site near them
    may_save: bool = False  # whether held robots may be removed to save them
    may_move: bool = True  # whether held robots may move in place of a spare
    keeps_roles: bool = True  # whether it is known which are sensors, and they should stay so
    many: float = math.inf  # nodes that are clearly more than a fresh plan needs
    most_for_margins: float = math.inf  # nodes; any more are added only for the promises themselves
    accepted: Accepted = Accepted()
