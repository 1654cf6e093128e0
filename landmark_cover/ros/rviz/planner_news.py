"""Listens to the planner for what the card says."""

import contextlib
import json
import math
import time

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from std_msgs.msg import String

from landmark_cover.output.rviz.caption import Caption, Notice
from landmark_cover.ros.common.messages import LATCHED, statuses_from

from .card import PlannerStatus

_SILENCE = 10.0  # seconds without diagnostics, after which the planner is taken to have ended
_SILENT = 'the planner has fallen silent, so what is shown may be out of date; see its log'
_SHORT = ('short', 'mending')  # states of the swarm


class PlannerNews:
    def __init__(self, node: Node, planner: str) -> None:
        self.caption: Caption | None = None
        self.notice = Notice()
        self._node, self._planner = node, node.resolve_topic_name(planner)
        self._status = PlannerStatus(message='the planner has not been heard yet')
        self._heard_at, self._planning_since = math.inf, 0.0
        node.create_subscription(String, f'{planner}/caption', self._take_caption, LATCHED)
        node.create_subscription(String, f'{planner}/edit/notice', self._take_notice, LATCHED)
        node.create_subscription(DiagnosticArray, '/diagnostics', self._take_diagnostics, 10)

    @property
    def is_heard(self) -> bool:
        return self._heard_at < math.inf

    @property
    def status(self) -> PlannerStatus:
        if time.monotonic() - self._heard_at > _SILENCE:
            return PlannerStatus('idle', _SILENT, is_error=True)
        return self._status

    def _take_caption(self, message: String) -> None:
        try:
            self.caption = Caption.from_json(message.data)
        except (TypeError, ValueError):
            self._node.get_logger().error("cannot read the caption; run the planner's own version")

    def _take_notice(self, message: String) -> None:
        with contextlib.suppress(TypeError, ValueError):  # the caption's error says it all
            text, is_refusal = json.loads(message.data)
            self.notice = Notice(str(text), bool(is_refusal))

    def _take_diagnostics(self, message: DiagnosticArray) -> None:
        parts = statuses_from(message, self._planner)
        if (planner := parts.get('planner')) is None:
            return
        swarm = parts.get('swarm', {})
        self._heard_at = now = time.monotonic()
        is_still_planning = planner['state'] == self._status.state == 'planning'
        if not is_still_planning:
            self._planning_since = now
        seconds = int(now - self._planning_since)
        if is_still_planning and self.caption and seconds == self._status.seconds:
            return  # RViz is slow to draw the card beside a large plan
        self._status = PlannerStatus(
            planner['state'],
            planner['message'],
            float(planner['progress']),
            is_error=planner['level'] == 'ERROR',
            swarm=swarm.get('message', ''),
            seconds=seconds,
            is_proposal=planner.get('proposed') == 'True',
            swarm_warns=swarm.get('level', 'OK') != 'OK',
            falls_short=swarm.get('state') in _SHORT,
        )
