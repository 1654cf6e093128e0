import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml

from landmark_cover.output.drawing.framing import Box, view_of
from landmark_cover.ros.rviz.window import Window, fitted

DEFAULT = (Path(__file__).parents[3] / 'config' / 'plan.rviz').read_text()


def open_once(path, width, default=DEFAULT):
    """Returns the warnings."""
    warnings, view = [], view_of('map', Box(0, 0, width, 1))
    window = Window(shutil.which('true'), [], default, path, warnings.append)
    window.open(lambda config: fitted(config, view, 'leaf', {}))
    window.close()
    return warnings


def manager_in(path):
    return yaml.safe_load(path.read_text())['Visualization Manager']


def test_what_ctrl_s_saves_is_kept_and_fitted_to_the_next_map(tmp_path):
    path = tmp_path / 'new' / 'plan.rviz'
    open_once(path, 10)
    open_once(path, 10, DEFAULT.replace('Frame Rate: 30', 'Frame Rate: 20'))
    assert manager_in(path)['Global Options']['Frame Rate'] == 20  # an upgrade is taken up
    scale = manager_in(path)['Views']['Current']['Scale']

    saved = yaml.safe_load(path.read_text())
    saved['Visualization Manager']['Displays'].append({'Class': 'LaserScan', 'Name': 'Mine'})
    path.write_text(yaml.safe_dump(saved))
    for _ in range(2):
        assert open_once(path, 20) == []
        assert manager_in(path)['Displays'][-1]['Name'] == 'Mine'
        assert manager_in(path)['Views']['Current']['Scale'] == pytest.approx(scale / 2)


def test_a_damaged_config_is_left_alone(tmp_path):
    (path := tmp_path / 'plan.rviz').write_text('[')
    (warning,) = open_once(path, 10)
    assert 'delete it' in warning
    assert path.read_text() == '['


def test_the_view_is_upright_and_no_drag_can_turn_it():
    angle = np.float32(
        yaml.safe_load(DEFAULT)['Visualization Manager']['Views']['Current']['Angle']
    )
    assert (np.cos(float(angle)), np.sin(float(angle))) == pytest.approx((1, 0), abs=1e-6)
    longest_drag = np.float32(3000 * 0.005)  # RViz adds 0.005 for each pixel
    assert angle + longest_drag == angle - longest_drag == angle
