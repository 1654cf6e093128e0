"""The card beside the map: a headline, what the planner is doing, warnings and a legend."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from visualization_msgs.msg import MarkerArray

from landmark_cover.common.arrays import Array
from landmark_cover.common.wording import counted
from landmark_cover.output.drawing import style
from landmark_cover.output.drawing.framing import CARD_WIDTH, TOOLBAR_HEIGHT, View
from landmark_cover.output.drawing.legend import Entry
from landmark_cover.output.drawing.style import Colour
from landmark_cover.output.rviz import text_metrics
from landmark_cover.output.rviz.caption import Caption, Notice

from . import marker_builder as layers
from .legend_markers import draw_legend, draw_scale_bar
from .marker_builder import MarkerBuilder, card_height
from .plan_markers import ROBOT_LEGEND

# In pixels.
_TITLE, _LEAD, _BODY, _SMALL = 25.0, 17.0, 15.0, 14.0
_PADDING, _GAP, _BAR = 10.0, 6.0, 8.0
_ROOM = CARD_WIDTH - 2 * _PADDING

_LINE_SPACING = 1.15
_MOST_LINES = 9  # of one paragraph; the log has the whole of it
_MOST_WARNINGS = 4
_AMBER: Colour = (0.72, 0.36, 0.0)
_TITLES = {'waiting': 'Waiting for a map', 'planning': 'Planning', 'idle': 'No plan'}
_SAID_IN_THE_HEADLINE = '; the plan on show is not deployed'
_TRY_THE_DEMO = 'To try it without a map of your own, launch with map:=demo'


class PlannerStatus(NamedTuple):
    """What the planner last said of itself."""

    state: str = 'waiting'
    message: str = ''
    progress: float = 0.0
    is_error: bool = False
    swarm: str = ''
    seconds: int = 0  # for which it has been planning
    is_proposal: bool = False  # the robots follow another plan than the one on show
    swarm_warns: bool = False
    falls_short: bool = False  # the robots, where they really stand, miss the target


class _Card:
    """Writes downwards, from under the buttons."""

    def __init__(self, view: View, raised_by: float) -> None:
        self.builder = MarkerBuilder(view.frame, view.pixel, raised_by)
        self._corner = view.card_corner - (0, TOOLBAR_HEIGHT * view.pixel)
        self._down = _GAP

    def _at(self, right: float, down: float) -> Array:
        return self._corner + self.builder.pixel * np.array([right, -down])

    def paragraph(self, text: str, colour: Colour, height: float) -> None:
        lines = text_metrics.wrapped(text, _ROOM / height)
        if len(lines) > _MOST_LINES:  # a message ends with its remedy, so the middle goes
            lines[_MOST_LINES // 2 : -(_MOST_LINES // 2)] = ['...']
        for line in lines:
            at = self._at(_PADDING, self._down + height / 2)
            self.builder.text('headline', at, line, colour, height, centred=False)
            self._down += _LINE_SPACING * height
        self._down += _GAP if lines else 0

    def progress_bar(self, done: float) -> None:
        for share, colour, layer in (
            (1.0, style.shade(1), layers.GAPS),
            (max(done, 0.01), style.SENSOR, layers.AREAS),
        ):
            middle = self._at(_PADDING + share * _ROOM / 2, self._down + _BAR / 2)
            self.builder.plate('progress', middle, (share * _ROOM, _BAR), colour, layer)
        self._down += _BAR + 2 * _GAP

    def legend(self, entries: Sequence[Entry], deepest: int) -> None:
        corner = self._at(_PADDING, self._down)
        self._down += draw_legend(self.builder, corner, _ROOM, entries, deepest)

    def finish(self) -> MarkerArray:
        size = CARD_WIDTH, self._down + _GAP
        self.builder.plate('card', self._at(*np.divide(size, 2)), size, style.WHITE, layers.VIEWS)
        return self.builder.message()


def card_markers(
    view: View, news: PlannerStatus, caption: Caption | None, notice: Notice
) -> MarkerArray:
    """An error or a slow plan under way comes first, above the caption of the plan on show."""
    card = _Card(view, card_height(view.pixel, caption.box.pixel if caption else 0))
    is_planning = news.state == 'planning' and (news.seconds > 0 or caption is None)
    has_news = news.is_error or is_planning or caption is None
    if news.is_error:
        card.paragraph('Error', style.TROUBLE, _TITLE)
        card.paragraph(news.message, style.TROUBLE, _BODY)
    elif has_news:
        card.paragraph(_TITLES.get(news.state, 'Planning'), style.INK, _TITLE)
        so_far = f' ({news.seconds} s)' if news.seconds else ''
        card.paragraph(news.message + so_far, style.QUIET, _BODY)
        card.paragraph(_TRY_THE_DEMO if news.state == 'waiting' else '', style.INK, _BODY)
    if is_planning:
        card.progress_bar(news.progress)
    if caption:
        _write_headline(card, caption, news, is_last_plan=has_news)
    if notice.text not in news.message or not news.is_error:
        answer = _without_the_headline(notice.text, caption) if caption else notice.text
        card.paragraph(answer, style.TROUBLE if notice.is_refusal else style.SENSOR, _BODY)
    if news.swarm:
        whose = 'Deployed plan, not shown' if news.is_proposal else 'Swarm'
        swarm = news.swarm.replace(_SAID_IN_THE_HEADLINE, '')
        card.paragraph(f'{whose}: {swarm}', _AMBER if news.swarm_warns else style.INK, _BODY)
    if caption and not is_planning:  # it is sent every second then, and each word slows RViz
        if not has_news:
            _write_details(card, caption)
        card.legend(caption.legend + (ROBOT_LEGEND if news.swarm else []), caption.deepest)
    if caption:
        draw_scale_bar(card.builder, view.far_corner)
    return card.finish()


def _without_the_headline(answer: str, caption: Caption) -> str:
    """A service's answer describes the plan, which the card has just done."""
    said = (f'met: {caption.headline}', f'partial: {caption.headline}', caption.changes)
    return '; '.join(part for part in answer.split('; ') if part not in said)


def _write_headline(card: _Card, caption: Caption, news: PlannerStatus, is_last_plan: bool) -> None:
    """It is green only if nothing needs a second look."""
    verdict, colour = ('target met', style.GOOD) if caption.met else ('partial plan', _AMBER)
    if caption.met and caption.warnings:
        verdict, colour = f'{verdict}, {counted(len(caption.warnings), "warning")}', _AMBER
    if is_last_plan:
        card.paragraph(f'Last plan: {verdict}', colour, _LEAD)
    elif news.is_proposal:
        card.paragraph('Proposed, not deployed', _AMBER, _TITLE)
        card.paragraph(f'Once deployed: {verdict}', style.INK, _LEAD)
    elif news.falls_short:
        card.paragraph('The robots fall short', _AMBER, _TITLE)
        card.paragraph(f'As planned: {verdict}', style.INK, _LEAD)
    else:
        card.paragraph(verdict.capitalize(), colour, _TITLE)
    card.paragraph(caption.headline, style.INK, _BODY if is_last_plan else _LEAD)
    if not is_last_plan:
        card.paragraph(caption.changes, style.INK, _BODY)
        for shortfall in caption.shortfalls:
            card.paragraph(shortfall, _AMBER, _BODY)


def _write_details(card: _Card, caption: Caption) -> None:
    """The advice comes first, as long warnings can run out of the window."""
    if caption.advice:
        card.paragraph(f'Apply advice sets {caption.advice}', style.INK, _SMALL)
    for warning in caption.warnings[:_MOST_WARNINGS]:
        card.paragraph(warning, _AMBER, _SMALL)
    if (more := len(caption.warnings) - _MOST_WARNINGS) > 0:
        card.paragraph(f'and {more} more in the log', _AMBER, _SMALL)
    for note in caption.notes:
        card.paragraph(note, style.QUIET, _SMALL)
