"""Between ROS messages and the core's types."""

import array
import hashlib
import math

import numpy as np
from geometry_msgs.msg import PolygonStamped
from geometry_msgs.msg import Pose as PoseMessage
from nav_msgs.msg import OccupancyGrid
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Header, String
from transforms3d.euler import euler2quat, quat2euler

from landmark_cover.errors import InputError
from landmark_cover.maps.formats.shapes import Shapes, from_geojson
from landmark_cover.maps.frame import Origin
from landmark_cover.maps.grid import Grid, check_size
from landmark_cover.model.plan_parts import Pose

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# All who wait for a plan are answered at once, and the usual depth of 10 would drop answers.
CALLS = QoSProfile(depth=1000)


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


def fingerprint(message: OccupancyGrid | PolygonStamped | String) -> bytes:
    """The same for two messages that differ only in their time stamps."""
    if isinstance(message, String):
        return hashlib.sha256(message.data.encode()).digest()
    digest = hashlib.sha256(frame_of(message.header).encode())
    if isinstance(message, PolygonStamped):
        digest.update(np.array([(point.x, point.y) for point in message.polygon.points]).tobytes())
    else:
        info = message.info
        digest.update(
            repr((info.width, info.height, np.float32(info.resolution), info.origin)).encode()
        )
        digest.update(message.data)
    return digest.digest()
