"""What a viewer needs to frame a plan and explain it, without the map or the plan themselves."""

from __future__ import annotations

import dataclasses
import json
from typing import NamedTuple

from ..maps.grid import Grid
from ..result import Plan
from . import style
from .discs import is_crowd
from .legend import Entry, legend
from .summary import asked_for, headline
from .view import Box, box_of


class Caption(NamedTuple):
    frame: str
    box: Box  # round the map
    on_grid: bool  # if not, the plan's markers hold the map
    met: bool
    headline: str
    notes: list[str]
    legend: list[Entry]

    def to_json(self) -> str:
        return json.dumps(self._asdict())

    @classmethod
    def from_json(cls, text: str) -> Caption:
        read = cls(**json.loads(text))
        entries = [Entry(symbol, (r, g, b), label) for symbol, (r, g, b), label in read.legend]
        return read._replace(box=Box(*read.box), legend=entries)


def caption_of(plan: Plan, grid: Grid | None, has_routes: bool) -> Caption:
    picture = plan.picture()
    box = picture.box
    if grid:
        box = box_of(dataclasses.replace(grid, values=grid.as_read(picture.scene.settings)))
    notes = [note for note in (plan.reason, asked_for(plan)) if note]
    entries = [*legend(plan, has_routes), Entry('area', style.UNKNOWN, 'blocked or unknown')]
    if is_crowd(plan):
        entries.insert(1, Entry('dot', style.SENSOR, 'zoom in for its number'))
    return Caption(plan.frame, box, grid is not None, plan.met, headline(plan), notes, entries)
