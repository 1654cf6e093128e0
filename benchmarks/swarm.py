"""Robots added to connect a plan, beside a baseline; and the time to assign 200 robots."""

from __future__ import annotations

import argparse
import time
from pathlib import Path
from typing import Any

import numpy as np

from landmark_cover import Plan, Scene, load_map, scene_of
from landmark_cover.common.progress import quiet
from landmark_cover.fleet.routing.assignment import assign
from landmark_cover.planning.warm_up import warm_up_for_robots
from landmark_cover.solvers.relays.candidate_sites import relay_sites
from landmark_cover.solvers.relays.placement import RelayPlacer

from . import generated
from .common import cold_plan, header, ratio, row


def _baseline(apart: Plan, scene: Scene) -> int:
    """Relays that join the pieces of a finished plan by the chains of fewest hops."""
    world, nodes, rng = scene.problem.world, scene.local_nodes(apart), np.random.default_rng(0)
    for density in (1, 4, 16):
        placer = RelayPlacer(
            world, nodes, relay_sites(world, len(nodes), density, rng), world.comm_range
        )
        placer.add_chains(quiet)
        nodes = placer.nodes
    return len(nodes) - len(apart.sensors)


def _assignment_seconds(scene: Scene) -> float:
    world, rng = scene.problem.world, np.random.default_rng(0)
    sites = rng.permutation(relay_sites(world, 100, 1, rng))
    began = time.perf_counter()
    assign(world.floor, sites[:200], sites[200:400])
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('maps', nargs='*', metavar='MAP:RADIUS')
    given = [text.rpartition(':') for text in parser.parse_args().maps]
    cases: list[tuple[str, Any, float]] = [
        (Path(path).stem, load_map(path), float(radius)) for path, _, radius in given
    ] or [('demo', load_map('demo'), 8), ('city', generated.city(10), 40)]
    warm_up_for_robots()
    header(
        'map',
        'radius',
        'comm_range',
        'unconnected',
        'baseline adds',
        'we add',
        'time / unconnected',
    )
    added, times, last = np.zeros(2, int), [], {}
    for name, source, radius in cases:
        for comm_range in (3 * radius, 1.5 * radius, 0.75 * radius):
            settings = {'sensing_radius': radius, 'comm_range': comm_range, 'pose_error': 0}
            apart, alone = cold_plan(source, 3, connect=False, **settings)
            joined, linked = cold_plan(source, 3, **settings)
            last[name] = scene_of(apart, source)
            extra = _baseline(apart, last[name]), len(joined.nodes) - len(apart.sensors)
            added += extra
            times.append(linked / alone)
            row(
                name,
                f'{radius:g}',
                f'{comm_range:g}',
                len(apart.sensors),
                *extra,
                f'{times[-1]:.1f}',
            )
    row('all', '', '', '', *added, ratio(times))
    header('map', 'seconds to assign and route 200 robots')
    for name, scene in last.items():
        row(name, f'{_assignment_seconds(scene):.2f}')


if __name__ == '__main__':
    main()
