"""Which sensor each goal needs, and which robots can bring it.

A robot that was told no type can be fitted with any. Types are given by name; '' is none.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.errors import InputError
from landmark_cover.fleet.plan_nodes import Node
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import Optics
from landmark_cover.model.scene import Scene


def optics_of(scene: Scene, name: str) -> Optics | None:
    """Without a catalogue, every robot has the one sensor that the settings describe."""
    if not scene.inputs.sensor_types:
        return scene.kinds.optics[0]
    names = [one.name for one in scene.kinds.types]
    return scene.kinds.optics[names.index(name)] if name in names else None


def goals_of(plan: Plan, scene: Scene) -> list[Node]:
    """The goals for robots, in the plan's order."""
    optics = [one if one.type or not scene.inputs.sensor_types else None for one in plan.optics]
    optics += [optics_of(scene, '')] * len(plan.relays)
    return list(map(Node, plan.sensors + plan.relays, optics, plan.ids))[plan.fixed :]


def check_types(scene: Scene, carried: Mapping[str, str]) -> None:
    known = [one.name for one in scene.inputs.sensor_types]
    for robot, name in carried.items():
        if name not in known:
            advice = f'use one of {", ".join(known)}' if known else 'set sensor_types, or clear it'
            raise InputError(f'robot_types gives {robot} the unknown type "{name}"; {advice}')


def may_take(carried: Sequence[str], nodes: Sequence[Node]) -> Array:
    """For each robot's type and each goal, whether they go together."""
    brought = np.array(carried, str)[:, None]
    needed = np.array([node.type for node in nodes], str)
    return (brought == '') | (needed == '') | (brought == needed)


def most_of_each(scene: Scene, carried: Iterable[str]) -> dict[str, int] | None:
    """The stock, as if every robot of no type were fitted with each. None if none has a type."""
    counts = Counter(carried)
    if not counts.keys() - {''}:
        return None
    return {one.name: counts[one.name] + counts[''] for one in scene.inputs.sensor_types}


def shared_out(carried: Iterable[str], nodes: Sequence[Node]) -> dict[str, int] | None:
    """A stock that these robots really have, by the first goals. None if they can fill all."""
    stock, needed = Counter(carried), Counter[str]()
    unfitted, is_short = stock.pop('', 0), False
    for name in filter(None, (node.type for node in nodes)):
        needed[name] += 1
        if needed[name] > stock[name]:
            if unfitted:
                stock[name], unfitted = stock[name] + 1, unfitted - 1
            else:
                is_short = True
    return dict(stock) if is_short else None
