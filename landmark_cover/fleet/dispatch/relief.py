"""The handover of a goal from a robot that must leave to the spare that has come for it.

The spare first drives up beside the goal. Only then is the other sent home, and once that has
made room, the spare moves onto the goal. So the goal is never left unwatched.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping

from landmark_cover.settings import NodeSettings

from .poses import distance
from .robot import OUT_OF_CONTROL, Order, Purpose, Robot, State

_ROOM = 0.5  # metres further from the goal than the spare, where the other has made room


def reliefs(robots: Mapping[str, Robot]) -> dict[str, str]:
    """For each robot that is being relieved, the spare that is coming."""
    return {
        robot.order.relieves: name
        for name, robot in robots.items()
        if robot.order and robot.order.purpose is Purpose.RELIEVE
    }


def hand_over(leaving: Robot, spare: Robot, now: float) -> None:
    assert leaving.order is not None and spare.order is not None
    order = dataclasses.replace(
        leaving.order, after=(), aim=None, in_place=False, relieves=spare.order.relieves
    )
    spare.give(order, now, halted=False)
    leaving.order = None
    if leaving.home is None:  # it was on its goal when the node started
        leaving.home, spare.home = spare.home, None


def has_yet_to_leave(leaving: Robot | None, spare: Robot, order: Order) -> bool:
    """Whether the robot that was relieved is still in the way of the spare with this order."""
    if leaving is None or not (leaving.pose and spare.pose) or order.purpose is not Purpose.WATCH:
        return False
    can_leave = leaving.needs_relief and not (leaving.is_home or leaving.state in OUT_OF_CONTROL)
    return (
        can_leave and distance(leaving.pose, order.goal) < distance(spare.pose, order.goal) + _ROOM
    )


def is_due(robot: Robot) -> bool:
    return robot.needs_relief and robot.is_on_watch and robot.state is State.ARRIVED


def cannot_wait(robot: Robot, settings: NodeSettings) -> bool:
    """Whether it must leave its goal although no spare is coming."""
    is_critical = robot.battery is not None and robot.battery < settings.battery_critical
    return robot.needs_charge and robot.is_on_watch and is_critical
