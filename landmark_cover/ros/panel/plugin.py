"""The panel as an rqt plugin."""

from typing import Any

from rclpy.node import Node
from rqt_gui_py.plugin import Plugin

from .widget import Panel


class PanelPlugin(Plugin):
    def __init__(self, context: Any) -> None:
        super().__init__(context)
        self._panel = Panel(Node(f'landmark_cover_rqt_{context.serial_number()}'))
        context.add_widget(self._panel)

    def shutdown_plugin(self) -> None:
        self._panel.shut_down()
