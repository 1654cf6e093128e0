"""The button that offers a new window, when the map no longer suits the one that is open."""

import numpy as np
from visualization_msgs.msg import InteractiveMarker

from landmark_cover.model.plan_parts import Pose
from landmark_cover.output.drawing import style
from landmark_cover.output.drawing.framing import Box, View
from landmark_cover.output.rviz import text_metrics

from .controls import BUTTON_TEXT, button, interactive_marker
from .marker_builder import MarkerBuilder, card_height

FIT_VIEW = 'fit_view'
_HEIGHT, _PADDING = 28.0, 10.0  # pixels


def fit_button(view: View, frame: str, box: Box) -> InteractiveMarker:
    """At the top right of the picture."""
    if frame != view.frame:
        cause = f'The map is in frame "{frame}".'
    elif view.holds(box):
        cause = 'The map is small in this view.'
    else:
        cause = 'The map does not fit this view.'
    label = f'{cause} Click here to open RViz again, fitted to it'
    size = text_metrics.width(label) * BUTTON_TEXT + 2 * _PADDING, _HEIGHT
    corner = np.array([view.far_corner[0], view.card_corner[1]])
    middle = corner - np.array(size) / 2 * view.pixel
    builder = MarkerBuilder('', view.pixel, card_height(view.pixel, box.pixel))
    hint = 'The plan and its edits are kept.'
    controls = [button(builder, label, hint, size, (style.UNDER_WAY, style.INK))]
    return interactive_marker(FIT_VIEW, view.frame, Pose(*middle), controls)
