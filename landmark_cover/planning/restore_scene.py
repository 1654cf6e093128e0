"""Sets the scene of a saved plan again."""

from __future__ import annotations

import dataclasses
import math

import shapely

from landmark_cover.errors import InputError
from landmark_cover.maps.load import Map
from landmark_cover.maps.sensors.sensor_records import Sensor
from landmark_cover.maps.zones import Zone
from landmark_cover.model.inputs import Inputs
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import ZoneShape
from landmark_cover.model.scene import Scene
from landmark_cover.settings import Settings, specs

from .build_scene import build_scene


def scene_of(plan: Plan, source: Map | shapely.Geometry, inputs: Inputs | None = None) -> Scene:
    """The scene in which to draw and measure a plan, from the plan and its map.

    A plan holds its settings, zones, hot spots and sensors. Masks are maps of their own:
    they are read from the files that its settings name, unless `inputs` brings them.
    """
    inputs = inputs or Inputs()
    given = {name: plan.settings[name] for name in specs(Settings) if name in plan.settings}
    given['fixed'] = given['sensor_types'] = None
    if plan.zone_shapes:
        given['zones'] = None
    scene = build_scene(
        source,
        Settings(**given),
        dataclasses.replace(
            inputs,
            zones=tuple(map(_zone, plan.zone_shapes)) or inputs.zones,
            hot_spots=plan.hot_spots or inputs.hot_spots,
            fixed=plan.nodes[: plan.fixed],
            mounted=tuple(
                Sensor(*pose, **optics._asdict())
                for pose, optics in zip(plan.sensors[: plan.fixed], plan.optics, strict=False)
            ),
            sensor_types=plan.sensor_types,
            other_optics=plan.optics,
        ),
    )
    return _checked(scene, plan)


def _zone(shape: ZoneShape) -> Zone:
    geometry = shapely.from_wkt(shape.wkt, on_invalid='ignore')
    if geometry is None:
        raise InputError(f'the plan\'s zone "{shape.name}" is damaged; plan again to rewrite it')
    return Zone(shape.name, geometry, shape.weight, shape.redundancy, shape.keepout)


def _checked(scene: Scene, plan: Plan) -> Scene:
    region = scene.region
    if plan.frame.lstrip('/') != region.frame.lstrip('/'):
        raise InputError(
            f'the plan is in frame "{plan.frame}" but the map is in "{region.frame}"; '
            'give the map that it was made for'
        )
    if plan.weighted and not scene.problem.demand.is_weighted:
        raise InputError(
            'the plan was made with weights that came from no file; give the same weight_map '
            'or zones as inputs'
        )
    if not plan.area or math.isclose(plan.area, region.area, rel_tol=1e-6, abs_tol=1e-4):
        return scene
    note = f'the plan was made for {plan.area:,.2f} m², and this map has {region.area:,.2f} m²'
    return dataclasses.replace(scene, notes=(*scene.notes, note))
