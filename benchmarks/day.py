"""A day of batteries that drain and robots that relieve one another, in simulated time."""

from __future__ import annotations

import collections
import dataclasses
import time
from typing import Any

import numpy as np

from landmark_cover import Settings, measure, plan, scene_of
from landmark_cover.fleet.diagnostics import IN_PLACE, Level
from landmark_cover.fleet.dispatch.states import State
from landmark_cover.maps.load import Map

from .closed_loop import World

_HOUR = 3600.0
_SPEED = 0.5  # metres a second
_BUSY_STEP, _QUIET_STEP, _QUIET_AFTER = 1.0, 30.0, 5.0  # seconds


def day(
    source: Map,
    settings: Settings,
    spares: int = 2,
    hours: float = 24,
    battery_life: float = 10,
    charge_time: float = 1,
    all_full: bool = False,
    **options: Any,
) -> dict[str, Any]:
    """Times are in hours. Batteries start evenly spread from 30% to full, unless `all_full`.

    The target is truly met while the robots that hold goals and have power cover 1 - epsilon from
    their true poses, in one network. What spares and robots on their way home see is not counted.
    """
    began, first = time.process_time(), plan(source, settings)
    scene, world = scene_of(first, source), World(source, settings, len(first.nodes) + spares)
    world.configure(**options)
    world.simulation.speed, world.step = _SPEED, _BUSY_STEP
    world.deploy()
    while world.settle() != IN_PLACE:
        if world.now > _HOUR:
            raise RuntimeError(f'the swarm was not deployed: {world.swarm.message}')
    levels = np.linspace(1 if all_full else 0.3, 1, len(world.statuses))
    np.random.default_rng(settings.seed).shuffle(levels)
    world.batteries.levels.update(zip(world.statuses, levels.tolist(), strict=True))
    world.battery_life, world.charge_time = battery_life * _HOUR, charge_time * _HOUR

    seconds: dict[str, float] = collections.defaultdict(float)
    end, active_at, generation = world.now + hours * _HOUR, world.now, world.deployment.generation
    measured, is_met, lowest = None, False, 1.0
    while world.now < end:
        if world.simulation.driving or world.busy or world.deployment.driving():
            active_at = world.now
        revision = world.deployment.revision
        world.step = _QUIET_STEP if world.now - active_at > _QUIET_AFTER else _BUSY_STEP
        world.run(world.step)
        active_at = active_at if revision == world.deployment.revision else world.now
        on_watch = [name for name in world.deployment.goals() if name not in world.silent]
        if (poses := tuple(world.simulation.poses[name] for name in on_watch)) != measured:
            found = measure(dataclasses.replace(first, sensors=poses, relays=()), scene)
            is_met = found.coverage >= 1 - settings.epsilon and found.pieces == 1
            measured, lowest = poses, min(lowest, found.coverage)
        swarm = world.swarm
        seconds['all'] += world.step
        seconds['met'] += world.step * is_met
        is_all_well = (swarm.values['state'], swarm.level) == (IN_PLACE, Level.OK)
        seconds['untrue'] += world.step * (is_all_well and not is_met)
    return {
        'goals': len(first.nodes),
        'spares': spares,
        'reliefs': world.deployment.generation - generation,
        'target truly met, %': round(100 * seconds['met'] / seconds['all'], 2),
        'lowest coverage, %': round(100 * lowest, 1),
        'seconds said to be OK while not met': seconds['untrue'],
        'flat batteries': len(world.batteries.empty()),
        'stuck at the end': len(world.deployment.in_state(State.STUCK)),
        'errors': len(world.errors),
        'processor seconds': round(time.process_time() - began),
    }
