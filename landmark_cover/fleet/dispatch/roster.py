"""The robots, and the evidence that comes in on each. It has no ROS and no clock."""

import dataclasses
from collections.abc import Iterable

from landmark_cover.model.plan_parts import Pose
from landmark_cover.settings import NodeSettings
from landmark_cover.solvers.patrol.traffic import Traffic

from .duties import HoldPost, post_of
from .health import Condition, condition_when_fit, why_unfit
from .order import Order
from .robot import FailedTrip, Robot
from .states import BROKEN, OUT_OF_CONTROL, TAKEN_OVER, UNUSABLE, Mode, State
from .vacancies import Vacancies

_MOST_REMOVED = 20  # robots that are still followed after they were taken off the list


class Roster:
    """Feed it events, on a clock that never runs backwards."""

    def __init__(self, settings: NodeSettings, now: float) -> None:
        self.mode = Mode.IDLE
        self.robots: dict[str, Robot] = {}
        self.followed: dict[str, Robot] = {}  # with removed ones, to be halted and kept clear of
        self.vacancies = Vacancies()
        self.traffic: Traffic | None = None  # among the robots that drive along ways
        self.failed_trips: list[FailedTrip] = []  # until they are looked into
        self.revision = 0  # rises when the robots call for new orders
        self.generation = 0  # rises when orders that are being worked out become void
        self.settings, self.now, self.started = settings, now, now
        self._drifted: set[str] = set()  # they have moved unsent, and plans do not know yet
        self.configure(settings, now)

    def configure(self, settings: NodeSettings, now: float) -> None:
        before, self.settings, self.now = self.settings, settings, now
        for name in [name for name in self.robots if name not in settings.robots]:
            del self.robots[name]
            self.followed[name] = self.followed.pop(name)  # so the last removed come last
        for name in settings.robots:
            if name not in self.robots:
                robot = self.followed.setdefault(name, Robot(name, settings, now))
                # A person vouches for a robot by putting it back.
                self.robots[name], robot.is_off_duty, robot.driver.failure = robot, False, None
                robot.presence.heard, robot.presence.tf_heard = now, None
                robot.localization.start_over()
        for name, robot in self.followed.items():
            robot.driver.settings = settings
            if settings.heartbeat_topic != before.heartbeat_topic:
                robot.presence.heard = now
            self.revision += robot.battery.judge(settings)
            self.review(name)
        for name in [name for name in self.followed if name not in self.robots][:-_MOST_REMOVED]:
            if not self.followed[name].driver.may_be_driving(now):
                del self.followed[name]
                self.vacancies.absent.pop(name, None)
                self._drifted.discard(name)
        if (settings.robot_types, settings.docks) != (before.robot_types, before.docks):
            self.revision += 1

    def observe(self, name: str, pose: Pose, now: float) -> None:
        robot, absence, self.now = self.followed[name], self.vacancies.absent.get(name), now
        if robot.localization.reported is None:
            robot.presence.heard = now
        if robot.take_pose(pose, absence.order.goal if absence else None, now):
            robot.is_off_floor = False
            if robot.duty is None or robot.state is State.STOPPED:
                robot.is_in_the_way = True
                self._drifted.add(name)
        self.review(name)

    def take_initial_pose(self, name: str, pose: Pose) -> None:
        """A person says where a robot is. For one that holds a post, that may well be a slip.

        Its jump is then doubted like any other, and a second initial pose confirms it.
        """
        robot = self.followed.get(name)
        if robot is None or post_of(robot):
            return
        robot.localization.initial_pose = pose
        if robot.localization.reported and robot.localization.jump:
            self.observe(name, robot.localization.reported, self.now)

    def report_battery(self, name: str, reading: float, says_charging: bool = False) -> None:
        robot = self.followed[name]
        robot.battery.heard = self.now
        robot.battery.take(reading, says_charging, robot.home.is_reached, robot.duty is None)
        self.revision += robot.battery.judge(self.settings)

    def set_off_duty(self, name: str, is_off_duty: bool) -> None:
        self.robots[name].is_off_duty, self.revision = is_off_duty, self.revision + 1
        self.review(name)

    def forgive(self, names: Iterable[str] | None = None) -> None:
        """Give the robots that were stuck another chance, unless the evidence is against them."""
        for name in self.robots.keys() & set(names or self.robots):
            self.robots[name].driver.failure = None
            self.review(name)

    def adopt(self, names: Iterable[str]) -> None:
        """Take the goals that robots had before we first looked for those of an earlier run."""
        for name in self.robots.keys() & set(names):
            self.robots[name].driver.nav2.adopt()
            self.review(name)

    def clear_obstacles(self) -> list[str]:
        """Take the broken robots for gone, until they are seen to move. Returns their names."""
        names = list(self.obstacles())
        for name in names:
            self.followed[name].is_in_the_way = False
            self.revision += 1
        return names

    def review(self, name: str) -> None:
        """Bring a robot's state into line with the evidence on it."""
        robot = self.followed[name]
        before, driver = robot.state, robot.driver
        if driver.failure and (
            driver.nav2.has_other_goal
            or self.now >= driver.failure.until
            or self._is_on_vacated_post(name)
        ):
            driver.failure = None
        is_listed = name in self.robots
        unfit = why_unfit(robot, self.settings, self.now) if is_listed else Condition(State.REMOVED)
        if unfit and robot.duty:
            if driver.failure and driver.failure.found_no_way and robot.pose and robot.order:
                self.failed_trips.append(FailedTrip(name, robot.pose, robot.order.goal))
            robot.duty.withdrawn(robot, self)
            robot.release()
        state, cause = unfit or condition_when_fit(robot, self.settings, self.mode)
        robot.state, robot.cause = state, cause
        robot.motion.is_driven_by_hand &= state is State.MANUAL
        robot.home.is_wanted &= state not in TAKEN_OVER
        robot.home.is_reached &= state is not State.MISLOCALIZED
        if state is not before and (state in UNUSABLE or before in UNUSABLE):
            robot.is_in_the_way, self.revision = True, self.revision + 1
        if name in self.vacancies.absent and state not in OUT_OF_CONTROL:
            if state is State.SPARE and self._is_on_vacated_post(name):
                self._give_post_back(robot)
            del self.vacancies.absent[name]

    def obstacles(self) -> dict[str, Pose]:
        return {
            name: robot.pose
            for name, robot in self.followed.items()
            if robot.state in BROKEN and robot.pose is not None and robot.is_in_the_way
        }

    def orders(self) -> dict[str, Order]:
        """Those for the posts of the plan."""
        return {name: post for name, robot in self.robots.items() if (post := post_of(robot))}

    def goals(self) -> dict[str, Pose]:
        return {name: order.goal for name, order in self.orders().items()}

    def in_state(self, *states: State) -> list[str]:
        return [name for name, robot in self.robots.items() if robot.state in states]

    def _is_on_vacated_post(self, name: str) -> bool:
        driver, absence = self.followed[name].driver, self.vacancies.absent.get(name)
        # Nav2 may have left it further off than the tolerance when it first arrived.
        return bool(absence and driver.offset(absence.order) <= max(1.0, driver.trip.offset + 0.2))

    def _give_post_back(self, robot: Robot) -> None:
        """Those who were sent to make up for it are spares again."""
        absence = self.vacancies.absent[robot.name]
        needless = self.vacancies.undo(absence, self.goals().values())
        for other, goal in self.goals().items():
            if goal in needless:
                self.robots[other].call_off()
                self.review(other)
        order = dataclasses.replace(absence.order, after=(), aim=None, is_exact=False)
        robot.give(HoldPost(order), self.now, is_there=True)
        robot.state = State.ARRIVED
        self.generation += 1
