"""Phrases that reasons and warnings share."""

from __future__ import annotations

from collections.abc import Sequence

_MOST = 8


def listed(items: Sequence[object]) -> str:
    """The first few items, with commas."""
    return ', '.join(map(str, items[:_MOST])) + (', ...' if len(items) > _MOST else '')
