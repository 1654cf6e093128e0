"""The panel, off screen, against the real planner."""

import pytest

pytest.importorskip('rclpy', reason='rclpy is missing: install the extra [ros]')
pytest.importorskip('python_qt_binding', reason='Qt is missing: install the extra [qt]')

import rclpy
from puppets import Puppet, driving, pause, publish_map, start
from python_qt_binding.QtCore import Qt
from python_qt_binding.QtTest import QTest
from python_qt_binding.QtWidgets import QApplication
from rcl_interfaces.srv import GetParameters
from samples import HALL

from benchmarks.mouse import Mouse
from landmark_cover import Pose
from landmark_cover.ros.common import planner_link
from landmark_cover.ros.panel.widget import Panel


@pytest.fixture(scope='session')
def application():
    return QApplication(['test', '-platform', 'offscreen'])


@pytest.fixture
def desk(application, client):
    node = rclpy.create_node('panel', namespace=client.get_namespace())
    panel, timer = Panel(node), client.create_timer(0.02, lambda: application.processEvents())
    panel.resize(400, 700)
    panel.show()
    yield Desk(client, panel)
    timer.cancel()
    panel.close()
    panel.shut_down()


class Desk:
    def __init__(self, client, panel):
        self.client, self.panel = client, panel

    def reads(self, part, words):
        self.client.wait(f'"{words}"', lambda: words in getattr(self.panel, part).text())

    def press(self, label):
        self.client.wait(label, (button := self.panel.buttons[label]).isEnabled)
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)

    def type(self, name, text):
        field = self.client.wait(name, lambda: self.panel.fields.get(name))
        field.selectAll()
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Qt.Key.Key_Return)


def test_robots_are_deployed_stopped_and_recalled_and_an_edit_moves_none_until_deploy(client, desk):
    robot = Puppet(client, 'robot', Pose(1, 1))
    publish_map(client)
    start(client, ['robot'], sensing_radius=30)
    desk.reads('status', 'The plan would meet the target')
    stop_was = desk.panel.buttons['STOP'].geometry()
    desk.press('Deploy')
    driving(client, 'robot', robot)
    desk.press('STOP')
    desk.reads('answer', 'Stopped 1 robot')
    desk.reads('status', 'Stopped until Deploy')
    assert robot.was_cancelled

    desk.press('Deploy')
    driving(client, 'robot', robot)
    robot.move(*robot.heard[-1])
    robot.end('succeed')
    desk.reads('status', 'In place: target met')
    for words in ('hold post 0', 'arrived', ' s ago'):
        desk.reads('robots', words)
    goals, mouse = len(robot.heard), Mouse(client)
    mouse.drag('sensor_0', Pose(2, 1.5))
    desk.reads('status', 'Proposed, not deployed')
    desk.reads('answer', 'Moved and pinned sensor 0')
    desk.reads('news', 'Swarm: 1 of 1')
    pause(client, 0.5)
    assert len(robot.heard) == goals
    desk.press('Undo')
    desk.reads('status', 'In place: target met')

    mouse.drag('sensor_0', Pose(2, 1.5))
    desk.reads('status', 'Proposed, not deployed')
    desk.press('Deploy')
    client.wait('the new goal', lambda: robot.heard[-1][:2] == pytest.approx((2, 1.5)))
    desk.press('Recall')
    desk.reads('status', 'Recall')
    assert desk.panel.buttons['STOP'].geometry() == stop_was


def test_settings_and_the_mode_are_set_and_it_says_when_the_planner_has_gone(
    client, desk, tmp_path, monkeypatch
):
    desk.press('STOP')
    desk.reads('answer', 'STOP: it could not be sent')
    client.start('planner_node', save_file=str(tmp_path / 'plan.json'))
    desk.reads('status', 'Waiting for a map')
    publish_map(client, HALL.wkt)
    desk.reads('plan', 'sensing range 8 m')
    assert not any(desk.panel.buttons[name].isEnabled() for name in ('Deploy', 'Undo', 'Fit view'))

    desk.type('sensing_radius', 'far')
    desk.reads('answer', 'must be a number')
    desk.type('sensing_radius', '12')
    desk.reads('answer', 'Set sensing_radius')
    desk.press('Adjust')
    desk.reads('plan', 'sensing range 12 m')
    desk.press('Save')
    desk.reads('answer', 'Saved')
    assert client.set('epsilon', 0.25).successful
    client.wait('the new value', lambda: desk.panel.fields['epsilon'].text() == '0.25')
    assert desk.panel.mode.count() == 2 + ('payload' in desk.panel.fields)
    QTest.keyClick(desk.panel.mode, Qt.Key.Key_Down)
    client.wait(
        'a new plan', lambda: client.value('planner') == 'planning' or client.plans[-1].routes
    )
    asked = GetParameters.Request(names=['patrol'])
    assert client.call('get_parameters', asked, GetParameters).values[0].bool_value

    monkeypatch.setattr(planner_link, '_SILENCE', 0.5)
    client.stop()
    desk.reads('status', 'The planner is not heard')
    assert [name for name, button in desk.panel.buttons.items() if button.isEnabled()] == ['STOP']


def test_its_window_ends_cleanly_on_ctrl_c(client, monkeypatch):
    monkeypatch.setenv('QT_QPA_PLATFORM', 'offscreen')
    client.start('panel_node')
    client.wait('the panel', lambda: client.count_subscribers('landmark_cover_view/hint'))
    assert client.stop() == [0]
