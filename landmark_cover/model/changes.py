"""Which node of an adjusted plan is which of the previous one, and what became of each."""

import math

import numpy as np

from landmark_cover.common.arrays import Array

from .plan import Plan
from .plan_parts import Changes

SAME = 1e-6  # metres or radians
_SLANT = math.e  # x + _SLANT * y tells spots apart


def changes_between(before: Plan, after: Plan) -> Changes:
    """By id. A node that has only turned, or has another type of sensor, has moved."""
    old, new = _by_id(before), _by_id(after)
    both = sorted(old.keys() & new.keys())
    kept = {number for number in both if _is_alike(*old[number], *new[number])}
    return Changes(
        tuple(sorted(kept)),
        tuple(number for number in both if number not in kept),
        tuple(sorted(new.keys() - old.keys())),
        tuple(sorted(old.keys() - new.keys())),
    )


def _by_id(plan: Plan) -> dict[int, tuple[Array, str, bool]]:
    """Each node's pose, its type, and whether its yaw matters."""
    sensors = [(optics.type, optics.fov_deg < 360) for optics in plan.optics]
    kinds = [*sensors, *[('', False)] * len(plan.relays)]
    return {n: (pose, *kind) for n, pose, kind in zip(plan.ids, plan.nodes, kinds, strict=True)}


def _is_alike(
    old: Array, old_type: str, aimed: bool, new: Array, new_type: str, aims: bool
) -> bool:
    turn = abs(math.remainder(old[2] - new[2], math.tau)) if aimed and aims else 0.0
    is_refitted = bool(old_type and new_type) and old_type != new_type
    return math.dist(old[:2], new[:2]) + turn < SAME and not is_refitted


def same_spots(before: Array, after: Array) -> Array:
    """For each pose of `after`, the number of the one of `before` at the same spot, or -1."""
    found = np.full(len(after), -1)
    if len(before):
        keys, wanted = (poses[:, 0] + _SLANT * poses[:, 1] for poses in (before, after))
        order = np.argsort(keys)
        above = np.searchsorted(keys[order], wanted)
        for near in order[np.clip([above - 1, above], 0, len(order) - 1)]:
            found = np.where(np.hypot(*(before[near, :2] - after[:, :2]).T) < SAME, near, found)
    return found


def inherited_ids(previous: Plan, nodes: Array) -> tuple[int, ...]:
    """An id for each node: that of the one on its spot, else of a near one that has gone.

    The others get the lowest ids that the previous plan has not used, nor lately given up.
    """
    before = previous.nodes
    match = same_spots(before, nodes)
    gone, new = np.setdiff1d(np.arange(len(before)), match), np.flatnonzero(match < 0)
    apart = np.hypot(*(before[gone, None, :2] - nodes[None, new, :2]).transpose(2, 0, 1))
    apart[np.isin(np.array(previous.ids, int)[gone], previous.pinned)] -= apart.max(initial=0)
    for _ in range(min(apart.shape)):  # the nearest pairs first
        row, column = np.unravel_index(apart.argmin(), apart.shape)
        match[new[column]], apart[row], apart[:, column] = gone[row], np.inf, np.inf
    used = (*previous.ids, *(previous.changes.removed if previous.changes else ()))
    fresh = np.setdiff1d(np.arange(len(used) + len(nodes)), used)[np.cumsum(match < 0) - 1]
    return tuple(
        previous.ids[old] if old >= 0 else number
        for old, number in zip(match.tolist(), fresh.tolist(), strict=True)
    )
