"""Numbers whose default follows from other settings."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from .spec import Checked, Spec


class Derived(float):
    """A default that was worked out. `dataclasses.replace` works it out again."""


@dataclass(frozen=True)
class _DerivedSpec(Spec):
    rule: str = ''

    @property
    def shown_default(self) -> str:
        return self.rule

    def read(self, name: str, value: Any) -> Any:
        if value is None or isinstance(value, Derived) or (isinstance(value, str) and not value):
            return None
        return super().read(name, value)


def derived(rule: str, description: str, high: float) -> Any:
    spec = _DerivedSpec('number', None, description, 0, high, rule=rule)
    return dataclasses.field(default=None, metadata={'spec': spec})


def derive(table: Checked, name: str, value: float) -> None:
    """Give the setting this value, unless it was given one."""
    if getattr(table, name) is None:
        object.__setattr__(table, name, Derived(value))
