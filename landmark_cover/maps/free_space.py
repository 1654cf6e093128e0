"""Decides what a polygon map means: which polygons are obstacles, and what its units are."""

from __future__ import annotations

import math
import re

import numpy as np
import shapely

from ..errors import InputError
from ..settings import Settings
from .frame import Projection
from .shapes import Feature, Shapes


def free_space(
    shapes: Shapes,
    settings: Settings,
    notes: list[str],
) -> tuple[shapely.Geometry, Projection | None]:
    """Free space in metres, and the projection that was needed. Guesses are added to `notes`."""
    features = [feature for feature in shapes.features if feature.geometry.area > 0]
    if not features:
        raise InputError('the map has no polygon with any area; give a Polygon or MultiPolygon')
    if skipped := len(shapes.features) - len(features):
        notes.append(f'ignored {skipped} feature(s) without area, such as points and lines')
    geometries = np.array([feature.geometry for feature in features], object)
    projection = None
    west, south, east, north = bounds = shapely.total_bounds(geometries)
    if _in_degrees(bounds, shapes.crs, settings.coordinates):
        projection = Projection(float(west + east) / 2, float(south + north) / 2)
        geometries = shapely.make_valid(
            shapely.transform(geometries, projection.to_metres),
            method='structure',
            keep_collapsed=False,
        )
        notes.append(
            'read as longitude and latitude; the plan is in metres east and north of '
            f'{projection.longitude:.6f}, {projection.latitude:.6f}'
        )
    elif re.search(r'\b(3857|900913)\b', shapes.crs):
        notes.append(
            'Web Mercator stretches lengths away from the equator; for true metres, '
            'export the map as longitude and latitude or as UTM'
        )
    blocks = np.array([_is_obstacle(feature, settings.polygons) for feature in features])
    if not blocks.any():
        return geometries[0] if len(features) == 1 else shapely.union_all(geometries), projection
    obstacles, ground = (
        shapely.union_all(geometries[blocks]),
        shapely.union_all(geometries[~blocks]),
    )
    if blocks.all():
        street = math.sqrt(np.median(shapely.area(geometries)))
        ground = obstacles.convex_hull.buffer(street, join_style='mitre', mitre_limit=2)
    notes.append(
        f'took {blocks.sum()} polygon(s) as obstacles; set polygons to free if they are '
        'the space to cover'
    )
    return shapely.difference(ground, obstacles), projection


def _is_obstacle(feature: Feature, polygons: str) -> bool:
    if polygons == 'auto':
        return feature.properties.get('building') not in (None, False, '', 'no')
    return polygons == 'obstacles'


def _in_degrees(bounds: tuple[float, float, float, float], crs: str, coordinates: str) -> bool:
    west, south, east, north = bounds
    on_earth = max(abs(west), abs(east)) <= 180 and max(abs(south), abs(north)) <= 90
    if coordinates == 'metres':
        return False
    if coordinates == 'lonlat' or re.search(r'CRS:?84|\b(4326|4258|4269)\b', crs):
        if not on_earth:
            raise InputError(
                'the coordinates are outside longitude -180 to 180 and latitude '
                '-90 to 90; put longitude first, or set coordinates to metres'
            )
        return True
    size, offset = max(east - west, north - south), math.hypot(west, south)
    if not on_earth or (size >= 0.25 and (size >= 2 or offset < 5 * size)):
        return False
    if size < 0.25 and offset > 5 * size:
        return True
    raise InputError(
        f'the map is {size:.3g} across, which may be metres or degrees; '
        'set coordinates to metres or lonlat'
    )
