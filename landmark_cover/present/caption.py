"""What a viewer needs to frame a plan and explain it, without the map or the plan themselves."""

from __future__ import annotations

import dataclasses
import json
from typing import NamedTuple

from ..maps.grid import Grid
from ..result import Plan
from . import style
from .discs import is_crowd
from .legend import BLANK, Entry, legend
from .remarks import remarks
from .summary import headline
from .view import Box, box_of

_NOTICEABLE = 0.002  # of the area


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
    notes = [plan.reason, *remarks(plan)] if plan.reason else remarks(plan)
    entries = [*legend(plan, has_routes), Entry('area', style.UNKNOWN, 'blocked or unknown')]
    if grid and plan.area_left_out > _NOTICEABLE * plan.area and BLANK not in entries:
        entries.append(BLANK)
    if is_crowd(plan):
        entries.insert(1, Entry('dot', style.SENSOR, 'sensor; zoom in for its number'))
    return Caption(plan.frame, box, grid is not None, plan.met, headline(plan), notes, entries)
