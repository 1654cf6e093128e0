import itertools
import os

import pytest

_numbers = itertools.count()


@pytest.fixture(scope='session')
def _ros():
    rclpy = pytest.importorskip('rclpy', reason='rclpy is missing: install the extra [ros]')

    from landmark_cover.ros.client import init_on_loopback

    init_on_loopback()
    yield
    rclpy.shutdown()


@pytest.fixture
def client(_ros, tmp_path, monkeypatch):
    """A client in a namespace of its own. Whatever it starts must end cleanly on Ctrl-C."""
    from landmark_cover.ros.client import Client

    monkeypatch.setenv('ROS_HOME', str(tmp_path / 'ros'))  # for the node's state file
    monkeypatch.setenv('ROS_PYTHON_CHECK_FIELDS', '1')
    with (tmp_path / 'log').open('wb') as log:
        node = Client(f'test{os.getpid()}_{next(_numbers)}', log, patience=60)
        yield node
        statuses = node.stop()
        node.destroy_node()
    text = (tmp_path / 'log').read_text()
    print(text)
    assert not any(statuses)
    assert 'Traceback' not in text
