import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
import yaml

CONFIG = Path(__file__).parents[2] / 'config'


def test_the_rviz_config_asks_for_latched_topics():
    manager = yaml.safe_load((CONFIG / 'plan.rviz').read_text())['Visualization Manager']
    topics = {
        display['Topic']['Value']: display['Topic']['Durability Policy']
        for display in manager['Displays']
        if 'Topic' in display
    }
    names = 'coverage', 'last_seen', 'markers', 'robots', 'goals', 'relays'
    outputs = [f'landmark_cover/{name}' for name in names]
    assert topics == dict.fromkeys(['map', 'landmark_cover_view/card', *outputs], 'Transient Local')


@pytest.fixture
def ros2():
    pytest.importorskip('launch_ros', reason='ROS 2 launch has no wheel; source a ROS installation')
    if (
        not shutil.which('ros2')
        or subprocess.run(['ros2', 'pkg', 'prefix', 'landmark_cover'], check=False).returncode
    ):
        pytest.skip('needs the ros2 command and a sourced colcon build of this package')


@pytest.mark.parametrize(
    ('text', 'epsilon'),
    [
        ('/**: {ros__parameters: {sensing_radius: 3, epsilon: 1e-1}}', 0.1),
        ('/**:\n  landmark_cover:\n    ros__parameters:\n      sensing_radius: 3.0\n', 0.05),
    ],
)
def test_launch_arguments_win_over_the_parameters_file(ros2, client, tmp_path, text, epsilon):
    (tmp_path / 'p.yaml').write_text(text)
    launch = subprocess.Popen(
        [
            'ros2',
            'launch',
            'landmark_cover',
            'plan.launch.py',
            'map:=demo',
            'rviz:=false',
            'sensing_radius:=inf',
            'start:=8, 3',
            f'params_file:={tmp_path}/p.yaml',
            f'namespace:={client.get_namespace()}',
        ],
        start_new_session=True,
    )
    try:
        given = client.wait('a plan', lambda: client.plans)[0].settings
    finally:
        os.killpg(launch.pid, signal.SIGINT)
    assert launch.wait(60) == 0
    assert (given['sensing_radius'], given['epsilon'], given['start']) == (
        float('inf'),
        epsilon,
        (8, 3),
    )
