"""Exports a plan as CSV, for spreadsheets and for `check`."""

import csv
import io
from typing import Any

import numpy as np

from landmark_cover.maps.formats.csv_table import as_text_cell
from landmark_cover.maps.frame import Projection
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import Mount

_OPTICS = ('sensing_radius', 'fov_deg', 'min_range')


def to_csv(plan: Plan) -> bytes:
    """A row for each node and access point, in metres; and in degrees, if the map is projected."""
    rows: list[dict[str, Any]] = [
        {
            'id': plan.ids[node],
            'role': 'sensor' if node < len(plan.sensors) else 'relay',
            'x_m': x,
            'y_m': y,
            'yaw_deg': round(float(np.degrees(yaw)), 9),
            'fixed': 'yes' if node < plan.fixed else 'no',
            **(plan.optics[node]._asdict() if node < len(plan.sensors) else {}),
            **(plan.mounts[node].given if node < len(plan.mounts) else {}),
        }
        for node, (x, y, yaw) in enumerate(plan.nodes.tolist())
    ]
    rows += [
        {'role': 'access_point', 'x_m': x, 'y_m': y, 'name': n} for x, y, n in plan.access_points
    ]
    place = ['x_m', 'y_m', *(['lon', 'lat'] if plan.projection else [])]
    mount = [key for key in Mount._fields if any(key in row for row in rows)]
    text = io.StringIO()
    table = csv.DictWriter(
        text, ['id', 'role', 'name', 'type', *place, 'yaw_deg', *_OPTICS, 'fixed', *mount]
    )
    table.writeheader()
    for row in rows:
        if plan.projection:
            point = np.array([[row['x_m'], row['y_m']]])
            row['lon'], row['lat'] = Projection(*plan.projection).to_degrees(point)[0].tolist()
        table.writerow(row | {key: as_text_cell(row.get(key, '')) for key in ('name', 'type')})
    return text.getvalue().encode('utf-8-sig')  # Excel needs the mark to know that it is UTF-8
