"""Moves a sensor that is snapped to the line of a wall onto the face of that wall."""

import math

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.floor import off_the_wall, rings
from landmark_cover.geometry.mesh import locate_all, walls
from landmark_cover.geometry.polygons import unit_vectors
from landmark_cover.geometry.sight import free_runs

from .region import Region

_STEPS_OUT = np.linspace(0.01, 0.3, 30)  # metres


def in_the_open(region: Region, point: Array) -> Array | None:
    """A point of the local frame, a hair off its wall. None if it is in an obstacle.

    A wall is often a little thicker in a cloud than in the map. What hangs on it moves out so far.
    """
    spot = off_the_wall(region.sight_mesh, point)
    if spot is not None or region.heights is None:
        return spot
    if (on_floor := off_the_wall(region.mesh, point)) is None:
        return None
    near = rings(on_floor, _STEPS_OUT)
    near = near[(locate_all(region.sight_mesh, near) >= 0) & (locate_all(region.mesh, near) >= 0)]
    near = near[free_runs(region.mesh, near, on_floor - near) >= 1]
    return off_the_wall(region.sight_mesh, near[0]) if len(near) else None


def on_wall_faces(region: Region, poses: Array) -> Array:
    """The (n, 3) poses, in the map's frame. Those inside a wall move to the side that they face.

    A wall that is drawn as a line is given a thickness, so a point on that line is inside it.
    """
    depth = region.reading.wall_depth * math.sqrt(2)  # as at a corner
    local = region.origin.to_local(poses)
    walled_in = [
        n
        for n, pose in enumerate(local)
        if depth and all(off_the_wall(m, pose) is None for m in (region.mesh, region.sight_mesh))
    ]
    if not walled_in:
        return poses
    faces = shapely.STRtree(shapely.linestrings(walls(region.mesh)))
    moved = poses.copy()
    for number in walled_in:
        x, y, yaw = local[number]
        near = faces.geometries[faces.query(shapely.Point(x, y), 'dwithin', depth)]
        if len(near):
            spots = shapely.get_coordinates(shapely.shortest_line(near, shapely.Point(x, y)))[::2]
            ahead = (unit_vectors(spots - (x, y)) * (math.cos(yaw), math.sin(yaw))).sum(1)
            moved[number, :2] = region.origin.to_map(spots[ahead.argmax()])
    return moved
