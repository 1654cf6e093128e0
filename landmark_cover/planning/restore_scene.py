"""Builds the scene of a saved plan again."""

import dataclasses
import math

import shapely

from landmark_cover.errors import InputError
from landmark_cover.maps.frame import check_frame
from landmark_cover.maps.load import Map
from landmark_cover.model.inputs import Inputs, fixed_sensors_of, hot_spots_of
from landmark_cover.model.plan import Plan
from landmark_cover.model.previous_plan import zone_of
from landmark_cover.model.scene import Scene
from landmark_cover.settings import Settings, specs

from .build_scene import build_scene, for_a_patrol


def scene_of(plan: Plan, source: Map | shapely.Geometry, inputs: Inputs | None = None) -> Scene:
    """The scene in which to draw and measure a plan, from the plan and its map.

    A plan holds its settings, zones, hot spots and sensors. Masks are maps of their own:
    they are read from the files that its settings name, unless `inputs` brings them.
    """
    inputs = inputs or Inputs()
    given = {name: plan.settings[name] for name in specs(Settings) if name in plan.settings}
    given.update(fixed=None, sensor_types=None, previous=None, hot_spots=None, access_points=None)
    if plan.zone_shapes:
        given['zones'] = None
    least = {place.zone: place.min_coverage for place in plan.places}
    zones = tuple(zone_of(shape, least.get(n)) for n, shape in enumerate(plan.zone_shapes))
    drawn = tuple(zone_of(s, least.get(n)) for n, s in enumerate(plan.drawn_zones, len(zones)))
    scene = build_scene(
        source,
        Settings(**given),
        dataclasses.replace(
            inputs,
            zones=zones or inputs.zones,
            drawn_zones=drawn,
            hot_spots=tuple(hot_spots_of(plan)) or inputs.hot_spots,
            restores_a_plan=True,
            weigh_hot_spots=bool(plan.hot_spots) and plan.blind_radius is None,
            previous=None,
            fixed=plan.nodes[: plan.fixed],
            mounted=fixed_sensors_of(plan),
            access_points=plan.access_points,
            sensor_types=plan.sensor_types,
            other_optics=plan.optics,
        ),
    )
    return _checked(for_a_patrol(scene) if plan.routes else scene, plan)


def _checked(scene: Scene, plan: Plan) -> Scene:
    region = scene.region
    check_frame('the plan is', plan.frame, region.frame, 'give the map that it was made for')
    if plan.weighted and not scene.problem.demand.is_weighted:
        raise InputError(
            'the plan was made with weights that came from no file; give the same weight_map '
            'or zones as inputs'
        )
    had_heights = plan.floor_z is not None or plan.area_seen_over or plan.area_overhung
    if had_heights and not region.heights:
        raise InputError(
            'the plan was made with a cloud or sight map that came from no file; give the same '
            'one as an input, or publish it on cloud_topic'
        )
    if not plan.area or math.isclose(plan.area, region.area, rel_tol=1e-6, abs_tol=1e-4):
        return scene
    note = f'the plan was made for {plan.area:,.2f} m², and this map has {region.area:,.2f} m²'
    return dataclasses.replace(scene, notes=(*scene.notes, note))
