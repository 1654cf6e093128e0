"""Moves a sensor that is snapped to the line of a wall onto the face of that wall."""

from __future__ import annotations

import math

import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.floor import off_the_wall
from landmark_cover.geometry.mesh import walls

from .polygons import unit_vectors
from .region import Region


def on_wall_faces(region: Region, poses: Array) -> Array:
    """The (n, 3) poses, in the map's frame. Those inside a wall move to the side that they face.

    A wall that is drawn as a line is given a thickness, so a point on that line is inside it.
    """
    depth = region.reading.wall_depth * math.sqrt(2)  # as at a corner
    local = region.origin.to_local(poses)
    walled_in = [
        n for n, pose in enumerate(local) if depth and off_the_wall(region.mesh, pose) is None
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
