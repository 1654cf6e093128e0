"""Gathers a site's access points from wherever they are given."""

from collections.abc import Sequence

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.limits import MAX_ACCESS_POINTS
from landmark_cover.common.wording import counted
from landmark_cover.errors import InputError
from landmark_cover.maps.region import Region
from landmark_cover.maps.sensors.sensor_records import Sensor
from landmark_cover.maps.wall_mounts import in_the_open
from landmark_cover.settings import Settings, specs

from .plan import Plan
from .plan_parts import AccessPoint


def access_points_in(rows: Sequence[Sensor]) -> tuple[AccessPoint, ...]:
    return tuple(AccessPoint(row.x, row.y, row.name) for row in rows if row.is_access_point)


def gathered(
    given: Sequence[AccessPoint], previous: Plan | None, notes: list[str]
) -> tuple[AccessPoint, ...]:
    """Each one once. Those of the previous plan are still there, unless others are given."""
    if not given and previous and previous.access_points:
        given = previous.access_points
        had = counted(len(given), 'access point')
        notes.append(f'the previous plan had {had}, and no others are given, so they are kept')
    by_point: dict[tuple[float, float], AccessPoint] = {}
    for x, y, *name in given:
        point = specs(Settings)['start'].read('an access point', (x, y))
        by_point.setdefault(point, AccessPoint(*point, *name))
    if len(by_point) > MAX_ACCESS_POINTS:
        raise InputError(f'there are over {MAX_ACCESS_POINTS:,} access points; list one storey')
    return tuple(by_point.values())


def in_local_frame(
    points: Sequence[AccessPoint], region: Region, settings: Settings, notes: list[str]
) -> Array:
    """One that hangs on a wall is a hair off it. One inside an obstacle stays there."""
    local = region.origin.to_local(np.reshape([point[:2] for point in points], (-1, 2)))
    for point, spot in zip(points, local, strict=True):
        if (moved := in_the_open(region, spot)) is not None:
            spot[:] = moved
            continue
        cost = 'so it reaches nothing; set wall_loss_db, or'
        if settings.wall_loss_db < np.inf:
            cost = 'so its links count that as walls; if that is wrong,'
        notes.append(
            f'the access point at ({point.x:g}, {point.y:g}) is in an obstacle or outside the '
            f'region, {cost} move it into free space or onto a wall'
        )
    return np.ascontiguousarray(local)
