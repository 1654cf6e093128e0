"""Warnings that say which setting would give a better plan."""

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.geometry.sight import clearances
from landmark_cover.model.plan_parts import ZoneCoverage
from landmark_cover.model.problem import Problem
from landmark_cover.model.scene import Scene, random_stream
from landmark_cover.settings.advice import Advice
from landmark_cover.solvers.solution import Solution
from landmark_cover.visibility.landmarks.lattice import (
    Landmarks,
    even_landmarks,
)
from landmark_cover.visibility.landmarks.sensor_ranking import best_first
from landmark_cover.visibility.landmarks.views import pairs_in, views_from

_TARGET_RADIUS = 0.2  # metres: about a person
_FEWEST_SENSORS, _MOST_SENSORS = 10, 2000  # for which it is tried
_FIRST_LOOK, _LANDMARKS_EACH = 300, 60
_FRINGE = 0.08  # the share of the mass near walls, below which there is little to save
_MUCH_FEWER = 0.7


def advice(
    scene: Scene, solution: Solution, zones: tuple[ZoneCoverage, ...], audit: bool
) -> list[str]:
    lines = advice_on_the_map(scene, zones, len(solution.nodes))
    if not audit and (share := _share_needed_for_a_target(scene, solution.sensors)) < _MUCH_FEWER:
        line = (
            f'about {1 - share:.0%} of the sensors watch slivers along walls, where nobody fits; '
            f'to leave those out, set target_radius to {_TARGET_RADIUS:g}'
        )
        lines.append(Advice(line, 'target_radius', _TARGET_RADIUS))
    return lines


def advice_on_the_map(scene: Scene, zones: tuple[ZoneCoverage, ...], nodes: int) -> list[str]:
    region, settings, lines = scene.region, scene.settings, list(scene.short_zones)
    wanted = {
        zone.name
        for zone in scene.zones
        if (zone.weight or zone.redundancy) and not zone.min_coverage
    }
    lines += [
        f'zone "{zone.name}" is only {zone.coverage:.0%} covered; raise its weight, or give '
        'it a min_coverage'
        for zone in zones
        if zone.name in wanted
        and zone.coverage < min(0.8, 1 - 2 * settings.epsilon)
        and not any(f'"{zone.name}"' in line for line in scene.short_zones)
    ]
    if region.left_out > region.area / 4:
        lines.append(
            f'{region.left_out:,.0f} m² of free space is not joined to the planned region; '
            'set start to plan for another piece'
        )
    if not (settings.despeckle or region.heights) and region.specks > max(nodes, 20):
        line = (
            f'{region.specks:,} lone specks cast shadows that cost sensors; if they are '
            'noise, set despeckle to 4'
        )
        lines.append(Advice(line, 'despeckle', 4))
    return lines


def _share_needed_for_a_target(scene: Scene, sensors: Array) -> float:
    """About the share of the sensors that would do with a target_radius, or else 1."""
    problem, rng = scene.problem, random_stream(scene.settings, 'report')
    if scene.settings.target_radius or not _FEWEST_SENSORS <= len(sensors) <= _MOST_SENSORS:
        return 1.0
    for count in (_FIRST_LOOK, _LANDMARKS_EACH * len(sensors)):
        marks = even_landmarks(problem, count, rng)
        roomy = clearances(problem.world.mesh, marks.xy(), _TARGET_RADIUS) >= _TARGET_RADIUS
        if not 0 < np.mean(roomy) < 1 - _FRINGE:
            return 1.0
    everywhere = _needed(problem, marks, np.ones_like(roomy), sensors)
    return _needed(problem, marks, roomy, sensors) / everywhere


def _needed(problem: Problem, marks: Landmarks, wanted: Array, sensors: Array) -> int:
    """How many of the sensors, best first, see all but epsilon of the wanted landmarks."""
    need = np.zeros_like(marks.need)
    need[: len(wanted)] = wanted
    ordered = best_first(problem, marks._replace(need=need), sensors)
    first = np.full(len(need), len(sensors) - 1)
    sensor, landmark = pairs_in(views_from(problem.world, marks, ordered))
    np.minimum.at(first, landmark, sensor)
    return int(np.quantile(first[need > 0], 1 - problem.epsilon)) + 1
