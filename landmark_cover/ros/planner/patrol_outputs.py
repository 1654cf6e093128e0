"""What the node gives out on a patrol: when each cell was last seen, and the log of rounds."""

import dataclasses
import datetime
import math
import time

from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node

from landmark_cover.common.wording import duration, percent
from landmark_cover.errors import InputError
from landmark_cover.fleet.coordinator import Coordinator
from landmark_cover.fleet.diagnostics import site_warnings
from landmark_cover.fleet.round_log import log_round
from landmark_cover.maps.grid import Grid
from landmark_cover.ros.common.messages import LATCHED, grid_message

from .log import Log

_PUBLISH_EVERY = 1.0  # seconds


class PatrolOutputs:
    def __init__(self, node: Node, coordinator: Coordinator, log: Log) -> None:
        self._coordinator, self._log = coordinator, log
        self._publisher = node.create_publisher(OccupancyGrid, '~/last_seen', LATCHED)
        self._shown: Grid | None = None
        self._shown_at = -math.inf

    def tick(self, log_file: str) -> None:
        coordinator, watch = self._coordinator, self._coordinator.upkeep.watch
        if watch and time.monotonic() - self._shown_at >= _PUBLISH_EVERY:
            self._shown, self._shown_at = watch.last_seen(), time.monotonic()
            self._publisher.publish(grid_message(self._shown))
        elif not watch and self._shown:  # or it would stay on show, and look fresh
            blank = dataclasses.replace(self._shown, values=0 * self._shown.values)
            self._publisher.publish(grid_message(blank))
            self._shown = None
        while watch and watch.rounds:
            done, left_out = watch.rounds.pop(0), coordinator.deployment.left_out()
            self._log.info(
                f'round {done.number} saw {percent(done.seen, 1)} in {duration(done.seconds)}; '
                f'see {log_file}'
            )
            remarks = [*site_warnings(coordinator), *([f'out: {left_out}'] if left_out else [])]
            try:
                log_round(log_file, done, datetime.datetime.now().astimezone(), '; '.join(remarks))
            except InputError as error:
                self._log.error(str(error))
