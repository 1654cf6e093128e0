"""What is laid over the map by topic: the weight map, the keep-out mask and the point cloud."""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any

from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from sensor_msgs.msg import PointCloud2

from landmark_cover.errors import InputError
from landmark_cover.maps.frame import Origin
from landmark_cover.maps.grid import Grid
from landmark_cover.model.inputs import Inputs
from landmark_cover.model.plan_parts import Pose
from landmark_cover.ros.common.inputs import Input
from landmark_cover.ros.common.map_source import MapSource
from landmark_cover.ros.common.messages import check_frame, cloud_from, fingerprint, grid_from
from landmark_cover.settings import NodeSettings

from .log import Log
from .tf_frames import Frames


class Overlays:
    """Holds the newest of each that could be decoded, and tells when one has changed."""

    def __init__(
        self, node: Node, source: MapSource, frames: Frames, on_change: Callable[[], None], log: Log
    ) -> None:
        self._source, self._frames, self._on_change, self._log = source, frames, on_change, log
        self._held: dict[str, Any] = {}  # by their names in Inputs
        self._unplaced: dict[
            str, Grid
        ] = {}  # masks, until there is a map and TF joins their frames
        self._prints: dict[str, bytes] = {}
        self._inputs = {
            name: Input(node, kind, topic, functools.partial(self._take, name))
            for name, kind, topic in (
                ('weight_map', OccupancyGrid, 'weight_map'),
                ('keepout', OccupancyGrid, ''),
                ('cloud', PointCloud2, ''),
            )
        }

    @property
    def awaited_cloud(self) -> str:
        """Its topic, if any. A plan without the cloud would promise what it does not see."""
        return '' if 'cloud' in self._held else self._inputs['cloud'].topic

    def inputs(self) -> Inputs:
        self._place_masks()
        return Inputs(**self._held)

    def update(self, options: NodeSettings) -> None:
        self._inputs['keepout'].move_to(options.keepout_topic)
        if is_other_cloud := self._inputs['cloud'].topic != (options.cloud_topic or ''):
            self._inputs['cloud'].move_to(options.cloud_topic or '')
            self._held.pop('cloud', None)
            self._prints.pop('cloud', None)
        if self._place_masks() or is_other_cloud:
            self._on_change()

    def _take(self, name: str, message: OccupancyGrid | PointCloud2) -> None:
        if self._prints.get(name) == (mark := fingerprint(message)):
            return
        self._prints[name], source = mark, self._source.map
        self._log.forget(name)
        try:
            if name == 'cloud':
                if source is not None:
                    check_frame(message.header, source.frame)
                self._held[name] = cloud_from(message)
            else:
                self._unplaced[name] = grid_from(message, default_frame='')
                if source is None:  # so that no plan is made without it
                    self._held[name] = self._unplaced[name]
        except InputError as error:
            self._log.error(f'{self._inputs[name].topic}: {error}')
            return
        if self._place_masks() or name == 'cloud':
            self._on_change()

    def _place_masks(self) -> bool:
        """Bring those that wait into the map's frame. Returns whether any could be."""
        waiting = len(self._unplaced)
        for name, grid in list(self._unplaced.items()) if self._source.map is not None else ():
            try:
                self._held[name] = self._in_map_frame(grid)
                del self._unplaced[name]
            except InputError as error:
                if self._log.news(name, str(error)):
                    self._log.error(f'{self._inputs[name].topic}: {error}')
        return len(self._unplaced) < waiting

    def _in_map_frame(self, grid: Grid) -> Grid:
        assert self._source.map is not None
        frame = self._source.map.frame
        if grid.frame in ('', frame):
            return grid
        transform = self._frames.into(frame, grid.frame)
        if not transform.is_level:
            raise InputError(f'its frame "{grid.frame}" is tilted; publish it in the map\'s frame')
        origin = Origin(*transform.pose(Pose(*dataclasses.astuple(grid.origin))))
        return dataclasses.replace(grid, origin=origin, frame=frame)
