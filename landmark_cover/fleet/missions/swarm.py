"""The robots as a mission finds them, and the mission that they are given."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.dispatch.order import Order
from landmark_cover.fleet.dispatch.robot import Duty
from landmark_cover.fleet.dispatch.states import State
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import Pose
from landmark_cover.model.scene import Scene
from landmark_cover.settings import NodeSettings
from landmark_cover.solvers.patrol.traffic import Traffic, Way


@dataclass(frozen=True)
class Swarm:
    """A copy of what is known of the robots, for the worker's thread."""

    poses: Mapping[str, Pose] = field(default_factory=dict)  # of the robots that a plan may use
    goals: Mapping[str, Pose] = field(default_factory=dict)
    vacated: tuple[Pose, ...] = ()
    arrived: tuple[str, ...] = ()
    barred: tuple[str, ...] = ()  # their goals were aborted, perhaps for a robot in the way
    aims: Mapping[str, Pose] = field(default_factory=dict)  # where these differ from the goals
    obstacles: Mapping[str, Pose] = field(default_factory=dict)  # broken robots
    shut: tuple[shapely.Geometry, ...] = ()  # ways that the map shows open
    tolerance: float = NodeSettings.goal_tolerance
    carried: Mapping[str, str] = field(default_factory=dict)  # the types that robots were told
    goal_types: Mapping[Pose, str] = field(default_factory=dict)  # of those held and vacated
    nodes: Mapping[str, int] = field(default_factory=dict)  # the ids of the goals that they hold
    revision: int = 0  # of the deployment, when this copy was made
    generation: int = 0  # likewise

    everyone: Mapping[str, Pose] = field(default_factory=dict)  # with those that cannot be used
    ways: Mapping[str, Way] = field(default_factory=dict)  # of those who drive along one
    listed: int = 0  # robots, in any state
    homes: Mapping[str, Pose] = field(default_factory=dict)
    homeward: tuple[str, ...] = ()  # to be sent home
    is_recalled: bool = False
    to_relieve: tuple[str, ...] = ()  # the most urgent first
    spares: Mapping[str, float] = field(default_factory=dict)  # each with its charge

    def type_of(self, name: str) -> str:
        """The type that a robot was told or else, once it has a goal, was fitted with."""
        fitted = self.goal_types.get(self.goals[name], '') if name in self.goals else ''
        return self.carried.get(name, fitted)


@dataclass(frozen=True)
class Mission:
    plan: Plan
    ideal: Plan  # the plan for as many robots as it takes
    scene: Scene  # of the map alone, with no robot in it
    orders: Mapping[str, Order] = field(default_factory=dict)
    routes: Mapping[str, Array] = field(default_factory=dict)
    off_floor: tuple[str, ...] = ()
    robots: int = 0  # how many could be used
    obstacles: frozenset[str] = frozenset()  # the broken robots that it keeps clear of
    shut: tuple[shapely.Geometry, ...] = ()  # likewise
    stock: Mapping[str, int] | None = None  # of each type, if the robots' types limit that
    is_saved: bool = False  # the plan came from a file, and is never changed
    errands: Mapping[str, Duty] = field(default_factory=dict)
    traffic: Traffic | None = None  # of a patrol

    @property
    def placement(self) -> dict[str, Pose]:
        return {name: order.goal for name, order in self.orders.items() if not order.way}


def swarm_of(
    deployment: Deployment, deployed: Mission | None, shut: tuple[shapely.Geometry, ...] = ()
) -> Swarm:
    settings, orders, robots = deployment.settings, deployment.orders(), deployment.robots
    given = [*(deployed.orders.values() if deployed else ()), *orders.values()]
    homes = {name: home for name, robot in robots.items() if (home := robot.home_pose)}
    working = {name: robot.pose for name, robot in robots.items() if robot.pose}
    return Swarm(
        deployment.candidates(),
        deployment.goals(),
        tuple(deployment.vacancies.goals),
        tuple(deployment.arrived()),
        barred=tuple(deployment.in_state(State.RETRYING)),
        aims={name: order.aim for name, order in orders.items() if order.aim},
        obstacles=deployment.obstacles(),
        shut=shut,
        tolerance=settings.goal_tolerance,
        carried=settings.carried,
        goal_types={order.goal: order.optics.type for order in given if order.optics},
        nodes={name: order.node for name, order in orders.items() if order.node is not None},
        revision=deployment.revision,
        generation=deployment.generation,
        everyone={name: pose for name, pose in working.items() if robots[name].is_in_the_way},
        ways=deployment.ways(),
        listed=len(robots),
        homes=homes,
        homeward=tuple(name for name in deployment.homeward() if name in homes),
        is_recalled=deployment.mode.is_recall,
        to_relieve=tuple(deployment.awaiting_relief()),
        spares={
            name: min(robots[name].battery.level or 1.0, settings.battery_charged)
            for name in deployment.spares()
        },
    )


def as_array(poses: Iterable[Pose]) -> Array:
    return np.array(list(poses), float).reshape(-1, 3)
