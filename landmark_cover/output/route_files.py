"""Exports a patrol's routes: as a table, and as waypoints for Nav2's RViz panel."""

import csv
import io
import math
from pathlib import Path

import numpy as np
import yaml

from landmark_cover.model.driving import headings, poses_along, timetable, waypoints_among
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import Route

_STEP = 0.25  # metres between the poses from which waypoints are chosen


def routes_csv(plan: Plan) -> bytes:
    """A row for each corner, with the heading and the time at which a robot leaves it."""
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(['route', 'robots', 'corner', 'x_m', 'y_m', 'yaw_deg', 'seconds'])
    for number, route in enumerate(plan.routes, 1):
        path = np.array(route.path)
        times = timetable(path, plan.settings['robot_speed'])[:-1, 1]
        rows = np.column_stack([path[:-1], np.degrees(headings(path)), times]).round(4).tolist()
        table.writerows([number, route.robots, corner, *row] for corner, row in enumerate(rows))
    return text.getvalue().encode('utf-8-sig')  # Excel needs the mark to know that it is UTF-8


def waypoint_files(plan: Plan, path: str | Path) -> dict[Path, bytes]:
    """The panel loads one route from a file, so the second goes to NAME_2.yaml, and so on."""
    path = Path(path)
    return {
        path.with_stem(f'{path.stem}_{number}') if number > 1 else path: _waypoints(route)
        for number, route in enumerate(plan.routes, 1)
    }


def _waypoints(route: Route) -> bytes:
    """Each faces the way that the robot arrives, which spares it a turn on the spot."""
    poses = poses_along(np.array(route.path), _STEP)[0]
    waypoints = {
        f'waypoint{number}': {
            'pose': [round(x, 4), round(y, 4), 0.0],
            'orientation': [round(math.cos(yaw / 2), 6), 0.0, 0.0, round(math.sin(yaw / 2), 6)],
        }
        for number, (x, y, yaw) in enumerate(poses[waypoints_among(poses)].tolist())
    }
    return yaml.safe_dump(
        {'waypoints': waypoints}, default_flow_style=None, sort_keys=False
    ).encode()
