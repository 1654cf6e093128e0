"""Finds the cheapest mix of several types of sensor."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Iterator

import numpy as np
import shapely

from landmark_cover.common.progress import Progress
from landmark_cover.errors import InputError
from landmark_cover.maps.load import Map
from landmark_cover.model.inputs import Inputs
from landmark_cover.model.plan_parts import BillRow
from landmark_cover.model.problem import KIND
from landmark_cover.model.scene import Scene
from landmark_cover.solvers.refine.solver import part_way
from landmark_cover.solvers.solution import Solution

from .build_scene import build_scene
from .solve import shortfall, solve

_MIXED_STARTS = 2  # the cheapest plans of one type, from which a mix is sought
_ALONE_SHARE = 0.5  # of the time limit, for the plans of one type


def cheapest_mix(
    source: Map | shapely.Geometry,
    inputs: Inputs,
    scene: Scene,
    progress: Progress,
    deadline: float,
) -> Iterator[Solution]:
    """Plan for each type alone, and then for mixes, so that a mix is never the dearer.

    `inputs` are those from which the scene was set. Yields a first solution, and then the best.
    """
    offered, found = scene.problem.catalogue.offered.tolist(), list[Solution]()
    rank = functools.partial(_rank, scene)
    for done, kind in enumerate(offered):
        end = part_way(deadline, _ALONE_SHARE / (len(offered) - done))
        try:
            alone = build_scene(
                source, scene.settings, dataclasses.replace(inputs, stock=_only(scene, kind))
            )
            *_, solution = solve(alone, progress, end)
        except InputError:  # this type cannot do the job by itself
            continue
        found.append(dataclasses.replace(solution, exact=None))  # that was of another scene
        if len(found) == 1:
            yield found[0]
    starts = [None, *(one.sensors for one in sorted(found, key=rank)[:_MIXED_STARTS])]
    for done, start in enumerate(starts):
        *_, solution = solve(scene, progress, part_way(deadline, 1 / (len(starts) - done)), start)
        found.append(solution)
    yield min(found, key=rank)


def bill_of(scene: Scene, solution: Solution) -> tuple[BillRow, ...]:
    """A row for each type that is used. Fixed sensors are paid for, and relays need no sensor."""
    types = scene.inputs.sensor_types
    counts = np.bincount(
        solution.sensors[len(scene.problem.fixed) :, KIND].astype(int), minlength=len(types)
    )
    return tuple(
        BillRow(one.name, count, count * one.cost)
        for one, count in zip(types, counts.tolist(), strict=False)
        if count
    )


def _only(scene: Scene, kind: int) -> dict[str, int]:
    return {scene.kinds.types[kind].name: int(scene.problem.catalogue.stock[kind])}


def _rank(scene: Scene, solution: Solution) -> tuple[float, ...]:
    """Smaller is better: within the budget, one network, the target, then cheap and few."""
    gap, *rest = shortfall(scene, solution).tolist()
    return *rest, gap, sum(row.cost for row in bill_of(scene, solution)), len(solution.nodes)
