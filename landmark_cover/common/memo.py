"""A cache of one value for each name."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Value = TypeVar('Value')


class Memo:
    """Remembers the last value made under each name, for as long as its key stays the same."""

    def __init__(self) -> None:
        self._last: dict[str, tuple[Hashable, Any]] = {}

    def get(self, name: str, key: Hashable, make: Callable[[], Value]) -> Value:
        last = self._last.get(name)
        if last is None or last[0] != key:
            last = self._last[name] = key, make()
        return last[1]
