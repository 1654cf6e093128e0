"""Takes keep-out areas out of the space in which robots may stand and drive."""

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.errors import InputError
from landmark_cover.geometry.mesh import Mesh, arrange, centroids, locate_all, overlay, walls
from landmark_cover.geometry.polygons import edges_of

from .grid import Grid, trace
from .region import Region
from .zones import Zone, resolve

KEEP_OUT = 50  # mask values from here up; lower ones are preferences to Nav2, and -1 is ignored


def drivable(region: Region, zones: list[Zone], mask: Grid | None) -> tuple[Mesh, Array]:
    """The mesh of the space that is left, and the rest of the region as triangles.

    Zones are in the local frame, and one with `keepout: false` reopens part of the mask.
    """
    zones = [zone for zone in zones if zone.keepout is not None]
    if not zones and mask is None:
        return region.mesh, np.empty((0, 3, 2))
    lines = [walls(region.mesh), edges_of([zone.geometry for zone in zones])]
    if mask is not None:
        outline = mask.origin.to_map(trace(mask.values >= KEEP_OUT) * mask.resolution)
        lines.append(region.origin.to_local(outline))
    triangles = overlay(np.concatenate(lines))
    corners = triangles.xy.reshape(-1, 3, 2)
    centres = centroids(corners)
    masked = np.zeros(len(centres), bool)
    if mask is not None:
        masked = mask.sample(region.origin.to_map(centres), 0) >= KEEP_OUT
    kept_out = resolve(zones, 'keepout', centres, masked)
    inside = locate_all(region.mesh, centres) >= 0
    if not (inside & ~kept_out).any():
        causes = [f'zone "{zone.name}"' for zone in zones if zone.keepout]
        if mask is not None:
            causes.append('the keep-out mask')
        raise InputError(f'all free space is kept out, by {", ".join(causes)}; leave some open')
    return arrange(triangles._replace(free=inside & ~kept_out)), corners[inside & kept_out]
