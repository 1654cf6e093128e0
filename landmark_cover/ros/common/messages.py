"""Between ROS messages and the core's types."""

import array
import hashlib
import math

import numpy as np
from geometry_msgs.msg import PolygonStamped
from geometry_msgs.msg import Pose as PoseMessage
from nav_msgs.msg import OccupancyGrid
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import Header, String
from transforms3d.euler import euler2quat, quat2euler

from landmark_cover.errors import InputError
from landmark_cover.maps.formats.point_cloud import Cloud, check_count
from landmark_cover.maps.formats.shapes import Shapes, from_geojson
from landmark_cover.maps.frame import Origin
from landmark_cover.maps.grid import Grid, check_size
from landmark_cover.model.plan_parts import Pose

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# All who wait for a plan are answered at once, and the usual depth of 10 would drop answers.
CALLS = QoSProfile(depth=1000)

_FLOAT_SIZES = {PointField.FLOAT32: 4, PointField.FLOAT64: 8}  # bytes


def frame_of(header: Header, default: str = 'map') -> str:
    return header.frame_id.lstrip('/') or default


def check_frame(header: Header, frame: str) -> None:
    if frame_of(header, frame) != frame:
        raise InputError(
            f'it is in frame "{header.frame_id}" but the map is in "{frame}"; '
            "publish it in the map's frame"
        )


def pose_from(message: PoseMessage) -> Pose:
    """A zero quaternion, which is what an unset one holds, reads as no turn."""
    q, at = message.orientation, message.position
    if not math.isfinite(q.w + q.x + q.y + q.z + at.x + at.y):
        raise InputError('its pose holds NaN or inf; send finite numbers')
    return Pose(at.x, at.y, quat2euler((q.w, q.x, q.y, q.z))[2])


def pose_message(pose: Pose) -> PoseMessage:
    message = PoseMessage()
    message.position.x, message.position.y = float(pose.x), float(pose.y)
    q = message.orientation
    q.w, q.x, q.y, q.z = euler2quat(0, 0, pose.yaw).tolist()
    return message


def grid_from(message: OccupancyGrid, default_frame: str = 'map') -> Grid:
    info = message.info
    check_size(info.width, info.height)
    if len(message.data) != info.width * info.height:
        raise InputError(
            f'data has {len(message.data):,} cells, but width x height is {info.width} x '
            f'{info.height}; send one value for each cell'
        )
    # The field is a float32. Its shortest decimal is the number that the map file had.
    resolution = float(str(np.float32(info.resolution)))
    return Grid(
        np.frombuffer(message.data, np.int8).reshape(info.height, info.width),
        resolution,
        Origin(*pose_from(info.origin)),
        frame_of(message.header, default_frame),
    )


def grid_message(grid: Grid) -> OccupancyGrid:
    message = OccupancyGrid(header=Header(frame_id=grid.frame))
    message.info.height, message.info.width = grid.values.shape
    message.info.resolution = float(grid.resolution)
    message.info.origin = pose_message(Pose(grid.origin.x, grid.origin.y, grid.origin.yaw))
    message.data = array.array('b', grid.values.tobytes())
    return message


def shapes_from(message: PolygonStamped) -> Shapes:
    ring = [[point.x, point.y] for point in message.polygon.points]
    return from_geojson({'type': 'Polygon', 'coordinates': [ring]}, frame_of(message.header))


def cloud_from(message: PointCloud2) -> Cloud:
    rows, columns, step = message.height, message.width, message.point_step
    check_count(rows * columns)
    if not rows * columns:
        raise InputError('the cloud has no points; send a whole map')
    row_step = max(message.row_step, columns * step)
    if len(message.data) < (rows - 1) * row_step + columns * step:
        raise InputError(
            f'its data is cut short: {len(message.data):,} bytes do not hold {rows * columns:,} '
            f'points of {step} bytes; send the whole cloud'
        )
    fields, order, axes = {one.name: one for one in message.fields}, '<>'[message.is_bigendian], []
    for field in map(fields.get, 'xyz'):
        size = _FLOAT_SIZES.get(field.datatype) if field else None
        if field is None or size is None or field.offset + size > step:
            raise InputError('it needs fields x, y and z, each a float that is within point_step')
        kind = f'{order}f{size}'
        axes.append(np.ndarray((rows, columns), kind, message.data, field.offset, (row_step, step)))
    return Cloud(np.stack(axes, -1).reshape(-1, 3), frame_of(message.header, ''))


def fingerprint(message: OccupancyGrid | PointCloud2 | PolygonStamped | String) -> bytes:
    """The same for two messages that differ only in their time stamps."""
    if isinstance(message, String):
        return hashlib.sha256(message.data.encode()).digest()
    layout: object = None
    if isinstance(message, PolygonStamped):
        data = np.array([(point.x, point.y) for point in message.polygon.points]).tobytes()
    elif isinstance(message, PointCloud2):
        data, size = message.data, (message.width, message.height, message.point_step)
        layout = message.header.frame_id, size, message.fields
    else:
        data, info = message.data, message.info
        layout = info.width, info.height, np.float32(info.resolution), info.origin
    return hashlib.sha256(data).digest() + repr((frame_of(message.header), layout)).encode()
