"""Every setting, once: its default, range and description.

The command line, the node's parameters and the launch arguments are all made from this table.
It imports nothing heavy, because launch files read it.
"""

from __future__ import annotations

import dataclasses
import math
import os
import re
from dataclasses import dataclass
from typing import Any

from .errors import InputError
from .limits import MAX_COORDINATE

Point = tuple[float, float]

DEMO_ROBOTS = tuple(f'robot{number}' for number in range(1, 15))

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
            'text': 'text',
            'names': 'a list of names',
        }[self.kind]

    @property
    def shown_default(self) -> str:
        if self.default in (None, '', ()):
            return 'none'
        return f'{self.default:g}' if self.kind == 'number' else str(self.default).lower()

    def read(self, name: str, value: Any) -> Any:
        """`value` in this setting's own type. Text is parsed, and 8 will do for 8.0."""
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

    def _text(self, value: Any) -> str:
        if not isinstance(value, str):
            raise TypeError
        return value

    def _names(self, value: Any) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self._text(name) for name in _words(value) if name != ''))


def _words(value: Any) -> list[Any]:
    if isinstance(value, str):
        return re.findall(r'[^\s,\[\]()\'"]+', value)
    return [] if value is None else list(value)


def setting(
    kind: str, default: Any, description: str, *limits: float, choices: tuple[str, ...] = ()
) -> Any:
    spec = Spec(kind, default, description, *limits, choices=choices)  # type: ignore[arg-type, misc]
    return dataclasses.field(default=default, metadata={'spec': spec})


def specs(table: Any) -> dict[str, Spec]:
    return {field.name: field.metadata['spec'] for field in dataclasses.fields(table)}


@dataclass(frozen=True)
class Checked:
    """A table of settings that converts and checks its values when it is made."""

    def __post_init__(self) -> None:
        for name, spec in specs(self).items():
            object.__setattr__(self, name, spec.read(name, getattr(self, name)))


@dataclass(frozen=True, kw_only=True)
class Settings(Checked):
    """What to plan for. Lengths are in metres, and points are in the map's frame."""

    sensing_radius: float = setting(
        'number', 8.0, 'How far a sensor sees, in metres; inf for no limit.', 0.001
    )
    fov_deg: float = setting(
        'number',
        360.0,
        'Field of view in degrees; below 360 the planner also picks each yaw.',
        1,
        360,
    )
    epsilon: float = setting(
        'number', 0.05, 'Share of the weighted area that may stay uncovered.', 0.0001, 0.99
    )
    redundancy: int = setting('integer', 1, 'How many distinct sensors must see a point.', 1, 100)
    robot_radius: float = setting(
        'number', 0.22, 'Clearance from walls, in metres; 0 for point sensors.', 0, 1000
    )
    comm_range: float = setting(
        'number', math.inf, 'Longest line-of-sight link, in metres; inf for no limit.', 0.001
    )
    connect: bool = setting('flag', True, 'Add relays until the network is one piece.')
    max_sensors: int = setting(
        'integer', 0, 'Budget, counting relays and fixed sensors; 0 for none.', 0, 1_000_000
    )
    solver: str = setting(
        'choice',
        'refine',
        "The default solver, or one of the paper's two.",
        choices=('refine', 'greedy', 'monte_carlo'),
    )
    time_limit: float = setting(
        'number',
        0.0,
        'Seconds that refine keeps improving; 0 for a fixed, repeatable effort.',
        0,
        86_400,
    )
    seed: int = setting(
        'integer',
        0,
        'The same input and seed give the same plan when time_limit is 0.',
        0,
        2**63 - 1,
    )
    zones: str | None = setting(
        'path', None, 'GeoJSON zones with weight, redundancy or keepout properties.'
    )
    weight_map: str | None = setting(
        'path', None, 'Map YAML whose cell values, 0 to 100, are weights.'
    )
    keepout: str | None = setting('path', None, 'Map YAML whose occupied cells no robot may enter.')
    fixed: str | None = setting(
        'path', None, 'Plan file whose sensors are already mounted, and stay.'
    )
    start: Point | None = setting(
        'point', None, 'A point on the floor to plan for; by default the largest floor.'
    )
    base_station: Point | None = setting('point', None, 'A point that the network must link to.')
    hot_spot_radius: float = setting(
        'number', 1.0, 'Radius of a clicked hot spot, in metres.', 0.01, 10_000
    )
    schedule: str = setting(
        'choice',
        'doubling',
        "How the paper's solvers count landmarks: by doubling, or by its sampling theorem.",
        choices=('doubling', 'theorem'),
    )
    theorem_c1: float = setting(
        'number', 1.0, "The theorem schedule's constant c1, which scales the landmarks.", 1, 100
    )
    theorem_c2: float = setting(
        'number', 1.0, "The theorem schedule's constant c2, which scales the sensors.", 1, 100
    )
    free_threshold: int = setting(
        'integer', 25, 'Grid cells from 0 up to this occupancy are free.', 0, 99
    )
    grey_is_unknown: bool = setting(
        'flag', False, 'Read grey 205 in a map image as unknown, whatever its free_thresh.'
    )
    despeckle: int = setting(
        'integer', 0, 'Erase lone obstacles of up to this many grid cells; 0 for none.', 0, 10_000
    )
    polygons: str = setting(
        'choice',
        'auto',
        'What the polygons of a map are; auto takes buildings as obstacles.',
        choices=('auto', 'free', 'obstacles'),
    )
    coordinates: str = setting(
        'choice',
        'auto',
        'The units of a polygon map; auto asks when it cannot tell.',
        choices=('auto', 'metres', 'lonlat'),
    )


@dataclass(frozen=True, kw_only=True)
class NodeSettings(Checked):
    """What only the node needs: a map to load, and the robots to send."""

    map: str | None = setting(
        'path', None, 'Map file to load and publish, or demo; by default the map comes by topic.'
    )
    robots: tuple[str, ...] = setting('names', (), 'The namespace of each robot.')
    pose_topic: str = setting('text', 'amcl_pose', "Each robot's pose topic, under its namespace.")
    heartbeat_topic: str = setting(
        'text', '', 'A topic of any type that each robot keeps publishing; empty for none.'
    )
    heartbeat_timeout: float = setting(
        'number', 5.0, 'Seconds of silence on it after which a robot is lost.', 0.01
    )
    auto_deploy: bool = setting('flag', False, 'Send the robots as soon as there is a plan.')
    goal_tolerance: float = setting(
        'number', 0.5, 'How near its goal a robot has arrived, in metres.', 0.001, 1000
    )
    goal_timeout: float = setting(
        'number', 10.0, 'Seconds without movement before a goal is sent again.', 0.01
    )
    goal_retries: int = setting(
        'integer', 3, 'How often it is sent again before the robot is given up as stuck.', 0, 1000
    )
