import pytest

pytest.importorskip('rclpy', reason='rclpy is missing: install the extra [ros]')

from landmark_cover.output.drawing.framing import NO_MAP, WIDTH
from landmark_cover.ros.edit.canvas import Canvas
from landmark_cover.ros.edit.toolbar import toolbar_markers

DISPLAYS_PANEL = 350  # pixels


def test_stop_stays_in_sight_beside_the_displays_panel():
    markers = toolbar_markers(Canvas('map', 0.0, 0.0, NO_MAP.pixel, 1.0), NO_MAP, set(), set())
    (stop,) = (marker for marker in markers if marker.name == 'stop')
    left = stop.pose.position.x + min(point.x for point in stop.controls[0].markers[0].points)
    assert (NO_MAP.camera[0] - left) / NO_MAP.pixel < (WIDTH - DISPLAYS_PANEL) / 2
