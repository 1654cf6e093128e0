"""A problem with all that went into it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.chokepoints import NO_CHOKEPOINTS, Chokepoints, find_chokepoints
from landmark_cover.geometry.floor import Floor
from landmark_cover.maps.region import Region
from landmark_cover.maps.zones import Zone
from landmark_cover.settings import Settings

from .inputs import Inputs
from .plan import Plan
from .problem import KIND, NO_SENSOR, Problem
from .sensor_kinds import SensorKinds

_STREAMS = ('scene', 'solver', 'margins', 'field', 'report', 'bound', 'places')


@dataclass(frozen=True, eq=False)
class Scene:
    """`settings` and `inputs` are in the map's frame, and the rest in the region's local one."""

    settings: Settings
    inputs: Inputs  # with what the files that the settings name hold
    region: Region
    kinds: SensorKinds
    problem: Problem
    zones: tuple[Zone, ...]
    hot_spots: tuple[Zone, ...]
    barred: Array  # the keep-out areas, as triangles
    short_zones: tuple[str, ...]  # a sentence on each zone that is largely out of reach
    notes: tuple[str, ...]  # what was guessed or dropped on the way here
    floor_with_overhangs: Floor | None = None  # where robots drive, if they may not park on it all

    @property
    def driving_floor(self) -> Floor:
        return self.floor_with_overhangs or self.problem.world.floor

    @cached_property
    def chokepoints(self) -> Chokepoints:
        """Those that parked robots must leave open: none, for point sensors or exact robots."""
        if self.settings.robot_radius and self.settings.pose_error:
            room, error = self.settings.passing_room, self.settings.pose_error
            return find_chokepoints(self.driving_floor, room, error)
        return NO_CHOKEPOINTS

    @property
    def necks(self) -> Chokepoints:
        """Another name for `chokepoints`."""
        return self.chokepoints

    def local_nodes(self, plan: Plan) -> Array:
        """The poses of a plan for this scene. Fixed sensors stand a hair off their walls."""
        fixed = self.problem.fixed[:, :KIND]
        return np.vstack([fixed, self.region.origin.to_local(plan.nodes[len(fixed) :])])

    def placed_nodes(self, plan: Plan) -> Array:
        """Those poses, each with its kind of sensor."""
        fixed = self.kinds.of_fixed
        carried = map(self.kinds.number, plan.optics[len(fixed) :])
        kinds = [*fixed, *carried, *[NO_SENSOR] * len(plan.relays)]
        return np.column_stack([self.local_nodes(plan), kinds])

    def local_paths(self, plan: Plan) -> list[Array]:
        return [self.region.origin.to_local(np.array(route.path)) for route in plan.routes]


def random_stream(settings: Settings, purpose: str) -> np.random.Generator:
    """Each step draws from a stream of its own, so that none changes another's result."""
    return np.random.default_rng(settings.seed).spawn(len(_STREAMS))[_STREAMS.index(purpose)]
