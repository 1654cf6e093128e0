"""The time from dropping a node in RViz to the adjusted plan, over DDS on loopback.

Each node in turn is dragged a few metres, and the edit is then undone. RViz is not started.
"""

from __future__ import annotations

import argparse
import tempfile
import time

import numpy as np
from visualization_msgs.msg import InteractiveMarkerFeedback as Feedback

from landmark_cover import InputError, Pose, load_map, scene_of
from landmark_cover.fleet.editing.sites import site_near
from landmark_cover.fleet.plan_nodes import nodes_of
from landmark_cover.ros.client import Client, init_on_loopback
from landmark_cover.ros.edit.preview import PREVIEW

from .common import header, row
from .mouse import Mouse

_SPREAD = 2.0  # metres: the standard deviation of a drag, along each axis


def time_drops(client: Client, path: str, drops: int) -> dict[str, list[float]]:
    client.start('planner_node', map=path)
    first, mouse = client.wait('a plan', lambda: client.plans)[0], Mouse(client)
    scene, rng, nodes = scene_of(first, load_map(path)), np.random.default_rng(0), nodes_of(first)
    seconds: dict[str, list[float]] = {
        'drag to preview': [],
        'drop to plan': [],
        'undo to plan': [],
    }

    def wait_for_a_plan(step: str, began: float) -> None:
        count = len(client.plans)
        client.wait('a plan', lambda: len(client.plans) > count)
        seconds[step].append(time.perf_counter() - began)

    while (done := len(seconds['drop to plan'])) < drops:
        node = nodes[done % len(nodes)]
        name, (x, y) = node.title.replace(' ', '_'), rng.normal(node.pose[:2], _SPREAD)
        try:
            site_near(scene, drop := Pose(x, y), first.nodes)
        except InputError:  # it would be refused, and bring no plan
            continue
        client.wait('the last preview to go', lambda: PREVIEW not in mouse.markers)
        began = time.perf_counter()
        mouse.hold(name, drop)
        mouse.find(PREVIEW)
        seconds['drag to preview'].append(time.perf_counter() - began)
        began = time.perf_counter()
        mouse.send(name, Feedback.MOUSE_UP, drop)
        wait_for_a_plan('drop to plan', began)
        began = time.perf_counter()
        client.ask('undo')
        wait_for_a_plan('undo to plan', began)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('map', nargs='?', default='demo', help='with up to 60 nodes in its plan')
    parser.add_argument('--drops', type=int, default=48)
    args = parser.parse_args()
    init_on_loopback()
    with tempfile.TemporaryFile() as log:
        client = Client('editing', log)
        try:
            seconds = time_drops(client, args.map, args.drops)
        finally:
            client.stop()
    header('seconds', 'median', '90th percentile', 'slowest')
    for step, values in seconds.items():
        row(step, *(f'{value:.3f}' for value in np.percentile(values, [50, 90, 100])))


if __name__ == '__main__':
    main()
