"""The parts of which interactive markers are made."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from geometry_msgs.msg import Quaternion
from visualization_msgs.msg import InteractiveMarker, MenuEntry
from visualization_msgs.msg import InteractiveMarkerControl as Control

from landmark_cover.model.plan_parts import Pose
from landmark_cover.output.drawing.style import Colour
from landmark_cover.ros.common.messages import pose_message

from . import marker_builder as layers
from .marker_builder import MarkerBuilder

BUTTON_TEXT = 15.0  # pixels


def control(name: str, mode: int, builder: MarkerBuilder, hint: str = '') -> Control:
    """The builder's shapes, which have no frame and are placed relative to the marker.

    RViz shows the hint in its status bar while the mouse is over them.
    """
    return Control(
        name=name,
        interaction_mode=mode,
        orientation=Quaternion(w=math.sqrt(0.5), y=math.sqrt(0.5)),  # its plane is the floor
        always_visible=True,
        markers=builder.shapes(),
        description=hint,
    )


def interactive_marker(
    name: str,
    frame: str,
    pose: Pose,
    controls: Sequence[Control],
    menu: Mapping[int, str] | None = None,
) -> InteractiveMarker:
    """It has no time stamp, so RViz reports its poses in `frame`."""
    marker = InteractiveMarker(name=name, pose=pose_message(pose), scale=1.0, controls=controls)
    marker.header.frame_id = frame
    marker.menu_entries = [
        MenuEntry(id=int(number), title=title) for number, title in (menu or {}).items()
    ]
    return marker


def button(
    builder: MarkerBuilder,
    label: str,
    hint: str,
    size: tuple[float, float],
    colours: Sequence[Colour],
) -> Control:
    """A label on a plate, centred on its marker. The colours are of the plate and of the text."""
    plate, text = colours
    builder.plate('plate', np.zeros(2), size, plate, layers.PLATES)
    builder.text('label', np.zeros(2), label, text, BUTTON_TEXT)
    return control('button', Control.BUTTON, builder, hint)
