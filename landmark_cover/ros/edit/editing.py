"""Wires the editor into the planner node: a service and a button for each command."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

from rclpy.node import Node
from rclpy.parameter import Parameter

from landmark_cover.errors import InputError
from landmark_cover.fleet.coordinator import Coordinator
from landmark_cover.fleet.editing import nodes
from landmark_cover.fleet.editing.editor import Editor
from landmark_cover.fleet.editing.saving import Saver
from landmark_cover.fleet.replies import Reply
from landmark_cover.fleet.request import Request
from landmark_cover.ros.planner.services import serve

from .edit_link import Action, EditLink

Command = Callable[[Reply], None]

_REPLACE_THE_PLAN = ('adjust', 'replan')


class Editing:
    def __init__(
        self,
        node: Node,
        coordinator: Coordinator,
        request: Callable[[], Request | None],
        commands: Mapping[str, Command],
        on_reset: Callable[[], None],
    ) -> None:
        """Serves the `commands` and its own, each as ~/NAME, and gives each its button.

        `on_reset` must send RViz the plan again.
        """
        self._node, self._saver = node, Saver()
        self._launched_with: dict[str, Any] = {}  # of the parameters that edits have changed
        self.editor = editor = Editor(coordinator, request, self._change_settings)
        commands = {
            **commands,
            'save': lambda reply: editor.when_settled(lambda: self._save(reply)),
        }
        actions: dict[str, Action] = {
            name: functools.partial(editor.undoable, name, command)
            if name in _REPLACE_THE_PLAN
            else functools.partial(editor.telling, command)
            for name, command in commands.items()
        }
        actions.update(
            undo=editor.undo, apply_advice=functools.partial(editor.apply, nodes.apply_advice)
        )
        for name, action in actions.items():
            serve(node, f'~/{name}', action)
        self.link = EditLink(node, editor, coordinator, actions, on_reset)

    def _save(self, reply: Reply) -> None:
        try:
            text = self._saver.save(self.editor.plan, self._node.get_parameter('save_file').value)
        except InputError as error:
            reply(False, str(error))
        else:
            reply(True, text + self._settings_to_repeat())

    def _settings_to_repeat(self) -> str:
        """`previous` brings back no settings, so those that advice has changed are named."""
        now = {name: self._node.get_parameter(name).value for name in self._launched_with}
        arguments = [
            f'{name}:={str(value).lower()}'
            for name, value in now.items()
            if value not in ('', self._launched_with[name])
        ]
        return f'; with it as previous, also give {" ".join(arguments)}' if arguments else ''

    def _change_settings(self, values: Mapping[str, Any]) -> dict[str, Any]:
        wanted = {name: '' if value is None else value for name, value in values.items()}
        now = {name: self._node.get_parameter(name).value for name in wanted}
        old = {name: value for name, value in now.items() if value != wanted[name]}
        self._node.set_parameters([Parameter(name, value=wanted[name]) for name in old])
        self._launched_with = {**old, **self._launched_with}
        return old
