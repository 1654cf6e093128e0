"""The colours and symbols that the plot and RViz share."""

from typing import Literal, NamedTuple

Colour = tuple[float, float, float]
Symbol = Literal[
    'area', 'blank', 'keepout', 'zone',
    'line', 'dashes', 'route',
    'disc', 'dot', 'square', 'ring', 'base', 'diamond', 'badge', 'cone',
]  # fmt: skip


class Entry(NamedTuple):
    symbol: Symbol
    colour: Colour
    label: str


WHITE: Colour = (1.0, 1.0, 1.0)
INK: Colour = (0.08, 0.08, 0.1)
QUIET: Colour = (0.36, 0.38, 0.42)
UNKNOWN: Colour = (0.44, 0.54, 0.53)  # as RViz draws unknown cells

SENSOR: Colour = (0.05, 0.22, 0.55)
OTHER_SENSORS: tuple[Colour, ...] = (
    (0.0, 0.48, 0.52),
    (0.50, 0.15, 0.60),
    (0.42, 0.42, 0.0),
    (0.55, 0.25, 0.15),
    (0.15, 0.40, 0.95),
)
IDLE: Colour = (0.60, 0.60, 0.64)
CONE: Colour = (0.33, 0.47, 0.74)
FIXED: Colour = (0.25, 0.25, 0.28)
RELAY: Colour = (0.93, 0.50, 0.0)
LINK: Colour = (0.0, 0.45, 0.30)
THROUGH_WALLS: Colour = (0.45, 0.15, 0.70)
ACCESS_POINT: Colour = (0.30, 0.05, 0.50)
ADVISED: Colour = (0.95, 0.45, 0.0)
DEAD_ZONE: Colour = (0.40, 0.40, 0.46)
FRAGILE: Colour = (0.30, 0.42, 0.40)
BLOCKING: Colour = (0.55, 0.0, 0.0)
CRITICAL: Colour = (0.80, 0.0, 0.50)
ROUTE: Colour = (0.55, 0.27, 0.05)
LOOPS: tuple[Colour, ...] = (
    (0.05, 0.22, 0.55),
    (0.70, 0.10, 0.45),
    (0.0, 0.40, 0.20),
    (0.60, 0.30, 0.0),
    (0.35, 0.15, 0.60),
)
GAP: Colour = (0.98, 0.55, 0.48)
LEFT_OUT: Colour = (1.0, 0.86, 0.62)
SEEN_OVER: Colour = (0.55, 0.78, 0.50)
OVERHUNG: Colour = (0.66, 0.55, 0.44)
BLIND: Colour = (0.70, 0.0, 0.05)
ZONE: Colour = (0.45, 0.20, 0.70)
BARRED: Colour = (0.90, 0.75, 0.20)
VIEW: Colour = (0.25, 0.58, 0.95)
VIEW_ALPHA = 0.24  # of each sensor's view, so that ground is darker the more sensors see it

GOOD: Colour = (0.10, 0.62, 0.20)
UNDER_WAY: Colour = (0.95, 0.75, 0.0)
SPARE: Colour = (0.55, 0.55, 0.6)
TROUBLE: Colour = (0.80, 0.08, 0.08)


def of_loop(number: int) -> Colour:
    return LOOPS[number % len(LOOPS)]


def shade(sensors: int) -> Colour:
    """The colour of white floor that so many sensors see."""
    clear = (1 - VIEW_ALPHA) ** sensors
    red, green, blue = (clear + (1 - clear) * part for part in VIEW)
    return red, green, blue
