"""Everything that a solver needs to know, in the local frame."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.chokepoints import NO_CHOKEPOINTS, Chokepoints
from landmark_cover.geometry.floor import Floor
from landmark_cover.geometry.mesh import Mesh, areas

from .demand import Demand
from .places import NO_PLACES, Places

KIND, COLUMNS = 3, 4
NO_SENSOR = -1  # the last kind sees nothing: it is that of a relay when the stock has run out


class Radio(NamedTuple):
    """What decides a link, besides the walls."""

    open_range: float  # with no wall on the way
    wall_loss_db: float
    multi_hop: bool
    access_points: Array  # (n, 2)

    @property
    def passes_walls(self) -> bool:
        return self.wall_loss_db < math.inf


class World(NamedTuple):
    """The geometry and the sensor model, in the form that kernels take.

    A placed sensor is a row of x, y, yaw and kind.
    """

    mesh: Mesh
    floor: Floor
    reach: float  # the greatest of any sensor that may be placed; at most the span of the region
    fov: float  # likewise, in radians
    optics: Array  # (kind, 3): the reach, field of view and least range of each kind of sensor
    # (n, 5): a tilted camera sees only these parts of that. Each has its kind, its turn from the
    # yaw, and a reach, field of view and least range. Those of one kind follow one another.
    sectors: Array
    spacing: float  # least distance between two robots
    comm_range: float  # the longest link that counts; finite too
    radio: Radio
    pose_error: float
    yaw_error: float  # radians; 0 for sensors that see all round
    # (n, 2): fixed sensors, base station and access points, which have no pose error.
    mounted: Array
    link_margin: float = 0.0  # the share of the pose error that a link must survive, to count

    @property
    def has_errors(self) -> bool:
        return self.pose_error > 0 or self.yaw_error > 0

    def all_round(self, reach: float, blind: float = 0.0) -> World:
        """The world in which every eye sees this far in every direction, as a radio does."""
        optics = np.tile([float(reach), math.tau, blind], (len(self.optics), 1))
        return self._replace(
            reach=float(reach), fov=math.tau, optics=optics, sectors=self.sectors[:0]
        )


def with_kinds(poses: Array) -> Array:
    """Points or poses as placed sensors. What is missing is 0: the first kind."""
    if poses.shape[1] == COLUMNS:
        return np.ascontiguousarray(poses)
    return np.hstack([poses, np.zeros((len(poses), COLUMNS - poses.shape[1]))])


class Catalogue(NamedTuple):
    """For each kind of sensor, what it costs a search and how many may be placed."""

    costs: Array  # 1 for the cheapest on offer
    stock: Array  # 0 for the kinds that only fixed sensors have
    wired: Array  # bool: such a sensor needs no link, and gives none

    @property
    def offered(self) -> Array:
        return np.flatnonzero(self.stock > 0)


class Margins(NamedTuple):
    """What a search buys beyond the plain plan. By default, nothing."""

    links: bool = False  # that the links which the network needs survive the pose error
    coverage: bool = False  # that the target is met despite the errors
    chokepoints: Chokepoints = NO_CHOKEPOINTS  # that robots close none of these
    survive_loss: bool = False

    @property
    def any(self) -> bool:
        return self.links or self.coverage or self.survive_loss or len(self.chokepoints.ring) > 0


@dataclass(frozen=True)
class Problem:
    world: World
    demand: Demand
    catalogue: Catalogue
    epsilon: float
    budget: int  # most nodes in all
    fixed: Array  # the placed sensors that stay
    base: Array | None  # (2,)
    hidden: float = 0.0  # mass that no site sees
    cramped: float = 0.0  # mass that sites see, but at which too few robots fit
    margins: Margins = Margins()
    places: Places = NO_PLACES
    max_blind_radius: float = math.inf

    def with_link_margin(self, share: float) -> Problem:
        """The problem in which a link counts only if it survives this share of the pose error."""
        return dataclasses.replace(self, world=self.world._replace(link_margin=float(share)))

    @property
    def base_to_link(self) -> Array | None:
        """The base station, unless access points are wired to it."""
        return None if len(self.world.radio.access_points) else self.base

    def cost_of(self, placed: Array) -> float:
        return float(self.catalogue.costs[placed[:, KIND].astype(int)].sum())

    @property
    def blind(self) -> float:
        """No sensor that may be placed sees nearer than this."""
        return float(self.world.optics[self.catalogue.offered, 2].min(initial=self.world.reach))

    @property
    def unseen(self) -> float:
        """The mass that no placement can cover."""
        return self.hidden + self.cramped

    @property
    def allowed(self) -> float:
        """The target gap: epsilon or, if that is out of reach, epsilon of what can be seen."""
        if self.unseen < 0.9 * self.epsilon:
            return self.epsilon - 2e-6  # coverage is reported rounded down to six places
        return self.unseen + self.epsilon * (1 - self.unseen)

    @cached_property
    def area(self) -> float:
        """The area that is wanted, counted once for each sensor that it needs."""
        return float((areas(self.demand.cells) * self.demand.need)[self.demand.mass > 0].sum())

    @property
    def least_sensors(self) -> int:
        """No plan that covers anything has fewer."""
        return max(int(self.demand.need[self.demand.mass > 0].min()), len(self.fixed))

    @property
    def footprint(self) -> float:
        """The most area that one sensor can see."""
        return self.world.fov / 2 * self.world.reach**2
