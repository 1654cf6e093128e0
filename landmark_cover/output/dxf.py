"""Exports a plan as DXF, to be laid over the drawing that it was made for."""

import io
import math
from typing import Any

import ezdxf.colors
import numpy as np
from ezdxf.filemanagement import new as new_drawing

from landmark_cover.common.arrays import Array
from landmark_cover.maps.crs import Coordinates, is_geographic, metres_per_unit
from landmark_cover.maps.units import DXF_UNITS, unit_length
from landmark_cover.model.plan import Plan

from .drawing import style

_LAYERS = {
    'SENSORS': style.SENSOR,
    'FIXED': style.FIXED,
    'RELAYS': style.RELAY,
    'LINKS': style.LINK,
    'VIEWS': style.CONE,
    'BLIND-SPOTS': style.GAP,
    'LABELS': style.QUIET,
}
_PREFIX = 'COVER-'
_MARK, _CONE, _LETTERS = 0.2, 1.0, 0.25  # metres


def to_dxf(plan: Plan) -> bytes:
    """Nodes, links, views, labels and blind spots, on their layers, in the map's coordinates."""
    coordinates = plan.coordinates
    drawing = new_drawing('R2010', units=_unit_code(coordinates))
    layers = _LAYERS | ({'ROUTES': style.ROUTE} if plan.routes else {})
    layers |= {'ACCESS-POINTS': style.ACCESS_POINT} if plan.access_points else {}
    for name, colour in layers.items():
        layer = drawing.layers.add(_PREFIX + name)
        layer.rgb = ezdxf.colors.RGB.from_floats(colour)
    sheet = _Sheet(drawing.modelspace(), coordinates)
    nodes = plan.nodes
    for route in plan.routes:
        sheet.line('ROUTES', np.array(route.path))
    for one, other in plan.links:
        sheet.line('LINKS', nodes[[one, other], :2])
    for node, pose in enumerate(nodes):
        is_sensor = node < len(plan.sensors)
        layer_name = 'FIXED' if node < plan.fixed else 'SENSORS' if is_sensor else 'RELAYS'
        sheet.point(layer_name, pose[:2])
        sheet.circle(layer_name, pose[:2], _MARK)
        name = plan.optics[node].name if is_sensor else ''
        sheet.text('LABELS', pose[:2] + _MARK, f'{plan.ids[node]} {name}'.strip())
        if is_sensor and plan.optics[node].fov_deg < 360:
            sheet.line('VIEWS', _cone(pose, math.radians(plan.optics[node].fov_deg)))
    for x, y, name in plan.access_points:
        sheet.circle('ACCESS-POINTS', np.array([x, y]), _MARK)
        sheet.text('LABELS', np.array([x, y]) + _MARK, name or 'access point')
    for node, point, _ in plan.access_links:
        sheet.line('LINKS', np.array([nodes[node, :2], plan.access_points[point][:2]]))
    for spot in plan.blind_spots:
        sheet.circle('BLIND-SPOTS', np.array([spot.x, spot.y]), spot.radius)
    text = io.StringIO()
    drawing.write(text)
    return drawing.encode(text.getvalue())


class _Sheet:
    """Draws in the plan's metres onto a model space that is in the map's coordinates."""

    def __init__(self, space: Any, coordinates: Coordinates) -> None:
        self._space, self._coordinates = space, coordinates

    def _placed(self, xy: Array) -> list[list[float]]:
        return self._coordinates.from_metres(np.reshape(xy, (-1, 2))).tolist()

    def _length(self, at: Array, metres: float) -> float:
        return math.dist(*self._placed(at + np.array([[0, 0], [0, metres]])))

    def point(self, layer: str, at: Array) -> None:
        self._space.add_point(*self._placed(at), {'layer': _PREFIX + layer})

    def circle(self, layer: str, at: Array, radius: float) -> None:
        size = self._length(at, radius)
        self._space.add_circle(*self._placed(at), size, {'layer': _PREFIX + layer})

    def line(self, layer: str, xy: Array) -> None:
        self._space.add_lwpolyline(self._placed(xy), dxfattribs={'layer': _PREFIX + layer})

    def text(self, layer: str, at: Array, text: str) -> None:
        looks = {'layer': _PREFIX + layer, 'insert': self._placed(at)[0]}
        self._space.add_text(text, height=self._length(at, _LETTERS), dxfattribs=looks)


def _cone(pose: Array, fov: float) -> Array:
    angles = pose[2] + np.linspace(-fov / 2, fov / 2, 17)
    rim = _CONE * np.stack([np.cos(angles), np.sin(angles)], 1)
    return pose[:2] + np.vstack([(0, 0), rim, (0, 0)])


def _unit_code(coordinates: Coordinates) -> int:
    """The code for $INSUNITS, which is 0 for degrees and for a unit that DXF has no name for."""
    if is_geographic(coordinates.on_earth):
        return 0
    metres = metres_per_unit(coordinates.crs)
    codes = (c for c, name in DXF_UNITS.items() if math.isclose(unit_length(name) or 0, metres))
    return next(codes, 0)
