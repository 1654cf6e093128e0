"""Plans where a robot swarm should stand, so that few sensors see nearly everything.

    from landmark_cover import Settings as Settings
    from landmark_cover import load_map as load_map
    from landmark_cover import plan as plan

    result = plan(load_map('demo'), Settings(sensing_radius=6))

The names below are the public interface. Each loads on first use, so that a launch file can read
the settings without importing numba.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from landmark_cover.errors import Cancelled as Cancelled
    from landmark_cover.errors import InputError as InputError
    from landmark_cover.maps.formats.point_cloud import Cloud as Cloud
    from landmark_cover.maps.formats.point_cloud import load_cloud as load_cloud
    from landmark_cover.maps.formats.shapes import parse_shapes as parse_shapes
    from landmark_cover.maps.frame import Origin as Origin
    from landmark_cover.maps.grid import Grid as Grid
    from landmark_cover.maps.load import load_map as load_map
    from landmark_cover.maps.sensors.sensor_records import Sensor as Sensor
    from landmark_cover.maps.sensors.sensor_types import SensorType as SensorType
    from landmark_cover.maps.zones import Zone as Zone
    from landmark_cover.model.inputs import Inputs as Inputs
    from landmark_cover.model.plan import Plan as Plan
    from landmark_cover.model.plan import load_plan as load_plan
    from landmark_cover.model.plan_parts import AccessPoint as AccessPoint
    from landmark_cover.model.plan_parts import Optics as Optics
    from landmark_cover.model.plan_parts import Pose as Pose
    from landmark_cover.model.scene import Scene as Scene
    from landmark_cover.output.drawing.shapes import draw as draw
    from landmark_cover.output.geojson import to_geojson as to_geojson
    from landmark_cover.output.plot import save_plot as save_plot
    from landmark_cover.planning.checker import check as check
    from landmark_cover.planning.measure import measure as measure
    from landmark_cover.planning.patroller import patrol as patrol
    from landmark_cover.planning.planner import plan as plan
    from landmark_cover.planning.restore_scene import scene_of as scene_of
    from landmark_cover.settings import Settings as Settings

__version__ = '0.1.0'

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
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f'module {__name__!r} has no attribute {name!r}')
    return getattr(importlib.import_module(f'.{_HOMES[name]}', __name__), name)
