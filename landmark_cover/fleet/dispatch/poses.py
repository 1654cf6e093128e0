"""Distances and angles between poses."""

import math

from landmark_cover.model.plan_parts import Pose


def distance(a: Pose, b: Pose) -> float:
    return math.hypot(a.x - b.x, a.y - b.y)


def yaw_difference(a: Pose, b: Pose) -> float:
    return abs(math.remainder(a.yaw - b.yaw, math.tau))
