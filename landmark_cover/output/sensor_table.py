"""Exports a plan as CSV, for spreadsheets and for `check`."""

import csv
import io
from typing import Any

import numpy as np

from landmark_cover.maps.formats.csv_table import as_text_cell
from landmark_cover.maps.frame import Projection
from landmark_cover.model.plan import Plan

_OPTICS = ('sensing_radius', 'fov_deg', 'min_range')


def to_csv(plan: Plan) -> bytes:
    """A row for each sensor and relay, in the plan's metres; and in degrees, if it is projected."""
    nodes = plan.nodes
    degrees = Projection(*plan.projection).to_degrees(nodes[:, :2]) if plan.projection else None
    text = io.StringIO()
    place = ['x_m', 'y_m', *(['lon', 'lat'] if plan.projection else [])]
    table = csv.DictWriter(
        text, ['id', 'role', 'name', 'type', *place, 'yaw_deg', *_OPTICS, 'fixed']
    )
    table.writeheader()
    for node, (x, y, yaw) in enumerate(nodes.tolist()):
        row: dict[str, Any] = {
            'id': plan.ids[node],
            'role': 'sensor' if node < len(plan.sensors) else 'relay',
            'x_m': x,
            'y_m': y,
            'yaw_deg': round(float(np.degrees(yaw)), 9),
            'fixed': 'yes' if node < plan.fixed else 'no',
        }
        if degrees is not None:
            row['lon'], row['lat'] = degrees[node].tolist()
        if node < len(plan.sensors):
            optics = plan.optics[node]
            row.update(
                optics._asdict(), name=as_text_cell(optics.name), type=as_text_cell(optics.type)
            )
        table.writerow(row)
    return text.getvalue().encode('utf-8-sig')  # Excel needs the mark to know that it is UTF-8
