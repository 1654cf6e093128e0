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


def run_until_planned(client, *arguments):
    """Returns what the launch printed."""
    launch = subprocess.Popen(
        ['ros2', 'launch', 'landmark_cover', *arguments, f'namespace:={client.get_namespace()}'],
        start_new_session=True,
        stdout=subprocess.PIPE,
        text=True,
    )
    try:
        client.wait('a plan', lambda: client.plans)
    finally:
        os.kill(launch.pid, signal.SIGINT)
    output, _ = launch.communicate(timeout=60)
    assert launch.returncode == 0
    return output


@pytest.mark.parametrize(
    ('text', 'epsilon'),
    [
        ('/**: {ros__parameters: {sensing_radius: 3, epsilon: 1e-1}}', 0.1),
        ('/**:\n  landmark_cover:\n    ros__parameters:\n      sensing_radius: 3.0\n', 0.05),
    ],
)
def test_launch_arguments_win_over_the_parameters_file(ros2, client, tmp_path, text, epsilon):
    (tmp_path / 'p.yaml').write_text(text)
    arguments = 'map:=demo', 'rviz:=false', 'sensing_radius:=inf', 'start:=8, 3'
    run_until_planned(client, 'plan.launch.py', *arguments, f'params_file:={tmp_path}/p.yaml')
    given = client.plans[0].settings
    assert (given['sensing_radius'], given['epsilon'], given['start']) == (
        float('inf'),
        epsilon,
        (8, 3),
    )


def test_with_no_display_the_launch_goes_on_and_says_so_once(ros2, client, monkeypatch):
    for name in ('DISPLAY', 'WAYLAND_DISPLAY', 'QT_QPA_PLATFORM'):
        monkeypatch.delenv(name, raising=False)
    output = run_until_planned(client, 'plan.launch.py', 'map:=demo')
    assert output.count('there is no display') == 1
    assert 'ERROR' not in output


@pytest.mark.parametrize('file', ['plan.launch.py', 'demo.launch.py'])
def test_a_misspelt_argument_ends_the_launch(ros2, client, file):
    command = ['ros2', 'launch', 'landmark_cover', file, 'rviz:=false', 'sensing_raduis:=5']
    launch = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert launch.returncode
    assert 'did you mean sensing_radius?' in launch.stdout


def test_the_demo_takes_another_map(ros2, client, tmp_path):
    (tmp_path / 'room.wkt').write_text('POLYGON ((0 0, 10 0, 10 8, 0 8, 0 0))')
    arguments = 'rviz:=false', 'faults:=false', f'map:={tmp_path}/room.wkt'
    run_until_planned(client, 'demo.launch.py', *arguments)
    assert client.plans[0].area == pytest.approx(80)


def test_simulated_time_with_no_clock_is_reported(client):
    client.start('planner_node', use_sim_time=True)
    client.wait(
        'the error', lambda: 'no time has come on /clock' in client.value('planner', 'message')
    )
    assert client.value('planner', 'level') == 'ERROR'
