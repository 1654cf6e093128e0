"""What outlives the node: the swarm's mode, the deployed plan, and each robot's home and post."""

import json
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from landmark_cover.common.files import write_atomically
from landmark_cover.errors import InputError
from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.dispatch.duties import HoldPost, post_of
from landmark_cover.fleet.dispatch.order import Order
from landmark_cover.fleet.dispatch.robot import Robot
from landmark_cover.fleet.dispatch.states import Mode
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import Optics, Pose

_FORMAT = 1
_NEAR = 1.0  # metres, within which a robot is still where it was left


class SavedRobot(NamedTuple):
    pose: Pose | None  # while it drives to a goal of ours, that goal
    home: Pose | None
    post: Pose | None
    node: int | None
    optics: Optics | None
    is_driving: bool
    has_arrived: bool
    is_at_home: bool
    is_off_duty: bool
    is_low: bool

    @classmethod
    def of(cls, robot: Robot) -> 'SavedRobot':
        post, is_driving = post_of(robot), robot.driver.is_sent
        return cls(
            robot.order.goal if is_driving and robot.order else robot.motion.rest_pose,
            robot.home.first_pose,
            post.goal if post else None,
            post.node if post else None,
            post.optics if post else None,
            is_driving,
            robot.driver.has_arrived,
            robot.home.is_reached,
            robot.is_off_duty,
            robot.battery.is_low,
        )

    def is_out(self, robot: Robot) -> bool:
        """Whether the robot is still on its way, or where it was left and that is not its home."""
        if self.is_driving and robot.driver.nav2.has_active_goal:
            return True
        return robot.is_within(_NEAR, self.pose, self.post) and not robot.is_within(
            _NEAR, self.home
        )


class SavedSwarm(NamedTuple):
    mode: Mode
    plan: Plan | None
    robots: dict[str, SavedRobot]
    shut: tuple[tuple[tuple[float, ...], ...], ...]  # both ends of each way that is shut

    def known_to(self, deployment: Deployment) -> list[tuple[SavedRobot, Robot]]:
        robots = deployment.robots
        return [(saved, robots[name]) for name, saved in self.robots.items() if name in robots]

    def restore_homes(self, deployment: Deployment) -> None:
        for saved, robot in self.known_to(deployment):
            robot.home.first_pose, robot.is_off_duty = saved.home, saved.is_off_duty

    def restore_duties(self, deployment: Deployment) -> None:
        """A robot that is not fit for its post leaves it vacant, as at any other time."""
        deployment.begin_new_plan()
        deployment.revision += 1
        for saved, robot in self.known_to(deployment):
            robot.battery.is_low |= saved.is_low
            robot.home.is_reached = saved.is_at_home and robot.is_within(_NEAR, saved.pose)
            if saved.post:
                order = Order(saved.post, is_exact=False, optics=saved.optics, node=saved.node)
                is_there = saved.has_arrived and robot.is_within(_NEAR, saved.post)
                robot.give(HoldPost(order), deployment.now, is_there)
            robot.motion.pose = robot.pose or saved.pose  # unheard, it is still in the way
            deployment.review(robot.name)


class StateFile:
    """A file that holds anything else is never written over. Trouble goes to `complain`, once."""

    def __init__(self, path: str | Path, is_named: bool, complain: Callable[[str], object]) -> None:
        self.is_named = is_named  # by a person; else it is the node's own
        self._path, self._complain = Path(os.path.expanduser(path)), complain
        self._written: SavedSwarm | None = None
        self._plan_text: str | None = None  # of that state; it is slow to make
        self._is_foreign, self._complaint = False, ''

    def load(self) -> SavedSwarm | None:
        try:
            text = self._path.read_text() if self._path.is_file() else ''
            return _from_json(json.loads(text)) if text else None
        except (OSError, InputError, ValueError, TypeError, LookupError, AttributeError) as error:
            self._is_foreign = True
            self._complain(
                f'{self._path} cannot be read as a state file ({error}), so homes and posts are '
                'neither restored nor kept; delete it or set state_file, and start again'
            )
            return None

    def save(self, state: SavedSwarm) -> None:
        if self._is_foreign or state == self._written:
            return
        if self._written is None or state.plan is not self._written.plan:
            self._plan_text = state.plan.to_json() if state.plan else None
        self._written = state
        if not self.is_named:
            with suppress(OSError):  # writing will say so
                self._path.parent.mkdir(parents=True, exist_ok=True)
        robots = {name: robot._asdict() for name, robot in state.robots.items()}
        data = dict(state._asdict(), state_format=_FORMAT, robots=robots, plan=self._plan_text)
        try:
            write_atomically(self._path, json.dumps(data).encode())
        except InputError as error:
            if str(error) != self._complaint:
                self._complaint = str(error)
                self._complain(f'state_file: {error}; until then, a restart loses the homes')


def _from_json(data: dict[str, Any]) -> SavedSwarm:
    if data.get('state_format') != _FORMAT:
        raise InputError(f'its state_format is not {_FORMAT}')
    robots = {}
    for name, fields in data['robots'].items():
        for key in ('pose', 'home', 'post'):
            fields[key] = fields[key] and Pose(*map(float, fields[key]))
        fields['optics'] = fields['optics'] and Optics(*fields['optics'])
        robots[name] = SavedRobot(**fields)
    shut = tuple(tuple((float(x), float(y)) for x, y in (a, b)) for a, b in data['shut'])
    plan = data['plan'] and Plan.from_json(data['plan'])
    return SavedSwarm(Mode(data['mode']), plan, robots, shut)
