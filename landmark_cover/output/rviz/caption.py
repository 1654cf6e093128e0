"""What a viewer needs to frame a plan and explain it, without the map or the plan themselves."""

from __future__ import annotations

import dataclasses
import json
from typing import NamedTuple

from landmark_cover.maps.grid import Grid
from landmark_cover.model.plan import Plan
from landmark_cover.output.drawing import style
from landmark_cover.output.drawing.framing import Box, box_of
from landmark_cover.output.drawing.legend import BLANK, Entry, legend
from landmark_cover.output.remarks import much_left_out, remarks
from landmark_cover.output.summary import headline

from .node_sizes import is_crowd

_NOTICEABLE = 0.002  # of the area
_ALL_ROUND = 360
_AGES = [  # as RViz draws ~/last_seen on white floor
    Entry('area', (0.65, 0.65, 1.0), 'just seen'),
    Entry('area', (1.0, 0.65, 0.65), 'due'),
    Entry('area', (1.0, 0.65, 1.0), 'overdue'),
]


class Caption(NamedTuple):
    frame: str
    box: Box  # round the map
    on_grid: bool  # if not, the plan's markers hold the map
    met: bool
    headline: str
    notes: list[str]
    legend: list[Entry]
    warnings: tuple[str, ...] = ()
    advice: str = ''  # the settings that the warnings suggest
    deepest: int = 1  # the most sensors that see any one point
    changes: str = ''  # such as "14 kept, 1 moved"
    shortfalls: tuple[str, ...] = ()  # what the headline's figure leaves out, or fails to meet

    def to_json(self) -> str:
        return json.dumps(self._asdict())

    @classmethod
    def from_json(cls, text: str) -> Caption:
        read = cls(**json.loads(text))
        entries = [Entry(symbol, (r, g, b), label) for symbol, (r, g, b), label in read.legend]
        return read._replace(
            box=Box(*read.box),
            legend=entries,
            warnings=tuple(read.warnings),
            shortfalls=tuple(read.shortfalls),
        )


class Notice(NamedTuple):
    """What came of the last thing that was done in RViz."""

    text: str = ''
    is_refusal: bool = False


def advice_text(plan: Plan) -> str:
    """Such as "despeckle to 4, target_radius to 0.2"."""
    return ', '.join(f'{name} to {str(value).lower()}' for name, value in plan.advice)


def caption_of(plan: Plan, grid: Grid | None, has_routes: bool, deepest: int = 1) -> Caption:
    """`deepest` is the most sensors that see any one point."""
    picture = plan.picture()
    box = picture.box
    if grid:
        box = box_of(dataclasses.replace(grid, values=grid.as_read(picture.scene.settings)))
    changes = plan.changes.text if plan.changes else ''
    shortfalls = tuple(filter(None, [much_left_out(plan), plan.reason]))
    notes = [remark for remark in remarks(plan) if remark not in (changes, *shortfalls)]
    entries = [*legend(plan, has_routes), Entry('area', style.UNKNOWN, 'blocked or unknown')]
    if grid and plan.area_left_out > _NOTICEABLE * plan.area and BLANK not in entries:
        entries.append(BLANK)
    if plan.routes:
        entries += _AGES
    elif any(optics.fov_deg < _ALL_ROUND for optics in plan.optics[plan.fixed :]):
        entries.insert(1, Entry('dot', style.INK, 'drag to turn a camera'))
    if plan.pinned:
        entries.insert(1, Entry('square', style.INK, 'pinned'))
    if is_crowd(plan):
        entries.insert(1, Entry('dot', style.SENSOR, 'sensor; zoom in for its number'))
    return Caption(
        plan.frame,
        box,
        grid is not None,
        plan.met,
        headline(plan),
        notes,
        entries,
        plan.warnings,
        advice_text(plan),
        deepest,
        changes,
        shortfalls,
    )
