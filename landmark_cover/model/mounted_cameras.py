"""What a camera sees of the floor, from its height, tilt and picture."""

import math

import numpy as np

from landmark_cover.common.arrays import Array

from .plan_parts import Mount, Optics

PANORAMIC = 180  # degrees; so wide a view is no pinhole's, and has one tilt in all directions

_WIDEST_SECTOR = math.radians(4)


def seen_between(optics: Optics, mount: Mount, target: float, turns: Array) -> tuple[Array, Array]:
    """From and to what distance the top of a target is seen, at these angles from the yaw.

    Each edge of the picture is a plane through the camera. It cuts the level of the target's top
    in a line, on one side of which `slope * distance + offset` is above 0.
    """
    near, far = np.full(len(turns), optics.min_range), np.full(len(turns), optics.sensing_radius)
    if mount.height is None or mount.vertical_fov_deg is None:
        return near, far
    drop, tilt = mount.height - target, math.radians(mount.tilt_deg or 0)
    half, is_pinhole = math.radians(mount.vertical_fov_deg) / 2, optics.fov_deg < PANORAMIC
    ahead = np.cos(turns * is_pinhole)
    edges = [
        (ahead * math.sin(tilt + half), -drop * math.cos(tilt + half)),
        (-ahead * math.sin(tilt - half), drop * math.cos(tilt - half)),
    ]
    if is_pinhole:
        width = math.tan(math.radians(optics.fov_deg) / 2)
        slope = width * math.cos(tilt) * ahead - np.abs(np.sin(turns))
        edges.append((slope, width * math.sin(tilt) * drop))
    for slope, offset in edges:
        limit = -offset / np.where(np.abs(slope) < 1e-12, 1e-12, slope)
        near = np.where(slope > -1e-12, np.maximum(near, limit), near)
        far = np.where(slope > -1e-12, far, np.minimum(far, limit))
    return near, far


def sectors_of(optics: Optics, mount: Mount, target: float) -> Array:
    """Narrow sectors that fit into its view: the turn from the yaw, reach, width and least range.

    Each limit changes one way across a sector, so its worst is at one of the sector's edges.
    """
    fov = math.radians(optics.fov_deg)
    count = 2 * math.ceil(fov / 2 / _WIDEST_SECTOR) if optics.fov_deg < PANORAMIC else 1
    edges = np.linspace(-fov / 2, fov / 2, count + 1)
    near, far = seen_between(optics, mount, target, edges)
    near, far = np.maximum(near[:-1], near[1:]), np.minimum(far[:-1], far[1:])
    turns, widths = (edges[:-1] + edges[1:]) / 2, np.full(count, fov / count)
    return np.column_stack([turns, far * (near < far), widths, near * (near < far)])
