import functools

import naive
import numpy as np
import pytest
import shapely
from samples import office, two_rooms
from swarms import drivable

from landmark_cover import Grid, Origin, Plan, Pose, Settings, load_map
from landmark_cover.fleet.missions.plan_mission import plan_mission
from landmark_cover.fleet.missions.repair import repair
from landmark_cover.fleet.missions.swarm import Mission, Swarm
from landmark_cover.fleet.simulator.motion import Simulation
from landmark_cover.maps.formats.shapes import from_geometry
from landmark_cover.maps.region import region_of

GRID = office(Origin(-30, 12, 0.7))
SETTINGS = Settings(sensing_radius=3, comm_range=5)


def parked(count):
    simulation = Simulation(region_of(GRID, SETTINGS), 0.22, 2.0)
    simulation.park([f'r{number}' for number in range(count)], None)
    return simulation


@functools.cache
def first_mission(settings):
    return plan_mission(drivable(GRID, settings, Swarm(parked(40).poses)))


def in_place(seed=0, spares=3, **more):
    """The settings, and a swarm that has carried out its mission."""
    settings, poses = Settings(sensing_radius=3, comm_range=5, seed=seed, **more), parked(40).poses
    goals = first_mission(settings).placement
    idle = [name for name in poses if name not in goals][:spares]
    return settings, {**goals, **{name: poses[name] for name in idle}}, goals


def repaired(source, settings, swarm):
    """On a map that may have changed since the swarm was given its goals."""
    area = drivable(source, settings, swarm)
    none = Plan(status='partial', coverage=0, sensors=())
    return repair(area, Mission(none, none, area.scene))


def moved(mission, goals):
    return [name for name, order in mission.orders.items() if order.goal != goals.get(name)]


def test_too_few_robots_get_the_best_connected_plan_for_them():
    poses = {**parked(4).poses, 'astray': Pose(500, 500)}
    mission = plan_mission(drivable(GRID, SETTINGS, Swarm(poses)))
    naive.check(mission.plan, GRID)
    assert (len(mission.plan.nodes), mission.plan.pieces, mission.off_floor) == (4, 1, ('astray',))
    assert 'only 4 robots' in mission.plan.reason


@pytest.mark.parametrize('seed', range(6))
def test_a_lost_robot_is_replaced_by_one_spare(seed):
    settings, poses, goals = in_place(seed, fov_deg=360 if seed % 2 else 180)
    lost = list(goals)[seed]
    del poses[lost]
    mission = repaired(GRID, settings, Swarm(poses, goals, (goals.pop(lost),)))
    naive.check(mission.plan, GRID)
    assert mission.plan.met
    assert len(moved(mission, goals)) == 1
    assert set(goals) < set(mission.orders)


@pytest.mark.parametrize('seed', range(6))
def test_without_a_spare_the_network_is_repaired_with_few_moves(seed):
    settings, poses, goals = in_place(seed, spares=0)
    lost = list(goals)[seed]
    del poses[lost]
    mission = repaired(GRID, settings, Swarm(poses, goals, (goals.pop(lost),)))
    naive.check(mission.plan, GRID)
    assert (mission.plan.pieces, len(mission.plan.nodes)) == (1, len(goals))
    assert len(moved(mission, goals)) <= 4
    assert mission.plan.coverage > 0.8


@pytest.mark.parametrize('spares', [0, 3])
@pytest.mark.parametrize('seed', range(6))
def test_a_small_change_to_the_map_moves_few(seed, spares):
    settings, poses, goals = in_place(seed, spares)
    cells = GRID.values.copy()
    y, x = np.random.default_rng(seed).integers(5, 90, 2)
    cells[y : y + 4, x : x + 4] = 100
    changed = Grid(cells, GRID.resolution, GRID.origin)
    mission = repaired(changed, settings, Swarm(poses, goals))
    naive.check(mission.plan, changed)
    assert len(moved(mission, goals)) <= 2
    assert mission.plan.pieces == 1
    assert mission.plan.met or not spares


def test_an_unchanged_world_moves_nobody():
    settings, poses, goals = in_place()
    assert moved(repaired(GRID, settings, Swarm(poses, goals)), goals) == []


@pytest.mark.parametrize('seed', range(4))
def test_nobody_is_sent_onto_a_broken_robot_or_routed_through_it(seed):
    settings, poses, goals = in_place(seed)
    lost = list(goals)[seed]
    wreck = poses.pop(lost)
    swarm = Swarm(poses, goals, (goals.pop(lost),), tuple(goals), obstacles={lost: wreck})
    mission = repaired(GRID, settings, swarm)
    naive.check(mission.plan, GRID)
    assert mission.plan.met
    assert (mission.plan.zone_shapes, mission.plan.zones) == ((), ())
    assert set(goals) <= set(mission.orders)
    for name in moved(mission, goals):
        assert shapely.LineString(mission.routes[name]).distance(shapely.Point(wreck[:2])) > 0.44


@pytest.mark.parametrize('spare', [Pose(1, 1), Pose(9.5, 1)])
def test_a_robot_that_breaks_down_in_a_doorway_leaves_those_beyond_it_in_place(spare):
    rooms, settings = from_geometry(two_rooms(0.8)), Settings(sensing_radius=2.5, connect=False)
    goals = {'left': Pose(4.5, 2), 'right': Pose(7.2, 3.3)}
    swarm = Swarm(
        {**goals, 'spare': spare}, goals, (), tuple(goals), obstacles={'wreck': Pose(6.1, 2)}
    )
    mission = repaired(rooms, settings, swarm)
    beyond = 'right' if spare.x < 6 else 'left'
    assert mission.orders[beyond].goal == goals[beyond]
    assert (mission.orders['spare'].goal.x < 6) == (spare.x < 6)
    assert (mission.plan.fixed, mission.plan.settings['start'], mission.off_floor) == (0, None, ())


def test_a_swarm_that_meets_its_target_is_not_reshuffled_when_more_robots_come():
    poses = parked(40).poses
    settings = Settings(sensing_radius=3, comm_range=5, pose_error=0.5)  # margins take a few robots
    ideal = plan_mission(drivable(GRID, settings, Swarm(poses))).ideal
    few = dict(list(poses.items())[: len(ideal.nodes) - 1])
    first = plan_mission(drivable(GRID, settings, Swarm(few)))
    assert first.plan.met
    goals = first.placement
    second = repair(drivable(GRID, settings, Swarm(poses | goals, goals)), first)
    assert goals.items() <= second.placement.items()


def test_a_repair_does_not_spend_the_spares_on_margins():
    demo = load_map('demo')
    simulation = Simulation(region_of(demo, Settings()), 0.22, 2.0)
    simulation.park([f'r{number}' for number in range(25)], None)
    first = plan_mission(drivable(demo, Settings(), Swarm(simulation.poses)))
    for lost in list(first.placement)[:4]:
        goals, poses = first.placement, simulation.poses | first.placement
        swarm = Swarm(poses, goals, (goals.pop(lost),), obstacles={lost: poses.pop(lost)})
        mission = repair(drivable(demo, Settings(), swarm), first)
        assert mission.plan.met
        assert len(mission.orders) <= len(first.orders) + 1
