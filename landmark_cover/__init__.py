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
    from .checker import check
    from .errors import Cancelled, InputError
    from .maps.frame import Origin
    from .maps.grid import Grid
    from .maps.load import load_map
    from .maps.sensor_records import Sensor
    from .maps.sensor_types import SensorType
    from .maps.shapes import parse_shapes
    from .maps.zones import Zone
    from .pipeline.measure import measure
    from .planner import plan
    from .present.drawing import draw
    from .present.geojson import to_geojson
    from .present.plot import save_plot
    from .problem.inputs import Inputs
    from .result import Optics, Plan, Pose, load_plan
    from .scene.model import Scene
    from .scene.restore import scene_of
    from .settings import Settings

__version__ = '0.1.0'
__all__ = [
    'Cancelled',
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
    'load_map',
    'load_plan',
    'measure',
    'parse_shapes',
    'plan',
    'save_plot',
    'scene_of',
    'to_geojson',
]

_HOMES = {
    'Cancelled': 'errors',
    'Grid': 'maps.grid',
    'InputError': 'errors',
    'Inputs': 'problem.inputs',
    'Optics': 'result',
    'Origin': 'maps.frame',
    'Plan': 'result',
    'Pose': 'result',
    'Scene': 'scene.model',
    'Sensor': 'maps.sensor_records',
    'SensorType': 'maps.sensor_types',
    'Settings': 'settings',
    'Zone': 'maps.zones',
    'check': 'checker',
    'draw': 'present.drawing',
    'load_map': 'maps.load',
    'load_plan': 'result',
    'measure': 'pipeline.measure',
    'parse_shapes': 'maps.shapes',
    'plan': 'planner',
    'save_plot': 'present.plot',
    'scene_of': 'scene.restore',
    'to_geojson': 'present.geojson',
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f'module {__name__!r} has no attribute {name!r}')
    return getattr(importlib.import_module(f'.{_HOMES[name]}', __name__), name)
