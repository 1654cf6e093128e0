"""Missions for robots that carry different types of sensor."""

import dataclasses

import pytest
from samples import HALL
from swarms import drivable

from landmark_cover import InputError, Inputs, Pose, Settings, plan
from landmark_cover.fleet.missions.actual_coverage import measure_actual
from landmark_cover.fleet.missions.correction import correct
from landmark_cover.fleet.missions.drivable_area import DrivableArea
from landmark_cover.fleet.missions.plan_mission import plan_mission
from landmark_cover.fleet.missions.repair import repair
from landmark_cover.fleet.missions.saved_plan import load_mission, saved_mission
from landmark_cover.fleet.missions.swarm import Swarm
from landmark_cover.fleet.plan_nodes import Node, robots_of
from landmark_cover.fleet.request import Request
from landmark_cover.maps.formats.shapes import from_geometry
from landmark_cover.maps.sensors.sensor_types import SensorType
from landmark_cover.settings import NodeSettings

MAP, SETTINGS = from_geometry(HALL), Settings(epsilon=0.1, pose_error=0)
INPUTS = Inputs(sensor_types=(SensorType('lidar', 7, cost=2), SensorType('camera', 7, 120)))


def swarm_with(*types):
    poses = {f'r{n}': Pose(1 + 1.2 * (n % 2), 1 + 1.2 * (n // 2)) for n in range(len(types))}
    carried = {robot: name for robot, name in zip(poses, types, strict=True) if name}
    return Swarm(poses, carried=carried)


def area(swarm):
    return drivable(MAP, SETTINGS, swarm, INPUTS)


def in_place(swarm, mission):
    types = {order.goal: order.optics.type for order in mission.orders.values() if order.optics}
    goals = mission.placement
    return dataclasses.replace(
        swarm, poses=swarm.poses | goals, goals=goals, arrived=tuple(goals), goal_types=types
    )


def check(mission, swarm):
    """Every goal has its robot, of the right type, and together they see what the plan says."""
    result, holders = mission.plan, {goal: robot for robot, goal in mission.placement.items()}
    assert len(holders) == robots_of(result)
    for pose, optics in zip(result.sensors, result.optics, strict=True):
        robot = next(name for goal, name in holders.items() if goal == pytest.approx(pose))
        assert swarm.carried.get(robot, optics.type) == optics.type
    nodes = [Node(order.goal, order.optics) for order in mission.orders.values()]
    assert result.coverage - 1e-4 <= measure_actual(mission, nodes).coverage


@pytest.mark.parametrize(
    'types', [('lidar', *['camera'] * 9), ('camera', '', ''), ('lidar', 'lidar'), ('',) * 8]
)
def test_a_plan_takes_only_the_sensors_that_the_robots_bring(types):
    swarm = swarm_with(*types)
    check(plan_mission(area(swarm)), swarm)


def test_cameras_make_up_for_the_last_lidar():
    swarm = swarm_with('lidar', *['camera'] * 13)
    swarm = in_place(swarm, first := plan_mission(area(swarm)))
    lost = swarm.goals.pop('r0')
    wreck = {'r0': swarm.poses.pop('r0')}
    swarm = dataclasses.replace(swarm, vacated=(lost,), arrived=(), obstacles=wreck)
    repaired = repair(area(swarm), first)
    check(repaired, swarm)
    assert repaired.plan.met
    assert swarm.goals.items() < repaired.placement.items()


def test_correcting_adds_a_spare_with_its_own_type():
    swarm = swarm_with('lidar', *['camera'] * 13)
    swarm = in_place(swarm, first := plan_mission(area(swarm)))
    swarm.poses['r0'] = Pose(0.5, 11.5)
    corrected = correct(area(dataclasses.replace(swarm, aims=swarm.goals)), first)
    check(corrected, swarm)
    assert first.placement.items() < corrected.placement.items()


def test_a_saved_plan_leaves_vacant_the_goals_that_no_robot_can_take(tmp_path):
    saved = plan(MAP, SETTINGS, dataclasses.replace(INPUTS, stock={'lidar': 1, 'camera': 20}))
    saved.save(tmp_path / 'plan.json')
    assert saved.optics[0].type == 'lidar'
    swarm = swarm_with('camera', 'camera')
    loaded = load_mission(str(tmp_path / 'plan.json'), MAP, Inputs())
    request = Request(MAP, SETTINGS, Inputs())
    mission = saved_mission(DrivableArea(request, loaded.scene, swarm), loaded)
    assert set(mission.placement.values()) == set(saved.sensors[1:3])


def test_a_type_that_is_unknown_or_ill_written_is_refused():
    with pytest.raises(InputError, match='r0 the unknown type "sonar"; use one of lidar, camera'):
        plan_mission(area(swarm_with('sonar')))
    for text in ('a', 'a=', 'a=lidar,a=camera'):
        with pytest.raises(InputError, match='give each robot once'):
            NodeSettings(robot_types=text)
