"""Edits to access points. The setting then lists them all, so that a fresh plan has them too."""

import dataclasses

import shapely

from landmark_cover.errors import InputError
from landmark_cover.maps.sensors.sensor_lists import read_sensors
from landmark_cover.model.access_points import access_points_in
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import AccessPoint, Pose

from .edit import Edit, scene_of
from .sites import is_on_the_floor

_REACH = 1.0  # metres from the floor, as one may hang on a wall


def change_access_point(old: AccessPoint | None, to: Pose | None, plan: Plan) -> Edit:
    """Move one. With no `old`, it is added, and with no `to`, removed."""
    scene, points = scene_of(plan), [point for point in plan.access_points if point != old]
    if old and len(points) == len(plan.access_points):
        raise InputError('that access point is no longer in the plan')
    fixed = scene.settings.fixed
    if old and fixed and old in access_points_in(read_sensors(fixed, scene.region, [])):
        raise InputError('that access point is a row of the fixed list; change it there')
    if to and not is_on_the_floor(scene, to.x, to.y, _REACH):
        raise InputError('an access point there is off the floor; put it on the floor or a wall')
    points += [AccessPoint(round(to.x, 2), round(to.y, 2))] if to else []
    return Edit(
        dataclasses.replace(plan, access_points=tuple(points), access_links=(), curve=(), pieces=0),
        f'{"moved" if old and to else "added" if to else "removed"} an access point',
        settings={'access_points': ';'.join(f'{x},{y}' for x, y, _ in points)},
        area=shapely.Point(to[:2]).buffer(_REACH / 2) if to else None,
    )
