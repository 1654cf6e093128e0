"""What poses achieve in a scene, whoever chose them."""

from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.wording import percent
from landmark_cover.geometry.floor import off_the_wall
from landmark_cover.geometry.mesh import Mesh, locate_all
from landmark_cover.model.driving import sensors_along
from landmark_cover.model.plan import Plan
from landmark_cover.model.scene import Scene
from landmark_cover.planning.report.requirements import (
    place_coverage,
    short_of,
)
from landmark_cover.visibility.assessment import Assessment
from landmark_cover.visibility.requirements import Requirements


class Measurement(NamedTuple):
    coverage: float
    pieces: int  # of the network


def measure(plan: Plan, scene: Scene) -> Measurement:
    """The exact coverage of the plan's sensors, and the pieces of its network.

    Only its poses and optics are read. A node in an obstacle or off the region counts for nothing.
    """
    found = assess(plan, scene)
    return Measurement(found.coverage, 1 if plan.routes else found.pieces)


def assess(plan: Plan, scene: Scene) -> Assessment:
    """All that the plan's poses achieve, read as in `measure`."""
    if plan.routes:
        along = sensors_along(scene.problem, scene.local_paths(plan))
        return Assessment(scene.problem, along[locate_all(scene.problem.world.mesh, along) >= 0])
    parts = np.split(scene.placed_nodes(plan), [len(plan.sensors)])
    sensors, relays = (_in_free_space(scene.problem.world.mesh, some) for some in parts)
    return Assessment(scene.problem, sensors, relays)


def faults_of(found: Assessment, requirements: Requirements) -> tuple[str, ...]:
    """A phrase on each requirement that robots miss; none if all is well."""
    short, faults = requirements.shortfall(found), []
    if short.overall > 0:
        has, wants = percent(found.coverage), percent(1 - requirements.gap)
        faults.append(f'they cover {has}, short of {wants}')
    if short.pieces:
        faults.append(f'their network is in {found.pieces} pieces')
    if short.base_link:
        faults.append('none links to the base station')
    faults += [short_of(place) for place in place_coverage(found, short) if not place.met]
    if len(short.blind_spots):
        radius, limit = short.blind_spots[0, 2], requirements.blind_radius
        faults.append(f'a blind spot has a radius of {radius:.2f} m, above {limit:g} m')
    return tuple(faults)


def _in_free_space(mesh: Mesh, poses: Array) -> Array:
    kept = [
        np.append(spot, pose[2:])
        for pose in poses
        if (spot := off_the_wall(mesh, pose)) is not None
    ]
    return np.reshape(kept, (-1, poses.shape[1]))
