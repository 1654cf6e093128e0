"""What is shown during a drag: where the thing would land, and what a sensor would see there."""

import math

import numpy as np
import shapely
from visualization_msgs.msg import InteractiveMarker
from visualization_msgs.msg import InteractiveMarkerControl as Control

from landmark_cover.fleet.editing.edit import Edit, scene_of
from landmark_cover.fleet.plan_nodes import Node
from landmark_cover.geometry.polygons import rings_of
from landmark_cover.geometry.raster import ring_segments
from landmark_cover.geometry.sight import outline
from landmark_cover.model.plan_parts import Pose
from landmark_cover.model.scene import Scene
from landmark_cover.output.drawing import style
from landmark_cover.output.drawing.style import Colour
from landmark_cover.output.drawing.visible_regions import VisibleRegion
from landmark_cover.output.rviz.node_sizes import LEGIBLE
from landmark_cover.ros.rviz import marker_builder as layers

from .canvas import Canvas, control

PREVIEW = 'preview'
_SEEN: Colour = (1.0, 0.85, 0.1)
_MIDDLE = np.zeros(2)


def preview_marker(canvas: Canvas, mouse: Pose, edit: Edit | None) -> InteractiveMarker:
    """With no edit, because a drop here would be refused, it is a red cross."""
    builder, at = canvas.builder(), np.array(mouse[:2])
    if edit is None:
        builder.disc('refused', _MIDDLE, style.TROUBLE, LEGIBLE, layers.PLATES)
        builder.text('refused', _MIDDLE, 'X', style.WHITE, 0.7 * LEGIBLE)
    elif node := edit.node:
        site, colour = np.array(node.pose[:2]) - at, style.SENSOR if node.optics else style.RELAY
        if len((seen := _seen_by(scene_of(edit.plan), node, canvas.pixel)).rim) > 1:
            builder.area('seen', seen.triangles() - at, _SEEN, layers.VIEWS, 0.45)
            edge = seen.ring() if node.is_camera else seen.rim
            builder.lines('seen', ring_segments(edge - at), style.INK, 1.2, layers.GAPS)
        builder.disc('node', site, colour, LEGIBLE, layers.PLATES)
        builder.text('node', site, str(node.id), style.WHITE, 0.7 * LEGIBLE)
    else:
        for ring in rings_of(edit.area):
            edges = ring_segments(shapely.get_coordinates(ring)[:-1] - at)
            builder.lines('area', edges, style.INK, 2.5, layers.GAPS)
    return canvas.marker(PREVIEW, mouse._replace(yaw=0.0), [control('show', Control.NONE, builder)])


def _seen_by(scene: Scene, node: Node, detail: float) -> VisibleRegion:
    """In the map's frame. A relay sees nothing."""
    region, eye = scene.region, np.array(node.pose[:2])
    if node.optics is None:
        return VisibleRegion(eye, np.empty((0, 2)), 0.0)
    reach, fov = min(node.optics.sensing_radius, region.span), math.radians(node.optics.fov_deg)
    rim = outline(region.sight_mesh, region.origin.to_local(np.array(node.pose)), reach, fov)
    return VisibleRegion(eye, region.origin.to_map(rim), node.optics.min_range).simplified(
        detail / 2
    )
