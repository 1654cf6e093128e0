"""The duties of a parked swarm: to hold a post, to relieve a robot, and to go home.

A relief never leaves a post unwatched. The spare first drives up beside it. Only then is the other
robot sent home, and once that has made room, the spare moves onto the post.
"""

import dataclasses
from collections.abc import Mapping

from .order import Order
from .poses import distance
from .robot import Duty, Robot, Team
from .states import OUT_OF_CONTROL, State

_ROOM = 0.5  # metres further from the post than the spare, where the other has made room
_HOME_RETRY = 60.0  # seconds


class HoldPost(Duty):
    """Drive to a goal of the plan, and stay there."""

    def __init__(self, order: Order, relieves: str = '') -> None:
        super().__init__(order)
        self._relieves = relieves  # the robot that held the post, and may have yet to leave it

    def waits_for(self, robot: Robot, team: Team) -> list[str]:
        names, leaving = super().waits_for(robot, team), team.robots.get(self._relieves)
        if not (leaving and leaving.pose and robot.pose and leaving.home_pose):
            return names
        goal = self.first_order.goal
        is_in_the_way = distance(leaving.pose, goal) < distance(robot.pose, goal) + _ROOM
        stays = leaving.home.is_reached or leaving.state in OUT_OF_CONTROL
        can_leave = leaving.needs_relief and not stays
        return [*names, leaving.name] if can_leave and is_in_the_way else names

    def step(self, robot: Robot, team: Team) -> None:
        """With its battery critical, it leaves although no spare is coming."""
        battery = robot.battery
        is_critical = battery.is_low and (battery.level or 0) < team.settings.battery_critical
        if is_critical and robot.name not in reliefs(team.robots):
            self.withdrawn(robot, team)
            robot.release()

    def withdrawn(self, robot: Robot, team: Team) -> None:
        assert robot.order is not None
        team.vacancies.vacate(robot.name, robot.order)


class Relieve(Duty):
    """Drive up beside a robot, and take over its post."""

    def __init__(self, order: Order, other: str) -> None:
        super().__init__(order)
        self.other, self.text = other, f'to relieve {other}'

    def step(self, robot: Robot, team: Team) -> None:
        leaving = team.robots.get(self.other)
        post = post_of(leaving) if leaving and leaving.needs_relief else None
        if robot.needs_relief or not (leaving and post):
            robot.release()
            robot.home.is_wanted = bool(robot.driver.trip.visited)
            team.revision += 1
        elif robot.driver.has_arrived:
            post = dataclasses.replace(post, after=(), aim=None, is_exact=True)
            robot.give(HoldPost(post, self.other), team.now)
            leaving.release()
            team.generation += 1
            team.review(self.other)


class GoHome(Duty):
    text, is_for_anyone = 'going home', False

    def step(self, robot: Robot, team: Team) -> None:
        if robot.driver.has_arrived:
            robot.release()
            robot.home.is_reached, robot.home.tries = True, 0
            team.revision += any(map(awaits_relief, team.robots.values()))  # it may be a spare

    def withdrawn(self, robot: Robot, team: Team) -> None:
        """Its way may open when others have moved, and its battery will not last where it is."""
        failure = robot.driver.failure
        if failure and failure.found_no_way and robot.home.tries < team.settings.goal_retries:
            robot.driver.failure = failure._replace(until=team.now + _HOME_RETRY)
            robot.home.tries += 1


def post_of(robot: Robot) -> Order | None:
    """The order for the goal of the plan that it holds, be it there yet or not."""
    return robot.order if isinstance(robot.duty, HoldPost) else None


def awaits_relief(robot: Robot) -> bool:
    return robot.needs_relief and robot.state is State.ARRIVED and post_of(robot) is not None


def reliefs(robots: Mapping[str, Robot]) -> dict[str, str]:
    """For each robot that is being relieved, the spare that is coming."""
    return {one.duty.other: name for name, one in robots.items() if isinstance(one.duty, Relieve)}
