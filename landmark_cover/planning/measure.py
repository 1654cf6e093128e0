"""What poses achieve in a scene, whoever chose them."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.wording import rounded_down
from landmark_cover.geometry.floor import off_the_wall
from landmark_cover.geometry.mesh import Mesh
from landmark_cover.model.plan import Plan
from landmark_cover.model.scene import Scene
from landmark_cover.planning.report.requirements import (
    place_coverage,
    short_of,
)
from landmark_cover.visibility.coverage.exact import verify
from landmark_cover.visibility.coverage.requirements import measure_requirements
from landmark_cover.visibility.network.graph import pieces_of
from landmark_cover.visibility.network.links import find_links, working_range


class Measurement(NamedTuple):
    coverage: float
    pieces: int  # of the network


def measure(plan: Plan, scene: Scene) -> Measurement:
    """The exact coverage of the plan's sensors, and the pieces of its network.

    Only its poses and optics are read. A node in an obstacle or off the region counts for nothing.
    """
    problem = scene.problem
    sensors, relays = _sensors_and_relays(plan, scene)
    nodes = np.vstack([sensors, relays])
    links = find_links(problem.world, nodes, working_range(problem, len(nodes)))
    return Measurement(
        rounded_down(1 - verify(problem, sensors).gap), len(np.unique(pieces_of(len(nodes), links)))
    )


def unmet_requirements(plan: Plan, scene: Scene) -> tuple[str, ...]:
    """A phrase on each promise to a place, or on blind spots, that the poses no longer keep."""
    limit = scene.problem.max_blind_radius
    has_limit = plan.blind_radius is not None and plan.blind_radius <= limit < math.inf
    promised = {place.title for place in plan.places if place.met}
    if not promised and not has_limit:
        return ()
    sensors = _sensors_and_relays(plan, scene)[0]
    found = measure_requirements(scene.problem, sensors)
    places = place_coverage(scene, sensors, found.place_gaps, None)
    unmet = [short_of(place) for place in places if place.title in promised and not place.met]
    if has_limit and found.blind_radius > limit:
        unmet.append(f'a blind spot has a radius of {found.blind_radius:.2f} m, above {limit:g} m')
    return tuple(unmet)


def _sensors_and_relays(plan: Plan, scene: Scene) -> list[Array]:
    parts = np.split(scene.placed_nodes(plan), [len(plan.sensors)])
    return [_in_free_space(scene.problem.world.mesh, some) for some in parts]


def _in_free_space(mesh: Mesh, poses: Array) -> Array:
    kept = [
        np.append(spot, pose[2:])
        for pose in poses
        if (spot := off_the_wall(mesh, pose)) is not None
    ]
    return np.reshape(kept, (-1, poses.shape[1]))
