"""The handles of the plan on show, of which a large plan draws only some one by one."""

import collections
from collections.abc import Mapping

import numpy as np
from visualization_msgs.msg import InteractiveMarker

from landmark_cover.fleet.dispatch.robot import Robot
from landmark_cover.fleet.dispatch.states import State
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import Pose

from . import handles
from .canvas import Canvas, Menu
from .handles import Handle, Item
from .looks import crowd_marker, handle_marker

CROWD = 'nodes'
_MOST_HANDLES = 60  # of nodes, and of robots; without a GPU, more make RViz slow
_MOST_SELECTED = 8
_CROWD_MENU: Menu = ((Item.PIN, 'Pin'), (Item.UNPIN, 'Unpin'), (Item.REMOVE, 'Remove'))
_RELIEVE: Menu = ((Item.RELIEVE, 'Relieve its robot'),)
_STOP: Menu = ((Item.STOP, 'Stop all robots'),)  # for a window that has no panel


class MapHandles:
    """In a large plan, one marker stands for all nodes but the few that were last clicked."""

    def __init__(self) -> None:
        self.by_name: dict[str, Handle] = {}
        self._nodes: list[Handle] = []
        self._others: list[Handle] = []
        self._stop: Menu = ()
        self._selected: collections.deque[str] = collections.deque(maxlen=_MOST_SELECTED)

    def update(self, plan: Plan | None, robots: Mapping[str, Robot]) -> None:
        self._nodes, self._others, self._stop = [], [], _STOP if robots else ()
        if plan:
            self._nodes, self._others = (
                handles.node_handles(plan, robots),
                handles.area_handles(plan),
            )
            self._others += handles.access_point_handles(plan) + handles.new_handles(plan)
            # Those that stand on a node are last, as the node's menu serves for them too.
            loose_first = sorted(robots, key=lambda name: robots[name].state is State.ARRIVED)
            drawn = {name: robots[name] for name in loose_first[:_MOST_HANDLES]}
            self._others += handles.robot_handles(plan, drawn)
        self.by_name = {handle.name: handle for handle in self._nodes + self._others}

    def select_node_at(self, point: Pose) -> Handle | None:
        """The nearest one. It gets a marker of its own, by which a camera can be turned."""
        if not self._nodes:
            return None
        offsets = np.array([handle.pose[:2] for handle in self._nodes]) - point[:2]
        handle = self._nodes[np.hypot(*offsets.T).argmin()]
        if handle.name not in self._selected:
            self._selected.append(handle.name)
        return handle

    def markers(self, canvas: Canvas) -> list[InteractiveMarker]:
        single, markers = self._nodes, []
        if len(single) > _MOST_HANDLES:
            poses = tuple(handle.pose for handle in single)
            menu = _CROWD_MENU + (_RELIEVE + _STOP if self._stop else ())
            markers.append(crowd_marker(canvas, CROWD, poses, single[0].look.width, menu))
            single = [handle for handle in single if handle.name in self._selected]
        for handle in single + self._others:
            menu = tuple((item, entry.title) for item, entry in handle.menu.items()) + self._stop
            markers.append(handle_marker(canvas, handle.name, handle.pose, handle.look, menu))
        return markers
