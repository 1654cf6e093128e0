"""Numbers, as people read them."""

import math
from collections.abc import Sequence

_MOST_LISTED = 8


def rounded_down(share: float) -> float:
    """To six places, as a plan holds it."""
    return max(math.floor(share * 1e6) / 1e6, 0.0)


def percent(share: float, decimals: int = 2) -> str:
    """Rounded down, so that a figure never flatters."""
    steps = 10**decimals
    return f'{math.floor(share * 100 * steps + 1e-6) / steps:.{decimals}f}%'


def counted(number: int, noun: str) -> str:
    return f'{number:,} {noun}{"" if number == 1 else "s"}'


def duration(seconds: float) -> str:
    """Rounded up."""
    minutes, rest = divmod(math.ceil(seconds), 60)
    return f'{minutes:,} min {rest} s' if minutes else f'{rest} s'


def square_metres(area: float) -> str:
    return f'{area:,.0f} m²' if area >= 10 else f'{area:.2g} m²'


def named(noun: str, names: Sequence[object]) -> str:
    """Such as "nodes 3, 8"."""
    shown = ', '.join(map(str, names[:_MOST_LISTED]))
    more = f' and {len(names) - _MOST_LISTED:,} more' if len(names) > _MOST_LISTED else ''
    return f'{noun}{"" if len(names) == 1 else "s"} {shown}{more}'


def listed(items: Sequence[object]) -> str:
    """The first few items, with commas."""
    return ', '.join(map(str, items[:_MOST_LISTED])) + (
        ', ...' if len(items) > _MOST_LISTED else ''
    )
