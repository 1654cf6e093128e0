"""Warnings that come with a remedy which a program can apply."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any


class Advice(str):
    """The text of a warning, with the value of a setting that would answer it.

    It is a string, so it goes wherever a warning does, and is dropped together with it.
    """

    setting: str
    value: Any

    def __new__(cls, text: str, setting: str, value: Any) -> Advice:
        advice = super().__new__(cls, text)
        advice.setting, advice.value = setting, value
        return advice

    def __reduce__(self) -> tuple[Any, ...]:
        return Advice, (str(self), self.setting, self.value)


def advice_in(warnings: Iterable[str]) -> dict[str, Any]:
    """The settings that these warnings advise, with their values."""
    return {one.setting: one.value for one in warnings if isinstance(one, Advice)}


def prefixed(source: str, warning: str) -> str:
    """The warning, after the name of what it is about. It keeps any advice."""
    text = f'{source}: {warning}'
    return Advice(text, warning.setting, warning.value) if isinstance(warning, Advice) else text
