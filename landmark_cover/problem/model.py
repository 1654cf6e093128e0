"""Everything that a solver needs to know, in the local frame."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..arrays import Array
from ..geometry.floor import Floor
from ..geometry.mesh import Mesh, areas
from ..geometry.necks import NO_NECKS, Necks
from .demand import Demand


class World(NamedTuple):
    """The geometry and the sensor model, in the form that kernels take."""

    mesh: Mesh
    floor: Floor
    reach: float  # finite: an unlimited radius is the span of the region
    fov: float  # radians
    spacing: float  # least distance between two robots
    comm_range: float  # finite too
    pose_error: float
    yaw_error: float  # radians; 0 for sensors that see all round
    mounted: Array  # (n, 2): the fixed sensors and the base station, which are where they should be
    link_margin: float = 0.0  # the share of the pose error that a link must survive, to count

    @property
    def has_errors(self) -> bool:
        return self.pose_error > 0 or self.yaw_error > 0

    def all_round(self, reach: float) -> World:
        """The world of an eye that sees this far in every direction, as a radio does."""
        return self._replace(reach=float(reach), fov=math.tau)


class Margins(NamedTuple):
    """What a search buys beyond the plain plan. By default, nothing."""

    links: bool = False  # that the links which the network needs survive the pose error
    coverage: bool = False  # that the target is met despite the errors
    necks: Necks = NO_NECKS  # that robots close none of these
    survive_loss: bool = False

    @property
    def any(self) -> bool:
        return self.links or self.coverage or self.survive_loss or len(self.necks.door) > 0


@dataclass(frozen=True)
class Problem:
    world: World
    demand: Demand
    epsilon: float
    budget: int  # most nodes in all
    fixed: Array  # (n, 3) poses that stay
    base: Array | None  # (2,)
    hidden: float = 0.0  # mass that no site sees
    cramped: float = 0.0  # mass that sites see, but at which too few robots fit
    margins: Margins = Margins()

    def with_link_margin(self, share: float) -> Problem:
        """The problem in which a link counts only if it survives this share of the pose error."""
        return dataclasses.replace(self, world=self.world._replace(link_margin=float(share)))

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
        """No plan marginal_gain having has fewer."""
        return max(int(self.demand.need[self.demand.mass > 0].min()), len(self.fixed))

    @property
    def footprint(self) -> float:
        """The most area that one sensor can see."""
        return self.world.fov / 2 * self.world.reach**2
