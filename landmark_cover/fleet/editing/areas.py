"""Edits to hot spots and keep-out areas, which are known by their numbers, from 0."""

import dataclasses
import itertools
import math
from collections.abc import Sequence

import numpy as np
import shapely
from shapely import affinity

from landmark_cover.common.limits import MAX_HOT_SPOTS
from landmark_cover.common.wording import counted
from landmark_cover.errors import InputError
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import Pose, ZoneShape

from .edit import Edit, scene_of
from .sites import is_on_the_floor

_MOST_AREAS = 100
_LEAST_SIZE = 0.1  # metres: a radius or a side
_NEW_SIDE = 1 / 15  # of the map's longer side

HotSpot = tuple[float, float, float]  # x, y and radius


def hot_spots_of(plan: Plan) -> list[HotSpot]:
    return [(*point, r) for point, r in zip(plan.hot_spots, plan.hot_spot_radii, strict=True)]


def check_count(hot_spots: int) -> None:
    """Refuse to add to so many."""
    if hot_spots >= MAX_HOT_SPOTS:
        raise InputError(
            f'there are {MAX_HOT_SPOTS} hot spots already; clear them, or use a weight map'
        )


def add_hot_spot(at: Pose, plan: Plan, radius: float | None = None) -> Edit:
    for number, (*centre, reach) in enumerate(hot_spots_of(plan), 1):
        if math.dist(centre, at[:2]) < reach:
            raise InputError(f'hot spot {number} is there already; move or resize that one')
    check_count(len(plan.hot_spots))
    radius = radius or scene_of(plan).settings.hot_spot_radius
    return _place_hot_spot(plan, len(plan.hot_spots), (at.x, at.y, radius), 'added')


def move_hot_spot(number: int, to: Pose, plan: Plan) -> Edit:
    return _place_hot_spot(plan, number, (to.x, to.y, _hot_spot(plan, number)[2]), 'moved')


def resize_hot_spot(number: int, rim: Pose, plan: Plan) -> Edit:
    x, y, _ = _hot_spot(plan, number)
    radius = min(max(math.dist((x, y), rim[:2]), _LEAST_SIZE), scene_of(plan).region.span)
    return _place_hot_spot(plan, number, (x, y, round(radius, 2)), 'resized')


def remove_hot_spot(number: int, plan: Plan) -> Edit:
    _hot_spot(plan, number)
    spots = [spot for other, spot in enumerate(hot_spots_of(plan)) if other != number]
    return _with_hot_spots(plan, spots, f'removed hot spot {number + 1}')


def clear_hot_spots(plan: Plan) -> Edit:
    return _with_hot_spots(plan, [], f'cleared {counted(len(plan.hot_spots), "hot spot")}')


def _hot_spot(plan: Plan, number: int) -> HotSpot:
    if number >= len(plan.hot_spots):
        raise InputError(f'hot spot {number + 1} is no longer in the plan')
    return hot_spots_of(plan)[number]


def _place_hot_spot(plan: Plan, number: int, spot: HotSpot, verb: str) -> Edit:
    if not is_on_the_floor(scene_of(plan), *spot):
        raise InputError('a hot spot there holds no free space to watch; put it on the floor')
    spots = hot_spots_of(plan)
    spots[number : number + 1] = [spot]
    edit = _with_hot_spots(plan, spots, f'{verb} hot spot {number + 1}')
    return dataclasses.replace(edit, area=shapely.Point(spot[:2]).buffer(spot[2]))


def _with_hot_spots(plan: Plan, spots: list[HotSpot], text: str) -> Edit:
    """The plan holds them all from now on, so the setting must not bring back the old ones."""
    edited = dataclasses.replace(
        plan,
        settings={**plan.settings, 'hot_spots': None},
        hot_spots=tuple((x, y) for x, y, _ in spots),
        hot_spot_radii=tuple(radius for *_, radius in spots),
    )
    return Edit(edited, text, settings={'hot_spots': None})


def keep_outs_of(plan: Plan) -> list[shapely.Geometry]:
    return [shapely.from_wkt(zone.wkt) for zone in plan.drawn_zones]


def add_keep_out(at: Pose, plan: Plan) -> Edit:
    if len(plan.drawn_zones) >= _MOST_AREAS:
        raise InputError(f'there are {_MOST_AREAS} keep-out areas already; use a keep-out mask')
    half = _NEW_SIDE * plan.picture().box.extent.max() / 2
    taken = {zone.name for zone in plan.drawn_zones}
    name = next(name for n in itertools.count(1) if (name := f'keep-out {n}') not in taken)
    square = shapely.box(at.x - half, at.y - half, at.x + half, at.y + half)
    zone = ZoneShape(name, '', keepout=True)
    return _place_keep_out(plan, len(plan.drawn_zones), zone, square, 'added')


def move_keep_out(number: int, middle: Pose, plan: Plan) -> Edit:
    zone, area = _keep_out(plan, number)
    shift = np.subtract(middle[:2], area.centroid.coords[0])
    return _place_keep_out(plan, number, zone, affinity.translate(area, *shift), 'moved')


def resize_keep_out(number: int, corner: int, to: Pose, plan: Plan) -> Edit:
    """Drag a corner of its bounding box: 0 is the bottom left, 1 the top right."""
    zone, area = _keep_out(plan, number)
    corners = np.reshape(area.bounds, (2, 2))
    anchor = corners[1 - corner]
    sides = np.subtract(to[:2], anchor)
    if np.abs(sides).min() < _LEAST_SIZE:
        raise InputError(f'that would leave {zone.name} under {_LEAST_SIZE:g} m wide')
    resized = affinity.scale(area, *sides / (corners[corner] - anchor), origin=tuple(anchor))
    return _place_keep_out(plan, number, zone, resized, 'resized')


def remove_keep_out(number: int, plan: Plan) -> Edit:
    zone, _ = _keep_out(plan, number)
    zones = plan.drawn_zones[:number] + plan.drawn_zones[number + 1 :]
    return Edit(_with_keep_outs(plan, zones), f'removed {zone.name}')


def _keep_out(plan: Plan, number: int) -> tuple[ZoneShape, shapely.Geometry]:
    if number >= len(plan.drawn_zones):
        raise InputError('that keep-out area is no longer in the plan')
    return plan.drawn_zones[number], keep_outs_of(plan)[number]


def _place_keep_out(
    plan: Plan, number: int, zone: ZoneShape, area: shapely.Geometry, verb: str
) -> Edit:
    if not area.intersects(shapely.box(*plan.picture().box)):
        raise InputError('a keep-out area there is off the map; put it on the floor')
    clearance = scene_of(plan).settings.robot_radius
    for node_id, pose in zip(plan.ids, plan.nodes, strict=True):
        if node_id in plan.pinned and area.distance(shapely.Point(pose[:2])) <= clearance:
            raise InputError(f'node {node_id} is pinned there; move or unpin it first')
    zones = list(plan.drawn_zones)
    zones[number : number + 1] = [zone._replace(wkt=shapely.to_wkt(area, 3))]
    return Edit(_with_keep_outs(plan, zones), f'{verb} {zone.name}', area=area)


def _with_keep_outs(plan: Plan, zones: Sequence[ZoneShape]) -> Plan:
    """Without its figures, adjusting knows that it was edited, and may give robots back."""
    return dataclasses.replace(plan, drawn_zones=tuple(zones), links=(), curve=())
