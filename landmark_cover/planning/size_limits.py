"""Refuses settings that imply absurdly many robots, before any is placed."""

import numpy as np

from landmark_cover.common import limits
from landmark_cover.errors import InputError
from landmark_cover.geometry.mesh import areas
from landmark_cover.model.demand import Demand
from landmark_cover.model.problem import Problem
from landmark_cover.settings import Settings


def refuse_if_too_many(problem: Problem, settings: Settings) -> None:
    """Refuse a radius or range so short that it was probably typed in the wrong unit."""
    world, least = problem.world, _least_area(problem.demand, problem.epsilon)
    if problem.budget > limits.MAX_SENSORS < problem.area / problem.footprint:
        needed = least / problem.footprint
        if needed > limits.MAX_SENSORS:
            raise InputError(
                f'sensing_radius {settings.sensing_radius:g} m implies at least '
                f'{needed:,.0f} sensors, over the limit of {limits.MAX_SENSORS:,}; '
                'check that it and the map are in metres, or set max_sensors'
            )
    if settings.connect and world.comm_range < world.spacing:
        raise InputError(
            f'comm_range {settings.comm_range:g} m is less than two robots must stand '
            f'apart ({world.spacing:g} m); raise it, or turn connect off'
        )
    beyond_one = least / problem.demand.need.max() - problem.footprint
    strung_out = beyond_one / (2 * world.reach * world.comm_range)
    between_sensors = problem.budget * 2 * world.reach / world.comm_range
    if settings.connect and min(strung_out, between_sensors) > limits.MAX_SENSORS:
        raise InputError(
            f'comm_range {settings.comm_range:g} m implies more than '
            f'{limits.MAX_SENSORS:,} relays; check that it is in metres'
        )


def _least_area(demand: Demand, epsilon: float) -> float:
    """The least area, times its need, that holds all but epsilon of the mass."""
    area = areas(demand.cells) * demand.need
    order = np.argsort(area / (demand.mass + 1e-300))
    masses, sizes = (np.append(0, values[order].cumsum()) for values in (demand.mass, area))
    return float(np.interp(1 - epsilon, masses, sizes))
