"""Holds a robot's laser scan against the map: does it fit the pose, and what else is there?"""

from typing import NamedTuple

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.floor import rings
from landmark_cover.geometry.mesh import locate_all
from landmark_cover.geometry.polygons import NOTHING, lengths_of, lines_between, unit_vectors
from landmark_cover.geometry.sight import clearances, free_runs
from landmark_cover.maps.grid import UNKNOWN, Grid
from landmark_cover.maps.load import Map
from landmark_cover.maps.region import Region

_SLACK, _SLACK_PER_METRE = 0.3, 0.04  # metres by which a good pose may put a hit off its wall
_FEWEST_HITS, _OCCUPIED = 20, 65
_THROUGH_WALLS, _ON_WALLS = 0.025, 0.8  # shares of the hits: above and below these, it is no fit
_SAME_OBJECT = 0.3  # metres between neighbouring hits
_SMALLEST = 0.3  # metres; anything narrower is taken for a leg
_THICKNESS = 0.1  # metres


class Scan(NamedTuple):
    """In the map's frame."""

    laser: Array  # (2,)
    hits: Array  # (n, 2), in the order of the beams, without those that met nothing

    @property
    def beams(self) -> shapely.Geometry:
        """Short of their hits, by as much as a good pose may be off."""
        ends = self.hits - _SLACK * unit_vectors(self.hits - self.laser)
        return shapely.multilinestrings(lines_between(np.tile(self.laser, (len(ends), 1)), ends))


class Findings(NamedTuple):
    misfit: float  # the share of the beams that pass through walls, or 0 if the scan fits
    obstacles: shapely.Geometry = NOTHING  # that the map does not show, in its frame


def compare(scan: Scan, source: Map, region: Region, robots: Array, radius: float) -> Findings:
    """Obstacles only shorten beams. So it is beams through walls that tell of a wrong pose."""
    mesh, origin = region.mesh, region.origin
    laser, hits = origin.to_local(scan.laser), origin.to_local(scan.hits)
    if len(hits) < _FEWEST_HITS:
        return Findings(0.0)
    beams = hits - laser
    ranges = lengths_of(beams)
    slack = _SLACK + _SLACK_PER_METRE * ranges
    room = clearances(mesh, hits, float(slack.max()))
    around = hits[:, None] + slack[:, None, None] * rings(np.zeros(2), np.array([0.5, 1]))[::4]
    is_near_floor = (locate_all(mesh, around.reshape(-1, 2)) >= 0).reshape(len(hits), -1).any(1)
    on_wall = np.where(room < 0, is_near_floor, room < slack)
    is_through = _pass_through_walls(scan, source, region, 1 - slack / np.maximum(ranges, slack))
    if is_through.mean() > _THROUGH_WALLS and (on_wall & ~is_through).mean() < _ON_WALLS:
        return Findings(float(is_through.mean()))
    to_robots = lengths_of(scan.hits[:, None] - robots[None, :, :2]).min(1, initial=np.inf)
    is_new = ~on_wall & (free_runs(mesh, laser, beams) >= 1) & (to_robots > radius + slack)
    return Findings(0.0, _objects(scan.hits, is_new, slack))


def _pass_through_walls(scan: Scan, source: Map, region: Region, shares: Array) -> Array:
    """Which beams do, within these shares of their lengths, wherever near its pose the laser is."""
    steps, through = (scan.hits - scan.laser) * shares[:, None], np.ones(len(shares), bool)
    for laser in scan.laser + _SLACK * np.array([(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1)]):
        start, ends = region.origin.to_local(laser), region.origin.to_local(laser + steps[through])
        through[through] = free_runs(region.mesh, start, ends - start) < 1
    if isinstance(source, Grid) and through.any():  # unknown cells are no walls
        parts = np.linspace(0, 1, int(lengths_of(steps).max() / source.resolution) + 2)
        points = scan.laser + parts[:, None, None] * steps[through]
        values = source.sample(points.reshape(-1, 2), UNKNOWN).reshape(len(parts), -1)
        through[through] = (values >= _OCCUPIED).any(0)
    return through


def _objects(hits: Array, is_new: Array, slack: Array) -> shapely.Geometry:
    """Each run of new hits, drawn on through those that lie too near a wall to tell."""
    groups = np.append(0, np.cumsum(lengths_of(np.diff(hits, axis=0)) > _SAME_OBJECT))
    lines = []
    for group in np.unique(groups[is_new]):
        new = hits[is_new & (groups == group)]
        is_near = lengths_of(hits[:, None] - new[None]).min(1) <= 1.5 * slack
        points = hits[is_near & (groups == group)]
        if len(points) > 1 and lengths_of(np.ptp(points, axis=0)) >= _SMALLEST:
            lines.append(shapely.LineString(points).simplify(_THICKNESS / 2))
    return shapely.MultiLineString(lines).buffer(_THICKNESS / 2, 1, cap_style='square')
