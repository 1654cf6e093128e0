"""What a viewer needs to frame a plan and explain it, without the map or the plan themselves."""

import dataclasses
from typing import Any

from landmark_cover.maps.grid import Grid
from landmark_cover.model.plan import Plan
from landmark_cover.output.drawing import style
from landmark_cover.output.drawing.framing import box_of
from landmark_cover.output.drawing.legend import BLANK, Entry, legend
from landmark_cover.output.remarks import much_left_out, remarks
from landmark_cover.output.summary import headline

from .node_sizes import LEGIBLE, MOST_IN_FULL, plain_width

_NOTICEABLE = 0.002  # of the area
_ALL_ROUND = 360
_AGES = [  # as RViz draws ~/last_seen on white floor
    Entry('area', (0.65, 0.65, 1.0), 'just seen'),
    Entry('area', (1.0, 0.65, 0.65), 'due'),
    Entry('area', (1.0, 0.65, 1.0), 'overdue'),
]


def advice_text(plan: Plan) -> str:
    """Such as "despeckle to 4, target_radius to 0.2"."""
    return ', '.join(f'{name} to {str(value).lower()}' for name, value in plan.advice)


def caption_of(plan: Plan, grid: Grid | None, has_routes: bool) -> dict[str, Any]:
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
    if len(plan.ids) > MOST_IN_FULL:
        notes.append('so large a plan is drawn without numbers and views; tick Coverage grid')
    elif plain_width(plan) < LEGIBLE / 2:
        entries.insert(1, Entry('dot', style.SENSOR, 'sensor; zoom in for its number'))
    return {
        'frame': plan.frame,
        'box': box,  # round the map
        'on_grid': grid is not None,  # if not, the plan's markers hold the map
        'met': plan.met,
        'headline': headline(plan),
        'changes': changes,
        'shortfalls': shortfalls,  # what the headline's figure leaves out, or fails to meet
        'advice': advice_text(plan),
        'warnings': plan.warnings,
        'notes': notes,
        'legend': entries,
    }
