"""Publishes what came of the last edit or command, for the card."""

import json
import math
import time

from rclpy.node import Node
from std_msgs.msg import String

from landmark_cover.fleet.editing.editor import Editor
from landmark_cover.output.rviz.caption import Notice
from landmark_cover.ros.common.messages import LATCHED
from landmark_cover.ros.planner.log import printable

_SHOWN_FOR = 20.0  # seconds; "sending 16 robots" must not stay up all day


class Notices:
    def __init__(self, node: Node, editor: Editor) -> None:
        self._editor, self._log = editor, node.get_logger()
        self._publisher = node.create_publisher(String, '~/edit/notice', LATCHED)
        self._shown: Notice | None = None
        self._shown_until = math.inf

    def publish(self) -> None:
        """If there is a new one, or the old one has had its time."""
        if self._editor.notice is self._shown and time.monotonic() > self._shown_until:
            self._editor.notice = Notice()
        if (notice := self._editor.notice) is not self._shown:
            self._shown = notice
            self._shown_until = time.monotonic() + _SHOWN_FOR if notice.text else math.inf
            self._publisher.publish(String(data=json.dumps(notice)))
            if notice.text.startswith('Refused'):
                self._log.warning(printable(notice.text))
