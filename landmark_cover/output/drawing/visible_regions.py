"""What one sensor sees, as shapes to draw."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import shapely

from landmark_cover.common.arrays import Array

_ARC_STEP = math.radians(5)  # of the edge of a blind disc


def fan(ring: Array) -> Array:
    """The triangles from a ring's first point to each of its other edges."""
    return np.stack([np.broadcast_to(ring[0], ring[2:].shape), ring[1:-1], ring[2:]], 1)


class VisibleRegion(NamedTuple):
    eye: Array
    rim: Array  # the far ends of an anticlockwise fan of rays
    blind: float  # nothing nearer is seen

    def simplified(self, tolerance: float) -> VisibleRegion:
        if not len(self.rim):
            return self
        rim = shapely.simplify(shapely.linestrings(self.rim), tolerance, preserve_topology=False)
        return self._replace(rim=shapely.get_coordinates(rim))

    def ring(self) -> Array:
        """Its outline, anticlockwise."""
        near, far = self._band()
        return np.vstack([near[::-1], far])

    def triangles(self) -> Array:
        near, far = self._band()
        if len(near) == 1:
            return fan(np.vstack([near, far]))
        outer, inner = (near[:-1], far[:-1], far[1:]), (near[:-1], far[1:], near[1:])
        return np.concatenate([np.stack(outer, 1), np.stack(inner, 1)])

    def _band(self) -> tuple[Array, Array]:
        """Where each ray starts to see, and where it ends. With no blind disc, one start."""
        if not self.blind or not len(self.rim):
            return self.eye[None], self.rim
        rays = _with_small_turns(self.rim - self.eye)
        shares = self.blind / np.maximum(np.hypot(*rays.T), self.blind)
        return self.eye + rays * shares[:, None], self.eye + rays


def _with_small_turns(rays: Array) -> Array:
    """More rays to the same rim, so that a circle can be drawn across them."""
    angles, ranges = np.arctan2(rays[:, 1], rays[:, 0]), np.hypot(*rays.T)
    turns = np.abs((np.diff(angles) + math.pi) % math.tau - math.pi)
    parts = [rays[:1]]
    for i, turn in enumerate(turns):
        steps = max(math.ceil(turn / _ARC_STEP), 1)
        between = np.arange(1, steps) * turn / steps
        before, after = ranges[i] * np.sin(between), ranges[i + 1] * np.sin(turn - between)
        shares = np.divide(before, before + after, out=np.zeros(steps - 1), where=before > 0)
        parts += [rays[i] + shares[:, None] * (rays[i + 1] - rays[i]), rays[i + 1 : i + 2]]
    return np.concatenate(parts)
