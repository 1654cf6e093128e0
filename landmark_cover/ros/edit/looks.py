"""How handles are drawn. Each is one or two shapes, as RViz slows down with every shape."""

import functools
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from visualization_msgs.msg import InteractiveMarker, Marker
from visualization_msgs.msg import InteractiveMarkerControl as Control

from landmark_cover.model.plan_parts import Pose
from landmark_cover.output.drawing import style
from landmark_cover.ros.rviz import marker_builder as layers

from .canvas import Canvas, Menu, control

# In pixels.
NEW_WIDTH = 140.0
_GRIP, _KNOB_GAP = 11.0, 13.0
_ROUND_A_NODE, _ROUND_A_ROBOT = 4.0, 12.0
_MIDDLE = (0.0, 0.0)


class Shape(Enum):
    NODE = auto()  # unseen, over the plan's own disc
    CAMERA = auto()  # the same, with a knob to turn it by
    ROBOT = auto()  # unseen too, and only for its menu
    MOVE = auto()
    RESIZE = auto()
    NEW = auto()  # like MOVE, with its title beside it


class Look(NamedTuple):
    shape: Shape
    width: float = 0.0  # of the disc that it covers, in pixels
    title: str = ''


@functools.lru_cache(maxsize=1024)
def handle_marker(
    canvas: Canvas, name: str, pose: Pose, look: Look, menu: Menu
) -> InteractiveMarker:
    """An unchanged handle gives the same object, which the server then does not send again."""
    builder, mode = canvas.builder(), Control.MOVE_PLANE
    if look.shape is Shape.ROBOT:
        width, mode = look.width + _ROUND_A_ROBOT, Control.MENU
        builder.disc('robot', _MIDDLE, style.WHITE, width, layers.VIEWS, Marker.CUBE, alpha=0.0)
    elif look.shape in (Shape.MOVE, Shape.NEW):
        builder.disc('move', _MIDDLE, style.ZONE, _GRIP + 2, layers.AREAS)
    elif look.shape is Shape.RESIZE:
        builder.disc('resize', _MIDDLE, style.ZONE, _GRIP, layers.LINES, Marker.CUBE)
    else:
        width = look.width + _ROUND_A_NODE
        builder.disc('node', _MIDDLE, style.WHITE, width, layers.NODES, Marker.CUBE, alpha=0.0)
    if look.shape is Shape.NEW:
        middle = np.array([0.37 * NEW_WIDTH * canvas.pixel, 0])
        builder.plate('plate', middle, (0.94 * NEW_WIDTH, 22), style.WHITE, layers.VIEWS)
        builder.text('title', 1.15 * middle, look.title, style.INK, 15.0)
    controls = [control('menu' if mode == Control.MENU else 'move', mode, builder, look.title)]
    if look.shape is Shape.CAMERA:
        builder, ahead = canvas.builder(), (look.width / 2 + _KNOB_GAP) * canvas.pixel
        builder.disc('knob', (ahead, 0.0), style.INK, _GRIP, layers.RINGS)
        controls.append(control('turn', Control.ROTATE_AXIS, builder, look.title))
    return canvas.marker(name, pose, controls, menu)


@functools.lru_cache(maxsize=1)
def crowd_marker(
    canvas: Canvas, name: str, poses: tuple[Pose, ...], width: float, menu: Menu
) -> InteractiveMarker:
    """One unseen shape over all these nodes. Where the mouse went down tells which is meant."""
    builder, points = canvas.builder(), np.array(poses)[:, :2] - (canvas.x, canvas.y)
    width += _ROUND_A_NODE
    builder.shape('nodes', Marker.POINTS, points, style.WHITE, width, layers.ROBOTS, alpha=0.0)
    controls = [control('move', Control.MOVE_PLANE, builder)]
    return canvas.marker(name, Pose(canvas.x, canvas.y), controls, menu)
