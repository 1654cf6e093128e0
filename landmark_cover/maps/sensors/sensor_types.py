"""A catalogue of the sensors that can be bought, and its file."""

import dataclasses
import difflib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from landmark_cover.common.text_files import about, check_nesting, is_legacy, printable, read_input
from landmark_cover.errors import InputError
from landmark_cover.settings import Settings, Spec, specs

MOST_TYPES = 16

_NUMBERS = {
    **{name: specs(Settings)[name] for name in ('sensing_radius', 'fov_deg', 'min_range')},
    'cost': Spec('number', None, '', 0, 1e12),
    'count': Spec('integer', None, '', 0, 1_000_000),
}


@dataclass(frozen=True)
class SensorType:
    """Optics that are None are those of the settings. A `count` of None is no limit."""

    name: str
    sensing_radius: float | None = None
    fov_deg: float | None = None
    min_range: float | None = None
    cost: float = 1.0
    count: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, 'name', printable(str(self.name)))
        with about(f'sensor type "{self.name}"'):
            for name, spec in _NUMBERS.items():
                if getattr(self, name) is not None or name == 'cost':
                    object.__setattr__(self, name, spec.read(name, getattr(self, name)))


def load_sensor_types(path: str | Path) -> tuple[SensorType, ...]:
    with about(path):
        text = read_input(path)
        if is_legacy(text):  # robots are matched to types by name, so no guess will do
            raise InputError('it has letters in an old code page; save it again as UTF-8')
        check_nesting(text, '[{', ']}')
        try:
            entries = yaml.load(text, yaml.BaseLoader)  # as text, which each setting parses
        except (yaml.YAMLError, RecursionError) as error:
            raise InputError(
                f'not valid YAML ({" ".join(str(error).split()):.160}); correct it'
            ) from None
        if isinstance(entries, dict) and len(entries) == 1:
            (entries,) = entries.values()
        if not (
            entries and isinstance(entries, list) and all(isinstance(e, dict) for e in entries)
        ):
            raise InputError('not a list of sensor types; write one like: - {name: lidar, cost: 3}')
        if len(entries) > MOST_TYPES:
            raise InputError(f'{len(entries)} sensor types; keep the best {MOST_TYPES} or fewer')
        return tuple(_type(entry, number) for number, entry in enumerate(entries, 1))


def _type(entry: dict[str, Any], number: int) -> SensorType:
    """An unknown key is an error, since a misspelt range would give a false plan."""
    keys = [field.name for field in dataclasses.fields(SensorType)]
    given = {
        key.strip().lower(): value for key, value in entry.items() if value not in ('', '~', 'null')
    }
    for key, value in given.items():
        if key not in keys:
            meant = difflib.get_close_matches(key, keys, 1, 0.7)
            advice = f'did you mean "{meant[0]}"?' if meant else f'the keys are {", ".join(keys)}'
            raise InputError(f'sensor type {number} has the key "{printable(key):.40}"; {advice}')
        if not isinstance(value, str):
            raise InputError(f'{key} of sensor type {number} is a list or mapping; give one value')
    if 'name' not in given:
        raise InputError(f'sensor type {number} has no name; give it one')
    return SensorType(**given)
