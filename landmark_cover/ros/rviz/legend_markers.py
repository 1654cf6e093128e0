"""The legend on the card, and the scale bar."""

import math
from collections.abc import Sequence

import numpy as np
from visualization_msgs.msg import Marker

from landmark_cover.common.arrays import Array
from landmark_cover.output.drawing import style
from landmark_cover.output.drawing.legend import Entry
from landmark_cover.output.rviz import text_metrics

from . import marker_builder as layers
from .marker_builder import MarkerBuilder

# In pixels.
_TEXT, _SYMBOL, _ROW, _GAP = 14.0, 13.0, 18.0, 5.0
_LONGEST_BAR = 120.0

_MOST_SHADES = 6
_DARKEST = 'or more'  # ends the label of the last shade of blue


def draw_legend(
    builder: MarkerBuilder, corner: Array, room: float, entries: Sequence[Entry], deepest: int
) -> float:
    """Entries flow like words, from the top left corner. Returns their height in pixels."""
    right = down = 0.0
    for entry in entries:
        symbols = _shades(entry, deepest) if entry.label.endswith(_DARKEST) else [entry]
        indent = len(symbols) * _SYMBOL + _GAP
        lines = text_metrics.wrapped(entry.label, (room - indent) / _TEXT)
        width = indent + _TEXT * max(map(text_metrics.width, lines))
        if right and right + width > room:
            right, down = 0.0, down + _ROW
        at = corner + builder.pixel * np.array([right, -down - _ROW / 2])
        for number, symbol in enumerate(symbols):
            _draw_symbol(builder, np.add(at, ((number + 0.5) * _SYMBOL * builder.pixel, 0)), symbol)
        for number, line in enumerate(lines):
            start = at + builder.pixel * np.array([indent, -number * _ROW])
            builder.text('legend', start, line, style.INK, _TEXT, centred=False)
        right = right + width + 3 * _GAP if len(lines) == 1 else room
        down += (len(lines) - 1) * _ROW
    return down + _ROW


def _shades(entry: Entry, deepest: int) -> list[Entry]:
    """From this shade to the darkest on the map."""
    darker = [style.shade(n) for n in range(deepest + 1) if style.shade(n) < entry.colour]
    shown = np.unique(np.linspace(len(darker) - 1, 0, min(len(darker), _MOST_SHADES)).round())
    return [entry, *(entry._replace(colour=darker[int(n)]) for n in shown)]


def _draw_symbol(builder: MarkerBuilder, at: Array, entry: Entry) -> None:
    symbol, colour, _ = entry
    left, right, up = np.array([(-1, 0), (1, 0), (0, 1)]) * _SYMBOL / 2 * builder.pixel
    if symbol in ('disc', 'ring', 'dot'):
        builder.disc(
            'legend', at, colour, _SYMBOL / 2 if symbol == 'dot' else _SYMBOL, layers.RINGS
        )
    elif symbol in ('square', 'base'):
        builder.disc('legend', at, colour, 0.85 * _SYMBOL, layers.RINGS, Marker.CUBE)
    elif symbol == 'badge':
        builder.badge('legend', at, colour, 0.8 * _SYMBOL)
    elif symbol == 'cone':
        builder.area('legend', at + np.array([left, right - up, right + up]), colour, layers.RINGS)
    elif symbol == 'dashes':
        builder.dashes('legend', at + np.array([(left, right)]), colour, 1.5)
    else:
        height = {'line': 2.5, 'route': 1.5}.get(symbol, _SYMBOL)
        builder.plate('legend', at, (_SYMBOL, height), colour, layers.RINGS)
    hollow = _SYMBOL - (2 if symbol == 'blank' else 5)
    if symbol == 'ring':
        builder.disc('legend', at, style.WHITE, hollow, layers.NODES)
    elif symbol in ('zone', 'blank'):
        builder.plate('legend', at, (hollow, hollow), style.WHITE, layers.NODES)
    elif symbol == 'base':
        builder.text('legend', at, 'B', style.WHITE, 0.8 * _SYMBOL)


def draw_scale_bar(builder: MarkerBuilder, corner: Array) -> None:
    """A round number of metres, above and to the left of the corner. It zooms with the map."""
    longest = _LONGEST_BAR * builder.pixel
    power = 10.0 ** math.floor(math.log10(longest))
    metres = max(step * power for step in (1, 2, 5) if step * power <= longest * (1 + 1e-9))
    label, length = f'{metres:g} m', metres / builder.pixel
    label_width = text_metrics.width(label) * _TEXT
    width = length + label_width + 3 * _GAP

    def at(left: float) -> Array:
        return corner + builder.pixel * np.array([-left, _ROW / 2])

    builder.plate('scale', at(width / 2), (width, _ROW), style.WHITE, layers.VIEWS)
    builder.plate('scale', at(_GAP + length / 2), (length, 4.0), style.INK, layers.RINGS)
    builder.text('scale', at(width - _GAP - label_width / 2), label, style.INK, _TEXT)
