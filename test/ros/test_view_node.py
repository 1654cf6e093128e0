"""The view node beside the real planner. For RViz it starts a script that keeps its config."""

import os
import signal
from pathlib import Path

import numpy as np
import pytest
import shapely
import yaml
from samples import HALL, office

pytest.importorskip('rclpy', reason='rclpy is missing: install the extra [ros]')

from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from benchmarks.mouse import Mouse
from landmark_cover import Grid, Origin
from landmark_cover.output.drawing.framing import HEIGHT, WIDTH
from landmark_cover.ros.common.messages import LATCHED, grid_from, grid_message

CONFIG = Path(__file__).parents[2] / 'config' / 'plan.rviz'
UTM_HALL = shapely.transform(HALL, lambda xy: np.add(xy, (355_000, 6_689_000)))


@pytest.fixture(autouse=True)
def _own_config_folder(tmp_path, monkeypatch):
    monkeypatch.setenv('XDG_CONFIG_HOME', str(tmp_path / 'config'))


class Viewer:
    def __init__(self, client, folder):
        self.client, self.folder, self.cards = client, folder, []
        self.maps, self.depths, self.hints = [], [], []
        program = folder / 'rviz2'
        program.write_text(
            f'#!/bin/sh\ncd "{folder}"\ncp "$2" new\necho $$ "$@" > started\nmv new opened\n'
            'exec sleep 600\n'
        )
        program.chmod(0o755)
        for kind, name, heard in (
            (MarkerArray, 'card', self.cards),
            (OccupancyGrid, 'map', self.maps),
            (OccupancyGrid, 'coverage', self.depths),
            (String, 'hint', self.hints),
        ):
            client.create_subscription(kind, f'landmark_cover_view/{name}', heard.append, LATCHED)
        client.start('view_node', rviz=str(program), rviz_config=str(CONFIG))

    def says(self, words):
        def text():
            return ' '.join(m.text for card in self.cards[-1:] for m in card.markers if m.text)

        self.client.wait(f'"{words}" under the map', lambda: words in text())

    def opens_in(self, frame):
        """The left, bottom, right and top of the view, from the map's middle, and the process."""

        def config():
            if (opened := self.folder / 'opened').exists():
                manager = yaml.safe_load(opened.read_text())['Visualization Manager']
                return manager['Global Options']['Fixed Frame'] == frame and manager

        view = self.client.wait(f'RViz in {frame}', config)['Views']['Current']
        assert view['Target Frame'] == f'{self.client.get_namespace()[1:]}/landmark_cover_view'
        half, middle = np.array([WIDTH, HEIGHT]) / view['Scale'] / 2, (view['X'], view['Y'])
        process, *arguments = (self.folder / 'started').read_text().split()
        assert f'__ns:={self.client.get_namespace()}' in arguments
        return shapely.box(*(middle - half), *(middle + half)), int(process)


def is_running(process):
    return Path(f'/proc/{process}').exists()


def test_the_window_is_fitted_to_each_map_but_only_when_its_user_asks(client, tmp_path):
    client.start('planner_node', map_topic='robot1/map')
    viewer, mouse = Viewer(client, tmp_path), Mouse(client, 'landmark_cover_view/window')
    assert not client.call('landmark_cover_view/fit').success
    grid = Grid(office().values, 0.1, Origin(300, -40), 'world')
    publisher = client.create_publisher(OccupancyGrid, 'robot1/map', 1)  # volatile, as SLAM may be
    client.wait('both nodes', lambda: publisher.get_subscription_count() >= 2)
    publisher.publish(grid_message(grid))
    view, first = viewer.opens_in('world')
    assert view.contains(shapely.box(-8, -5, 8, 5))
    assert view.area < 3 * 16 * 10
    client.wait('the grid', lambda: viewer.maps and viewer.hints)
    assert (grid_from(viewer.maps[-1]).values.shape, viewer.hints[-1].data) == (
        grid.values.shape,
        '',
    )
    viewer.says('sensors cover')
    bar, metres, _ = (marker for marker in viewer.cards[-1].markers if marker.ns == 'scale')
    assert bar.points[1].x - bar.points[0].x == pytest.approx(float(metres.text))

    publisher.publish(grid_message(Grid(np.zeros((300, 400), int), 0.1, Origin(290, -50), 'world')))
    viewer.says('of 1,200 m2')
    client.wait('a hint', lambda: 'press Fit view' in viewer.hints[-1].data)
    assert is_running(first)

    cards, maps = len(viewer.cards), len(viewer.maps)
    mouse.reset()
    client.wait('all again', lambda: len(viewer.cards) > cards and len(viewer.maps) > maps)

    client.create_publisher(String, 'map_geometry', LATCHED).publish(String(data=UTM_HALL.wkt))
    viewer.says(f'of {HALL.area:.0f} m2')
    assert client.call('landmark_cover_view/fit').success
    view, second = viewer.opens_in(f'{client.get_namespace()[1:]}/landmark_cover_view')
    assert view.contains(shapely.box(-10, -6, 10, 6))
    client.wait('no grid', lambda: list(viewer.maps[-1].data) == [-1])
    assert client.stop() == [0, 0]
    assert not (is_running(first) or is_running(second))


def test_a_window_that_was_closed_stays_closed(client, tmp_path):
    client.start('planner_node', map='demo')
    viewer = Viewer(client, tmp_path)
    _, process = viewer.opens_in('map')
    colours = set(client.wait('the coverage', lambda: viewer.depths)[0].data)
    assert colours == {0, 99, 1, 50, 98}  # clear, cyan, blue, purple and red
    os.kill(process, signal.SIGTERM)
    viewer.says('sensors')
    client.create_publisher(String, 'map_geometry', LATCHED).publish(String(data=UTM_HALL.wkt))
    viewer.says(f'of {HALL.area:.0f} m2')
    assert client.stop() == [0, 0]
    assert viewer.opens_in('map')[1] == process


def test_our_frame_is_a_leaf_at_the_middle_of_the_map(client):
    tf = pytest.importorskip('tf2_msgs.msg', reason='tf2_msgs has no wheel; source a ROS install')
    heard = []
    client.create_subscription(
        tf.TFMessage, '/tf_static', lambda message: heard.extend(message.transforms), LATCHED
    )
    client.create_publisher(String, 'map_geometry', LATCHED).publish(String(data=UTM_HALL.wkt))
    client.start('planner_node')
    client.start('view_node')
    (leaf,) = client.wait('the frame', lambda: [t for t in heard if t.header.frame_id == 'map'])
    assert {t.child_frame_id for t in heard} == {
        f'{client.get_namespace()[1:]}/landmark_cover_view'
    }
    shift = leaf.transform.translation
    assert (shift.x, shift.y) == pytest.approx((355_010, 6_689_006), abs=1e-3)
