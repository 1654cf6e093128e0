"""The point cloud that comes by topic."""

import hashlib
from collections.abc import Callable

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import PointCloud2, PointField

from landmark_cover.errors import InputError
from landmark_cover.maps.formats.point_cloud import Cloud, check_count
from landmark_cover.ros.common.inputs import Input
from landmark_cover.ros.common.map_source import MapSource
from landmark_cover.ros.common.messages import check_frame, frame_of

_FLOATS = {PointField.FLOAT32: 'f4', PointField.FLOAT64: 'f8'}


class CloudTopic:
    """Holds the newest cloud that could be decoded, and tells when it has changed."""

    def __init__(
        self,
        node: Node,
        source: MapSource,
        on_change: Callable[[], None],
        on_error: Callable[[str], None],
    ) -> None:
        self.cloud: Cloud | None = None
        self.topic: str | None = None
        self._node, self._source = node, source
        self._on_change, self._on_error = on_change, on_error
        self._input: Input | None = None
        self._print = b''

    @property
    def is_awaited(self) -> bool:
        """A plan that was made without the cloud would promise what it does not see."""
        return self.topic is not None and self.cloud is None

    def listen_on(self, topic: str | None) -> None:
        if topic == self.topic:
            return
        if self._input:
            self._input.close()
        self.topic, self.cloud, self._print = topic, None, b''
        self._input = Input(self._node, PointCloud2, topic, self._take) if topic else None
        self._on_change()

    def _take(self, message: PointCloud2) -> None:
        layout = (message.header.frame_id, message.width, message.height, message.point_step)
        mark = hashlib.blake2b(message.data).digest() + repr((layout, message.fields)).encode()
        if mark == self._print:
            return
        self._print = mark
        try:
            if self._source.map is not None:
                check_frame(message.header, self._source.map.frame)
            self.cloud = cloud_from(message)
        except InputError as error:
            self._on_error(f'{self.topic}: {error}')
        else:
            self._on_change()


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
        kind = (
            np.dtype(order + _FLOATS[field.datatype])
            if field and field.datatype in _FLOATS
            else None
        )
        if field is None or kind is None or field.offset + kind.itemsize > step:
            raise InputError('it needs fields x, y and z, each a float that is within point_step')
        axes.append(np.ndarray((rows, columns), kind, message.data, field.offset, (row_step, step)))
    return Cloud(np.stack(axes, -1).reshape(-1, 3), frame_of(message.header, ''))
