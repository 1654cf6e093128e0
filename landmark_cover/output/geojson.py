"""Exports a plan for GIS tools, in the coordinates in which its map came."""

import re
from typing import Any

import numpy as np

from landmark_cover.common.records import as_plain
from landmark_cover.maps.crs import LONLAT, Coordinates
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import Optics


def to_geojson(plan: Plan) -> dict[str, Any]:
    """A FeatureCollection: a Point for each node and blind spot, and a LineString for each link."""
    nodes, coordinates = plan.nodes, plan.coordinates

    def on_map(points: Any) -> list[Any]:
        return coordinates.from_metres(np.reshape([one[:2] for one in points], (-1, 2))).tolist()

    points = on_map(nodes)
    critical = set(plan.critical)
    features = [
        feature(
            'Point',
            point,
            role='sensor' if node < len(plan.sensors) else 'relay',
            node=node,
            id=plan.ids[node],
            yaw=float(nodes[node, 2]),
            fixed=node < plan.fixed,
            critical=node in critical,
            **(_own(plan.optics[node]) if node < len(plan.sensors) else {}),
            **(plan.mounts[node].given if node < len(plan.mounts) else {}),
        )
        for node, point in enumerate(points)
    ]
    features += [
        feature('LineString', [points[a], points[b]], role='link', source=a, target=b, walls=n)
        for (a, b), n in zip(plan.links, plan.link_walls, strict=True)
    ]
    for point in plan.access_points:
        features.append(feature('Point', on_map([point])[0], role='access_point', name=point.name))
    for number, route in enumerate(plan.routes, 1):
        line = on_map(route.path)
        figures = {'robots': route.robots, 'metres': route.metres, 'seconds': route.seconds}
        features.append(feature('LineString', line, role='route', route=number, **figures))
    for spot in plan.blind_spots:
        features.append(feature('Point', on_map([spot])[0], role='blind_spot', radius=spot.radius))
    return collection(features, coordinates, status=plan.status, coverage=plan.coverage)


def feature(kind: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
    geometry = {'type': kind, 'coordinates': coordinates}
    return {'type': 'Feature', 'properties': properties, 'geometry': geometry}


def collection(features: list[Any], coordinates: Coordinates, **members: Any) -> dict[str, Any]:
    crs = _crs_member(coordinates.on_earth)
    return {'type': 'FeatureCollection', **crs, **members, 'features': features}


def _own(optics: Optics) -> dict[str, Any]:
    return {key: value for key, value in as_plain(optics).items() if value != ''}


def _crs_member(crs: str) -> dict[str, Any]:
    """The member by which GDAL, and so QGIS, knows what the coordinates are."""
    if not crs:
        return {}
    if crs == LONLAT:
        crs = 'urn:ogc:def:crs:OGC:1.3:CRS84'
    elif code := re.fullmatch(r'(\w+):(\w+)', crs):
        crs = f'urn:ogc:def:crs:{code[1]}::{code[2]}'
    return {'crs': {'type': 'name', 'properties': {'name': crs}}}
