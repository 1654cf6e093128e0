import math

import naive
import numpy as np
import pytest
import shapely
from samples import office, two_rooms
from scipy.spatial.distance import pdist
from swarms import drivable

from landmark_cover import Origin, Pose, Settings
from landmark_cover.fleet.missions.plan_mission import plan_mission
from landmark_cover.fleet.missions.swarm import Swarm
from landmark_cover.fleet.simulator.motion import Simulation
from landmark_cover.maps.formats.shapes import from_geometry
from landmark_cover.maps.region import region_of

RADIUS = 0.22


def run(simulation, walls):
    """How each trip ended. No robot touches another, or a wall, on the way."""
    ended = {}
    for _ in range(3000):
        ended |= simulation.step(0.05)
        points = np.array(list(simulation.poses.values()))[:, :2]
        assert shapely.distance(walls, shapely.points(points)).min() > 0.15
        assert pdist(points).min() > 1.9 * RADIUS
        if not simulation.driving:
            return ended
    raise AssertionError(f'still driving: {simulation.driving}')


def in_two_rooms(**poses):
    simulation = Simulation(region_of(from_geometry(two_rooms(0.8)), Settings()), RADIUS, 2.0)
    simulation.poses.update(poses)
    return simulation


def test_robots_carry_out_a_mission_and_stop_at_their_tolerance():
    grid, settings = office(Origin(-30, 12, 0.7)), Settings(sensing_radius=3, comm_range=5)
    simulation = Simulation(region_of(grid, settings), RADIUS, 2.0)
    simulation.park([f'r{number}' for number in range(20)], None)
    orders = plan_mission(drivable(grid, settings, Swarm(dict(simulation.poses)))).orders
    for name, order in orders.items():
        simulation.send(name, order.goal)
    assert run(simulation, naive.polygon_of(grid).boundary) == dict.fromkeys(orders, True)
    misses = [math.dist(simulation.poses[name][:2], orders[name].goal[:2]) for name in orders]
    assert np.median(misses) == pytest.approx(0.24, abs=0.011)
    assert max(misses) < 0.2501


def test_a_robot_in_a_doorway_bars_the_way():
    simulation = in_two_rooms(parked=Pose(6.1, 2), passing=Pose(1, 2))
    simulation.send('passing', Pose(9, 2))
    assert run(simulation, two_rooms(0.8).boundary) == {'passing': False}


def test_robots_that_meet_at_a_door_take_turns():
    simulation = in_two_rooms(east=Pose(4, 2), west=Pose(8, 2))
    simulation.send('east', Pose(9.5, 2))
    simulation.send('west', Pose(1, 2))
    assert run(simulation, two_rooms(0.8).boundary) == {'east': True, 'west': True}
