"""Plans where a robot swarm should stand, so that few sensors see nearly everything.

    from landmark_cover import Settings, load_map, plan

    result = plan(load_map('demo'), Settings(sensing_radius=6))

The names below are the public interface. Each loads on first use, so that a launch file can read
the settings without importing numba.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from landmark_cover.errors import Cancelled, InputError
    from landmark_cover.maps.formats.point_cloud import Cloud, load_cloud
    from landmark_cover.maps.formats.shapes import parse_shapes
    from landmark_cover.maps.frame import Origin
    from landmark_cover.maps.grid import Grid
    from landmark_cover.maps.load import load_map
    from landmark_cover.maps.sensors.sensor_records import Sensor
    from landmark_cover.maps.sensors.sensor_types import SensorType
    from landmark_cover.maps.zones import Zone
    from landmark_cover.model.inputs import Inputs
    from landmark_cover.model.plan import Plan, load_plan
    from landmark_cover.model.plan_parts import AccessPoint, Optics, Pose
    from landmark_cover.model.scene import Scene
    from landmark_cover.output.drawing.shapes import draw
    from landmark_cover.output.geojson import to_geojson
    from landmark_cover.output.plot import save_plot
    from landmark_cover.planning.checker import check
    from landmark_cover.planning.measure import measure
    from landmark_cover.planning.patroller import patrol
    from landmark_cover.planning.planner import plan
    from landmark_cover.planning.restore_scene import scene_of
    from landmark_cover.settings import Settings

__version__ = '0.1.0'
__all__ = [
    'AccessPoint',
    'Cancelled',
    'Cloud',
    'Grid',
    'InputError',
    'Inputs',
    'Optics',
    'Origin',
    'Plan',
    'Pose',
    'Scene',
    'Sensor',
    'SensorType',
    'Settings',
    'Zone',
    'check',
    'draw',
    'load_cloud',
    'load_map',
    'load_plan',
    'measure',
    'parse_shapes',
    'patrol',
    'plan',
    'save_plot',
    'scene_of',
    'to_geojson',
]

_HOMES = {
    'AccessPoint': 'model.plan_parts',
    'Cancelled': 'errors',
    'Cloud': 'maps.formats.point_cloud',
    'Grid': 'maps.grid',
    'InputError': 'errors',
    'Inputs': 'model.inputs',
    'Optics': 'model.plan_parts',
    'Origin': 'maps.frame',
    'Plan': 'model.plan',
    'Pose': 'model.plan_parts',
    'Scene': 'model.scene',
    'Sensor': 'maps.sensors.sensor_records',
    'SensorType': 'maps.sensors.sensor_types',
    'Settings': 'settings',
    'Zone': 'maps.zones',
    'check': 'planning.checker',
    'draw': 'output.drawing.shapes',
    'load_cloud': 'maps.formats.point_cloud',
    'load_map': 'maps.load',
    'load_plan': 'model.plan',
    'measure': 'planning.measure',
    'parse_shapes': 'maps.formats.shapes',
    'patrol': 'planning.patroller',
    'plan': 'planning.planner',
    'save_plot': 'output.plot',
    'scene_of': 'planning.restore_scene',
    'to_geojson': 'output.geojson',
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f'module {__name__!r} has no attribute {name!r}')
    return getattr(importlib.import_module(f'.{_HOMES[name]}', __name__), name)
