"""What a moving sensor must respect besides the floor: spacing, chokepoints, links and stock."""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner
from landmark_cover.common.compiler.threads import Scratch
from landmark_cover.geometry.chokepoints import DEAD_END
from landmark_cover.model.parking import Parked, blocks
from landmark_cover.model.problem import World
from landmark_cover.model.radio import link_margin
from landmark_cover.model.spacing import has_room


class KeptLinks(NamedTuple):
    """Points to which each sensor must keep a link."""

    starts: Array  # (sensor + 1,)
    others: Array  # a sensor or, counting down from -1, an anchor
    margins: Array  # the share of the pose error that each link must go on surviving
    anchors: Array  # (n, 2): the access points, or else the base station


class MoveRules(NamedTuple):
    parked: Parked
    kept_links: KeptLinks
    costs: Array  # (kind,)
    type_price: float  # the mass that a unit of cost must cover to pay its way
    stock: Array  # (kind,): how many are left
    offered: Array  # the kinds of which some were left
    penalty: float  # the mass that it is worth to make a link robust, or to leave a chokepoint open


def no_kept_links(count: int) -> KeptLinks:
    return kept_links_for(count, np.empty((0, 2)), np.empty(0), np.empty((0, 2)))


def kept_links_for(count: int, links: Array, margins: Array, anchors: Array) -> KeptLinks:
    """Both ends of each link are tied."""
    ends = np.concatenate([links, links[:, ::-1]]).astype(np.int64)
    order = np.argsort(ends[:, 0], kind='stable')
    ends = ends[order]
    return KeptLinks(
        np.searchsorted(ends[:, 0], np.arange(count + 1)),
        ends[:, 1].copy(),
        np.tile(margins, 2)[order],
        anchors,
    )


@inner
def violation_at(
    world: World, rules: MoveRules, sensor: int, x: float, y: float, may_block: float, work: Scratch
) -> float:
    """How much margin a sensor's links would lack there, plus the blockage that it would make.

    It is inf where the sensor may not stand. A new sensor is -1.
    """
    parked, kept_links, violation = rules.parked, rules.kept_links, 0.0
    if not has_room(parked.taken, sensor, x, y):
        return np.inf
    for i in range(kept_links.starts[max(sensor, 0)], kept_links.starts[sensor + 1]):
        end = kept_links.others[i]
        other = parked.taken.poses[end] if end >= 0 else kept_links.anchors[-1 - end]
        least = kept_links.margins[i]
        margin = link_margin(world, x, y, other[0], other[1], least, least, work)
        if margin < least:
            return np.inf
        violation += 1 - margin
    if not len(parked.chokepoints.ring):
        return violation
    closed = blocks(parked, sensor, x, y, work)
    return violation + math.sqrt(closed) if closed <= may_block else np.inf  # even a little counts


@inner
def blockage_allowed(rules: MoveRules, sensor: int, work: Scratch) -> float:
    """A sensor may go on closing what it closes, and close a dead end to mend a fragile link."""
    poses, kept_links = rules.parked.taken.poses, rules.kept_links
    excused = blocks(rules.parked, sensor, poses[sensor, 0], poses[sensor, 1], work)
    for i in range(kept_links.starts[sensor], kept_links.starts[sensor + 1]):
        if 0 < kept_links.margins[i] < 1:
            excused = max(excused, DEAD_END)
    return excused
