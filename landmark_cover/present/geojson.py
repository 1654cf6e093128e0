"""Exports a plan for GIS tools, in the coordinates in which its map came."""

from __future__ import annotations

from typing import Any

from ..maps.frame import Projection
from ..result import Plan


def to_geojson(plan: Plan) -> dict[str, Any]:
    """A FeatureCollection: a Point for each sensor and relay, and a LineString for each link."""
    nodes = plan.nodes
    points = (
        Projection(*plan.projection).to_degrees(nodes) if plan.projection else nodes[:, :2]
    ).tolist()

    def feature(kind: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
        return {
            'type': 'Feature',
            'properties': properties,
            'geometry': {'type': kind, 'coordinates': coordinates},
        }

    critical = set(plan.critical)
    features = [
        feature(
            'Point',
            point,
            role='sensor' if node < len(plan.sensors) else 'relay',
            node=node,
            yaw=float(nodes[node, 2]),
            fixed=node < plan.fixed,
            critical=node in critical,
        )
        for node, point in enumerate(points)
    ]
    features += [
        feature('LineString', [points[a], points[b]], role='link', source=a, target=b)
        for a, b in plan.links
    ]
    return {
        'type': 'FeatureCollection',
        'status': plan.status,
        'coverage': plan.coverage,
        'features': features,
    }
