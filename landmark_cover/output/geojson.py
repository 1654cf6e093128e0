"""Exports a plan for GIS tools, in the coordinates in which its map came."""

import math
import re
from typing import Any

import numpy as np

from landmark_cover.maps.crs import LONLAT, Coordinates
from landmark_cover.maps.frame import Projection
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import Optics


def to_geojson(plan: Plan) -> dict[str, Any]:
    """A FeatureCollection: a Point for each node and blind spot, and a LineString for each link."""
    nodes = plan.nodes
    coordinates = Coordinates(plan.crs, Projection(*plan.projection) if plan.projection else None)
    points = coordinates.from_metres(nodes[:, :2]).tolist()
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
        )
        for node, point in enumerate(points)
    ]
    features += [
        feature('LineString', [points[a], points[b]], role='link', source=a, target=b)
        for a, b in plan.links
    ]
    for number, route in enumerate(plan.routes, 1):
        line = coordinates.from_metres(np.array(route.path)).tolist()
        figures = {'robots': route.robots, 'metres': route.metres, 'seconds': route.seconds}
        features.append(feature('LineString', line, role='route', route=number, **figures))
    if plan.blind_spots:
        centres = coordinates.from_metres(np.array(plan.blind_spots)[:, :2]).tolist()
        features += [
            feature('Point', centre, role='blind_spot', radius=spot.radius)
            for centre, spot in zip(centres, plan.blind_spots, strict=True)
        ]
    return collection(features, coordinates, status=plan.status, coverage=plan.coverage)


def feature(kind: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
    geometry = {'type': kind, 'coordinates': coordinates}
    return {'type': 'Feature', 'properties': properties, 'geometry': geometry}


def collection(features: list[Any], coordinates: Coordinates, **members: Any) -> dict[str, Any]:
    crs = _crs_member(coordinates.on_earth)
    return {'type': 'FeatureCollection', **crs, **members, 'features': features}


def _own(optics: Optics) -> dict[str, Any]:
    return {
        key: 'inf' if value == math.inf else value
        for key, value in optics._asdict().items()
        if value != ''
    }


def _crs_member(crs: str) -> dict[str, Any]:
    """The member by which GDAL, and so QGIS, knows what the coordinates are."""
    if not crs:
        return {}
    if crs == LONLAT:
        crs = 'urn:ogc:def:crs:OGC:1.3:CRS84'
    elif code := re.fullmatch(r'(\w+):(\w+)', crs):
        crs = f'urn:ogc:def:crs:{code[1]}::{code[2]}'
    return {'crs': {'type': 'name', 'properties': {'name': crs}}}
