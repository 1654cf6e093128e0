"""Declares tables of settings as ROS parameters, and checks changes to them."""

import dataclasses
import re
from typing import Any, Generic, TypeVar

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from landmark_cover.errors import InputError
from landmark_cover.settings import Checked, NodeSettings, specs

Table = TypeVar('Table', bound=Checked)

_NAME = re.compile(r'(?=.{,100}$)[A-Za-z_]\w*(/[A-Za-z_]\w*)*', re.ASCII)
_TOPIC_PARTS = ('robots', 'pose_topic', 'heartbeat_topic', 'scan_topic', 'battery_topic')
_OPTIONAL = ('heartbeat_topic', 'scan_topic', 'battery_topic', 'cloud_topic')
_TOPICS = ('map_topic', 'keepout_topic', 'cloud_topic')


class Parameters(Generic[Table]):
    """One table's parameters. They are dynamically typed, so that 8 is taken for 8.0."""

    def __init__(self, node: Node, table: type[Table]) -> None:
        self._node, self._table = node, table
        for name, spec in specs(table).items():
            descriptor = ParameterDescriptor(
                description=spec.description,
                dynamic_typing=True,
                additional_constraints=spec.accepts,
            )
            default = [''] if spec.kind == 'names' else '' if spec.default is None else spec.default
            node.declare_parameter(name, default, descriptor)
        self._raw: list[Any] = []
        self._current = table()
        for name, value in dataclasses.asdict(self.current).items():
            _check_topic_parts(name, value)
        node.add_on_set_parameters_callback(self._validate)

    @property
    def current(self) -> Table:
        """The same object for as long as nothing changes."""
        names = list(specs(self._table))
        raw = [self._node.get_parameter(name).value for name in names]
        if raw != self._raw:
            self._current, self._raw = self._table(**dict(zip(names, raw, strict=True))), raw
        return self._current

    def _validate(self, parameters: list[Parameter]) -> SetParametersResult:
        table = specs(self._table)
        try:
            for parameter in (given for given in parameters if given.name in table):
                if parameter.type_ == Parameter.Type.NOT_SET:
                    raise InputError(f'{parameter.name} cannot be deleted; set it to its default')
                if parameter.name == 'state_file':
                    raise InputError('state_file is read at start-up; give it to the node then')
                value = table[parameter.name].read(parameter.name, parameter.value)
                _check_topic_parts(parameter.name, value)
                if parameter.name in ('robot_types', 'docks'):
                    NodeSettings(**{parameter.name: value})
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)


def _check_topic_parts(name: str, value: Any) -> None:
    if name not in _TOPIC_PARTS + _TOPICS or (name in _OPTIONAL and not value):
        return
    for part in set(value) - {'/'} if name == 'robots' else [value]:
        if not _NAME.fullmatch(part.removeprefix('/') if name in ('robots', *_TOPICS) else part):
            raise InputError(
                f'{name} has "{part}", which cannot be part of a topic name; use '
                'letters, digits and _, starting with a letter'
            )
