import numpy as np
import pytest
from clouds import COUNTER, PARTITION, ROOM, WALLS, grid_of, points_of

pytest.importorskip('rclpy', reason='rclpy is missing: install the extra [ros]')

from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import Header
from test_node import error_with, latched, namespaces_obeying_rviz, plan_where
from visualization_msgs.msg import MarkerArray

from landmark_cover import InputError
from landmark_cover.ros.common.messages import LATCHED, cloud_from, grid_message


def message_of(points, frame='map', kind='<f4', rows=1):
    """With a further field before x, and padding after each row."""
    table = np.column_stack([np.ones(len(points)), points]).astype(kind)
    size, data = table.itemsize, np.pad(table.reshape(rows, -1), ((0, 0), (0, 2)))
    datatype = PointField.FLOAT32 if size == 4 else PointField.FLOAT64
    return PointCloud2(
        header=Header(frame_id=frame),
        height=rows,
        width=len(points) // rows,
        fields=[
            PointField(name=name, offset=size * n, datatype=datatype, count=1)
            for n, name in enumerate(('intensity', 'x', 'y', 'z'))
        ],
        is_bigendian=kind[0] == '>',
        point_step=4 * size,
        row_step=data[0].nbytes,
        data=data.astype(kind).tobytes(),
    )


@pytest.mark.parametrize('kind', ['<f4', '>f4', '<f8'])
def test_any_layout_gives_the_finite_points(kind):
    points = np.arange(18.0).reshape(6, 3)
    points[5, 2] = np.nan
    assert cloud_from(message_of(points, kind=kind, rows=2)).points.tolist() == points[:5].tolist()


def test_a_damaged_message_is_refused():
    short, flat = message_of(np.ones((4, 3))), message_of(np.ones((4, 3)))
    short.width, flat.fields = 9, flat.fields[:3]
    for message, error in (
        (short, 'cut short'),
        (flat, 'x, y and z'),
        (PointCloud2(), 'no points'),
    ):
        with pytest.raises(InputError, match=error):
            cloud_from(message)


def test_the_node_waits_for_a_cloud_follows_it_and_outlives_a_bad_one(client):
    client.create_publisher(OccupancyGrid, 'map', LATCHED).publish(grid_message(grid_of(ROOM)))
    clouds = client.create_publisher(PointCloud2, 'cloud_map', LATCHED)
    client.start('planner_node', sensor_height=1.2, cloud_topic='cloud_map')
    client.wait('the reason', lambda: 'point cloud on' in client.call('replan').message)
    assert not client.plans

    points = points_of(ROOM, 0.08)
    clouds.publish(message_of(points))
    assert plan_where(client).area_overhung == pytest.approx(4, abs=0.2)
    markers = latched(client, 'landmark_cover/markers', MarkerArray)
    assert {'seen_over', 'overhangs'} <= namespaces_obeying_rviz(markers, 'map')

    clouds.publish(message_of(points, 'odom'))
    error_with(client, 'frame "odom"')
    clouds.publish(message_of(points + np.array([50, 0, 0])))
    error_with(client, 'misses the map')
    clouds.publish(message_of(points_of([*WALLS, COUNTER, PARTITION], 0.08)))
    assert plan_where(client, lambda plan: not plan.area_overhung).changes.removed
