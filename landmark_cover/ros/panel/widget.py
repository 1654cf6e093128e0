"""The panel: a status line and STOP, the commands, and pages for the plan, robots and settings."""

import functools
import json
from collections.abc import Mapping
from typing import Any

from python_qt_binding import QtWidgets as Widgets
from python_qt_binding.QtCore import Qt, QTimer
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from std_msgs.msg import String
from std_srvs.srv import Trigger

from landmark_cover.errors import InputError
from landmark_cover.output.drawing import style
from landmark_cover.ros.common.planner_link import LATCHED, PLANNER, PlannerLink
from landmark_cover.settings import NodeSettings, Settings, specs

from . import report

_COMMANDS = {  # by label: the service, and a tooltip
    'Deploy': ('deploy', 'Send the robots to the plan on show.'),
    'Recall': ('recall', 'Bring all robots home.'),
    'Save': ('save', 'Write the plan on show to save_file.'),
    'Undo': ('undo', 'Take back the last change to the plan.'),
    'Replan': ('replan', 'Plan afresh. Pins and areas stay.'),
    'Adjust': ('adjust', 'Take up changed settings, and move little.'),
    'Apply advice': ('apply_advice', 'Take the settings that the warnings suggest.'),
    'Cancel': ('cancel', 'Give up the plan that is being made.'),
    'Fit view': (f'{PLANNER}_view/fit', 'Open RViz again, fitted to the map. Edits are kept.'),
    'Clear ways': ('clear_obstacles', 'Take broken robots for gone, and shut ways for open.'),
    'STOP': ('stop', 'Halt all robots until Deploy. This is no emergency stop.'),
}
_MODES = {
    'Park the robots': {'patrol': False, 'payload': 0},
    'Patrol': {'patrol': True, 'payload': 0},
    'Carry nodes out': {'patrol': False, 'payload': 4},
}
_SETTINGS = (
    'sensing_radius', 'fov_deg', 'epsilon', 'redundancy', 'comm_range', 'robot_radius',
    'max_sensors', 'robot_speed', 'max_revisit', 'payload', 'save_file',
)  # fmt: skip
_SPECS = {**specs(Settings), **specs(NodeSettings)}
_COLUMNS = 4  # of buttons
_SPIN_EVERY, _SHOW_EVERY, _ANSWER_STAYS = 10, 200, 20_000  # milliseconds
_BANNER = 'background: {}; color: white; font-weight: bold; padding: 6px'


class Panel(Widgets.QWidget):
    """It spins a node of its own on Qt's thread, so that callbacks may touch the widgets."""

    def __init__(self, node: Node) -> None:
        super().__init__(windowTitle=node.resolve_topic_name(PLANNER).lstrip('/'))
        self._node, self._link, self._view_hint = node, PlannerLink(node), ''
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        node.create_subscription(String, f'{PLANNER}/edit/notice', self._take_notice, 10)
        node.create_subscription(String, f'{PLANNER}_view/hint', self._take_view_hint, LATCHED)
        self.status, self.news, self.answer, self.plan, self.robots = (_label() for _ in range(5))
        self.buttons = {
            label: Widgets.QPushButton(label, toolTip=tip, focusPolicy=Qt.FocusPolicy.TabFocus)
            for label, (_, tip) in _COMMANDS.items()
        }
        for label, button in self.buttons.items():
            button.clicked.connect(lambda *_, label=label: self._command(label))
        self.mode = Widgets.QComboBox(activated=self._choose_mode)
        self.fields: dict[str, Widgets.QLineEdit] = {}
        self._progress, self._form = Widgets.QProgressBar(), Widgets.QFormLayout()
        self._lay_out()
        self._expiry = QTimer(self, singleShot=True, timeout=self.answer.clear)
        is_up = node.context.ok  # on Ctrl-C, rqt ends ROS before Qt
        QTimer(self, timeout=lambda: is_up() and self._executor.spin_once(0)).start(_SPIN_EVERY)
        QTimer(self, timeout=lambda: self._show() if is_up() else None).start(_SHOW_EVERY)

    def shut_down(self) -> None:
        for timer in self.findChildren(QTimer):
            timer.stop()
        self._node.destroy_node()

    def _lay_out(self) -> None:
        """All that changes its height is below the buttons, so that they stay where they are."""
        *others, stop = self.buttons.values()
        stop.setStyleSheet(
            _BANNER.format(report.css(style.TROUBLE)) + '; font-size: 20px; border-radius: 8px'
        )
        grid, tabs, settings = Widgets.QGridLayout(), Widgets.QTabWidget(), Widgets.QWidget()
        grid.addWidget(self.status, 0, 0, 1, _COLUMNS - 1)
        grid.addWidget(stop, 0, _COLUMNS - 1)
        for widget in (self.status, stop, self.news):
            widget.setMinimumHeight(3 * self.fontMetrics().height() + 6)
        for place, button in enumerate(others, _COLUMNS):
            grid.addWidget(button, *divmod(place, _COLUMNS))
        grid.addWidget(self.mode, *divmod(_COLUMNS + len(others), _COLUMNS), 1, -1)
        settings.setLayout(self._form)
        for title, page in (('Plan', self.plan), ('Robots', self.robots), ('Settings', settings)):
            tabs.addTab(area := Widgets.QScrollArea(widgetResizable=True), title)
            area.setWidget(page)
        for page in (self.plan, self.robots):
            page.setStyleSheet('background: white; color: black; padding: 4px')
            page.setAlignment(Qt.AlignmentFlag.AlignTop)
        column = Widgets.QVBoxLayout(self)
        column.addLayout(grid)
        for widget in (self.news, tabs, self._progress, self.answer):
            column.addWidget(widget, widget is tabs)

    def _show(self) -> None:
        statuses, caption = self._link.statuses, self._link.caption
        planner, has_robots = statuses.get('planner', {}), 'swarm' in statuses
        line, colour = report.status_line(statuses, caption)
        self.status.setText(line)
        _restyle(self.status, _BANNER.format(report.css(colour)))
        self.news.setText(report.news(statuses) + self._view_hint)
        self.plan.setText(report.plan_page(caption, has_robots))
        self.robots.setText(report.robots_page(statuses) if statuses else '')
        self._progress.setVisible(is_planning := planner.get('state') == 'planning')
        self._progress.setValue(round(100 * float(planner.get('progress', 0))))
        self._progress.setFormat(f'{planner.get("message")}: %p%')
        urged = {
            'Deploy': planner.get('proposed') == 'True',
            'Save': planner.get('unsaved') == 'True',
            'Apply advice': caption.get('advice'),
            'Fit view': self._view_hint,
        }
        useful = {
            'Deploy': has_robots,
            'Recall': has_robots,
            'Undo': planner.get('can_undo') == 'True',
            'Apply advice': caption.get('advice'),
            'Cancel': is_planning,
        }
        for label, button in self.buttons.items():
            is_offered = self._link.client(Trigger, _COMMANDS[label][0]).service_is_ready()
            if label != 'STOP':
                button.setEnabled(bool(planner and is_offered and useful.get(label, True)))
                _restyle(button, 'background: gold; color: black' if urged.get(label) else '')
        self._show_settings(self._link.parameters)

    def _show_settings(self, values: Mapping[str, Any]) -> None:
        """Only those that the planner has. A field that is being typed in is left alone."""
        if values and not self.fields:
            self.mode.addItems(list(_MODES)[: None if 'payload' in values else -1])
            for name in filter(values.__contains__, _SETTINGS):
                field = self.fields[name] = Widgets.QLineEdit(toolTip=_SPECS[name].description)
                field.editingFinished.connect(functools.partial(self._take_field, name))
                self._form.addRow(name, field)
        self.mode.setCurrentIndex(1 if values.get('patrol') else 2 if values.get('payload') else 0)
        for name, field in self.fields.items():
            if not field.isModified() and field.text() != (text := str(values.get(name, ''))):
                field.setText(text)

    def _command(self, label: str) -> None:
        def take(answer: Trigger.Response) -> None:
            self._tell(answer.success, answer.message)

        is_sent = self._link.call(Trigger, _COMMANDS[label][0], take)
        self._tell(is_sent, f'{label}: {"no answer yet" if is_sent else "it could not be sent"}')

    def _choose_mode(self, index: int) -> None:
        values = list(_MODES.values())[index]
        self._set({name: values[name] for name in values.keys() & self._link.parameters}, 'Replan')

    def _take_field(self, name: str) -> None:
        if (field := self.fields[name]).isModified():
            field.setModified(False)
            try:
                self._set({name: _SPECS[name].read(name, field.text())})
            except InputError as error:
                self._tell(False, str(error))

    def _set(self, values: Mapping[str, Any], then: str = '') -> None:
        """Set these parameters, and then give a command, if any."""

        def take(answer: SetParametersAtomically.Response) -> None:
            done = f'set {", ".join(values)}; Adjust or Replan takes that up'
            self._tell(answer.result.successful, answer.result.reason or done)
            if answer.result.successful and then:
                self._command(then)

        sent = [Parameter(name, value=value).to_parameter_msg() for name, value in values.items()]
        self._link.parameters.update(values)  # until they are next read
        service = SetParametersAtomically, 'set_parameters_atomically'
        if not self._link.call(*service, take, parameters=sent):
            self._tell(False, 'the planner cannot be reached, so nothing was set')

    def _take_notice(self, message: String) -> None:
        text, is_refusal = json.loads(message.data)
        self._tell(not is_refusal, text)

    def _take_view_hint(self, message: String) -> None:
        self._view_hint = message.data and report.coloured(message.data, style.INK)

    def _tell(self, success: bool, text: str) -> None:
        self.answer.setText(report.coloured(text, style.SENSOR if success else style.TROUBLE))
        self._expiry.start(_ANSWER_STAYS)


def _label() -> Widgets.QLabel:
    return Widgets.QLabel(wordWrap=True, textFormat=Qt.TextFormat.RichText)


def _restyle(widget: Widgets.QWidget, sheet: str) -> None:
    if sheet != widget.styleSheet():  # which is slow to set
        widget.setStyleSheet(sheet)
