"""What poses achieve in a scene, whoever chose them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.floor import off_the_wall
from landmark_cover.geometry.mesh import Mesh
from landmark_cover.model.plan import Plan
from landmark_cover.model.scene import Scene
from landmark_cover.planning.report.write_up import rounded_down
from landmark_cover.visibility.coverage.exact import verify
from landmark_cover.visibility.network.graph import pieces_of
from landmark_cover.visibility.network.links import find_links, working_range


class Measurement(NamedTuple):
    coverage: float
    pieces: int  # of the network


def measure(plan: Plan, scene: Scene) -> Measurement:
    """The exact coverage of the plan's sensors, and the pieces of its network.

    Only its poses and optics are read. A node in an obstacle or off the region counts for nothing.
    """
    problem, nodes, count = scene.problem, scene.placed_nodes(plan), len(plan.sensors)
    sensors, relays = (
        _in_free_space(problem.world.mesh, some) for some in np.split(nodes, [count])
    )
    nodes = np.vstack([sensors, relays])
    links = find_links(problem.world, nodes, working_range(problem, len(nodes)))
    return Measurement(
        rounded_down(1 - verify(problem, sensors).gap), len(np.unique(pieces_of(len(nodes), links)))
    )


def _in_free_space(mesh: Mesh, poses: Array) -> Array:
    kept = [
        np.append(spot, pose[2:])
        for pose in poses
        if (spot := off_the_wall(mesh, pose)) is not None
    ]
    return np.reshape(kept, (-1, poses.shape[1]))
