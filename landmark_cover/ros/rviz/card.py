"""The card beside the map: a headline, what the planner is doing, and a legend."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from visualization_msgs.msg import Marker, MarkerArray

from landmark_cover.common.arrays import Array
from landmark_cover.output.drawing import style
from landmark_cover.output.drawing.framing import CARD_WIDTH, View
from landmark_cover.output.drawing.legend import Entry
from landmark_cover.output.drawing.style import Colour
from landmark_cover.output.rviz import text_metrics
from landmark_cover.output.rviz.caption import Caption

from . import marker_builder as layers
from .marker_builder import MarkerBuilder
from .plan_markers import ROBOT_LEGEND

# In pixels.
_TITLE, _LEAD, _BODY = 26.0, 18.0, 15.0
_PADDING, _GAP, _SYMBOL, _BAR = 12.0, 8.0, 15.0, 8.0
_ROOM = CARD_WIDTH - 2 * _PADDING

_LINE_SPACING = 1.2
_MOST_LINES = 9  # of one paragraph; the log has the whole of it
_PARTIAL: Colour = (0.80, 0.42, 0.0)
_TITLES = {'waiting': 'Waiting for a map', 'planning': 'Planning', 'idle': 'No plan'}


class PlannerStatus(NamedTuple):
    """What the planner last said of itself."""

    state: str = 'waiting'
    message: str = ''
    progress: float = 0.0
    is_error: bool = False
    swarm: str = ''
    seconds: int = 0  # for which it has been planning


class _Card:
    """Writes downwards from the top left corner."""

    def __init__(self, view: View) -> None:
        self.builder, self._corner = MarkerBuilder(view.frame, view.pixel), view.card_corner
        self._down = _PADDING

    def _at(self, right: float, down: float) -> Array:
        return self._corner + self.builder.pixel * np.array([right, -down])

    def write(self, name: str, text: str, colour: Colour, height: float, indent: float = 0) -> None:
        lines = text_metrics.wrapped(text, (_ROOM - indent) / height)
        if len(lines) > _MOST_LINES:  # a message ends with its mend, so the middle goes
            lines[_MOST_LINES // 2 : -(_MOST_LINES // 2)] = ['...']
        for line in lines:
            at = self._at(_PADDING + indent, self._down + height / 2)
            self.builder.text(name, at, line, colour, height, centred=False)
            self._down += _LINE_SPACING * height

    def paragraph(self, text: str, colour: Colour, height: float) -> None:
        if text:
            self.write('headline', text, colour, height)
            self._down += _GAP

    def bar(self, done: float) -> None:
        for share, colour, layer in (
            (1.0, style.shade(1), layers.GAPS),
            (max(done, 0.01), style.SENSOR, layers.AREAS),
        ):
            middle = self._at(_PADDING + share * _ROOM / 2, self._down + _BAR / 2)
            self.builder.plate('progress', middle, (share * _ROOM, _BAR), colour, layer)
        self._down += _BAR + 2 * _GAP

    def explain(self, entry: Entry) -> None:
        _draw_symbol(self.builder, self._at(_PADDING + _SYMBOL / 2, self._down + _BODY / 2), entry)
        self.write('legend', entry.label, style.INK, _BODY, _SYMBOL + _GAP)
        self._down += _GAP / 4

    def finish(self) -> MarkerArray:
        size = CARD_WIDTH, self._down + _GAP
        self.builder.plate('card', self._at(*np.divide(size, 2)), size, style.WHITE, layers.VIEWS)
        return self.builder.message()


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


def card_markers(view: View, news: PlannerStatus, caption: Caption | None) -> MarkerArray:
    """An error or a plan under way comes first, above the caption of the plan that is shown."""
    card = _Card(view)
    has_news = news.is_error or news.state == 'planning' or caption is None
    if news.is_error:
        card.paragraph('Error', style.TROUBLE, _TITLE)
        card.paragraph(news.message, style.TROUBLE, _BODY)
    elif has_news:
        card.paragraph(_TITLES.get(news.state, 'Planning'), style.INK, _TITLE)
        so_far = f' ({news.seconds} s)' if news.seconds else ''
        card.paragraph(news.message + so_far, style.QUIET, _BODY)
    if news.state == 'planning':
        card.bar(news.progress)
    if caption:
        title, colour = ('Target met', style.GOOD) if caption.met else ('Partial plan', _PARTIAL)
        if has_news:
            card.paragraph(f'Last plan: {title.lower()}', colour, _LEAD)
        else:
            card.paragraph(title, colour, _TITLE)
        card.paragraph(caption.headline, style.INK, _BODY if has_news else _LEAD)
        for note in () if has_news else caption.notes:
            card.paragraph(note, style.QUIET, _BODY)
        card.paragraph(news.swarm and f'Swarm: {news.swarm}', style.INK, _BODY)
        for entry in caption.legend + (ROBOT_LEGEND if news.swarm else []):
            card.explain(entry)
    return card.finish()
