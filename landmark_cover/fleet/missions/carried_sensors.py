"""Which sensor each goal needs, and which robots can bring it.

A robot that was told no type can be fitted with any. Types are given by name; '' is none.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.errors import InputError
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import Optics, Pose
from landmark_cover.model.scene import Scene


class SensorPose(NamedTuple):
    """Where a robot stands or should, and what it sees with. A relay may see nothing."""

    pose: Pose
    optics: Optics | None
    node: int | None = None  # its id in the plan

    @property
    def type(self) -> str:
        return self.optics.type if self.optics else ''


def optics_of(scene: Scene, name: str) -> Optics | None:
    """Without a catalogue, every robot has the one sensor that the settings describe."""
    if not scene.inputs.sensor_types:
        return scene.kinds.optics[0]
    names = [one.name for one in scene.kinds.types]
    return scene.kinds.optics[names.index(name)] if name in names else None


def sensor_poses_of(plan: Plan, scene: Scene) -> list[SensorPose]:
    """The goals for robots, in the plan's order."""
    optics = [one if one.type or not scene.inputs.sensor_types else None for one in plan.optics]
    optics += [optics_of(scene, '')] * len(plan.relays)
    return list(map(SensorPose, plan.sensors + plan.relays, optics, plan.ids))[plan.fixed :]


def check_types(scene: Scene, carried: Mapping[str, str]) -> None:
    known = [one.name for one in scene.inputs.sensor_types]
    for robot, name in carried.items():
        if name not in known:
            advice = f'use one of {", ".join(known)}' if known else 'set sensor_types, or clear it'
            raise InputError(f'robot_types gives {robot} the unknown type "{name}"; {advice}')


def may_take(carried: Sequence[str], sensor_poses: Sequence[SensorPose]) -> Array:
    """For each robot's type and each goal, whether they go together."""
    brought, needed = (
        np.array(carried, str)[:, None],
        np.array([sensor_pose.type for sensor_pose in sensor_poses], str),
    )
    return (brought == '') | (needed == '') | (brought == needed)


def most_of_each(scene: Scene, carried: Iterable[str]) -> dict[str, int] | None:
    """The stock, as if every robot of no type were fitted with each. None if none has a type."""
    counts = Counter(carried)
    if not counts.keys() - {''}:
        return None
    return {one.name: counts[one.name] + counts[''] for one in scene.inputs.sensor_types}


def shared_out(carried: Iterable[str], sensor_poses: Sequence[SensorPose]) -> dict[str, int] | None:
    """A stock that these robots really have, by the first goals. None if they can fill all."""
    stock, needed = Counter(carried), Counter[str]()
    unfitted, is_short = stock.pop('', 0), False
    for name in filter(None, (sensor_pose.type for sensor_pose in sensor_poses)):
        needed[name] += 1
        if needed[name] > stock[name]:
            if unfitted:
                stock[name], unfitted = stock[name] + 1, unfitted - 1
            else:
                is_short = True
    return dict(stock) if is_short else None
