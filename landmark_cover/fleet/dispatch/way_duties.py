"""The duties of a patrol: to drive round a loop, and to drive home past those who do."""

import numpy as np

from landmark_cover.geometry.polygons import angles_between, lengths_of
from landmark_cover.maps.frame import Origin
from landmark_cover.model.driving import waypoints_among
from landmark_cover.model.plan_parts import Pose

from .duties import GoHome
from .order import Order
from .poses import distance
from .robot import Duty, FailedTrip, Robot, Team
from .states import State

# Nav2 slows down for a goal. So the next is sent this far before it, unless the way turns sharply.
_HAND_OVER, _SHARP = 0.8, 1.0  # metres, radians
_DRIVING = (State.SENT, State.MOVING, State.ARRIVED)


class DriveAlong(Duty):
    """Send the waypoints of the order's way in turn, each only as far as the traffic allows."""

    is_for_anyone, _state_while_driving = False, State.MOVING

    def __init__(self, order: Order, origin: Origin) -> None:
        super().__init__(order)
        assert order.way is not None
        self.way, self._poses = order.way, origin.to_map(order.way.poses)
        self._waypoints = waypoints_among(self._poses)
        self._goal, self._is_given = 0, False  # the progress to which the robot has been sent
        self._waits_for: list[str] = []
        self._failures = 0  # in a row

    @property
    def has_ended(self) -> bool:
        return self.way.loop_start is None and self._goal == len(self._poses) - 1

    def step(self, robot: Robot, team: Team) -> None:
        traffic, name, driver = team.traffic, robot.name, robot.driver
        assert traffic is not None and robot.pose is not None
        ahead = np.arange(traffic.at[name], self._goal + 1)
        is_there = driver.has_arrived or not self._is_given
        off = lengths_of(self._poses[self.way.points(ahead), :2] - robot.pose[:2])
        traffic.at[name] = int(ahead[-1 if is_there else off.argmin()])
        if self.has_ended or not (is_there or self._may_hand_over(robot)):
            return
        self._failures = 0 if self._is_given else self._failures
        wanted = self._next_waypoint()
        self._waits_for = traffic.too_near_ahead(name, self._goal) or traffic.claim(name, wanted)
        if (goal := min(wanted, traffic.claimed[name])) > self._goal:
            self._goal, self._is_given, self._waits_for = goal, True, []
            driver.take(self._order(), team.now)

    def waits_for(self, robot: Robot, team: Team) -> list[str]:
        return [] if self._is_given else self._waits_for or ['its first waypoint']

    def state_of(self, robot: Robot) -> tuple[State, str]:
        if self._waits_for and (robot.driver.has_arrived or not self._is_given):
            return State.YIELDING, f'it waits for {", ".join(self._waits_for)}'
        state, cause = super().state_of(robot)
        return self._state_while_driving if state in _DRIVING else state, cause

    def _order(self) -> Order:
        return Order(Pose(*self._poses[self.way.points(self._goal)].tolist()))

    def _next_waypoint(self) -> int:
        ahead = self._goal + 1 + np.arange(len(self._poses))
        return int(ahead[np.isin(self.way.points(ahead), self._waypoints).argmax()])

    def _may_hand_over(self, robot: Robot) -> bool:
        assert robot.pose and robot.order
        if distance(robot.pose, robot.order.goal) > _HAND_OVER or not robot.driver.is_sent:
            return False
        goal, after = self._poses[self.way.points(np.array([self._goal, self._next_waypoint()]))]
        turn = angles_between(goal[:2] - robot.pose[:2], after[:2] - goal[:2])
        return bool(abs(turn) < _SHARP)


class Patrol(DriveAlong):
    _state_while_driving = State.PATROLLING

    def step(self, robot: Robot, team: Team) -> None:
        if robot.needs_relief:  # the others take over its part
            robot.release()
            team.revision += 1
        else:
            super().step(robot, team)

    def drives_on(self, robot: Robot, team: Team) -> bool:
        """It leaves out a waypoint that it cannot reach, and goes on with its round."""
        failure, self._failures = robot.driver.failure, self._failures + 1
        if not (failure and failure.found_no_way and robot.pose and robot.order):
            return False
        if self._failures > team.settings.goal_retries + 1 or self.has_ended:
            return False
        team.failed_trips.append(FailedTrip(robot.name, robot.pose, robot.order.goal, True))
        self._is_given = False
        return True

    def _order(self) -> Order:
        return Order(super()._order().goal, is_optional=not self.has_ended)


class DriveHome(DriveAlong, GoHome):
    def step(self, robot: Robot, team: Team) -> None:
        DriveAlong.step(self, robot, team)
        if self.has_ended:
            GoHome.step(self, robot, team)

    def _order(self) -> Order:
        return self.first_order if self.has_ended else super()._order()
