"""Calls every kernel, and prints signatures.json as it should be. `make signatures` saves that.

The cache must be warm, or a kernel that another has compiled as its callee goes unnoticed.
"""

import json
import sys

import numpy as np
import shapely
from numba.core.dispatcher import Dispatcher

from landmark_cover import Grid, Inputs, Settings, Zone
from landmark_cover.common.compiler.signatures import written
from landmark_cover.fleet.routing.assignment import assign
from landmark_cover.planning import add_lower_bound, patroller, planner, trips

called = {}  # in the order of their first calls


def note_calls():
    usual = Dispatcher._compile_for_args

    def noting(self, *arguments):
        name = f'{self.py_func.__module__.partition(".")[2]}.{self.py_func.__name__}'
        called.setdefault(name, []).append(tuple(map(self.typeof_pyval, arguments)))
        return usual(self, *arguments)

    Dispatcher._compile_for_args = noting


def rehearse(**settings):
    """Two weighty rooms at the ends of a winding corridor, which takes every kind of relay."""
    cells = np.zeros((5, 9), np.int8)
    cells[:-1, 2] = cells[1:, 4] = cells[:-1, 6] = 100
    weights = np.zeros_like(cells)
    weights[:2, :2] = weights[:2, -2:] = 1
    zones = (Zone('a', shapely.box(0, 4, 1, 5), keepout=True),)
    return planner.plan_with_scene(
        Grid(cells, 1.0),
        Settings(sensing_radius=2, epsilon=0.3, robot_radius=0.1, start=(1, 1), **settings),
        Inputs(weight_map=Grid(weights, 1.0), zones=zones, hot_spots=((8, 4),), fixed=[(0, 0, 0)]),
    )


def main():
    note_calls()
    patroller.warm_up = patroller.precompile = lambda *_, **__: None
    trips.precompile = planner.warm_up = add_lower_bound.precompile = lambda *_, **__: None
    groups, tuples = {}, {}

    def close(group):
        known = {name for names in groups.values() for name in names}
        groups[group] = sorted(
            set(called) - known, key=lambda name: (ORDER.index(name.split('.')[-3]), name)
        )

    rehearse(target_radius=0.1, wall_loss_db=5, comm_range=9)
    plan, scene = rehearse()
    plan.picture().depth_grid(None, most_cells=800)
    close('plan')
    rehearse(solver='greedy')
    close('paper')
    assign(scene.problem.world.floor, scene.local_nodes(plan)[1:], scene.local_nodes(plan)[1:])
    close('routes')
    planner.plan(shapely.box(0, 0, 9, 3), Settings(sensing_radius=2, fov_deg=200, bound=True))
    close('bound')
    patroller.patrol(shapely.box(0, 0, 9, 3), Settings(sensing_radius=2, max_robots=2))
    close('patrol')
    planner.plan(
        shapely.box(0, 0, 9, 3), Settings(sensing_radius=2, payload=2, base_station=(1, 1))
    )
    close('trips')
    kernels = {
        name: sorted({' '.join(written(kind, tuples) for kind in one) for one in called[name]})
        for name in sorted(called)
    }
    json.dump({'groups': groups, 'kernels': kernels, 'tuples': tuples}, sys.stdout, indent=1)
    print()


# Processes compile from both ends of a group, so folders that share functions are neighbours.
ORDER = [
    'search',
    'relays',
    'network',
    'model',
    'landmarks',
    'paper',
    'bound',
    'patrol',
    'trips',
    'geometry',
    'coverage',
]

if __name__ == '__main__':
    main()
