"""How a setting is declared, read and checked."""

import dataclasses
import math
import os
import re
from dataclasses import dataclass
from typing import Any

from landmark_cover.common.limits import MAX_COORDINATE
from landmark_cover.errors import InputError

Point = tuple[float, float]

_TRUE, _FALSE = ('true', 'yes', 'on', '1'), ('false', 'no', 'off', '0')


@dataclass(frozen=True)
class Spec:
    """What one setting accepts. Each `kind` has a method of that name to read it."""

    kind: str
    default: Any
    description: str
    low: float = 0
    high: float = math.inf
    choices: tuple[str, ...] = ()
    optional: bool = False  # None and '' mean that it is not set

    @property
    def accepts(self) -> str:
        if self.kind in ('number', 'integer'):
            what = 'a number' if self.kind == 'number' else 'a whole number'
            high = self.high if isinstance(self.high, int) else f'{self.high:g}'
            return f'{what} from {self.low:g} to {high}'
        return {
            'flag': 'true or false',
            'choice': f'one of {", ".join(self.choices)}',
            'path': 'a file name',
            'point': 'two numbers, x and y',
            'plan': 'the name of a plan file',
            'points': 'points such as "3,4;10,2", or the name of a file',
            'text': 'text',
            'selection': 'KEY=VALUE[,VALUE] or a layer',
            'names': 'a list of names',
        }[self.kind]

    @property
    def shown_default(self) -> str:
        if self.default in (None, '', ()):
            return 'none'
        return f'{self.default:g}' if self.kind == 'number' else str(self.default).lower()

    def read(self, name: str, value: Any) -> Any:
        """`value` in this setting's own type. Text is parsed, and 8 will do for 8.0."""
        if self.optional and isinstance(value, str | None) and not value:
            return None
        try:
            return getattr(self, f'_{self.kind}')(value)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f'{name} must be {self.accepts}, not {value!r:.80}') from None

    def _number(self, value: Any) -> float:
        number = float(value.replace('.inf', 'inf') if isinstance(value, str) else value)
        if isinstance(value, bool) or not self.low <= number <= self.high:
            raise ValueError
        return number

    def _integer(self, value: Any) -> int:
        if not self._number(value).is_integer():
            raise ValueError
        return int(float(value)) if isinstance(value, str) and not value.isdigit() else int(value)

    def _flag(self, value: Any) -> bool:
        if str(value).lower() not in _TRUE + _FALSE:
            raise ValueError
        return str(value).lower() in _TRUE

    def _choice(self, value: Any) -> str:
        return self.choices[self.choices.index(str(value).lower())]

    def _path(self, value: Any) -> str | None:
        if value not in (None, '') and '\0' in os.fsdecode(value):
            raise ValueError
        return None if value in (None, '') else os.fsdecode(value)

    def _point(self, value: Any) -> Point | None:
        parts = _words(value)
        if not parts:
            return None
        x, y = (float(part) for part in parts)
        if not abs(x) + abs(y) <= MAX_COORDINATE:
            raise ValueError
        return x, y

    def _plan(self, value: Any) -> Any:
        """In Python a Plan will do too. Its drawing is dropped, as that holds earlier plans."""
        if hasattr(value, 'sensors'):
            return dataclasses.replace(value, drawing=None)
        return self._path(value)

    def _points(self, value: Any) -> tuple[Point, ...] | str | None:
        if isinstance(value, os.PathLike) or (
            isinstance(value, str) and not re.fullmatch(r'[-+\d\s.,;eE\[\]()]*', value)
        ):
            return self._path(value)
        groups = re.split(r'[;)\]]', value) if isinstance(value, str) else list(value)
        if groups and not hasattr(groups[0], '__len__'):
            groups = [groups]  # x, y, x, y, as a ROS parameter holds them
        points = [
            self._point(numbers[first : first + 2])
            for numbers in map(_words, groups)
            for first in range(0, len(numbers), 2)
        ]
        return tuple(point for point in points if point) or None

    def _text(self, value: Any) -> str:
        if not isinstance(value, str):
            raise TypeError
        return value

    def _selection(self, value: Any) -> str:
        text = str(value) if type(value) is int else self._text(value)  # CAD has a layer 0
        for condition in text.strip('; ').split(';'):
            if not all(side.strip(', ') for side in condition.split('=', 1)):
                raise ValueError
        return text

    def _names(self, value: Any) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self._text(name) for name in _words(value) if name != ''))


def _words(value: Any) -> list[Any]:
    if isinstance(value, str):
        return re.findall(r'[^\s,\[\]()\'"]+', value)
    return [] if value is None else list(value)


def setting(
    kind: str, default: Any, description: str, *limits: float, choices: tuple[str, ...] = ()
) -> Any:
    spec = Spec(kind, default, description, *limits, choices=choices, optional=default is None)  # type: ignore[arg-type, misc]
    return dataclasses.field(default=default, hash=kind != 'plan', metadata={'spec': spec})


def specs(table: Any) -> dict[str, Spec]:
    return {field.name: field.metadata['spec'] for field in dataclasses.fields(table)}


@dataclass(frozen=True)
class Checked:
    """A table of settings that converts and checks its values when it is made."""

    def __post_init__(self) -> None:
        for name, spec in specs(self).items():
            object.__setattr__(self, name, spec.read(name, getattr(self, name)))
