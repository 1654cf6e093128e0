"""What is laid over the map by topic: the weight map and the keep-out mask."""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any

from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node

from landmark_cover.errors import InputError
from landmark_cover.maps.frame import Origin
from landmark_cover.maps.grid import Grid
from landmark_cover.model.inputs import Inputs
from landmark_cover.model.plan_parts import Pose
from landmark_cover.ros.common.inputs import Input
from landmark_cover.ros.common.map_source import MapSource
from landmark_cover.ros.common.messages import fingerprint, grid_from
from landmark_cover.settings import NodeSettings

from .tf_frames import Frames


class Masks:
    def __init__(
        self,
        node: Node,
        source: MapSource,
        frames: Frames,
        options: NodeSettings,
        on_change: Callable[[], None],
        on_error: Callable[[str], None],
    ) -> None:
        self._source, self._frames, self._options = source, frames, options
        self._on_change, self._on_error = on_change, on_error
        self._masks: dict[str, Grid] = {}  # by their names in Inputs
        self._unplaced: dict[str, Grid] = {}  # until there is a map, and TF joins their frames
        self._refusals: dict[str, str] = {}
        self._prints: dict[str, bytes] = {}
        self._inputs = {
            name: Input(node, OccupancyGrid, topic, functools.partial(self._take, name))
            for name, topic in (('weight_map', 'weight_map'), ('keepout', options.keepout_topic))
        }

    def inputs(self) -> Inputs:
        self._place_masks()
        masks: dict[str, Any] = self._masks
        return Inputs(**masks)

    def update(self, options: NodeSettings) -> None:
        self._options = options
        self._inputs['keepout'].move_to(options.keepout_topic)
        if self._place_masks():
            self._on_change()

    def _take(self, name: str, message: OccupancyGrid) -> None:
        if self._prints.get(name) == (mark := fingerprint(message)):
            return
        self._prints[name], self._refusals[name] = mark, ''
        try:
            self._unplaced[name] = grid_from(message, default_frame='')
        except InputError as error:
            self._on_error(f'{self._inputs[name].topic}: {error}')
            return
        if self._source.map is None:  # so that no plan is made without it
            self._masks[name] = self._unplaced[name]
        self.update(self._options)

    def _place_masks(self) -> bool:
        """Bring those that wait into the map's frame. Returns whether any could be."""
        waiting = len(self._unplaced)
        for name, grid in list(self._unplaced.items()) if self._source.map is not None else ():
            try:
                self._masks[name] = self._in_map_frame(grid)
                del self._unplaced[name]
            except InputError as error:
                if self._refusals[name] != str(error):
                    self._refusals[name] = str(error)
                    self._on_error(f'{self._inputs[name].topic}: {error}')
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
