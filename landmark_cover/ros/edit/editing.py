"""Wires the editor into the planner node: a service for each command, and the handles in RViz."""

import contextlib
import functools
import json
import shlex
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from rclpy.node import Node
from rclpy.parameter import Parameter
from std_msgs.msg import String

from landmark_cover.errors import InputError
from landmark_cover.fleet.coordinator import Coordinator
from landmark_cover.fleet.editing import nodes
from landmark_cover.fleet.editing.editor import Editor
from landmark_cover.fleet.editing.saving import Saver
from landmark_cover.fleet.replies import Reply
from landmark_cover.fleet.request import Request
from landmark_cover.ros.common.messages import LATCHED
from landmark_cover.ros.planner.log import printable
from landmark_cover.ros.planner.services import serve
from landmark_cover.settings import Settings, specs

from .edit_link import EditLink

Command = Callable[[Reply], None]


class Editing:
    def __init__(
        self,
        node: Node,
        coordinator: Coordinator,
        request: Callable[[], Request | None],
        commands: Mapping[str, Command],
        on_reset: Callable[[], None],
    ) -> None:
        """Serves the `commands` and its own as ~/NAME. `on_reset` must send RViz the plan again."""
        self._node, self._saver = node, Saver()
        self._launched_with = {name: self._value(name) for name in (*specs(Settings), 'patrol')}
        self._saved_step: object = None
        self._notices = node.create_publisher(String, '~/edit/notice', LATCHED)
        self.editor = editor = Editor(coordinator, request, self._change_settings, self._tell)
        commands = {
            **commands,
            'adjust': functools.partial(editor.undoable, 'adjust', commands['adjust']),
            'replan': functools.partial(editor.undoable, 'replan', commands['replan']),
            'save': lambda reply: editor.when_settled(lambda: self._save(reply)),
            'undo': editor.undo,
            'apply_advice': functools.partial(editor.apply, nodes.apply_advice),
        }
        for name, command in commands.items():
            serve(node, f'~/{name}', command)
        self.link = EditLink(node, editor, coordinator, commands['stop'], on_reset)

    def values(self) -> dict[str, bool]:
        """For the diagnostics."""
        step = self.editor.last_step
        return {'can_undo': step is not None, 'unsaved': step is not self._saved_step}

    def keep_unsaved(self, name: str) -> None:
        """As the node ends."""
        if self.values()['unsaved'] and (plan := self.editor.plan):
            with contextlib.suppress(OSError, InputError):
                (path := Path(name).expanduser()).parent.mkdir(parents=True, exist_ok=True)
                plan.save(path)
                self._tell(False, f'there were unsaved edits; to go on, give previous:={path}')

    def _tell(self, success: bool, text: str) -> None:
        self._notices.publish(String(data=json.dumps([text[:1].upper() + text[1:], not success])))
        if not success:
            self._node.get_logger().warning(printable(text))

    def _save(self, reply: Reply) -> None:
        try:
            text = self._saver.save(self.editor.plan, self._value('save_file'))
        except InputError as error:
            reply(False, str(error))
        else:
            self._saved_step = self.editor.last_step
            reply(True, text + self._settings_to_repeat())

    def _settings_to_repeat(self) -> str:
        """`previous` brings back no settings, so those that have changed are named."""
        arguments = [
            f'{name}:={shlex.quote(str(value).lower() if isinstance(value, bool) else str(value))}'
            for name, first in self._launched_with.items()
            if (value := self._value(name)) not in ('', first)
        ]
        return f'; with it as previous, also give {" ".join(arguments)}' if arguments else ''

    def _change_settings(self, values: Mapping[str, Any]) -> dict[str, Any]:
        old = {name: self._value(name) for name in values}
        for name, value in values.items():  # a parameter holds neither None nor a list of points
            value = str(value or '') if isinstance(value, tuple | None) else value
            self._node.set_parameters([Parameter(name, value=value)])
        return old

    def _value(self, name: str) -> Any:
        return self._node.get_parameter(name).value
