"""Brings an earlier plan into the frame of today's map, or says why it does not belong there."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from landmark_cover.common.records import replaced
from landmark_cover.errors import InputError, UnrelatedPlanError
from landmark_cover.geometry.mesh import locate_all
from landmark_cover.geometry.sight import free_runs
from landmark_cover.maps import alignment
from landmark_cover.maps.region import Region
from landmark_cover.maps.zones import Zone
from landmark_cover.settings import Point

from .plan import Plan
from .plan_parts import AccessPoint, BlindSpot, Pose, ZoneShape

_MEND = 'give the map that it was made for, or clear previous to plan afresh'
_FEW = 4  # nodes or links; so few may all have been spoilt by one change to the same site
_LEAST_IN_FREE_SPACE, _LEAST_LINKS_CLEAR = 1 / 2, 1 / 3
_SIMILAR_AREA = 0.2


def zone_of(shape: ZoneShape, min_coverage: float | None = None) -> Zone:
    geometry = shapely.from_wkt(shape.wkt, on_invalid='ignore')
    if geometry is None:
        raise InputError(f'the plan\'s zone "{shape.name}" is damaged; plan again to rewrite it')
    return Zone(shape.name, geometry, shape.weight, shape.redundancy, shape.keepout, min_coverage)


def shape_of(zone: Zone) -> ZoneShape:
    wkt = shapely.to_wkt(zone.geometry, -1)
    return ZoneShape(zone.name, wkt, zone.weight, zone.redundancy, zone.keepout)


def in_frame_of(region: Region, plan: Plan, notes: list[str]) -> Plan:
    """The plan, with all that it places moved into the region's coordinates."""
    if plan.frame.lstrip('/') != region.frame.lstrip('/'):
        raise UnrelatedPlanError(
            f'the previous plan is in frame "{plan.frame}" but the map is in "{region.frame}"; '
            + _MEND
        )
    remarks: list[str] = []
    move = alignment.from_plan(plan.coordinates, region, remarks)
    notes += [f'the previous plan: {remark}' for remark in remarks]
    plan = dataclasses.replace(plan, drawing=None)
    if move is alignment.unmoved:
        return plan
    notes.append("the previous plan was converted to this map's projection")
    move = alignment.checked(move)

    def point(given: Sequence[Any]) -> Point:
        x, y = move(np.array([given[:2]], float))[0].tolist()
        return x, y

    def pose(given: Pose) -> Pose:
        x, y = point(given)
        ahead = point((given.x + math.cos(given.yaw), given.y + math.sin(given.yaw)))
        return Pose(x, y, math.atan2(ahead[1] - y, ahead[0] - x))

    def placed(record: Any) -> Any:
        return type(record)(*point(record), *record[2:])

    def shape(given: ZoneShape) -> ZoneShape:
        moved = shapely.transform(zone_of(given).geometry, move)
        return given._replace(wkt=shapely.to_wkt(moved, -1))

    moves = {Point: point, Pose: pose, BlindSpot: placed, AccessPoint: placed, ZoneShape: shape}
    return replaced(Plan, plan, moves)


def check_same_site(region: Region, plan: Plan) -> None:
    """Refuse a plan most of whose nodes are in walls here, or most of whose links cross them."""
    nodes = region.origin.to_local(plan.nodes)
    inside = locate_all(region.mesh, nodes) >= 0
    robots = inside[plan.fixed :]  # fixed sensors may hang on walls
    is_similar = abs(plan.area - region.area) < _SIMILAR_AREA * region.area
    cause = ''
    if robots.sum() < _LEAST_IN_FREE_SPACE * len(robots) and (
        len(robots) >= _FEW or not is_similar
    ):
        cause = f"{len(robots) - robots.sum()} of its {len(robots)} goals are off this map's floor"
    in_sight = [link for link, walls in zip(plan.links, plan.link_walls, strict=True) if not walls]
    links, meshes = np.array(in_sight, int).reshape(-1, 2), (region.mesh, region.sight_mesh)
    starts, ends = nodes[links[inside[links].all(1)].T, :2]
    clear = np.any([free_runs(mesh, starts, ends - starts) >= 1 for mesh in meshes], axis=0)
    is_comparable = region.heights is not None or not plan.area_seen_over
    if len(clear) > _FEW and clear.mean() < _LEAST_LINKS_CLEAR and is_comparable and not cause:
        cause = f"{len(clear) - clear.sum()} of its links run through this map's walls"
    if cause:
        raise UnrelatedPlanError(f'the previous plan is for another site: {cause}; {_MEND}')
