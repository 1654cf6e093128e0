"""What a moving sensor must respect besides the floor: spacing, necks, links and stock."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner
from landmark_cover.common.compiler.threads import Scratch
from landmark_cover.geometry.chokepoints import DEAD_END, Necks
from landmark_cover.model.parking import blocks
from landmark_cover.model.problem import World
from landmark_cover.model.spacing import SpatialHash, has_room
from landmark_cover.visibility.network.links import link_margin


class Tethers(NamedTuple):
    """Points to which each sensor must keep a link."""

    starts: Array  # (sensor + 1,); what comes before the first is tied to the base station
    others: Array  # a sensor, or -1 for the base station
    margins: Array  # the share of the pose error that each link must go on surviving
    base: Array  # (2,)


class Rules(NamedTuple):
    taken: SpatialHash
    tethers: Tethers
    necks: Necks
    prices: Array  # (kind,): the mass that one must cover to pay its way
    stock: Array  # (kind,): how many are left
    offered: Array  # the kinds of which some were left
    penalty: float  # the mass that it is worth to make a link sound, or to leave a neck open


def no_tethers(count: int) -> Tethers:
    return Tethers(np.zeros(count + 1, np.int64), np.empty(0, np.int64), np.empty(0), np.zeros(2))


def tethers_for(count: int, links: Array, margins: Array, base: Array | None = None) -> Tethers:
    """Both ends of each link are tied. An end of -1 is the base station."""
    ends = np.concatenate([links, links[:, ::-1]]).astype(np.int64)
    order = np.argsort(ends[:, 0], kind='stable')
    ends = ends[order]
    return Tethers(
        np.searchsorted(ends[:, 0], np.arange(count + 1)),
        ends[:, 1].copy(),
        np.tile(margins, 2)[order],
        np.zeros(2) if base is None else base,
    )


@inner
def flaws_at(
    world: World, rules: Rules, sensor: int, x: float, y: float, may_close: float, work: Scratch
) -> float:
    """How much margin a sensor's links would lack there, plus the closure that it would make.

    It is inf where the sensor may not stand. A new sensor is -1.
    """
    tethers, flaws = rules.tethers, 0.0
    if not has_room(rules.taken, sensor, x, y, world.spacing):
        return np.inf
    for i in range(tethers.starts[sensor], tethers.starts[sensor + 1]) if sensor >= 0 else range(0):
        other = rules.taken.poses[tethers.others[i]] if tethers.others[i] >= 0 else tethers.base
        least = tethers.margins[i]
        margin = link_margin(world, x, y, other[0], other[1], least, least, work)
        if margin < least:
            return np.inf
        flaws += 1 - margin
    if not len(rules.necks.door):
        return flaws
    closed = blocks(world, rules.necks, rules.taken, sensor, x, y, work)
    return flaws + math.sqrt(closed) if closed <= may_close else np.inf  # even a little counts


@inner
def closure_excused(world: World, rules: Rules, sensor: int, work: Scratch) -> float:
    """A sensor may go on closing what it closes, and close a dead end to mend a fragile link."""
    poses, tethers = rules.taken.poses, rules.tethers
    excused = blocks(
        world, rules.necks, rules.taken, sensor, poses[sensor, 0], poses[sensor, 1], work
    )
    for i in range(tethers.starts[sensor], tethers.starts[sensor + 1]):
        if 0 < tethers.margins[i] < 1:
            excused = max(excused, DEAD_END)
    return excused
