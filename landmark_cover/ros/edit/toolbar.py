"""The buttons at the top of the card, and the things that are dragged from there onto the map."""

import functools
from typing import NamedTuple

import numpy as np
from visualization_msgs.msg import InteractiveMarker, Marker
from visualization_msgs.msg import InteractiveMarkerControl as Control

from landmark_cover.model.plan_parts import Pose
from landmark_cover.output.drawing import style
from landmark_cover.output.drawing.framing import CARD_WIDTH, TOOLBAR_HEIGHT, View
from landmark_cover.output.drawing.style import Colour
from landmark_cover.ros.rviz import marker_builder as layers
from landmark_cover.ros.rviz.controls import BUTTON_TEXT, button, control, interactive_marker

from .canvas import Canvas

# In pixels.
_HEIGHT, _GAP, _PADDING = 27.0, 5.0, 8.0
_ROOM = CARD_WIDTH - 2 * _PADDING
_ICON, _ICON_ROOM = 13.0, 12.0

_PLAIN: Colour = (0.86, 0.88, 0.91)
_FAINT: Colour = (0.66, 0.68, 0.71)


class Button(NamedTuple):
    """Its name is that of its marker, and of the service that does the same."""

    name: str
    label: str
    hint: str
    share: float  # of its row
    colours: tuple[Colour, Colour] = (_PLAIN, style.INK)


_ROWS = (
    (
        Button('deploy', 'Deploy', 'Send the robots to this plan.', 0.23),
        Button('recall', 'Recall', 'Bring all robots home.', 0.23),
        Button('save', 'Save', 'Write this plan to save_file.', 0.23),
        # Next to the map, it stays in sight when the Displays panel narrows the picture.
        Button('stop', 'STOP', 'Stop all robots.', 0.31, (style.TROUBLE, style.WHITE)),
    ),
    (
        Button('adjust', 'Adjust', 'Take up changed parameters, and move little.', 0.23),
        Button('replan', 'Replan', 'Start afresh; pins and areas stay.', 0.23),
        Button('undo', 'Undo', 'Take back the last edit.', 0.23),
        Button(
            'apply_advice', 'Apply advice', 'Take the settings that the warnings suggest.', 0.31
        ),
    ),
)
BACKGROUND = 'toolbar'
BUTTONS = tuple(one.name for row in _ROWS for one in row)
ADD_SENSOR, ADD_HOT_SPOT, ADD_KEEP_OUT = 'add_sensor', 'add_hot_spot', 'add_keep_out'
PALETTE = {
    ADD_SENSOR: ('+ Sensor', style.SENSOR, Marker.CYLINDER),
    ADD_HOT_SPOT: ('+ Hot spot', style.ZONE, Marker.CYLINDER),
    ADD_KEEP_OUT: ('+ Keep-out', style.BARRED, Marker.CUBE),
}
_ITEM_WIDTH = (_ROOM + _GAP) / len(PALETTE) - _GAP


def palette_poses(view: View) -> dict[str, Pose]:
    """Where the icon of each thing to add is. It is the icon that says where the thing lands."""
    return {
        name: _at(view, _PADDING + column * (_ITEM_WIDTH + _GAP) + _ICON_ROOM, len(_ROWS))
        for column, name in enumerate(PALETTE)
    }


def _at(view: View, right: float, row: float) -> Pose:
    down = _PADDING + row * (_HEIGHT + _GAP) + _HEIGHT / 2
    return Pose(*(view.card_corner + view.pixel * np.array([right, -down])).tolist())


@functools.lru_cache(maxsize=4)
def _background(canvas: Canvas, view: View) -> InteractiveMarker:
    builder, size = canvas.builder(), np.array([CARD_WIDTH, TOOLBAR_HEIGHT])
    builder.plate('plate', size * (0.5, -0.5) * view.pixel, tuple(size), style.WHITE, layers.VIEWS)
    corner = canvas.from_map(Pose(*view.card_corner.tolist()))
    return interactive_marker(
        BACKGROUND, canvas.frame, corner, [control('show', Control.NONE, builder)]
    )


@functools.lru_cache(maxsize=64)
def _button(canvas: Canvas, at: Pose, width: float, one: Button) -> InteractiveMarker:
    controls = [button(canvas.builder(), one.label, one.hint, (width, _HEIGHT), one.colours)]
    return interactive_marker(one.name, canvas.frame, canvas.from_map(at), controls)


@functools.lru_cache(maxsize=16)
def _palette_item(canvas: Canvas, at: Pose, name: str) -> InteractiveMarker:
    (label, colour, kind), builder = PALETTE[name], canvas.builder()
    middle = np.array([_ITEM_WIDTH / 2 - _ICON_ROOM, 0]) * canvas.pixel
    builder.plate('plate', middle, (_ITEM_WIDTH, _HEIGHT), style.shade(1), layers.RINGS)
    builder.disc('icon', (0, 0), colour, _ICON, layers.NODES, kind)
    start = np.array([_ICON_ROOM - 1, 0]) * canvas.pixel
    builder.text('label', start, label, style.INK, BUTTON_TEXT, centred=False)
    controls = [control('move', Control.MOVE_PLANE, builder, 'Drag this onto the map.')]
    return interactive_marker(name, canvas.frame, canvas.from_map(at), controls)


def toolbar_markers(
    canvas: Canvas, view: View, idle: set[str], urged: set[str]
) -> list[InteractiveMarker]:
    """Buttons that have nothing to do are faint, and those that the card asks for are yellow."""
    markers = [_background(canvas, view)]
    for row, buttons in enumerate(_ROWS):
        left = _PADDING
        for one in buttons:
            width = one.share * (_ROOM + _GAP) - _GAP
            if one.name in idle:
                one = one._replace(colours=(_PLAIN, _FAINT))
            elif one.name in urged:
                one = one._replace(colours=(style.UNDER_WAY, style.INK))
            markers.append(_button(canvas, _at(view, left + width / 2, row), width, one))
            left += width + _GAP
    return markers + [_palette_item(canvas, at, name) for name, at in palette_poses(view).items()]
